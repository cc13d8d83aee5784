"""Nearby states whose circuits are cheap."""

from __future__ import annotations

import math
from functools import lru_cache, reduce

import numpy as np

from qode.errors import LimitError
from qode.formulas.formula import Formula, fits_table
from qode.formulas.trains import Train
from qode.gates.preparation import prepare
from qode.gates.trains import train_cx
from qode.loading import chains
from qode.problems import states
from qode.problems.states import State, StateOracle, TrainState
from qode.support.arrays import norm, qubits_for

MAX_BOND = 64  # an array that needs more is not smooth, and keeps its table


def loadable(
    state: State | Formula, tolerance: float, *, filled: int | None = None, alone: bool = False
) -> tuple[State, float]:
    """A state of the same norm that takes fewer CX, and its distance from `state`.

    The distance is at most `tolerance` times the norm, unless a formula cannot be held that
    closely. A circuit comes back as it is, and so does an array whose table is no dearer.

    Args:
        filled: If the state stacks several padded vectors, the length of each. Padding stays empty.
        alone: Whether its circuit will have no control, so that `shortest_chain` may serve.
    """
    if isinstance(state, Formula):
        state = states.as_state("a vector", state, state.size)
    if isinstance(state, TrainState) and state.norm:
        return _compressed(state, tolerance, frozenset({state.size, filled or state.size}))
    if isinstance(state, StateOracle) or len(state) < 3 or not states.norm(state):
        return state, 0.0
    try:
        exact = TrainState(Train.of(state, MAX_BOND), len(state))
    except LimitError:
        return state, 0.0
    sizes = frozenset({len(state), filled or len(state)})
    found: tuple[State, float] = _compressed(exact, tolerance, sizes)
    assert isinstance(found[0], TrainState)
    if fits_table(len(state)):
        table = table_cx(state)
        if train_cx(_widths(found[0].train.bonds)) > 2 * table or loading_cx(found[0]) >= table:
            found = state, 0.0
    is_short = len(state) <= chains.MAX_SIZE and all(size.bit_count() == 1 for size in sizes)
    if alone and is_short and tolerance >= chains.LEAST_TOLERANCE and np.isrealobj(state):
        cx = loading_cx(found[0])
        # On a tie the chain wins, since it needs no swaps; three CX need none either.
        if chain := cx > 3 and chains.shortest_chain(state / exact.norm, tolerance, cx):
            near = exact.norm * chain[1]
            return TrainState(Train.of(near), len(near), chain[0]), norm(near - state)
    return found


def loading_cx(state: State) -> int:
    """The CX of a state's circuit, without a control."""
    return (
        state.block("", controlled=False).cx if isinstance(state, StateOracle) else table_cx(state)
    )


def table_cx(vector: np.ndarray) -> int:
    """The CX of an array's table."""
    padded = np.pad(vector, (0, 2 ** qubits_for(len(vector)) - len(vector)))
    return prepare(padded / np.abs(padded).max()).cx


@lru_cache(maxsize=16)
def _compressed(
    state: TrainState, tolerance: float, sizes: frozenset[int]
) -> tuple[TrainState, float]:
    """The train with the cheapest bonds that is within the tolerance, and empty beyond `sizes`."""
    train, length = state.train, state.norm
    # Emptying the padding adds 1 to the bonds that its first index crosses.
    spare = [
        sum(size % 2**bits > 0 and bits < qubits_for(size) for size in sizes)
        for bits in range(len(train.cores) - 1, 0, -1)
    ]
    spectra = [values / length for values in train.truncated()[2]]
    allowed = tolerance - train.error / length
    # A cut at one bond shrinks those at the others, so their sum overstates the distance.
    for slack in (3, 2, 1.4, 0.98, 0.7) if allowed > 0 else ():
        near = train.truncated(_cheap_bonds(spectra, spare, slack * allowed))[0]
        if (near := reduce(Train.below, sizes, near).tidy).norm:
            near = Train(near.times(length / near.norm).cores)
            difference = Train.total([train, near.times(-1)])
            if (distance := difference.norm + difference.error) <= tolerance * length:
                return TrainState(near, state.size), distance
    return TrainState(Train(train.cores), state.size), train.error


def _widths(bonds: list[int]) -> list[int]:
    return [(bond - 1).bit_length() for bond in bonds]


def _cheap_bonds(spectra: list[np.ndarray], spare: list[int], allowed: float) -> list[int]:
    """Bonds that lose at most `allowed`. A bond costs by its qubits, so each fills those it has.

    One qubit is taken at a time, from the bond that loses the least for the CX that it saves.
    """

    def bond(i: int, width: int) -> int:
        return max(2**width - spare[i], 1)

    def loss(i: int, width: int) -> float:
        return float(np.sum(spectra[i][bond(i, width) :] ** 2))

    widths = _widths([len(values) + extra for values, extra in zip(spectra, spare, strict=True)])
    left = min(allowed, 0.9) ** 2
    more = [loss(i, k - 1) if k else math.inf for i, k in enumerate(widths)]
    while affordable := [i for i, lost in enumerate(more) if lost <= left]:
        i = min(affordable, key=lambda i: more[i] / 5 ** widths[i])
        left -= more[i]
        k = widths[i] = widths[i] - 1
        more[i] = loss(i, k - 1) - loss(i, k) if k else math.inf
    return [bond(i, k) for i, k in enumerate(widths)]
