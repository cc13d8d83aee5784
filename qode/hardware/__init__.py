"""Running on devices: forecast, compile, submit, and fetch the result from a job record."""

from qode.hardware.backends import is_device, resolve_backend
from qode.hardware.choice import plan_for_device, require_fit
from qode.hardware.destination import Destination
from qode.hardware.forecasting import forecast
from qode.hardware.job import resume
from qode.hardware.submission import submit

__all__ = [
    "Destination",
    "forecast",
    "is_device",
    "plan_for_device",
    "require_fit",
    "resolve_backend",
    "resume",
    "submit",
]
