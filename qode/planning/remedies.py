"""Advice for a refused problem, each piece of which has been tried."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from qode.errors import QodeError
from qode.methods import registry
from qode.methods.options import Options
from qode.planning.plan import Plan
from qode.problems.base import Problem

SHORTENINGS = (4, 30, 1e3, 1e6, 1e12)

# The cheapest plan that is not refused, or a `QodeError`.
Attempt = Callable[[Problem, Options], Plan]


def with_any_method(options: Options) -> Options:
    """`options` without the choice of a method and of its parameters."""
    return replace(
        options, method=registry.AUTO, parameters="tight", weighted=None, m=None, k=None, p=None
    )


def remedies(problem: Problem, options: Options, attempt: Attempt, *, tried_all: bool) -> list[str]:
    """A change that makes `attempt` succeed, if one is found: another method, or a shorter T."""
    if not tried_all and (plan := _tried(attempt, problem, with_any_method(options))):
        own = options.m or options.k or options.p or options.parameters == "paper"
        return [f'method="{plan.method}"' + (" with its own parameters" if own else "")]
    if options.final_norm is not None:  # which says nothing about an earlier time
        return []
    for factor in SHORTENINGS:
        T = float(f"{problem.T / factor:.1g}")
        if _tried(attempt, problem.until(T), options):
            return [f"T = {T:g}"]
    return []


def advised(error: QodeError, found: list[str]) -> QodeError:
    """The same refusal, followed by what works."""
    return type(error)(f"{error}. It works with {', or with '.join(found)}") if found else error


def _tried(attempt: Attempt, problem: Problem, options: Options) -> Plan | None:
    try:
        return attempt(problem, options)
    except QodeError:
        return None
