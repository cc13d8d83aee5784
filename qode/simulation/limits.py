"""Refusing a run that is too large before it starts."""

from __future__ import annotations

import math
from pathlib import Path

import psutil

from qode.errors import LimitError
from qode.support import checks

MAX_WORK = 2e11  # amplitude updates: some minutes on one core
WORK_PER_SECOND = 6e8  # about, on one core
MIN_PASS = 2**12  # the overhead of an instruction, in amplitudes


def require_work(work: float, max_work: float | None, what: str, advice: str = "") -> None:
    """Refuse `work` amplitude updates if they exceed the limit."""
    if max_work == math.inf:
        return
    limit = MAX_WORK if max_work is None else checks.positive("max_work", max_work)
    if work > limit:
        raise LimitError(
            f"{what} needs about {work:.1e} amplitude updates, above the work limit of "
            f"{limit:.1e} (max_work={1.1 * work:.1e} allows it){advice and '; '}{advice}"
        )


def require_memory(size: float, what: str, advice: str = "", allowed: float | None = None) -> None:
    """Refuse `size` bytes if they exceed `allowed`, or what this machine has free."""
    limit = allowed or _free_memory()
    if size > limit:
        raise LimitError(
            f"{what} needs about {size / 2**30:.3g} GiB of memory, and {limit / 2**30:.3g} GiB "
            f"is available{advice and '; '}{advice}"
        )


def _free_memory() -> float:
    free = psutil.virtual_memory().available
    try:  # a container may allow less than its host has
        return min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return free
