"""The JSON files that qode writes itself, which name their format and its version."""

from pathlib import Path
from typing import Any

from qode.errors import InputError
from qode.files import limits, objects
from qode.files.reading import decode, read_bytes


def read_document(path: Path, kind: str, name: str, newest: int) -> dict[str, Any]:
    """The object in a file of the format `name`, up to version `newest`; errors call it `kind`."""
    data = read_bytes(path)
    try:
        found = objects.parse_json(decode(data, limit=limits.MAX_BYTES))
    except InputError as error:
        raise InputError(f"it is not {kind}: {error}") from error
    if not isinstance(found, dict) or found.get("format") != name:
        raise InputError(f'it is not {kind}, which says "format": "{name}"')
    objects.check_version(found.get("version"), newest)
    return found
