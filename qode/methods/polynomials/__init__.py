"""A sum of polynomials of one Hermitian block, which "chebyshev" and "lchs" both apply."""
