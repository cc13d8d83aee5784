"""Qiskit's ordinary operations on our gates."""

import io
import pickle

import numpy as np
import pytest
from qiskit import qpy
from qiskit.quantum_info import Operator

import qode


def encoding(seed):
    """Its gate holds several blocks of one name with different angles."""
    real, imaginary = np.random.default_rng(seed).normal(size=(2, 2, 2))
    return qode.encode(real + 1j * imaginary, "banded")


def through_qpy(circuit):
    stream = io.BytesIO()
    qpy.dump(circuit, stream)
    return qpy.load(io.BytesIO(stream.getvalue()))[0]


@pytest.mark.parametrize(
    "operation",
    [
        lambda circuit: circuit.decompose(reps=2),
        lambda circuit: circuit.copy(),
        lambda circuit: circuit.to_gate(),
        lambda circuit: pickle.loads(pickle.dumps(circuit)),
        through_qpy,
    ],
    ids=["decompose", "copy", "to_gate", "pickle", "qpy"],
)
def test_the_unitary_and_its_inverse_are_kept(operation):
    circuit = encoding(0).circuit
    unitary = Operator(circuit)
    assert Operator(operation(circuit)) == unitary
    assert Operator(operation(circuit).inverse()) == unitary.adjoint()
    assert Operator(operation(circuit.inverse())) == unitary.adjoint()


@pytest.mark.parametrize("annotated", [False, True])
def test_control(annotated):
    gate = encoding(0).gate
    unitary = Operator(gate).data
    expected = np.kron(np.eye(len(unitary)), np.diag([1, 0])) + np.kron(unitary, np.diag([0, 1]))
    assert np.allclose(Operator(gate.control(annotated=annotated)).data, expected)


def test_equality_follows_the_definition():
    first, same, other = encoding(0), encoding(0), encoding(1)
    assert first.gate == same.gate
    assert first.circuit == same.circuit
    assert first.gate != other.gate
    assert first.circuit != other.circuit


def test_a_drawing_names_the_registers_and_the_blocks():
    drawing = str(encoding(0).circuit.draw("text", fold=-1)).lower()
    for name in "system", "ancilla", "band":
        assert name in drawing
