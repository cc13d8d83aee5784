"""Measurement bases: Pauli labels with no identity, qubit 0 on the right."""

import itertools
from collections.abc import Iterable, Sequence

from qiskit import QuantumCircuit

from qode.problems.observables import AXES


def tomography_paulis(num_qubits: int, *, real: bool) -> list[str]:
    """The Pauli strings that span the density matrices; a real one has an even number of Y."""
    labels = map("".join, itertools.product("IZXY", repeat=num_qubits))
    return [label for label in labels if not (real and label.count("Y") % 2)]


def measures(basis: str, pauli: str) -> bool:
    """Whether shots in `basis` give the value of `pauli`, whose letters may be projectors."""
    return all(AXES[letter] in ("I", axis) for letter, axis in zip(pauli, basis, strict=True))


def covering_bases(paulis: Iterable[str], num_qubits: int) -> list[str]:
    """Few bases that between them measure all `paulis`; the computational basis is first."""
    bases = ["Z" * num_qubits]
    axes = ("".join(AXES[letter] for letter in label) for label in paulis)
    for pauli in sorted(dict.fromkeys(axes), key=lambda label: label.count("I")):
        for index, basis in enumerate(bases):
            joined = "".join(a if a != "I" else b for a, b in zip(basis, pauli, strict=True))
            if measures(joined, pauli):
                bases[index] = joined
                break
        else:
            bases.append(pauli)
    return [basis.replace("I", "Z") for basis in bases]


def rotate(circuit: QuantumCircuit, basis: str, qubits: Sequence[int]) -> None:
    """Append the gates that turn `basis` on `qubits` into the computational basis."""
    for axis, qubit in zip(reversed(basis), qubits, strict=False):
        if axis == "Y":
            circuit.sdg(qubit)
        if axis != "Z":
            circuit.h(qubit)
