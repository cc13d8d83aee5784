import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator
from scipy import sparse

import qode
from qode.gates.encoding import Encoding

CIRCUIT = random_circuit(3, 4, seed=1)
BLOCK = Operator(CIRCUIT).data[:4, :4]


class Flip(Encoding):
    """X on the lowest qubit, with a chosen fault."""

    kind, alpha, num_ancillas = "flip", 1.0, 1

    def __init__(self, fault=None, qubits=1):
        self.fault, self.num_system_qubits = fault, qubits

    @property
    def size(self):
        return super().size - (self.fault == "padding")

    def matrix(self):
        return sparse.kron(sparse.eye_array(super().size // 2), [[0, 1], [1, 0]], format="csr")

    def build(self, c, control):
        if control is None or self.fault == "control":
            c.x(0)
        else:
            c.cx(control, 0)
        if self.fault == "phase":
            c.phase += 1e-6
        if self.fault == "work":  # only where the ancilla is 1, so the block is right
            with c.work(1) as (work,):
                c.cx(self.num_system_qubits, work)


@pytest.mark.parametrize("qubits", [1, 9], ids=["every column", "random probes"])
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("phase", "block of its gate is not the matrix"),
        ("control", "block of its controlled gate is not the matrix"),
        ("work", "leaves work qubits out of 0"),
        ("padding", "padding is coupled"),
    ],
)
def test_a_faulty_encoding_is_rejected(fault, message, qubits):
    assert qode.verify(Flip(None, qubits)) < 1e-15
    with pytest.raises(qode.QodeError, match=message):
        qode.verify(Flip(fault, qubits))


@pytest.mark.parametrize(
    "wrong",
    [BLOCK, -2 * BLOCK, 2 * BLOCK.T, 2 * BLOCK.conj(), 2 * BLOCK + 1e-8],
    ids=["alpha", "sign", "transpose", "conjugate", "near"],
)
def test_another_matrix_is_rejected(wrong):
    encoding = qode.BlockEncoding(CIRCUIT, 2, 2)
    assert qode.verify(encoding, 2 * BLOCK) < 1e-14
    with pytest.raises(qode.QodeError, match="differs from the given matrix"):
        qode.verify(encoding, wrong)


def test_the_error_is_relative_to_alpha():
    error = qode.verify(qode.BlockEncoding(CIRCUIT, 100, 2), 100 * BLOCK + 1e-4, tolerance=1e-5)
    assert error == pytest.approx(1e-6)


def test_a_circuit_too_wide_for_its_matrix_is_probed():
    circuit = QuantumCircuit(12)
    circuit.x(0)
    encoding, flip = qode.BlockEncoding(circuit, 1, 12), Flip(qubits=12).matrix()
    assert not encoding.has_matrix
    assert qode.verify(encoding, flip) < 1e-14
    with pytest.raises(qode.QodeError, match="is not the matrix"):
        qode.verify(encoding, -flip)


def test_bad_arguments():
    with pytest.raises(qode.InputError, match="needs an encoding"):
        qode.verify(np.eye(2))
    with pytest.raises(qode.InputError, match="size of the encoding, 2, got 4"):
        qode.verify(Flip(), np.eye(4))
    with pytest.raises(qode.InputError, match="tolerance must be positive"):
        qode.verify(Flip(), tolerance=0)
    with pytest.raises(qode.LimitError, match="too large to verify"):
        qode.verify(qode.encode(qode.Stencil({1: 1}, 30)))
