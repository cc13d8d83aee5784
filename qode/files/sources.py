"""The files that a problem came from, for callers that report on them or protect them."""

from collections.abc import Iterator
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


def add_note(note: str) -> None:
    """Tell what was read from a file, or skipped in it."""
    _current.get(Sources()).notes.append(note)
