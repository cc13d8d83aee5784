"""A block encoding of a sum of products of Paulis and projectors, which expands none of them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from qiskit.circuit.library import SdgGate
from qiskit.quantum_info import SparseObservable, SparsePauliOp
from scipy import sparse

from qode.gates.block import Builder
from qode.gates.encoding import Encoding
from qode.gates.logic import equals, phase_if, single_control
from qode.gates.preparation import prepare
from qode.problems.observables import AXES, labelled_terms


class Reflections(Encoding):
    """The observable less `center`, as a linear combination of unitaries.

    A term is a Pauli string S times a projector P on other qubits. It is the mean of S and of
    S (2P - 1), and each of those is a sign that depends on the bits in the term's own basis.
    """

    kind = "projector"
    name = "observable"

    def __init__(self, observable: SparseObservable) -> None:
        weights: defaultdict[str, float] = defaultdict(float)
        for label, value in labelled_terms(observable).items():
            weights[label] += value / 2
            weights["".join(letter if letter in "XYZ" else "I" for letter in label)] += value / 2
        self.num_system_qubits = observable.num_qubits
        self.offset = weights.pop("I" * observable.num_qubits, 0.0)
        self.terms = {label: weight for label, weight in weights.items() if weight}
        self.alpha = sum(map(abs, self.terms.values()))
        self.num_ancillas = (len(self.terms) - 1).bit_length()
        self._observable = observable

    def matrix(self) -> sparse.csr_array:
        whole = SparsePauliOp.from_sparse_observable(self._observable).to_matrix(sparse=True)
        return sparse.csr_array(whole - self.offset * sparse.eye_array(self.size))

    def build(self, c: Builder, control: int | None) -> None:
        choice = range(self.num_system_qubits, self.width)
        roots = np.sqrt(np.abs(list(self.terms.values())) / self.alpha)
        load = prepare(np.pad(roots, (0, 2 ** len(choice) - len(roots))))
        c.inline(load, *choice)
        for index, (label, weight) in enumerate(self.terms.items()):
            chosen = equals(choice, index) | ({} if control is None else {control: 1})
            if not chosen:
                _reflect(c, label[::-1], weight, {})
                continue
            with single_control(c, chosen) as qubit:
                _reflect(c, label[::-1], weight, {qubit: 1})
        c.inline(load.adjoint, *choice)


def _reflect(c: Builder, letters: Sequence[str], sign: float, chosen: dict[int, int]) -> None:
    """Apply S (2P - 1) with the sign of `sign`, where `chosen` holds."""
    start = len(c.ops)
    for qubit, letter in enumerate(letters):
        if AXES[letter] == "Y":
            c.add(SdgGate(), qubit)
        if AXES[letter] in "XY":
            c.h(qubit)
    turning = c.ops[start:]
    kept = {q: int(letter in "1-l") for q, letter in enumerate(letters) if letter not in "IXYZ"}
    for qubit, letter in enumerate(letters):
        if letter in "XYZ":
            phase_if(c, math.pi, chosen | {qubit: 1})
    if kept:
        phase_if(c, math.pi, chosen | kept)
    phase_if(c, math.pi * ((sign < 0) != bool(kept)), chosen)
    c.undo(turning)
