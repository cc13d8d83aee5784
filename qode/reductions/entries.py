"""Solving a nearby equation, whose large diagonals have circuits of size polylog(N).

Two bounds say how far the solution moves, and each function takes the one that allows it more.
Both come from Duhamel's formula, in which the change of A acts on one solution x(t) and is read by
a solution y(t) of the adjoint equation. Let X bound |x0| + T |b|, and g = exp(max(mu, 0) T).

Any change of norm d moves x(t) by at most d T g X, where mu bounds the Hermitian part of both A.

Now let A = R - P, where P is positive semidefinite and linear in a positive function, as
B^dagger a B is, and let mu bound the Hermitian part of R. The energy that x loses shows that the
integral of |sqrt(P) x|^2 is at most (g X)^2 / 2, and likewise for y. If the function moves by a
share eta of itself, then by Cauchy and Schwarz x(t) moves by at most eta g X / (2 sqrt(1 - eta)).
That does not depend on |P|, and so holds on any grid.

For u'' + C u' + K u = f the two are d T^2 / 2 times a bound on |u|, and eta T / sqrt(1 - eta)
times one on |sqrt(K) u|, since neither |u'| nor |sqrt(K) u| of a free solution ever grows.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qode.formulas.cosines import Cosines
from qode.formulas.formula import Formula
from qode.loading.diagonals import Use, cheaper, separated, uses, with_functions, without
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.methods.task import Task
from qode.operators import Operator, algebra
from qode.problems import states
from qode.problems.coefficients import joined
from qode.problems.linear import LinearODE
from qode.problems.quadratic import QuadraticODE
from qode.problems.second_order import SecondOrderODE
from qode.problems.states import TrainState
from qode.problems.varying import Term
from qode.reductions.applying import energy
from qode.reductions.loading import answer_of, charged
from qode.system.growth import exp

SHARE = 0.15  # of the error that is left
GUESS = 0.3  # for |x(T)| over its bound, until a classical solve has told
MAX_APPLIED_SIZE = 2**20  # of a K that is applied to u0, for its energy

Tasks = Callable[[Any, Options, Reduction], list[Task]]


def has_loaded_entries(task: Task) -> bool:
    """Whether the task's operator is only near that of the user's problem."""
    return "diagonals" in task.reduction.notes.get("loading", "")


def with_loaded_entries(
    tasks_of: Tasks, problem: Any, options: Options, reduction: Reduction
) -> list[Task]:
    """What `tasks_of` gives for the equation, with cheap diagonals in place of its large ones.

    Without `final_norm`, the share of |x(T)| that the change costs is known only once the tasks
    have found that norm. If it proves too much, they are made again.
    """
    equation = _Sensitivity(problem)
    if not equation.uses:
        return tasks_of(problem, options, reduction)
    allowed = SHARE * max(options.budget - reduction.error, 0.0) / (1 + reduction.error)
    scale, stated = reduction.readout.scale, options.final_norm
    answer = stated or GUESS * scale * equation.reach
    for _ in range(2):
        near, distance, shift = equation.nearby(allowed * answer / scale)
        if near is problem:
            break
        rate = None if options.growth_rate is None else options.growth_rate + shift
        settings, own = replace(options, growth_rate=rate), replace(reduction, growth=None)
        if stated:
            return tasks_of(near, settings, charged(own, scale * distance, stated, "diagonals"))
        # The share is set aside now, so that later reductions leave room for it.
        aside = replace(own, errors=own.errors | {"loading": allowed})
        tasks = tasks_of(near, settings, charged(aside, 0.0, 1.0, "diagonals", scale * distance))
        answer = min(map(answer_of, tasks)) - scale * distance
        if scale * distance <= allowed * answer:
            for task in tasks:
                errors = task.reduction.errors | {"loading": scale * distance / answer}
                task.reduction = replace(task.reduction, errors=errors)
            return tasks
        answer = 0.8 * max(answer, 0.0)
    return tasks_of(problem, options, reduction)


class _Sensitivity:
    """The operators of a problem, and what a change in their functions does to its solution."""

    def __init__(self, problem: Any) -> None:
        self.problem, self.T = problem, problem.T
        self.is_wave = isinstance(problem, SecondOrderODE)
        self.name = "A"
        terms: Sequence[Term] = ()
        if isinstance(problem, LinearODE) and problem.M is None:
            terms = problem.A_terms
        elif isinstance(problem, QuadraticODE):
            self.name, terms = "F1", (Term(problem.linear),)
        elif self.is_wave and problem.M is None and not problem.is_varying:
            self.name, terms = "K", problem.K_terms
        self.terms = [Term(separated(A), f) for A, f in terms if self.T]
        self.uses: dict[Formula, list[Use]] = {}
        for A, signal in self.terms:
            peak, sign = (
                (signal.curve(self.T).peak, 0) if signal else (1.0, 1 if self.is_wave else -1)
            )
            for use in uses(A, peak, sign):
                self.uses.setdefault(use.f, []).append(use)
        # These functions are nowhere but in terms P.
        self.weights = [f for f, own in self.uses.items() if all(use.sign > 0 for use in own)]

    @property
    def reach(self) -> float:
        """X, or the bound on |u|."""
        p, T = self.problem, self.T
        if self.is_wave:
            return states.norm(p.u0) + T * states.norm(p.v0) + T**2 / 2 * states.norm(p.f)
        return states.norm(p.x0) + T * (p.b_norm if isinstance(p, LinearODE) else states.norm(p.F0))

    def nearby(self, allowed: float) -> tuple[Any, float, float]:
        """A problem whose solution stays within `allowed`, that distance, and the change of A."""
        chosen: dict[Formula, Cosines] = {}
        distance = shift = 0.0
        for_change, for_share = self._prices()
        for index, (f, own) in enumerate(self.uses.items()):
            relative = f in self.weights
            gain = sum(use.gain for use in own) * (f.peak if relative else 1.0)
            # All changes together are held to d T <= 0.01, and to eta <= 0.01.
            price, most = (
                for_change * gain,
                0.01 / len(self.uses) / self.T ** (1 + self.is_wave) / gain,
            )
            share = len(own) if relative else sum(use.share for use in own)
            if for_share * share < price:
                price, most = for_share * share, 0.01 / len(self.uses) / share
            tolerance = min((allowed - distance) / (len(self.uses) - index) / price, most)
            if near := cheaper(f, tolerance, relative, gain * self.T):
                chosen[f] = near
                distance, shift = distance + near.error * price, shift + near.error * gain
        if not chosen:
            return self.problem, 0.0, 0.0
        terms = [Term(with_functions(A, chosen).value, f) for A, f in self.terms]
        return replace(self.problem, **{self.name: joined(terms)}), distance, shift

    def _prices(self) -> tuple[float, float]:
        """The distance of the solution for each unit of d, and of eta."""
        zeros = dict.fromkeys(self.weights)
        grams = [use.within for own in self.uses.values() for use in own if use.within]
        rest = [Term(with_functions(without(A, grams), zeros), f) for A, f in self.terms]
        if self.is_wave:
            return self._wave_prices(rest[0].value)
        rates = [self._rate(self.terms), self._rate(rest)]
        if isinstance(self.problem, QuadraticODE):
            # Within |x| <= r, the quadratic term and its differences act as matrices of norm at
            # most 2 |F2| r. A solution stays there if its bound does.
            strength, r = self.problem.quadratic.norm_bound, 2 * self.reach
            if 1.02 * exp(max(max(rates) + strength * r, 0.0) * self.T) * self.reach > r:
                return math.inf, math.inf
            rates = [rate + 2 * strength * r for rate in rates]
        # The factor 1.02 covers exp(d T), and 1 / sqrt(1 - eta) for eta up to 0.01.
        whole, others = (1.02 * exp(max(rate, 0.0) * self.T) * self.reach for rate in rates)
        return self.T * max(whole, others if zeros or grams else 0.0), others / 2

    def _rate(self, terms: Sequence[Term]) -> float:
        """A bound on the Hermitian part of the sum, at every time."""
        constant = [A for A, signal in terms if not signal]
        rate = algebra.summed(constant).spectrum[1] if constant else 0.0
        for A, signal in terms:
            if signal and (curve := signal.curve(self.T)).peak:
                is_real = not np.iscomplexobj(curve.series)
                rate += curve.peak * (max(map(abs, A.spectrum)) if is_real else A.norm_bound)
        return rate

    def _wave_prices(self, rest: Operator) -> tuple[float, float]:
        p, T, K = self.problem, self.T, self.terms[0].value
        friction = [C for C, _ in p.C_terms]
        if not K.is_hermitian or any(C.spectrum[0] < 0 for C in friction):
            return math.inf, math.inf
        least = min(K.spectrum[0], rest.spectrum[0])
        if isinstance(p.u0, TrainState):
            stored = energy(K, p.u0.train)
        elif K.has_matrix and K.size <= MAX_APPLIED_SIZE:
            u0 = states.to_vector(p.u0, K.size)
            stored = abs(np.vdot(u0, K.matrix @ u0)) + 1e-15 * K.norm_bound * states.norm(p.u0) ** 2
        else:
            stored = K.norm_bound * states.norm(p.u0) ** 2
        speed = math.sqrt(stored) + states.norm(p.v0) + T * states.norm(p.f)
        if any(C.scalar is None for C in friction):
            return (
                (T**2 / 2 * (self.reach + T * speed), 1.02 * T * speed)
                if least >= 0
                else (math.inf,) * 2
            )
        growth = math.cosh(min(math.sqrt(max(-least, 0.0) * T**2 + 0.01), 300)) ** 2
        return T**2 / 2 * growth * self.reach, 1.02 * T * speed if least >= 0 else math.inf
