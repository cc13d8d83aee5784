"""The unknowns in which A is Hermitian, and the way from them back to x.

With z = P x and H = P A P^-1, a function of A is P^-1 f(H) P. P is the identity, the units that
symmetrize A, or a root of the mass. States that only receive stay outside: nothing depends on them,
so each is an integral of the others, and one more function of H gives it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from qode.encodings.choice import candidates, encode
from qode.gates.encoding import Encoding
from qode.methods.chebyshev.symmetry import Symmetry, symmetry_of
from qode.operators import Operator, as_operator
from qode.operators.matrix import MatrixOperator
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.problems.second_order import SecondOrderODE
from qode.problems.states import State
from qode.reductions.balancing import rescaled_matrix
from qode.reductions.mass import between, is_positive_diagonal
from qode.reductions.symmetrizing import symmetrizer
from qode.support import tables

MAX_SIZE = 2**16  # of a matrix that is searched for units and receivers
MAX_DENSE_SIZE = 128  # of an output that is also tried as a dense encoding
MAX_RATES = 4  # at which receivers decay; each takes polynomials of its own
QUERY_CX = 100  # about, to weigh the gates of an output against the amplitude that it loses
FACTORED = "M is not diagonal, and is inverted and factored classically"


@dataclass(frozen=True, eq=False)
class Receivers:
    """The states in `mask`, for which dx/dt = rate x + `inflow` z + b."""

    mask: np.ndarray
    rate: complex
    inflow: Encoding


@dataclass(frozen=True, eq=False)
class HermitianFrame:
    """z = `into` x obeys an equation with the matrix of `symmetry`, and `back` z is x again.

    Both matrices are None where z is x itself. Both leave out the `receivers`.
    """

    symmetry: Symmetry
    into: sparse.csr_array | None = None
    back: sparse.csr_array | None = None
    receivers: tuple[Receivers, ...] = ()
    notes: dict[str, str] = field(default_factory=dict)
    units: np.ndarray | None = None

    @cached_property
    def output(self) -> Encoding | None:
        """The encoding of `back`."""
        return None if self.back is None else _output(self.back, math.inf)

    def entered(self, state: State | None) -> State | None:
        """A vector of x, as one of z."""
        if self.into is None or state is None:
            return state
        return self.into @ states.to_vector(state, self.symmetry.A.size)


def frame_of(
    massive: LinearODE | SecondOrderODE, A: Operator, *, rescale: bool
) -> HermitianFrame | None:
    """The frame for the constant A, which is the A or K of `massive` without its mass; if any."""
    if symmetry := symmetry_of(A):
        return HermitianFrame(symmetry)
    if massive.M is not None and (frame := _of_mass(massive)):
        return frame
    if A.is_circuit or A.size > MAX_SIZE or not A.has_matrix:
        return None
    frame = _of_units(A.matrix, rescale=rescale)
    if frame or isinstance(massive, SecondOrderODE):
        return frame
    return _with_receivers(A.matrix, massive.T, rescale=rescale)


def _of_mass(problem: LinearODE | SecondOrderODE) -> HermitianFrame | None:
    """For M = L L^dagger, z = L^dagger x has the matrix L^-1 A L^-dagger."""
    A, M = problem.operator if isinstance(problem, LinearODE) else problem.stiffness, problem.M
    if np.ndim(problem.inverse_mass) == 0 or A.is_circuit or not (A.has_matrix and symmetry_of(A)):
        return None
    if is_positive_diagonal(M) and isinstance(problem, LinearODE):  # `mass` has done so for K
        return _in_units(between(M**-0.5, A), M**-0.5)
    if isinstance(M, np.ndarray) and M.ndim == 1:
        return None
    mass = as_operator(M).matrix.toarray()
    if np.abs(mass - mass.conj().T).max() > 2.0**-50 * np.abs(mass).max():
        return None
    try:
        root = linalg.cholesky(mass)
    except linalg.LinAlgError:  # M is not positive
        return None
    back = linalg.solve_triangular(root, np.eye(len(root)))
    H = back.conj().T @ (A.matrix @ back)
    if not (symmetry := symmetry_of(as_operator(H))):
        return None
    if not symmetry.constant:  # so that the rounding of the products is not taken for asymmetry
        symmetry = symmetry_of(as_operator((H + (-1) ** symmetry.turned * H.conj().T) / 2))
        assert symmetry
    return HermitianFrame(
        symmetry, sparse.csr_array(root), sparse.csr_array(back), (), {"mass": FACTORED}
    )


def _of_units(matrix: sparse.csr_array, *, rescale: bool) -> HermitianFrame | None:
    units = symmetrizer(matrix) if rescale else None
    return None if units is None else _in_units(rescaled_matrix(matrix, units), units)


def _in_units(matrix: sparse.csr_array, units: np.ndarray) -> HermitianFrame | None:
    H = MatrixOperator(matrix)
    H.weights = (units, 1 / units)  # as in `units.in_units`
    if not (symmetry := symmetry_of(H)):
        return None
    into, back = (sparse.diags_array(values, format="csr") for values in (1 / units, units))
    shown = f"{tables.as_array(units / units.min(), 4)}; undone in the circuit"
    return HermitianFrame(symmetry, into, back, (), {"scaling": shown}, units / units.min())


def _with_receivers(matrix: sparse.csr_array, T: float, *, rescale: bool) -> HermitianFrame | None:
    """The frame of the states that give, where at least two do and some others only receive."""
    diagonal = matrix.diagonal()
    links = abs(matrix - sparse.diags_array(diagonal))
    receives = (links.sum(axis=0) == 0) & (links.sum(axis=1) > 0)
    rates = np.unique(diagonal[receives])
    if not 0 < len(rates) <= MAX_RATES or (~receives).sum() < 2:
        return None
    keep = sparse.diags_array(1.0 * ~receives, format="csr")
    # The receivers' places hold no amplitude, and an entry that cannot widen the spectrum.
    core = keep @ matrix @ keep + sparse.diags_array(receives * diagonal[~receives][0])
    symmetry = symmetry_of(as_operator(core))
    frame = (
        HermitianFrame(symmetry) if symmetry else _of_units(sparse.csr_array(core), rescale=rescale)
    )
    if frame is None:
        return None
    flows = matrix @ keep @ (keep if frame.back is None else frame.back)
    run_cx = QUERY_CX * math.sqrt(1 + frame.symmetry.A.norm_bound * T)
    masks = [receives & (diagonal == rate) for rate in rates]
    return replace(
        frame,
        into=keep if frame.into is None else keep @ frame.into,
        receivers=tuple(
            Receivers(mask, rate.item(), _output(sparse.diags_array(1.0 * mask) @ flows, run_cx))
            for mask, rate in zip(masks, rates, strict=True)
        ),
        notes=frame.notes | {"receivers": f"{receives.sum():,}, as integrals of the other states"},
    )


def _output(matrix: sparse.csr_array, run_cx: float) -> Encoding:
    """The encoding for a matrix that follows a run of `run_cx` gates, and so scales its cost."""
    found = candidates(as_operator(sparse.csr_array(matrix)))
    if matrix.shape[0] <= MAX_DENSE_SIZE and not any(each.tight for each in found):
        found.append(encode(matrix, "dense"))
    return min(found, key=lambda each: each.alpha * (1 + each.cost(controlled=True) / run_cx))
