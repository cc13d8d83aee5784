"""The files that a problem came from, for callers that report on them or protect them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Sources:
    """The files that were read or named, and a line on what each one gave."""

    paths: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


_current: ContextVar[Sources] = ContextVar("sources")
_remarks: ContextVar[list[str]] = ContextVar("remarks")


@contextmanager
def tracked() -> Iterator[Sources]:
    """Collect the sources of whatever is read within the block."""
    token = _current.set(sources := Sources())
    try:
        yield sources
    finally:
        _current.reset(token)


def add_path(path: Path) -> None:
    """Count `path` among the problem's files."""
    _current.get(Sources()).paths.append(path)


@contextmanager
def noted() -> Iterator[Callable[[str], None]]:
    """Read one file within the block, then say what it gave; the remarks on it are appended."""
    remarks: list[str] = []
    token = _remarks.set(remarks)
    try:
        yield lambda note: _current.get(Sources()).notes.append("; ".join([note, *remarks]))
    finally:
        _remarks.reset(token)


def remark(text: str) -> None:
    """Tell what was skipped in the file that is being read, or applied to its numbers."""
    _remarks.get([]).append(text)
