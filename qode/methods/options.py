"""The options of a plan, checked."""

from __future__ import annotations

import math
from dataclasses import dataclass

from qode import checks
from qode.errors import InputError
from qode.system.scheme import MAX_COUNT, MAX_ORDER

METHODS = ("kernel", "qsvt", "lcu", "taylor")
MIN_EPSILON = 1e-14
MAX_SERIES_ORDER = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `qode.plan`."""

    epsilon: float = 1e-3
    method: str = "kernel"
    parameters: str = "tight"
    amplify: bool = True
    weighted: bool | None = None
    m: int | None = None
    k: int | None = None
    p: int | None = None
    final_norm: float | None = None
    growth_rate: float | None = None

    def __post_init__(self) -> None:
        checks.choice("method", self.method, (*METHODS, "auto"))
        checks.choice("parameters", self.parameters, ("tight", "paper"))
        longest = MAX_SERIES_ORDER if self.method in ("taylor", "auto") else MAX_ORDER
        optional = {
            "weighted": checks.boolean,
            "m": lambda name, value: checks.integer(name, value, 1, MAX_COUNT),
            "k": lambda name, value: checks.integer(name, value, 1, longest),
            "p": lambda name, value: checks.integer(name, value, 1, MAX_COUNT),
            "final_norm": checks.positive,
            "growth_rate": checks.real,
        }
        checked = {
            name: check(name, getattr(self, name))
            for name, check in optional.items()
            if getattr(self, name) is not None
        }
        checked["epsilon"] = checks.real("epsilon", self.epsilon)
        checked["amplify"] = checks.boolean("amplify", self.amplify)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if not MIN_EPSILON <= self.epsilon < 1:
            raise InputError(
                f"epsilon must be at least {MIN_EPSILON:g} and below 1, got {self.epsilon:g}"
            )

    @property
    def budget(self) -> float:
        """The relative error of x(T) that keeps the unit vector within epsilon."""
        return self.epsilon * math.sqrt(1 - self.epsilon**2 / 4) * (1 - 1e-9)
