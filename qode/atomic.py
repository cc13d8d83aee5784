"""Writing a file so that a crash leaves the old one or the new one, never a part."""

import os
import secrets
import stat
from pathlib import Path

from qode.errors import InputError


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> Path:
    """Write `content` (text as UTF-8) to a file beside `path`, then move it into place."""
    data = content.encode() if isinstance(content, str) else content
    target = as_path(path)
    try:
        mode = _mode(target)
        if mode is None or stat.S_ISREG(mode):
            _replace(Path(os.path.realpath(target)), data, mode)  # a symbolic link stays one
        else:
            target.write_bytes(data)  # a pipe or a device cannot be replaced
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot write {target}: {cause}") from error
    return target


def as_path(path: object) -> Path:
    """Check the name of a file, and expand a leading ~."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, got {type(path).__name__}")
    name = os.fsdecode(path)
    return Path(name if "\0" in name else os.path.expanduser(name))


def _mode(path: Path) -> int | None:
    try:
        return path.stat().st_mode
    except FileNotFoundError:
        return None


def _replace(path: Path, data: bytes, mode: int | None) -> None:
    draft = path.parent / f".qode-{secrets.token_hex(6)}.tmp"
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
