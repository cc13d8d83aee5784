"""The matrices of a linear system, from the forms that SciPy and python-control give it."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import linalg

from qode.errors import InputError
from qode.operators import is_flat
from qode.support import checks


def is_system(value: Any) -> bool:
    """Whether this is an object that stands for a state-space model or a transfer function."""
    forms = "ABCD", ("num", "den"), ("zeros", "poles", "gain")
    return any(all(hasattr(value, name) for name in names) for names in forms)


def matrices_of(system: Any) -> tuple[Any, Any, Any, Any, Any]:
    """A, B, C, D and E of a system in continuous time; the last three may be None."""
    step = _time_step(system)
    if step is not None and np.any(step):
        raise InputError(
            f"this system is in discrete time (dt = {step}), x[k + 1] = A x[k] + B u[k], and qode "
            "solves differential equations; give the model in continuous time"
            + "; if that number is E, write it as [[E]]"
            * (_length(system) == 5)
        )
    if isinstance(system, Mapping) and {"A", "B"} <= system.keys():
        found = [system.get(name) for name in "ABCDE"]
    elif _length(system) in (4, 5):
        found = list(system)
    elif all(hasattr(system, name) for name in "ABCD"):
        found = [getattr(system, name, None) for name in "ABCDE"]
    elif is_system(system) or _length(system) in (2, 3):
        found = _realized(system)
    else:
        raise InputError(
            "system must be (A, B, C, D), an object that has these, or a transfer function, "
            f"got {checks.brief(system)}"
        )
    A, B, C, D, E = (*found, None)[:5]
    if A is None or B is None or 0 in getattr(A, "shape", ()):
        raise InputError("the system has no A and B, and so no state that could change")
    is_empty = 0 in getattr(E, "shape", ()) or _length(E) == 0  # as MATLAB's E is by default
    return A, B, C, D, None if is_empty else E


def _length(value: Any) -> int | None:
    return len(value) if isinstance(value, list | tuple) else None


def _time_step(system: Any) -> Any:
    """The step dt of a system in discrete time; None or 0 in continuous time.

    SciPy also writes it at the end of a tuple. `cont2discrete` returns (A, B, C, D, dt), or
    (num, den, dt) with a matrix as num, which tells it from (zeros, poles, gain).
    """
    if isinstance(system, Mapping):
        return system.get("dt")
    may_have_step = _length(system) == 5 or (_length(system) == 3 and not is_flat(system[0]))
    if may_have_step and isinstance(system[-1], numbers.Real):
        return system[-1]
    return getattr(system, "dt", None)


def _realized(system: Any) -> list[Any]:
    """SciPy's controller canonical form, with a block for each pair of an output and an input."""
    from scipy import signal  # which is slow to import

    if _length(system) == 3 and not is_flat(system[0]):
        raise InputError("a system of three matrices lacks D; give (A, B, C, 0)")
    try:
        if isinstance(system, list | tuple):
            system = signal.lti(*system)
        if isinstance(system, signal.lti):
            model = system.to_ss()
            return [model.A, model.B, model.C, model.D]
        shape = len(system.num), len(system.num[0])  # python-control has a table of polynomials
        pairs = [(i, j) for i, j in np.ndindex(shape) if np.any(system.num[i][j])]
        parts = [signal.tf2ss(system.num[i][j], system.den[i][j]) for i, j in pairs]
    except (TypeError, ValueError, IndexError) as error:
        raise InputError(
            f"the transfer function has no state-space form ({str(error).rstrip('.')}); a model "
            "is (A, B, C, D), (num, den) or (zeros, poles, gain)"
        ) from error
    A = linalg.block_diag(np.zeros((0, 0)), *(part[0] for part in parts))
    B, C, D = (np.zeros(each, complex) for each in ((len(A), shape[1]), (shape[0], len(A)), shape))
    start = 0
    for (i, j), (a, b, c, d) in zip(pairs, parts, strict=True):
        own = slice(start, start := start + len(a))
        B[own, j], C[i, own], D[i, j] = b[:, 0], c[0], d[0, 0]
    return [A, B, C, D]
