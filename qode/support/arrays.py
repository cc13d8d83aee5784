"""Conversion of what users pass as A, x0 and b to checked, read-only arrays."""

import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator

from qode.errors import InputError, LimitError
from qode.support import checks

MAX_PROBED_SIZE = 4096  # of a LinearOperator, whose columns are computed


def as_matrix(name: str, value: Any) -> np.ndarray | sparse.csr_array:
    """A finite square matrix; sparse input stays sparse and a scalar becomes 1 x 1."""
    value = entries_of(name, value)
    if sparse.issparse(value):
        _require_square(name, value.shape)
        matrix = sparse.csr_array(value, copy=True)
        matrix.sum_duplicates()
        entries = np.array(_numbers(name, matrix.data))
        matrix = sparse.csr_array((entries, matrix.indices, matrix.indptr), shape=matrix.shape)
        matrix.eliminate_zeros()
        return matrix
    array = _numbers(name, value)
    if array.size == 1 and array.ndim < 2:
        array = array.reshape(1, 1)
    _require_square(name, array.shape)
    return array


def as_vector(name: str, value: Any, size: int) -> np.ndarray:
    """A finite vector of length `size`, from a flat, row or column array."""
    value = entries_of(name, value)
    array: Any = value if sparse.issparse(value) else _numbers(name, value)
    if array.ndim > 2 or math.prod(array.shape) != size or max(array.shape, default=1) != size:
        raise InputError(
            f"{name} must be a vector of length {size:,} to match A, got shape {array.shape}"
        )
    return (_numbers(name, array.toarray()) if sparse.issparse(array) else array).reshape(size)


def as_rectangle(name: str, value: Any) -> Any:
    """A finite array of any shape; sparse input stays sparse."""
    if not sparse.issparse(value):
        return _numbers(name, value)
    _numbers(name, value.tocoo().data)
    return sparse.csr_array(value)


def entries_of(name: str, value: Any) -> Any:
    """The matrix of a QuTiP `Qobj` or a SciPy `LinearOperator`; any other value as it is."""
    if isinstance(value, LinearOperator):
        if max(value.shape) > MAX_PROBED_SIZE:
            raise LimitError(
                f"{name} is a LinearOperator of size {max(value.shape):,}, and its entries are "
                f"computed up to {MAX_PROBED_SIZE:,}; pass a sparse matrix, a Stencil or a "
                "SparsePauliOp"
            )
        return np.column_stack([value.matvec(column) for column in np.eye(value.shape[1])])
    if not is_qutip(value):
        return value
    if value.type == "bra" and value.shape != (1, 1):
        raise InputError(f"{name} is a bra, whose entries are conjugated; pass its ket, .dag()")
    if math.prod(value.shape) <= MAX_PROBED_SIZE:
        return value.full()
    return value.data if sparse.issparse(value.data) else value.to("csr").data_as("csr_matrix")


def is_qutip(value: Any, kind: str = "Qobj") -> bool:
    """Whether `value` is of that class of QuTiP's, which is not imported for this."""
    return any(base.__name__ == kind for base in type(value).__mro__)


def require_one_space(named: Iterable[tuple[str, Any]]) -> None:
    """Raise unless all `Qobj`s among the named values have the same dims, which entries hide."""
    spaces: dict[str, str] = {}
    for name, value in named:
        if is_qutip(value) and value.type != "bra":  # that is refused with its own cause
            for dims in value.dims[: 1 if value.shape[1] == 1 else 2]:
                spaces.setdefault(str(dims), name)
    if len(spaces) > 1:
        listed = " and ".join(f"{name} has dims {dims}" for dims, name in spaces.items())
        raise InputError(f"all must act on one space, with its factors in one order, but {listed}")


def as_times(value: Any) -> np.ndarray:
    """One time or a list of them, none negative."""
    times = np.atleast_1d(_numbers("times", value))
    if times.ndim > 1 or np.iscomplexobj(times) or (times < 0).any():
        raise InputError(
            f"times must be a list of real numbers, none negative, got {checks.brief(value)}"
        )
    return times


def norm(vector: np.ndarray) -> float:
    """The Euclidean norm, free of overflow and underflow in the squares."""
    return float(linalg.norm(np.ravel(vector), check_finite=False))


def qubits_for(size: int) -> int:
    """The qubits of a register that holds `size` amplitudes; at least one."""
    return max(1, (size - 1).bit_length())


def _require_square(name: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] == 0:
        raise InputError(f"{name} must be a non-empty square matrix, got shape {shape}")


def _numbers(name: str, value: Any) -> np.ndarray:
    if callable(value) and not hasattr(value, "__array__"):
        raise InputError(
            f"{name} must be an array of numbers, got a callable ({type(value).__name__}); "
            "pass its entries, which must not depend on time, or where that is allowed the list "
            "form qode.Varying([A0, (A1, f1), ...])"
        )
    if np.ma.isMaskedArray(value) and np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries; give them values with its filled method")
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} must be an array of numbers with rows of equal length, "
            f"got {checks.brief(value)}"
        ) from error
    if array.dtype.kind not in "biufc":
        for entry in array.flat:
            if not isinstance(entry, numbers.Number) or array.dtype.kind != "O":
                text = isinstance(entry, str)
                got = repr(str(entry)[:40]) if text else type(entry).__name__
                advice = "; qode.load reads numbers from text and files" if text else ""
                raise InputError(f"{name} must be an array of numbers, got {got}{advice}")
    try:
        array = array.astype(float if array.dtype.kind in "biuf" else complex)
    except OverflowError as error:
        raise InputError(f"{name} must be finite, but it holds a number above 1e308") from error
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but it holds NaN or infinity")
    if np.iscomplexobj(array) and not array.imag.any():
        array = array.real.copy()
    array.flags.writeable = False
    return array
