"""Circuits in Fourier space, where a derivative is a multiplication by a function of k."""
