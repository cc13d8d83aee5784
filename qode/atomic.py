"""Writing a file so that a crash leaves the old one or the new one, never a part."""

import os
import secrets
from pathlib import Path

from qode.errors import InputError


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> Path:
    """Write `content` (text as UTF-8) to a file beside `path`, then move it into place."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(path)
    real = target.resolve()  # keeps a symbolic link in place
    draft = real.parent / f".qode-{secrets.token_hex(6)}.tmp"
    try:
        if target.exists() and not target.is_file():  # such as a pipe or a device
            target.write_bytes(data)
            return target
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if real.exists():
            draft.chmod(real.stat().st_mode)
        draft.replace(real)
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror or error}") from error
    finally:
        if os.path.lexists(draft):
            draft.unlink()
    return target
