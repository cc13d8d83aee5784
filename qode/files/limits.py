"""What a file may ask for. Each limit is checked before the memory is taken."""

import math
from collections.abc import Sequence

import numpy as np

from qode.errors import InputError, LimitError

MAX_BYTES = 2**29  # of a file, also after decompression
MAX_TEXT_BYTES = 2**27
MAX_ENTRIES = 2**24  # stored in one array; also the longest side of a sparse one
MAX_TERMS = 1000  # of a varying field, and jumps of a Lindblad equation
MAX_NESTING = 32  # of operators in operators, and of OpenQASM gates in gates
MAX_GATES = 10**6  # in the circuit for a state


def require_at_most(amount: int, limit: int, what: str) -> None:
    """Refuse an `amount` of `what` above `limit`."""
    if amount > limit:
        raise LimitError(f"too many {what}: the limit for files is {limit:,}")


def check_shape(shape: Sequence[int], *, dense: bool) -> None:
    """Refuse a declared shape that is impossible or too large."""
    if min(shape, default=0) < 0:
        raise InputError("the array declares a negative size")
    if max(shape, default=0) > MAX_ENTRIES or (dense and math.prod(shape) > MAX_ENTRIES):
        sides = " x ".join(f"{side:,}" if side < 10**30 else "over 1e30" for side in shape[:4])
        raise LimitError(
            f"the array is {sides}, but the limit for files is {MAX_ENTRIES:,} "
            f"{'entries' if dense else 'rows'}; state a stencil or a Pauli sum instead"
        )


def count_lines(text: str) -> int:
    """The lines that are neither blank nor comments, counted without an object for each."""
    bare = np.frombuffer(f"\n{text}".encode().translate(None, b' \t,;|"'), np.uint8)
    initials = bare[1:][bare[:-1] == ord("\n")]
    return len(initials) - sum(int(np.count_nonzero(initials == mark)) for mark in b"\n#%")
