import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator
from scipy import linalg

import qode
from qode.gates.encoding import simulated_block
from qode.gates.foreign import circuit_block


def combination(width):
    """A linear combination of two unitaries, with a preparation that needs no control."""
    opening = QuantumCircuit(width - 1)
    for qubit in range(width - 1):
        opening.ry(0.3 + qubit, qubit)
    for qubit in range(width - 2):
        opening.cx(qubit, qubit + 1)
    circuit = QuantumCircuit(width, global_phase=0.2)
    circuit.append(opening.to_gate(), range(1, width))
    circuit.ccx(1, 2, 0)
    circuit.append(opening.to_gate().inverse(), range(1, width))
    return circuit


@pytest.mark.parametrize("width", [1, 3, 5])
def test_a_circuit_keeps_its_unitary_when_controlled(width):
    circuit = random_circuit(width, 4, max_operands=min(width, 3), seed=width)
    circuit.global_phase = 0.3
    matrix = Operator(circuit).data
    assert np.allclose(simulated_block(circuit_block("own", circuit), width), matrix, atol=1e-13)
    controlled = simulated_block(circuit_block("own", circuit, controlled=True), width + 1)
    assert np.allclose(controlled, linalg.block_diag(np.eye(2**width), matrix), atol=1e-13)


def test_a_conjugation_is_left_uncontrolled():
    circuit = combination(6)
    block = circuit_block("own", circuit, controlled=True)
    expected = linalg.block_diag(np.eye(64), Operator(circuit).data)
    assert np.allclose(simulated_block(block, 7), expected, atol=1e-13)
    assert block.cx == 2 * 4 + 12


def test_a_dense_gate_near_the_identity_keeps_its_digits():
    drift = np.random.default_rng(0).normal(size=(4, 4))
    matrix = linalg.expm(1e-6 * (drift - drift.T))
    circuit = QuantumCircuit(2)
    circuit.unitary(matrix, [0, 1])
    assert qode.verify(qode.BlockEncoding(circuit, 1, 2), matrix) < 1e-12


@pytest.mark.parametrize("shift", [0, 2.0, -0.5, 1 - 2j])
def test_a_custom_encoding_and_its_shifts(shift):
    circuit = random_circuit(3, 4, seed=1)
    base = qode.BlockEncoding(circuit, 2.5, 2)
    encoding = base.shifted(shift)
    assert qode.verify(encoding, 2.5 * Operator(circuit).data[:4, :4] + shift * np.eye(4)) < 1e-13
    assert encoding.alpha == 2.5 + abs(shift)
    assert encoding.cost(controlled=True) == encoding.controlled_gate.cx
    assert encoding.shifted(-encoding.center) is base


def bad_circuits():
    measured, reset, unbound = QuantumCircuit(2, 1), QuantumCircuit(2), QuantumCircuit(2)
    measured.measure(0, 0)
    reset.reset(0)
    unbound.rx(Parameter("t"), 0)
    return [
        (measured, "must be unitary, but it holds 'measure'"),
        (reset, "must be unitary, but it holds 'reset'"),
        (unbound, r"unbound parameters \(t\)"),
        (np.eye(4), "must be a QuantumCircuit"),
        (QuantumCircuit(), "at least one qubit"),
    ]


@pytest.mark.parametrize(("circuit", "message"), bad_circuits())
def test_a_bad_circuit_is_refused(circuit, message):
    with pytest.raises(qode.InputError, match=message):
        qode.BlockEncoding(circuit, 1, 1)


@pytest.mark.parametrize(
    ("alpha", "qubits", "message"),
    [
        (0, 1, "alpha must be positive"),
        (np.nan, 1, "alpha must be finite"),
        (1j, 1, "alpha must be a real number"),
        (1, 0, "num_system_qubits must be at least 1"),
        (1, 1.5, "num_system_qubits must be an integer"),
        (1, 3, "the circuit has only 2 qubits"),
    ],
)
def test_bad_numbers_are_refused(alpha, qubits, message):
    with pytest.raises(qode.InputError, match=message):
        qode.BlockEncoding(QuantumCircuit(2), alpha, qubits)


def test_an_opaque_gate_is_reported():
    circuit = QuantumCircuit(1)
    for _ in range(2):
        circuit.append(Gate("mystery", 1, []), [0])
    with pytest.raises(qode.InputError, match="cannot be decomposed"):
        qode.BlockEncoding(circuit, 1, 1).cost(controlled=True)


def test_a_controlled_reflection_takes_one_cx():
    circuit = QuantumCircuit(5)
    circuit.h(range(3))
    circuit.y(3)
    circuit.z(4)
    block = circuit_block("own", circuit, controlled=True)
    expected = linalg.block_diag(np.eye(32), Operator(circuit).data)
    assert np.allclose(simulated_block(block, 6), expected, atol=1e-13)
    assert block.cx == 5


def test_a_block_encoding_may_prepare_a_state_but_not_initialize_one():
    circuit = QuantumCircuit(3)
    circuit.prepare_state([0.6, 0.8j, 0, 0], [0, 2])
    assert qode.verify(qode.BlockEncoding(circuit, 1, 2), Operator(circuit).data[:4, :4]) < 1e-12
    circuit.initialize([0, 1], 1)
    with pytest.raises(qode.InputError, match="holds 'initialize'; use prepare_state"):
        qode.BlockEncoding(circuit, 1, 2)
