"""Choosing among the methods, the encodings of A and their candidates."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any

from qode.encodings.choice import candidates
from qode.encodings.eigenbasis import solver_forms
from qode.encodings.source import Oracles
from qode.errors import InputError, LimitError, PromiseWarning, QodeError
from qode.methods.design import Design, rank
from qode.methods.history.kernel import Kernel
from qode.methods.history.lcu import LCU
from qode.methods.history.qsvt import QSVT
from qode.methods.history.search import SchemeSearch
from qode.methods.knowledge import Knowledge
from qode.methods.options import METHODS, Options
from qode.methods.taylor.search import series_designs
from qode.planning.plan import Plan
from qode.problems.linear import LinearODE
from qode.system.scheme import MAX_ORDER
from qode.system.theorems import paper_parameters

LINEAR_SOLVERS = {solver.method: solver for solver in (Kernel, QSVT, LCU)}
COUNTED_SIZE = 64  # up to this N, finalists are ranked by their gates and not by a formula
MAX_BLIND_SPAN = 4.0  # |A| T up to which exp(|A| t) is a usable bound


def make_plan(problem: LinearODE, **options: Any) -> Plan:
    """The plan with the fewest expected CX for a successful sample; see `qode.plan`."""
    planner = _Planner(problem, Options(**options))
    finalists = planner.finalists(planner.options)
    best = {method: min(designs, key=planner.rank) for method, designs in finalists.items()}
    design = min(best.values(), key=planner.rank)
    if len(best) > 1:
        design = min(best.values(), key=lambda design: planner.rank(design, counted=True))
    plan = Plan(planner.knowledge, planner.options, design, best)
    if plan.error_bound > plan.epsilon:
        warnings.warn(
            f"with m = {plan.m} and k = {plan.k} the error bound is {plan.error_bound:.3g}, "
            f"above epsilon = {plan.epsilon:g}; raise them or leave them to the planner",
            PromiseWarning,
            stacklevel=3,
        )
    return plan


def alternatives(problem: LinearODE, **options: Any) -> list[Plan]:
    """Every finalist, with and without amplification unless `amplify` is given, best first."""
    planner = _Planner(problem, Options(**options))
    designs = [
        design
        for amplify in ([planner.options.amplify] if "amplify" in options else [True, False])
        for found in planner.finalists(replace(planner.options, amplify=amplify)).values()
        for design in found
    ]
    designs.sort(key=planner.rank)
    allowed = max(planner.options.epsilon, designs[0].error_bound)
    return [
        Plan(planner.knowledge, planner.options, design, {design.solver.method: design})
        for design in designs
        if design.error_bound <= allowed
    ]


class _Planner:
    def __init__(self, problem: LinearODE, options: Options) -> None:
        if not isinstance(problem, LinearODE):
            raise InputError(
                f"the problem must be a qode.LinearODE, got {type(problem).__name__}; "
                "qode.load reads one from a file"
            )
        self.problem, self.options = problem, options
        self.encodings = candidates(problem.operator)
        self.knowledge = Knowledge(problem, options, min(A.alpha for A in self.encodings))
        self.oracles = Oracles(problem)
        forms = (form for A in self.encodings for form in solver_forms(A))
        self.forms = [(A, self.oracles.in_basis(A.basis)) for A in forms]

    def rank(self, design: Design, *, counted: bool = False) -> tuple[float, float]:
        cx = design.cx if counted or self.problem.size <= COUNTED_SIZE else design.estimated_cx
        return rank(design.error_bound, self.options.epsilon, cx, design.success_probability)

    def finalists(self, options: Options) -> dict[str, list[Design]]:
        """The candidates of each method that can solve the problem."""
        if self.problem.T == 0:  # the series of order 0 is the oracle for x0
            plain = Options(epsilon=options.epsilon)
            return {
                "taylor": series_designs(self.encodings[0], self.oracles, self.knowledge, plain)
            }
        found, errors = {}, []
        for method in METHODS if options.method == "auto" else [options.method]:
            try:
                search = self._series if method == "taylor" else self._schemes
                found[method] = self._reachable(method, search(replace(options, method=method)))
            except QodeError as error:
                errors.append(error)
        if not found:
            raise errors[0]
        return found

    def _series(self, options: Options) -> list[Design]:
        if options.parameters == "paper" or options.m not in (None, 1) or options.p is not None:
            raise InputError(
                'method="taylor" takes one step and no padding, so m, p and parameters="paper" '
                "do not apply to it; choose another method, or set only k"
            )
        found = (series_designs(*form, self.knowledge, options) for form in self.forms)
        return [design for designs in found for design in designs]

    def _schemes(self, options: Options) -> list[Design]:
        known = self.knowledge
        if not known.growth_is_known and known.growth.norm * self.problem.T > MAX_BLIND_SPAN:
            raise InputError(
                "the plan needs a bound on the growth of exp(At), which a circuit for A does not "
                "reveal; pass growth_rate, a bound on the top eigenvalue of (A + A^dagger)/2"
            )
        limits = {}
        if options.parameters == "paper":
            paper = paper_parameters(self.problem, options.epsilon)
            limits["delta"] = paper.delta
            if options.m is None and options.k is None:
                limits["proved_truncation"] = paper.delta
            m, k = options.m or paper.m, options.k or min(paper.k, MAX_ORDER)
            options = replace(options, m=m, k=k, p=options.p or m)
        if options.weighted is None:
            options = replace(options, weighted=options.parameters == "tight")
        method = LINEAR_SOLVERS[options.method]
        searches = [
            SchemeSearch(method, A, oracles, known, options, **limits) for A, oracles in self.forms
        ]
        return [design for search in searches for design in search.designs()]

    def _reachable(self, method: str, designs: list[Design]) -> list[Design]:
        """The designs that only the user's own m and k can push beyond epsilon."""
        options = self.options
        kept = [
            design
            for design in designs
            if design.error_bound <= options.epsilon
            or ((options.m or options.k) and design.errors["truncation"] > options.budget / 2)
        ]
        if kept:
            return kept
        advice = "shorten T" if options.method == "auto" else 'shorten T, or try method="auto"'
        beyond = (
            f"is beyond reach for method={method!r} at epsilon = {options.epsilon:g} "
            f"in double precision; {advice}"
        )
        floor = min((design.errors["rounding"] for design in designs), default=1.0)
        if floor < 1e-8:
            raise InputError(
                f"epsilon = {options.epsilon:g} is too small for method={method!r} here, "
                f"where rounding alone may reach {floor:.1g}; raise epsilon"
            )
        if obstacle := self.knowledge.obstacle():
            raise InputError(f"{obstacle}, which {beyond}")
        if options.m or options.k or options.p:
            raise InputError(
                "the given m, k and p make C too ill conditioned for double precision; "
                "leave them to the planner"
            )
        span = self.knowledge.growth.norm * self.problem.T
        raise LimitError(f"|A| T = {span:.3g} {beyond}")
