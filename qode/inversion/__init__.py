"""Polynomials, phases, sequences and amplification, for any block encoding."""

from qode.inversion.inverse import invert
from qode.inversion.phases import phase_factors, response

__all__ = ["invert", "phase_factors", "response"]
