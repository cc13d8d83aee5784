"""A polynomial of a Hermitian matrix, by signal processing; see docs/chebyshev.md."""
