"""Solving from nearby vectors, whose circuits are cheap.

The solution is linear in its vectors. So if one moves by d, the solution moves by at most d times
the norm of the function of A that acts on it: |exp(At)| for x0, and the integral of that for b.
This acts on finished tasks, after any change of units and any lift, and its error is the row
"loading" of a plan.
"""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from qode.encodings.source import Oracles
from qode.formulas.formula import fits_table
from qode.inversion.amplification import Interval
from qode.loading.states import loadable, loading_cx
from qode.methods.chebyshev.task import PolynomialTask
from qode.methods.design import Design
from qode.methods.history.varying.task import VaryingTask
from qode.methods.knowledge import Knowledge
from qode.methods.readout import Reduction
from qode.methods.task import LinearTask, Task
from qode.problems import states
from qode.problems.second_order import SecondOrderODE
from qode.problems.states import State, StateOracle, TrainState
from qode.problems.varying import Varying, terms_of
from qode.reductions.carleman.encoding import LiftedState
from qode.system.growth import exp

SHARE = 0.1  # of the error that is left; a method pays only a logarithm for it
LARGE_SHARE = 0.5  # that is tried too where loading is much of a circuit
WORTHWHILE = 0.05  # the share of a circuit from which its tables are worth replacing
CLOSE = 1.5  # a design that would still be this far behind the best is left as it is
IN_EVERY_QUERY = "kernel"  # the method whose queries call O_x and O_b

Copied = TypeVar("Copied")


class Vector(NamedTuple):
    """A state that a task loads, and how far y moves when it moves by 1: at T, and at any time."""

    state: State
    final: float
    anytime: float


def with_loaded_states(task: Task) -> Task:
    """The task with circuits for the vectors that are too long for a table."""
    if all(_is_table(vector.state) or _is_circuit(vector.state) for vector in _held(task)):
        return task
    return _nearby(task, SHARE * task.budget) or task


def cheaper_to_load(design: Design, best: Design, method: str) -> list[Task]:
    """Tasks like that of `design` whose vectors take fewer CX, if that could make it the `best`."""
    if design.task.options.objective == "queries":
        return []
    calls = design.queries if method == IN_EVERY_QUERY else design.amplification.runs
    task = design.task.unloaded or design.task
    held = [v.state for v in _held(design.task) if not _is_circuit(v.state)]
    own = [state.state if isinstance(state, LiftedState) else state for state in held]
    rough = sum(len(state) if isinstance(state, np.ndarray) else 0 for state in own)
    if task is design.task and calls * rough < WORTHWHILE * design.estimated_cx:
        return []
    spent = calls * sum(map(loading_cx, own))
    rest = (design.estimated_cx - spent) / max(design.success_probability, 1e-300)
    if (
        design.miss
        or spent < WORTHWHILE * design.estimated_cx
        or rest > CLOSE * best.estimated_cx / max(best.success_probability, 1e-300)
    ):
        return []
    # What the design left unspent costs it nothing.
    unspent = 0.9 * (task.options.epsilon - design.error_bound) / (1 + design.error_bound)
    shares = [max(SHARE * task.budget, min(unspent, 0.9 * task.budget))] * (task is design.task)
    if spent > design.estimated_cx / 4 and LARGE_SHARE * task.budget > max(shares, default=0):
        shares.append(LARGE_SHARE * task.budget)
    return [near for allowed in shares if (near := _nearby(task, allowed))]


def answer_of(task: Task) -> float:
    """A lower bound on the norm of the task's answer, in the user's units."""
    known = task.knowledge
    return known.answer.low * known.unit * task.reduction.readout.scale / (1 + task.reduction.error)


def charged(
    reduction: Reduction, distance: float, answer: float, what: str, anytime: float | None = None
) -> Reduction:
    """The ledger once `what` has moved x(T) by `distance`, where |x(T)| is at least `answer`."""
    error = reduction.errors.get("loading", 0.0) + distance / answer
    earlier = reduction.notes.get("loading", "").partition(" as ")[0]
    note = f"{earlier + ' and ' if earlier else ''}{what} as nearby ones with short circuits"
    return replace(
        reduction,
        errors=reduction.errors | {"loading": error},
        trajectory_error=reduction.trajectory_error + (distance if anytime is None else anytime),
        notes=reduction.notes | {"loading": note},
    )


def _nearby(task: Task, allowed: float) -> Task | None:
    """The task with cheaper vectors, at a relative error of `allowed`; None if none is cheaper."""
    vectors = [vector for vector in _vectors(task) if not _is_circuit(vector.state)]
    scale, answer = task.reduction.readout.scale, answer_of(task)
    chosen: dict[int, State] = {}
    load = partial(loadable, filled=task.reduction.readout.size, alone=len(_held(task)) == 1)
    final = anytime = 0.0
    for index, (state, gain, peak) in enumerate(vectors):
        left = (allowed * answer / scale - final) / (len(vectors) - index)
        tolerance = min(left / max(gain * states.norm(state), 1e-300), 0.5)
        near, distance = (
            _lifted(state, tolerance) if isinstance(state, LiftedState) else load(state, tolerance)
        )
        if near is not state:
            chosen[id(state)] = near
            final += distance and distance * gain
            anytime += distance and distance * peak
    if not chosen:
        return None
    reduction = charged(task.reduction, scale * final, answer, "vectors", scale * anytime)
    other = _rebuilt(task, chosen, reduction, final / task.knowledge.unit)
    other.unloaded = task
    return other


