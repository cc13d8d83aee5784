"""Built-in problems, which need no file."""

from pathlib import Path

from qode import checks
from qode.problem.files import load
from qode.problem.ode import LinearODE

_FOLDER = Path(__file__).with_name("data")


def example(name: str) -> LinearODE:
    """The built-in problem `name`, such as "oscillator", "swing", "forced" or "heat16"."""
    names = sorted(path.stem for path in _FOLDER.glob("*.json"))
    return load(_FOLDER / f"{checks.choice('example', name, names)}.json")
