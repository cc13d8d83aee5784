"""Rewriting a list of actions so that Aer makes fewer passes over fewer qubits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from qode.simulation.actions import ERASE, FLIP, Action, flip, product
from qode.simulation.instructions import MAX_TABLE_QUBITS, work

MAX_TARGETS = 5
MAX_RUN = 24  # actions that are merged into one


def with_flips_last(actions: Iterable[Action]) -> list[Action]:
    """The same product, with every bare X moved to the end, where most of them cancel."""
    flipped: set[int] = set()
    moved = []
    for action in actions:
        if action.matrices is FLIP and not action.controls:
            flipped ^= set(action.targets)
        else:
            moved.append(action.between_flips(flipped) if flipped else action)
    return [*moved, *map(flip, sorted(flipped))]


def without_qubit(actions: Iterable[Action], qubit: int) -> list[Action] | None:
    """The same product with no use of a work qubit that only holds a condition; else None.

    Such a qubit is set where some controls hold, controls other gates, and is cleared while those
    controls are unchanged. The gates can then test the condition themselves.
    """
    held: tuple[tuple[int, int], ...] | None = None  # None while the qubit is 0 everywhere
    rewritten: list[Action | None] = []
    for action in actions:
        if qubit in action.targets:
            if action.matrices is not FLIP or (held is not None and {*held} != {*action.controls}):
                return None
            held = action.controls if held is None else None
        elif held is None:
            rewritten.append(action.given(qubit, 0))
        elif any(q in action.targets for q, _ in held):
            return None
        elif qubit in action.selects or qubit in dict(action.controls):
            if action.matrices is ERASE:  # it has no inverse to be corrected by
                return None
            off, on = action.given(qubit, 0), action.given(qubit, 1)
            # Act as if it were 0 everywhere, and put that right where the condition holds.
            corrections = (each.under(held) for each in (off and off.adjoint(), on) if each)
            rewritten += [off, *corrections]
        else:
            rewritten.append(action)
    return [action for action in rewritten if action] if held is None else None


def cheapest_runs(
    actions: Sequence[Action], size: float, *, wide: bool
) -> tuple[float, list[tuple[int, int]]]:
    """The least work on a state of `size`, and the runs of actions to merge for it.

    The work of a merged run depends only on which qubits it moves and tests, so dynamic
    programming finds the best cuts with no matrix formed.
    """
    shapes = [_shape(action) for action in actions]
    best, starts = [0.0], []
    for end, action in enumerate(actions, 1):
        least, first = best[-1] + work_of(action, size), end - 1
        moved, touched, ones, zeros = shapes[end - 1]
        for start in range(end - 2, max(end - 1 - MAX_RUN, -1), -1):
            if (actions[start].matrices is ERASE) != (action.matrices is ERASE):
                break
            shape = shapes[start]
            moved, touched = moved | shape[0], touched | shape[1]
            ones, zeros = ones & shape[2], zeros & shape[3]
            targets, width = moved.bit_count(), touched.bit_count()
            if targets > MAX_TARGETS or width > (MAX_TABLE_QUBITS if wide else 2):
                break
            controls = (ones | zeros).bit_count()
            merged = best[start] + work(targets, width - targets - controls, controls, size)
            if merged < least:
                least, first = merged, start
        best.append(least)
        starts.append(first)
    runs, end = [], len(actions)
    while end:
        runs.append((starts[end - 1], end))
        end = starts[end - 1]
    return best[-1], runs[::-1]


def merged(actions: Sequence[Action], runs: Iterable[tuple[int, int]]) -> Iterator[Action]:
    """One action for each run."""
    for start, end in runs:
        run = actions[start:end]
        if len(run) == 1:
            yield run[0]
            continue
        shared = set.intersection(*(set(action.controls) for action in run))
        run = [a._replace(controls=tuple(c for c in a.controls if c not in shared)) for a in run]
        targets = {q for action in run for q in action.targets}
        tested = {q for action in run for q in (*action.selects, *dict(action.controls))}
        moved, selects = tuple(sorted(targets)), tuple(sorted(tested - targets))
        yield Action(product(run, moved, selects), moved, selects, tuple(sorted(shared)))


def work_of(action: Action, size: float) -> float:
    """The amplitude updates of one action."""
    return work(len(action.targets), len(action.selects), len(action.controls), size)


def _shape(action: Action) -> tuple[int, int, int, int]:
    """As bit masks: the targets, all its qubits, and the controls that must be 1 and 0."""
    moved = sum(1 << q for q in action.targets)
    ones, zeros = (sum(1 << q for q, value in action.controls if value == v) for v in (1, 0))
    return moved, moved | ones | zeros | sum(1 << q for q in action.selects), ones, zeros