def _lifted(state: LiftedState, tolerance: float) -> tuple[State, float]:
    """Two vectors of one norm that differ by a share d have j-th powers that differ by j d."""
    gain = float(np.linalg.norm(state.shares * np.arange(1, len(state.shares) + 1)))
    near, distance = loadable(state.state, tolerance * state.norm / gain)
    if near is state.state:
        return state, 0.0
    return LiftedState(state.lift, near, len(state.shares)), gain * distance / states.norm(near)


def _is_table(state: State) -> bool:
    own = state.state if isinstance(state, LiftedState) else state
    return isinstance(own, np.ndarray) and (fits_table(len(own)) or len(own) == 1)


def _is_circuit(state: State) -> bool:
    own = state.state if isinstance(state, LiftedState) else state
    return isinstance(own, StateOracle) and not isinstance(own, TrainState)


def _held(task: Task) -> list[Vector]:
    """The task's vectors, without their gains, which take time to find."""
    if isinstance(task, PolynomialTask):
        found = [each.state for each in task.summands]
    else:
        found = [v for name in _names(task) for v, _ in terms_of(getattr(task.problem, name))]
    distinct = {id(state): state for state in found if state is not None and states.norm(state)}
    return [Vector(state, 0.0, 0.0) for state in distinct.values()]


def _names(task: Task) -> tuple[str, ...]:
    return ("u0", "v0", "f") if isinstance(task.problem, SecondOrderODE) else ("x0", "b")


def _vectors(task: Task) -> list[Vector]:
    """Each distinct vector, with the gains of all its uses added."""
    found: dict[int, Vector] = {}
    for state, final, anytime in _uses(task):
        if states.norm(state):
            _, before, earlier = found.get(id(state), (state, 0.0, 0.0))
            found[id(state)] = Vector(state, before + final, earlier + anytime)
    return list(found.values())


def _uses(task: Task) -> Iterator[tuple[Any, float, float]]:
    problem: Any = task.problem
    T = problem.T
    if isinstance(task, PolynomialTask):
        for each in task.summands:
            peak = sum(abs(term.factor) for term in each.function(task.highest, 0.0))
            peak *= each.output.alpha if each.output else 1.0
            yield each.state, peak, peak
    elif isinstance(task, LinearTask):
        growths = task.knowledge.growths
        yield (
            problem.x0,
            min(g.at(T) for g in growths),
            min(max(g.at(T), g.factor) for g in growths),
        )
        integral = min(g.integral(T) for g in growths)
        yield problem.b, integral, integral
    elif isinstance(task, VaryingTask):
        envelope = task.knowledge.envelope
        peak = envelope.factor * exp((envelope.logs - np.minimum.accumulate(envelope.logs)).max())
        yield problem.x0, envelope.factor * exp(envelope.logs[-1] - envelope.logs[0]), peak
        for b, signal in terms_of(problem.b):
            integral = peak * T * (signal.curve(T).peak if signal else 1.0)
            yield b, integral, integral


def _rebuilt(task: Task, chosen: Mapping[int, State], reduction: Reduction, moved: float) -> Task:
    """The task for other vectors of the same norms, which move y(T) by at most `moved` units.

    What depends on A alone is shared, and only a small problem is solved classically again.
    """

    def swapped(value: Any) -> Any:
        return value.map(swapped) if isinstance(value, Varying) else chosen.get(id(value), value)

    known, other = task.knowledge, _fresh(task)
    other.reduction = reduction
    if isinstance(task, PolynomialTask):
        assert isinstance(other, PolynomialTask)
        other.summands = [each._replace(state=swapped(each.state)) for each in task.summands]
        other.knowledge = copy.copy(known)
    else:
        problem: Any = _fresh(task.problem)
        vars(problem).update({name: swapped(getattr(problem, name)) for name in _names(task)})
        solves = known.label == "computed" and isinstance(task, LinearTask)
        least = known.answer.low * known.unit * reduction.readout.scale / 2
        options = task.options if solves else replace(task.options, final_norm=least)
        if isinstance(task, LinearTask):
            assert isinstance(other, LinearTask)
            alpha = min(each.alpha for each in task.encodings)
            other.knowledge = Knowledge(problem, options, alpha, reduction)
            other.problem, other.oracles = problem, Oracles(problem)
            vars(other.knowledge)["growths"] = task.knowledge.growths
            if solves:
                return other
        else:
            other = type(task)(problem, options, reduction)
            other.options = task.options
        other.knowledge.computed = known.computed
    for name in ("final", "answer", "discarded"):
        low, high = getattr(known, name)
        setattr(
            other.knowledge,
            name,
            Interval(max(low - moved, low / 2 * (name != "discarded")), high and high + moved),
        )
    return other


def _fresh(original: Copied) -> Copied:
    """A copy of a task or a problem, without what it may have worked out from its vectors."""
    other = copy.copy(original)
    for name in set(vars(other)) - {"A_terms"}:
        if isinstance(getattr(type(original), name, None), cached_property):
            del vars(other)[name]
    return other
