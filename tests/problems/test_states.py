import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import HGate, StatePreparation

import qode
from qode.problems import states

GAUSSIAN = np.exp(-(np.linspace(-6, 6, 512) ** 2))
GAUSSIAN /= np.linalg.norm(GAUSSIAN)


def circuit(*steps, qubits=2, clbits=0):
    built = QuantumCircuit(qubits, clbits)
    for name, *arguments in steps:
        getattr(built, name)(*arguments)
    return built


def vector(state, size=4):
    return states.to_vector(states.as_state("x0", state, size), size)


def test_a_circuit_is_little_endian_and_keeps_its_phase_and_norm():
    prepared = circuit(("x", 0), ("barrier",), clbits=2)
    prepared.global_phase = np.pi / 2
    oracle = qode.StateOracle(prepared, 3)
    prepared.x(1)
    assert np.allclose(vector(oracle), [0, 3j, 0, 0])
    assert states.norm(oracle) == 3


def test_a_gate_serves_as_a_circuit_and_a_real_state_stays_real():
    found = vector(HGate(), 2)
    assert found.dtype == float
    assert np.allclose(found, [0.5**0.5] * 2)


@pytest.mark.parametrize("method", ["prepare_state", "initialize", "nested", "gate"])
def test_a_gaussian_on_512_points_through_qiskits_instructions(method):
    if method == "gate":
        state = StatePreparation(GAUSSIAN)
    elif method == "nested":
        inner = circuit(("prepare_state", GAUSSIAN), qubits=9)
        state = circuit(("append", inner.to_gate(), range(9)), qubits=9)
    else:
        state = circuit((method, GAUSSIAN), qubits=9)
    assert np.linalg.norm(vector(state, 512) - GAUSSIAN) < 1e-13


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([("initialize", "1-")], [0, 0, 0.5**0.5, -(0.5**0.5)]),
        ([("prepare_state", 2)], [0, 0, 1, 0]),
        ([("x", 0), ("reset", 1)], [0, 1, 0, 0]),
        ([("x", 0), ("initialize", [0.6, 0.8j], 1)], [0, 0.6, 0, 0.8j]),
        ([("initialize", [0, 0.6, 0, 0.8], [1, 0])], [0, 0, 0.6, 0.8]),
    ],
)
def test_fresh_qubits_may_be_initialized(steps, expected):
    assert np.allclose(vector(circuit(*steps)), expected, atol=1e-14)


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (circuit(("measure_all",)), "x0 must be unitary, but it holds 'measure'; remove it"),
        (circuit(("append", circuit(("measure", 0, 0), clbits=1), [0, 1], [0]), clbits=1), "meas"),
        (circuit(("h", 0), ("reset", 0)), "holds 'reset'"),
        (circuit(("h", 0), ("initialize", [0, 1], 0)), "holds 'initialize'; use prepare_state"),
        (circuit(("for_loop", range(2), None, circuit(), [0, 1], [])), "write it out as gates"),
        (circuit(("ry", Parameter("t"), 0)), r"x0 has unbound parameters \(t\)"),
        (circuit(("append", Gate("mystery", 1, []), [0])), "cannot be decomposed"),
        (QuantumCircuit(3), "must have 2 qubits to match A, got 3"),
    ],
)
def test_a_bad_circuit_is_named(state, message):
    with pytest.raises(qode.InputError, match=message):
        vector(state)


def test_a_circuit_must_leave_the_padding_empty():
    assert np.allclose(vector(circuit(("x", 1)), 3), [0, 0, 1])
    with pytest.raises(qode.InputError, match="beyond the 3 unknowns"):
        vector(circuit(("h", [0, 1])), 3)


@pytest.mark.parametrize(
    ("norm", "message"), [(-1, "not be negative"), (np.nan, "be finite"), (1j, "be a real number")]
)
def test_a_bad_norm_is_named(norm, message):
    with pytest.raises(qode.InputError, match=f"norm must {message}"):
        qode.StateOracle(circuit(), norm)


def test_a_wide_state_is_accepted_but_never_formed():
    state = states.as_state("x0", circuit(("h", range(50)), qubits=50), 2**50)
    assert states.norm(state) == 1
    with pytest.raises(qode.LimitError, match="50 qubits is too large"):
        states.to_vector(state, 2**50)


def test_an_encoded_state_keeps_its_norm():
    assert qode.LinearODE(-np.eye(2), qode.encode_state([3, 4]), 1).x0_norm == pytest.approx(5)
