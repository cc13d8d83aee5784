"""Problem files."""

import json
import os
from pathlib import Path
from typing import Any

from qode.errors import InputError
from qode.problem.ode import LinearODE


def load(path: str | os.PathLike[str], **overrides: Any) -> LinearODE:
    """The problem in a JSON file; `A`, `x0`, `b` or `T` given here replace the file's."""
    try:
        fields = json.loads(Path(path).read_bytes())
        for name in fields.keys() & {"A", "x0", "b", "expected"}:
            fields[name] = _numbers(fields[name])
        return LinearODE(**fields | overrides)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{path}: {error}") from error


def _numbers(value: Any) -> Any:
    return [_numbers(item) for item in value] if isinstance(value, list) else complex(value)
