"""Results from shots: what to measure, where to run it, and how counts become x(T)."""

from qode.execution.sampling.driver import sample

__all__ = ["sample"]
