"""Running on devices: forecast, compile, submit, and fetch the result from a job record."""

from qode.execution.hardware.backends import is_device, resolve_backend
from qode.execution.hardware.choice import plan_for_device
from qode.execution.hardware.forecasting import forecast
from qode.execution.hardware.job import resume
from qode.execution.hardware.submission import submit

__all__ = ["forecast", "is_device", "plan_for_device", "resolve_backend", "resume", "submit"]
