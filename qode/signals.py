"""The named functions of time that a `Varying` takes besides callables."""

from qode.problems.samples import Samples
from qode.problems.signals import Exponential, Polynomial, Sinusoid, Step

__all__ = ["Exponential", "Polynomial", "Samples", "Sinusoid", "Step"]
