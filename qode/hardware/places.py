"""Where job records lie: the names that qode chooses itself, and the lock on a folder."""

from __future__ import annotations

import itertools
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from qode.hardware.record import Record, paid_tags


def default_path(record: Record) -> Path:
    """A file in the working directory: a new one, or that of the same run if it is unfetched."""
    stem = f"qode-{record.backend}-{record.fingerprint[:8]}"
    paths = (Path(f"{stem}-{number}.job.json").absolute() for number in itertools.count(1))
    return next(path for path in paths if not path.exists() or _is_unfetched(path))


def unfetched_path(record: Record) -> Path | None:
    """The default file of the same run on any device, if that run is unfetched."""
    return next(filter(_is_unfetched, _default_files(record, Path.cwd())), None)


def copies(record: Record, path: Path) -> list[Path]:
    """`path`, and the default files beside it or in the working directory with the same jobs."""
    tags = {part.tag for part in record.parts}
    near = (file for folder in (path.parent, Path.cwd()) for file in _default_files(record, folder))
    return list(dict.fromkeys([path, *(file for file in near if paid_tags(file) == tags)]))


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait until no other submission chooses a name in `folder`, if the system has such locks."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # a missing folder is reported when the record is written
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


@contextmanager
def claimed(path: Path, *, wait: bool = True) -> Iterator[bool]:
    """The sole right to send the jobs of one record, or without `wait` whether it is free.

    A record is replaced each time that it is written, so the lock is on a file beside it.
    """
    if sys.platform == "win32":
        yield True
        return
    import fcntl

    lock = path.with_name(f".{path.name}.lock")
    while True:
        with ExitStack() as stack:
            try:
                file = stack.enter_context(lock.open("a"))
                fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
                if not os.fstat(file.fileno()).st_nlink:  # its last holder has removed it
                    continue
                stack.callback(lock.unlink, missing_ok=True)
                ours = True
            except OSError as error:  # or the file system has no locks
                ours = not isinstance(error, BlockingIOError)
            yield ours
            return


def _default_files(record: Record, folder: Path) -> list[Path]:
    return sorted(folder.glob(f"qode-*-{record.fingerprint[:8]}-*.job.json"))


def _is_unfetched(path: Path) -> bool:
    return not all(part.ended for part in Record.read(path).parts)
