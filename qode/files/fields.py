"""The fields of a problem as a file, flags or arguments state them, each read by its role."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from qode import checks
from qode.arrays import as_vector
from qode.errors import InputError
from qode.files import numerals, objects, shapes
from qode.files.arrays import read_array
from qode.files.cells import Table
from qode.files.operators import read_operator
from qode.files.reading import located
from qode.files.shapes import Shape
from qode.files.states import read_state


@dataclass(frozen=True)
class Field:
    """A value that is still to be read, and the folder of any file that it names."""

    name: str
    value: Any
    folder: Path

    def matrix(self, shape: Shape = shapes.SQUARE) -> Any:
        """An array or an operator."""
        return self._read(lambda value: self._matrix(value, shape))

    def state(self, size: int) -> Any:
        """A vector of length `size`, or a circuit for one."""
        return self._read(lambda value: read_state(self.name, value, size, self.folder))

    def array(self, shape: Shape) -> Any:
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

    def _matrix(self, value: Any, shape: Shape) -> Any:
        if isinstance(value, dict):
            return read_operator(value)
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


def _is_stated(value: Any) -> bool:
    """Whether `value` is made of what JSON holds, or is the cells of a sheet."""
    if type(value) is list:
        entries = (entry for row in value for entry in (row if isinstance(row, list) else [row]))
        return all(
            type(entry) in (str, int, float, bool, list, dict, type(None)) for entry in entries
        )
    return isinstance(value, str | dict | Table) or type(value) in (int, float, bool)
