"""Writing a file so that nothing is lost.

A crash leaves the old file or the new one, never a part. A read-only file is never replaced, and a
job record, which may be the only key to a paid run, only by a job record.
"""

import os
import re
import secrets
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from qode.errors import InputError

_JOB_RECORD = re.compile(rb'"format"\s*:\s*"qode-job"')


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> Path:
    """Write `content` (text as UTF-8) to a file beside `path`, then move it into place."""
    data = content.encode() if isinstance(content, str) else content
    target = check_writable(path, record=_is_job_record(data))
    with _writing(target):
        mode = _mode(target)
        if mode is None or stat.S_ISREG(mode):
            _replace(Path(os.path.realpath(target)), data, mode)  # a symbolic link stays one
        else:
            target.write_bytes(data)  # a pipe or a device cannot be replaced
    return target


def check_writable(
    path: str | os.PathLike[str], *, inputs: Iterable[Path] = (), record: bool = False
) -> Path:
    """Refuse, before any work is done, a path that `write_atomically` would refuse.

    Args:
        inputs: Files that must stay as they are, under whatever name or link.
        record: Whether a job record is to be written, which may replace one.
    """
    target = as_path(path)
    with _writing(target):
        mode = _mode(target)
        if stat.S_ISDIR(mode or 0) or os.fsdecode(path).endswith(("/", os.sep)):
            raise ValueError("it names a directory; give the name of a file")
        if mode is not None:
            if not mode & 0o222 or not os.access(target, os.W_OK):  # root passes the second test
                raise ValueError("it is read-only; choose another name")
            if not stat.S_ISREG(mode):
                return target
            if source := next((file for file in inputs if same_file(file, target)), None):
                raise ValueError(f"that would replace the input {source}; choose another name")
            if not record and _holds_job_record(target):
                raise ValueError("it is a job record, which its run needs; choose another name")
        folder = Path(os.path.realpath(target)).parent
        if not folder.is_dir():
            raise ValueError(f"there is no directory {folder}")
        trial = _draft_in(folder)
        trial.touch(exist_ok=False)
        trial.unlink()
    return target


def same_file(first: Path, second: Path) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def as_path(path: object) -> Path:
    """Check the name of a file, and expand a leading ~."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, got {type(path).__name__}")
    name = os.fsdecode(path)
    try:
        return Path(os.path.expanduser(name))
    except ValueError:  # a character that no name holds; using the path will tell
        return Path(name)


@contextmanager
def _writing(target: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot write {target}: {cause}") from error


def _is_job_record(data: bytes) -> bool:
    """Whether `data` is a job record, even one that is damaged or that an editor has saved."""
    return _opens_object(data) and bool(_JOB_RECORD.search(data.replace(b"\0", b"")))


def _holds_job_record(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(1024)
        return _opens_object(start) and _is_job_record(start + file.read())


def _opens_object(data: bytes) -> bool:
    return bool(re.match(rb"[\s\0\xef\xbb\xbf\xfe\xff]*\{", data))  # past a byte-order mark


def _draft_in(folder: Path) -> Path:
    return folder / f".qode-{secrets.token_hex(6)}.tmp"


def _mode(path: Path) -> int | None:
    try:
        return path.stat().st_mode
    except FileNotFoundError:
        return None


def _replace(path: Path, data: bytes, mode: int | None) -> None:
    draft = _draft_in(path.parent)
    try:
        with draft.open("xb") as file:
            if mode is not None:
                draft.chmod(stat.S_IMODE(mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
