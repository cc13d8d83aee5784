"""The options of a plan, checked."""

from __future__ import annotations

import math
from dataclasses import dataclass

from qode.errors import InputError
from qode.methods import DEFAULT
from qode.support import checks
from qode.system.scheme import MAX_COUNT

OBJECTIVES = ("cx", "t_count", "queries")
MIN_EPSILON = 1e-14
MAX_SERIES_ORDER = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `qode.plan`."""

    epsilon: float = 1e-3
    method: str = DEFAULT
    objective: str = "cx"
    parameters: str = "tight"
    amplify: bool = True
    rescale: bool = True
    weighted: bool | None = None
    m: int | None = None
    k: int | None = None
    p: int | None = None
    order: int | None = None
    final_norm: float | None = None
    growth_rate: float | None = None
    rounding: bool = True

    def __post_init__(self) -> None:
        checks.choice("objective", self.objective, OBJECTIVES)
        checks.choice("parameters", self.parameters, ("tight", "paper"))
        optional = {
            "weighted": checks.boolean,
            "m": lambda name, value: checks.integer(name, value, 1, MAX_COUNT),
            "k": lambda name, value: checks.integer(name, value, 1, MAX_SERIES_ORDER),
            "p": lambda name, value: checks.integer(name, value, 1, MAX_COUNT),
            "order": lambda name, value: checks.integer(name, value, 1, 1000),
            "final_norm": checks.positive,
            "growth_rate": checks.real,
        }
        checked = {
            name: check(name, getattr(self, name))
            for name, check in optional.items()
            if getattr(self, name) is not None
        }
        checked["epsilon"] = checks.real("epsilon", self.epsilon)
        checked["rounding"] = checks.boolean("rounding", self.rounding)
        checked["amplify"] = checks.boolean("amplify", self.amplify)
        checked["rescale"] = checks.boolean("rescale", self.rescale) and self.parameters != "paper"
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if not MIN_EPSILON <= self.epsilon < 1:
            raise InputError(
                f"epsilon must be at least {MIN_EPSILON:g} and below 1, got {self.epsilon:g}"
            )

    def require_rounding(self) -> None:
        """Refuse to build or run a plan whose angles may need more than double precision."""
        if not self.rounding:
            raise InputError(
                "a plan with rounding=False is for counts alone, and has no circuit to build or "
                "run; use its resources(), or plan again without that option"
            )

    @property
    def budget(self) -> float:
        """The relative error of x(T) that keeps the unit vector within epsilon."""
        return self.epsilon * math.sqrt(1 - self.epsilon**2 / 4) * (1 - 1e-9)

    @property
    def synthesis_share(self) -> float:
        """The part of that which "t_count" sets aside for turning rotations into Clifford+T.

        The cap keeps a success probability of 0.501 above 1/2.
        """
        return min(0.25 * self.budget, 8e-4)
