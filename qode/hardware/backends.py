"""Finding a backend by name, and telling the kinds of backend apart."""

import difflib
import sys
from functools import cache
from typing import Any

from qiskit.providers import BackendV2

from qode.errors import InputError, require
from qode.hardware import service
from qode.simulation.aer import is_noiseless
from qode.support.checks import brief

LEAST_BUSY = "least_busy"


def resolve_backend(backend: Any) -> Any:
    """The Qiskit backend of that name; a backend or "emulator" as it is, and None for "aer".

    A name is that of a fake backend ("fake_boston" or "FakeBoston"), which needs no account, that
    of an IBM device ("ibm_boston"), or "least_busy" for the device with the shortest queue.
    """
    if backend is None or isinstance(backend, BackendV2):
        return backend
    name = canonical_name(backend) if isinstance(backend, str) else ""
    if name in ("aer", "emulator"):
        return None if name == "aer" else name
    if name.startswith("fake"):
        return _fake_backend(name)
    if name == LEAST_BUSY or name.startswith("ibm"):
        return service.find_backend(None if name == LEAST_BUSY else name)
    raise InputError(
        'backend must be None, "emulator", a Qiskit backend, or a name such as "fake_boston", '
        f'"ibm_boston" or "{LEAST_BUSY}", got {brief(backend)}'
    )


def canonical_name(name: str) -> str:
    """`name` as IBM spells it."""
    return name.strip().lower().replace("-", "_")


def is_least_busy(backend: Any) -> bool:
    """Whether `backend` is the name that leaves the choice of device open."""
    return isinstance(backend, str) and canonical_name(backend) == LEAST_BUSY


def is_device(backend: Any) -> bool:
    """Whether `backend` is a quantum processor or a model of one, or the name of either."""
    if isinstance(backend, str):
        return canonical_name(backend) not in ("aer", "emulator")
    if not isinstance(backend, BackendV2):
        return False
    return is_ibm(backend) or any(
        properties is not None and properties.error
        for qubits in backend.target.values()
        for properties in qubits.values()
    )


def is_exact(backend: Any) -> bool:
    """Whether `backend` stands for Aer with neither noise nor a device behind it."""
    return backend is None or (is_noiseless(backend) and not is_device(backend))


def is_ibm(backend: Any) -> bool:
    """Whether `backend` is reached through IBM's service."""
    return _is_instance(backend, "qiskit_ibm_runtime", "IBMBackend")


def is_fake(backend: Any) -> bool:
    """Whether `backend` is one of IBM's calibration snapshots."""
    return _is_instance(backend, "qiskit_ibm_runtime.fake_provider.fake_backend", "FakeBackendV2")


def _is_instance(value: Any, module: str, name: str) -> bool:
    # No object can be of a class whose module was never imported.
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


@cache  # loading a calibration takes about a second
def _fake_backend(name: str) -> BackendV2:
    provider = require("qiskit_ibm_runtime.fake_provider", "ibm")
    fakes = {
        kind.backend_name: kind for kind in vars(provider).values() if hasattr(kind, "backend_name")
    }
    for known, kind in fakes.items():
        if name in (known, kind.__name__.lower()):
            return kind()
    (closest,) = difflib.get_close_matches(name, fakes, n=1, cutoff=0)
    raise InputError(f"there is no fake backend {brief(name)}; the closest name is {closest!r}")
