"""Symmetric product formulas, for any number of groups."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple


class Factor(NamedTuple):
    """exp(-i weight h G) for the group G, in a sweep up the groups or back down."""

    group: int
    weight: float
    upward: bool


@dataclass(frozen=True)
class ProductFormula:
    """A step of length h that sweeps up and down the groups, and errs by O(h^(order + 1)).

    Attributes:
        turns: The first weights of the formula for two groups, one for each cycle up and down;
            symmetry gives the rest. Each is shared by the two sweeps that meet there, which
            keeps the order for any number of groups (McLachlan, SIAM J. Sci. Comput. 16, 151).
        constant: About the error of a step for |G| h = 1. It only guides the search.
    """

    name: str
    order: int
    turns: tuple[float, ...]
    constant: float

    @property
    def cycles(self) -> int:
        return len(self.turns)

    @property
    def sweeps(self) -> list[float]:
        """The weight of each sweep; they add up to 1."""
        half = [self.turns[0]]
        for turn in self.turns[1:]:
            half.append(turn - half[-1])
        return half + half[::-1]

    def factors(self, groups: int, steps: int = 1) -> list[Factor]:
        """Those of `steps` steps in the order of time, with neighbours of one group merged."""
        merged: list[Factor] = []
        for index, weight in enumerate(self.sweeps * steps):
            upward = index % 2 == 0
            for group in range(groups)[:: 1 if upward else -1]:
                if merged and merged[-1].group == group:
                    merged[-1] = merged[-1]._replace(weight=merged[-1].weight + weight)
                else:
                    merged.append(Factor(group, weight, upward))
        return merged


def _completed(*turns: float) -> tuple[float, ...]:
    """With the last turn, which brings the second group to the middle of the step."""
    return (*turns, 0.5 - sum(turns[1::2]))


STRANG = ProductFormula("Strang", 2, (0.5,), 2e-2)

# Omelyan, Mryglod and Folk, Comput. Phys. Commun. 146, 188; Blanes and Moan, J. Comput. Appl.
# Math. 142, 313. Their free weights minimize the leading error.
FORMULAS = (
    STRANG,
    ProductFormula("Omelyan", 2, _completed(0.1931833275037836), 3e-3),
    ProductFormula(
        "Omelyan",
        4,
        _completed(0.1786178958448091, 0.7123418310626054, -0.06626458266981849),
        1e-4,
    ),
    ProductFormula(
        "Blanes-Moan",
        4,
        _completed(
            *(0.0792036964311957, 0.209515106613362, 0.353172906049774),
            *(-0.143851773179818, -0.0420650803577195),
        ),
        1e-5,
    ),
    ProductFormula(
        "Blanes-Moan",
        6,
        _completed(
            *(0.0502627644003922, 0.148816447901042, 0.413514300428344),
            *(-0.132385865767784, 0.0450798897943977, 0.067307604692185),
            *(-0.188054853819569, 0.432666402578175, 0.541960678450780),
        ),
        1e-7,
    ),
)
ORDERS = tuple(sorted({formula.order for formula in FORMULAS}))
