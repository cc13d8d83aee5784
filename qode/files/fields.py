"""The fields of a problem as a file, flags or arguments state them, each read by its role."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import InputError
from qode.files import limits, numerals, objects, shapes
from qode.files.arrays import read_array
from qode.files.cells import Table
from qode.files.operators import read_operator
from qode.files.reading import located
from qode.files.shapes import ArrayShape
from qode.files.signals import is_signal, read_signal
from qode.files.states import read_state
from qode.problems.varying import Term, Varying
from qode.support import checks
from qode.support.arrays import as_vector


@dataclass(frozen=True)
class Field:
    """A value that is still to be read, and the folder of any file that it names."""

    name: str
    value: Any
    folder: Path

    def varying(self, read: Callable[["Field"], Any]) -> Any:
        """What `read` gives, or for {"varying": [A0, [A1, signal], ...]} a `Varying` of that."""
        if not (found := self.object_with("varying", "breaks")):
            return self.value if isinstance(self.value, Varying) else read(self)
        with located(self.name):
            if not isinstance(listed := found["varying"], list) or not listed:
                raise InputError(
                    'varying must be a list such as [A0, [A1, {"sinusoid": 2}]], '
                    f"got {checks.brief(listed)}"
                )
            limits.require_at_most(len(listed), limits.MAX_TERMS, "terms")
            breaks = found.get("breaks", [])
            breaks = [
                numerals.number(t) for t in (breaks if isinstance(breaks, list) else [breaks])
            ]
            return Varying([self._term(i, term, read) for i, term in enumerate(listed)], breaks)

    def object_with(self, key: str, *others: str) -> dict[str, Any] | None:
        """The value's keys, if it is a JSON object that has `key`."""
        with located(self.name):
            value = self.value
            if isinstance(value, str) and objects.is_object(value):
                value = objects.parse_json(value)
            if isinstance(value, dict) and key in map(objects.plain, value):
                return objects.keyed(value, (key, *others))
        return None

    def matrix(self, shape: ArrayShape = shapes.SQUARE) -> Any:
        """An array or an operator."""
        return self._read(lambda value: self._matrix(value, shape))

    def state(self, size: int, shape: ArrayShape | None = None) -> Any:
        """A vector of length `size` or an array of another `shape`, or a circuit for the vector."""
        return self._read(lambda value: read_state(self.name, value, size, self.folder, shape))

    def matrices(self) -> list[Any]:
        """Each matrix of a list or a stack of them; one matrix stands for itself."""
        value = self.value
        first = value[0] if isinstance(value, list | tuple) and value else None
        is_row = isinstance(first, list | tuple) and not isinstance(
            next(iter(first), 0), list | tuple
        )
        listed = list(value) if isinstance(value, list | tuple) and not is_row else [value]
        limits.require_at_most(len(listed), limits.MAX_TERMS, self.name)
        read = [replace(self, value=each).varying(Field.matrix) for each in listed]
        with located(self.name):
            found = [matrix for each in read for matrix in _unstacked(each)]
        limits.require_at_most(len(found), limits.MAX_TERMS, self.name)
        return found

    def whole(self) -> int:
        """One integer."""
        value = self.value.item() if getattr(self.value, "size", None) == 1 else self.value
        return numerals.whole(self.name, value)

    def array(self, shape: ArrayShape) -> Any:
        """Numbers only."""
        return self._read(lambda value: read_array(self.name, value, shape, self.folder))

    def time(self) -> float:
        """One real number."""
        if isinstance(self.value, str) and "," in self.value:
            value = self._read(numerals.number)
        else:
            value = self.array(shapes.vector(1))
        shape = value.shape if sparse.issparse(value) else np.shape(value)
        if any(side != 1 for side in shape):
            raise InputError(f"{self.name} must be one number, the final time, got shape {shape}")
        return checks.real(self.name, as_vector(self.name, value, 1)[0].item())

    def _term(self, index: int, term: Any, read: Callable[["Field"], Any]) -> Term:
        with located(f"term {index}"):
            if isinstance(term, list) and len(term) == 2 and isinstance(term[1], dict):
                signal = read_signal(term[1], self.folder)
                return Term(read(replace(self, value=term[0])), signal)
            if is_signal(term):
                raise InputError("a signal needs what it multiplies, as in [A1, signal]")
            return Term(read(replace(self, value=term)))

    def _matrix(self, value: Any, shape: ArrayShape) -> Any:
        if isinstance(value, dict):
            return read_operator(value, self.folder)
        return read_array(self.name, value, shape, self.folder)

    def _read(self, read: Callable[[Any], Any]) -> Any:
        """Apply `read`, unless the value is an array, an operator or a circuit already."""
        value = self.value
        with located(self.name):
            if isinstance(value, os.PathLike):
                value = os.fsdecode(value)
            if isinstance(value, str) and objects.is_object(value):
                value = objects.parse_json(value)
            return read(value) if _is_stated(value) else value


def _unstacked(value: Any) -> list[Any]:
    """The matrices of a 3-D array, which NumPy stacks along the first axis and MATLAB the last."""
    if not (isinstance(value, np.ndarray) and value.ndim == 3):
        return [value]
    first, middle, last = value.shape
    if first == middle == last > 1 and value.flags.f_contiguous:  # as MATLAB's arrays are
        raise InputError(
            f"a {first} x {first} x {first} array could stack its matrices along its first axis or "
            "its last; give a list of them, each as FILE:VARIABLE"
        )
    return list(value if middle == last else np.moveaxis(value, 2, 0))


def _is_stated(value: Any) -> bool:
    """Whether `value` is made of what JSON holds, or is the cells of a sheet."""
    if type(value) is list:
        entries = (entry for row in value for entry in (row if isinstance(row, list) else [row]))
        return all(
            type(entry) in (str, int, float, bool, list, dict, type(None)) for entry in entries
        )
    return isinstance(value, str | dict | Table) or type(value) in (int, float, bool)
