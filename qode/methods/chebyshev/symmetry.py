"""Whether a matrix is Hermitian or anti-Hermitian up to a shift, and its encodings if it is."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from scipy import sparse

from qode.encodings.hermitian import Rotated
from qode.gates.encoding import Encoding
from qode.operators import Operator
from qode.operators.matrix import MatrixOperator

MAX_ASYMMETRY = 1e-10  # relative to |A|


@dataclass(frozen=True)
class Symmetry:
    """A is within `defect` of `constant` + M, or - i M if `turned`, for a Hermitian M."""

    A: Operator
    turned: bool
    constant: complex
    defect: float

    def forms(self, encodings: Iterable[Encoding]) -> Iterator[Rotated]:
        """Encodings of M less its centre, from those of A."""
        for form in encodings:
            offset = complex(form.center * self._phase).real
            yield Rotated(form.shifted(-self.centre(offset)), self._phase, offset)

    def centre(self, offset: float) -> complex:
        """The eigenvalue of A at which M is `offset`."""
        return self.constant + offset / self._phase

    def block(self, form: Rotated) -> sparse.csr_array:
        """The block of one of `forms`, in the basis of the problem."""
        shifted = self.A.matrix - self.centre(form.offset) * sparse.eye_array(self.A.size)
        return shifted * (self._phase / (form.alpha or 1))

    @property
    def _phase(self) -> complex:
        return 1j if self.turned else 1.0


def symmetry_of(A: Operator) -> Symmetry | None:
    """The symmetry that A has, or that was declared of a circuit too wide to simulate."""
    parts = A.parts or (MatrixOperator(A.matrix).parts if A.has_matrix else None)
    if parts is None:
        declared = A.value.symmetry
        return Symmetry(A, declared != "hermitian", 0.0, 0.0) if declared else None
    for turned, part in ((False, parts[1]), (True, parts[0])):
        centre, radius = _disc(part)
        if abs(centre) <= radius:  # it is rounding, and a complex shift would cost a branch
            centre, radius = 0.0, radius + abs(centre)
        if radius <= MAX_ASYMMETRY * A.norm_bound:
            return Symmetry(A, turned, -centre if turned else -1j * centre or 0.0, radius)
    return None


def _disc(part: Operator) -> tuple[float, float]:
    """A centre and a radius that hold the spectrum of a Hermitian operator."""
    if part.scalar is not None:
        return complex(part.scalar).real, 0.0
    low, high = part.spectrum if part.is_small else (-part.norm_bound, part.norm_bound)
    return (low + high) / 2, (high - low) / 2
