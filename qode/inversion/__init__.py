"""Polynomials, phase factors, one file a method, and amplitude amplification."""
