"""The ways to encode H + kL that suit a task."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial, singledispatch
from itertools import product

from qode.encodings.hermitian import hermitian_encodings
from qode.gates.encoding import Encoding
from qode.methods.lchs.directed import Directed
from qode.methods.lchs.family import Form
from qode.methods.lchs.joint import Joint
from qode.methods.lchs.separate import Separate
from qode.methods.lchs.terms import Query, Reversible, Shift
from qode.methods.task import LinearTask
from qode.operators import Operator
from qode.operators.grid import GridOperator

MAX_JOINT_SIZE = 16
ENCODINGS_TRIED = 2  # of each part


def forms(task: LinearTask, floor: float) -> Iterator[Form]:
    """For an L that is at least `floor`.

    A centred L halves its share of alpha, for a phase exp(-i k centre t) that the weights take
    up. That phase depends on t, so with b, which enters at all times, L is not centred.
    """
    A, forced = task.problem.operator, bool(task.problem.b_norm)
    if A.is_circuit or A.parts is None:
        for encoding in task.encodings:
            yield from _of_queries(A, encoding, floor, forced)
        return
    L, H = A.parts
    for of_L, of_H in product(*(hermitian_encodings(part)[:ENCODINGS_TRIED] for part in (L, H))):
        centre = min(floor, of_L.offset) if forced else of_L.offset
        yield Form(centre, partial(Separate, A, centre, of_H, of_L))
    yield from _own_forms(A, floor, forced)
    if A.size <= MAX_JOINT_SIZE and A.has_matrix:
        centre = floor if forced else sum(L.spectrum) / 2
        yield Form(centre, partial(Joint, A, centre, L.matrix.toarray(), H.matrix.toarray()))


def _of_queries(A: Operator, encoding: Encoding, floor: float, forced: bool) -> Iterator[Form]:
    """H + kL = (i - k) A / 2 plus its adjoint, for any encoding of A and any shift."""
    centred = complex(-encoding.center)
    shifts = [0j, centred]
    if forced:
        shifts = [complex(min(shift.real, floor), shift.imag) for shift in shifts]
    for shift in dict.fromkeys(shifts):
        shifted = encoding.shifted(shift)
        terms = [Query(shifted)]
        yield Form(shift.real, partial(Directed, A, shift, terms, shifted.kind, shifted.roundoff))


@singledispatch
def _own_forms(A: Operator, floor: float, forced: bool) -> Iterator[Form]:
    """Those in which L and H share their gates, which only some forms of A have."""
    yield from ()


@_own_forms.register
def _of_shifts(A: GridOperator, floor: float, forced: bool) -> Iterator[Form]:
    """One adder for each distance, if the bands are real and no end is mirrored."""
    terms: list[Reversible] = []
    for stencil, low in A.value.merged().terms:
        if stencil.boundary not in ("periodic", "dirichlet"):
            return
        register, bounded = range(low, low + stencil.num_qubits), stencil.boundary == "dirichlet"
        for distance in stencil.distances:
            up, down = (stencil.bands.get(d, 0.0) for d in (-distance, distance))
            if up.imag or down.imag:
                return
            terms.append(Shift(up.real, down.real, distance, register, bounded=bounded))
    shift = -complex(sum(stencil.bands.get(0, 0.0) for stencil in A.stencils))
    if forced and floor < shift.real:
        diagonal = floor - shift.real
        terms.append(Reversible(diagonal / 2, diagonal / 2))
        shift += diagonal
    if terms:
        yield Form(shift.real, partial(Directed, A, shift, terms, "toeplitz", 0.0))
