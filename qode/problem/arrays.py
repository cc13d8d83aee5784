"""Conversion of what users pass as A, x0 and b to checked, read-only arrays."""

from typing import Any

import numpy as np
from scipy import linalg, sparse

from qode.errors import InputError


def as_matrix(name: str, value: Any) -> np.ndarray | sparse.csr_array:
    """A finite square matrix; sparse input stays sparse and a scalar becomes 1 x 1."""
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
    if sparse.issparse(value) and min(value.shape) in (1, np.prod(value.shape)):
        value = value.toarray()
    array = _numbers(name, value)
    if array.ndim > 2 or array.size != size or max(array.shape, default=1) != size:
        raise InputError(
            f"{name} must be a vector of length {size} to match A, got shape {array.shape}"
        )
    return array.reshape(size)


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
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "biufcO" or value is None:
            raise TypeError(array.dtype)
        array = array.astype(complex if array.dtype.kind in "cO" else float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{name} must be an array of numbers with rows of equal length, "
            f"got {type(value).__name__}"
        ) from error
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but it holds NaN or infinity")
    if np.iscomplexobj(array) and not array.imag.any():
        array = array.real.copy()
    array.flags.writeable = False
    return array
