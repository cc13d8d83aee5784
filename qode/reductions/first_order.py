"""u'' + C u' + K u = f as a linear equation for y = (u, u' / w), with w about sqrt(|K|):

    dy/dt = [[0, w], [-K / w, -C]] y + (0, f / w).

Its norm is then about sqrt(|K|) + |C|, where w = 1 would leave |K|.
"""

from __future__ import annotations

import math
from dataclasses import replace

from qode.encodings.choice import encode
from qode.errors import QodeError
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.methods.task import Task
from qode.operators.algebra import kron, padded, summed
from qode.operators.diagonals import Identity
from qode.problems import states
from qode.problems.coefficients import joined
from qode.problems.linear import LinearODE
from qode.problems.second_order import SecondOrderODE
from qode.problems.varying import Term, terms_of
from qode.reductions.linear import linear_tasks
from qode.system.growth import Growth

MAX_FORMED_SIZE = 64  # up to this N a varying equation is also formed, so that it can be rescaled
MIN_BLOCK_SIZE = 5  # from this N the blocks keep their forms


def first_order_tasks(
    problem: SecondOrderODE, options: Options, reduction: Reduction
) -> list[Task]:
    """The tasks for an equation without M."""
    peak = sum(encode(K).alpha * (g.curve(problem.T).peak if g else 1) for K, g in problem.K_terms)
    w = max(math.sqrt(peak), 1 / problem.T) if options.rescale else 1.0
    reduction = replace(
        reduction,
        notes=reduction.notes | {"first-order form": f"the unknowns are u and u' / {w:.4g}"},
        growth=energy_bound(problem, w),
    )
    circuits = any(A.is_circuit for A, _ in (*problem.K_terms, *problem.C_terms))
    forms = []
    formed = MAX_FORMED_SIZE if problem.is_varying else MIN_BLOCK_SIZE - 1
    if problem.size <= formed and not circuits:
        forms.append(problem.first_order(w))
    if problem.size >= MIN_BLOCK_SIZE or circuits:
        forms.append(_in_blocks(problem, w))
    tasks, errors = [], []
    for form in forms:
        try:
            tasks += linear_tasks(form, options, reduction)
        except QodeError as error:
            errors.append(error)
    if not tasks:
        raise errors[0]
    return tasks


def energy_bound(problem: SecondOrderODE, w: float) -> Growth | None:
    """A bound on |exp(At)| for constant C and Hermitian K, with no solve at any N.

    Let low <= K <= high, let the Hermitian part of C be at least -c, and take s >= 0 with
    low + s > 0. The energy E = <u|K + s|u> + |u'|^2 has the derivative
    2 s Re<u|u'> - 2 Re<u'|C|u'>, which is at most (s / sqrt(low + s) + 2 c) E. And E / |y|^2 lies
    between min(low + s, w^2) and max(high + s, w^2). The s below keeps the first rate under
    1 / T where K >= 0.
    """
    terms = (*problem.K_terms, *problem.C_terms)
    if any(signal for _, signal in terms) or len(problem.K_terms) > 1:
        return None
    K = problem.stiffness
    if not K.is_hermitian:
        return None
    low, high = K.spectrum
    low -= 2.0**-48 * K.norm_bound  # the rounding of an eigenvalue
    least = max(abs(low), problem.T**-2)  # low + s
    s, c = least - low, max(0.0, -sum(C.spectrum[0] for C, _ in problem.C_terms))
    size = max(w, K.norm_bound / w) + sum(C.norm_bound for C, _ in problem.C_terms)
    factor = math.sqrt(max(high + s, w * w) / min(least, w * w))
    return Growth(size, s / (2 * math.sqrt(least)) + c, factor)


def _in_blocks(problem: SecondOrderODE, w: float) -> LinearODE:
    """The equation with K and C as blocks in their own forms, and with circuits for states kept."""
    n = problem.num_qubits
    terms = [
        Term(kron([[0, w], [0, 0]], Identity(2**n))),
        *(Term(kron([[0, 0], [-1 / w, 0]], padded(K)), g) for K, g in problem.K_terms),
        *(Term(kron([[0, 0], [0, -1]], padded(C)), g) for C, g in problem.C_terms),
    ]
    A = [Term(summed(block for block, g in terms if not g)), *(t for t in terms if t.signal)]
    b = [Term(states.stacked(None, states.times(1 / w, f), n), g) for f, g in terms_of(problem.f)]
    y0 = states.stacked(problem.u0, states.times(1 / w, problem.v0), n)
    return LinearODE(joined(A), states.zero(n + 1) if y0 is None else y0, problem.T, joined(b))
