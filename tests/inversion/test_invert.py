import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, random_unitary

import qode
from qode.inversion import invert
from tests.support import random_complex


def test_any_block_encoding_is_inverted():
    circuit = QuantumCircuit(3)
    circuit.unitary(random_unitary(8, seed=5), range(3))
    M = 2.5 * Operator(circuit).data[:2, :2]
    inverse = invert(qode.BlockEncoding(circuit, 2.5, 1), 2.5 / np.linalg.norm(M, -2), 1e-6)
    block = inverse.alpha * Operator(inverse.circuit).data[:2, :2]
    assert np.linalg.norm(block @ M - np.eye(2), 2) <= 1e-6


def test_the_inverse_passes_the_verifier_with_its_control_and_padding():
    M = np.eye(3) + 0.2 * random_complex(np.random.default_rng(0), 3, 3)
    inverse = invert(qode.encode(M, "dense"), np.linalg.cond(M), 1e-12)
    assert qode.verify(inverse, np.linalg.inv(M)) < 1e-10


@pytest.mark.parametrize(
    "arguments",
    [(np.eye(2), 2, 0.1), (qode.encode(np.eye(2)), 0.5, 0.1), (qode.encode(np.eye(2)), 2, 0)],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(qode.InputError):
        invert(*arguments)
