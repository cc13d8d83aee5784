"""The backend of a run, looked up once."""

from __future__ import annotations

import os
from typing import Any, NamedTuple

from qode.hardware.backends import is_least_busy, resolve_backend
from qode.hardware.record import Record
from qode.support.atomic import as_path


class Destination(NamedTuple):
    """Where a run goes.

    Attributes:
        backend: As `resolve_backend` returns it.
        is_open: Whether any device will do, so that a retry may return to that of an earlier try.
    """

    backend: Any
    is_open: bool

    @classmethod
    def of(cls, backend: Any, record: str | os.PathLike[str] | None = None) -> Destination:
        """What `backend` names; "least_busy" stays with the device of an existing `record`."""
        if isinstance(backend, Destination):
            return backend
        is_open = is_least_busy(backend)
        if is_open and record is not None and as_path(record).is_file():
            backend = Record.read(record).backend
        return cls(resolve_backend(backend), is_open)
