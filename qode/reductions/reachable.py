"""Leaving out the unknowns that stay zero, by the pattern of A, x0 and b alone.

An unknown moves only if x0 or b has an entry there, or a moving one feeds it. The rows and columns
of the others do not matter, and often hold the largest entries of A or its slowest decay: a
conserved number of excitations, say, keeps a cavity's fast frequencies out of reach.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from qode.methods.options import Options
from qode.methods.readout import Readout, Reduction
from qode.operators.algebra import kron
from qode.operators.diagonals import Identity
from qode.operators.matrix import MatrixOperator
from qode.problems.coefficients import joined
from qode.problems.linear import LinearODE
from qode.problems.reference import moving_unknowns
from qode.problems.varying import Term, terms_of
from qode.support.arrays import qubits_for

MIN_PACKED_SIZE = 4  # fewer moving unknowns than that make a matrix that is cheap as it lies
WORTH_SHRINKING = 2.0  # the factor by which |A| must fall, or else
WORTH_SLOWING = 2.0  # the fall of the growth rate, times T


def reachable_part(
    problem: LinearODE, options: Options, reduction: Reduction
) -> tuple[LinearODE, Options, Reduction] | None:
    """The same solution from a plainly easier A, if there is one."""
    vectors: list[Any] = [problem.x0, *(b for b, _ in terms_of(problem.b))]
    by_entries = all(isinstance(A, MatrixOperator) for A, _ in problem.A_terms)
    if not (options.rescale and by_entries and problem.M is None and problem.lift is None):
        return None
    if not all(isinstance(vector, np.ndarray) for vector in vectors):
        return None
    moving = moving_unknowns(
        sum(abs(A.matrix) for A, _ in problem.A_terms), np.any(vectors, axis=0)
    )
    if moving.all():
        return None
    # The others get the diagonal entry of a moving one, which widens no bound.
    kept, idle = (sparse.diags_array(1.0 * mask) for mask in (moving, ~moving))
    first = int(np.argmax(moving))
    terms = [
        Term(MatrixOperator(kept @ A.matrix @ kept + A.matrix[first, first] * idle), f)
        for A, f in problem.A_terms
    ]
    before, after = (sum(A.norm_bound for A, _ in each) for each in (problem.A_terms, terms))
    slowing = problem.A_terms[0].value.spectrum[1] - terms[0].value.spectrum[1]
    if before <= WORTH_SHRINKING * after and slowing * problem.T < WORTH_SLOWING:
        return None
    note = f"{moving.sum():,} of {problem.size:,} unknowns; A's entries for the rest are left out"
    # A bound on the growth under A says nothing of the entries that stand in.
    reduction = replace(reduction, notes=reduction.notes | {"reachable": note}, growth=None)
    x0, b = problem.x0, list(terms_of(problem.b))
    small, whole = (2 ** qubits_for(size) for size in (int(moving.sum()), problem.size))
    if MIN_PACKED_SIZE <= small < whole:
        # The moving unknowns go first, on fewer qubits, and the readout puts them back.
        order = np.argsort(~moving, kind="stable")
        first_few, padding = order[:small], (0, whole - problem.size)
        idle_qubits = Identity(whole // small)
        terms = [Term(kron(idle_qubits, A.matrix[first_few][:, first_few]), f) for A, f in terms]
        x0, b = (
            np.pad(vectors[0][order], padding),
            [Term(np.pad(v[order], padding), f) for v, f in b],
        )
        reduction = replace(reduction, readout=Readout(whole, places=np.argsort(order)))
    return LinearODE(joined(terms), x0, problem.T, joined(b)), options, reduction
