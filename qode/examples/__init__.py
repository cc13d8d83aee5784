"""Built-in problems, which need no file."""

from pathlib import Path
from typing import Any

from qode.files import load
from qode.support import checks

FILES = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.json"))}


def example(name: str) -> Any:
    """The built-in problem `name`, such as "oscillator", "swing", "heat16" or the PDE "wall"."""
    return load(example_file(name))


def example_file(name: str) -> Path:
    """The problem file of the built-in problem `name`."""
    return FILES[checks.choice("example", name, FILES)]
