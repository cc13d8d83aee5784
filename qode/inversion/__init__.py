"""The methods, and their parts that work on any block encoding."""

from qode.inversion.phases import phase_factors, response
from qode.inversion.qsvt import invert

__all__ = ["invert", "phase_factors", "response"]
