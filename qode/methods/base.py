"""What a method is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from qode.methods.design import Design
from qode.methods.options import Options
from qode.methods.task import LinearTask, Task


class Method(ABC):
    """Says whether it fits a task, searches its own parameters, and returns designs.

    Attributes:
        name: As `method=` takes it.
        makes_queries: Whether it uses a block encoding of A, so that its queries can be counted.
    """

    name: str
    makes_queries = True

    def check(self, options: Options) -> None:  # noqa: B027
        """Raise `InputError` for options that do not apply to this method."""

    def misfit(self, task: Task) -> str | None:
        """Why this method cannot take the task, as a clause; None if it can. It must be quick."""
        if isinstance(task, LinearTask):
            return None
        return f"it needs {LinearTask.kind}, and this is {task.kind}"

    def obstacle(self, task: Any) -> str | None:
        """What keeps this method's own designs from a task that fits, as a clause; or None."""
        return None

    @abstractmethod
    def designs(self, task: Any) -> list[Design]:
        """The best few candidates for a task that fits, and the one with the shortest circuit.

        The planner counts their gates, and drops those whose error is too large. A method may
        raise a `QodeError` that says what it lacks.
        """
