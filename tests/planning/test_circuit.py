"""The contract of `plan.circuit()`, checked with Qiskit and Aer alone."""

import io

import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy, transpile

import qode
from qode.gates.preparation import prepare
from tests.support import METHODS, count_calls, exact, flagged, stock_state

DATA = np.array([[-0.3, 0.5j], [0.2, 0.1j]]), np.array([1, -1j]), 0.4, np.array([0.3j, 0.2])
SHORT = np.array([[-0.4, -0.15], [-0.05, -0.25]])


@pytest.mark.parametrize(
    ("method", "data", "epsilon"),
    [
        ("kernel", DATA, 0.01),
        ("qsvt", DATA, 0.1),
        ("lcu", (SHORT, [-1, 0], 0.3, None), 0.3),
        ("taylor", DATA, 1e-6),
        ("taylor", ([[0, 1], [-1, -0.2]], [1, 0], 2, None), 1e-3),
    ],
)
def test_stock_aer_gives_the_answer_and_the_counted_gates(method, data, epsilon):
    plan = qode.plan(qode.LinearODE(*data), epsilon, method=method)
    circuit, result = plan.circuit(), qode.solve(plan)
    assert (circuit.num_qubits, circuit.num_clbits) == (plan.qubits, 0)
    rows = flagged(circuit, stock_state(circuit))
    success = np.linalg.norm(rows) ** 2
    truth = exact(*data) / np.linalg.norm(exact(*data))
    assert 1 - np.linalg.norm(rows @ truth.conj()) ** 2 / success <= plan.error_bound**2
    assert success == pytest.approx(result.success_probability, abs=1e-9)
    state = rows[0] / success**0.5
    assert np.linalg.norm(state - truth) <= epsilon
    # Damped rounds leave a small global phase, which only `solve` can read and remove.
    phase = np.exp(1j * np.angle(np.vdot(state, result.state)))
    assert np.abs(phase * state - result.state).max() < 1e-9
    lowered = transpile(circuit, basis_gates=["u", "cx"], optimization_level=1)
    assert plan.resources().cx == pytest.approx(lowered.count_ops()["cx"], rel=0.05)
    assert lowered.depth() <= plan.resources().depth


def replaced(circuit, name, gate):
    copy = circuit.copy_empty_like()
    for instruction in circuit.data:
        operation = gate if instruction.name == name else instruction.operation
        copy.append(operation, instruction.qubits)
    return copy


@pytest.mark.parametrize("method", ["qsvt", "taylor"])
def test_swapping_the_oracle_solves_for_another_initial_state(method):
    plan = qode.plan(
        qode.LinearODE(SHORT, [1, 0], 0.5), 0.01, method=method, amplify=False, rescale=False
    )
    circuit, other = plan.circuit(), np.array([0.6, 0.8j])
    assert circuit.count_ops()["O_x"] == 1
    swapped = replaced(circuit, "O_x", prepare(other, "other"))
    state, truth = flagged(swapped, stock_state(swapped))[0], exact(SHORT, other, 0.5)
    assert np.linalg.norm(state / np.linalg.norm(state) - truth / np.linalg.norm(truth)) <= 0.01


@pytest.mark.parametrize("method", METHODS)
def test_the_stated_oracle_calls_are_in_the_circuit(method):
    plan = qode.plan(qode.LinearODE(*DATA), 0.05, method=method)
    calls = {name: count_calls(plan.circuit(), name) for name in ("O_A", "O_x", "O_b")}
    assert calls == plan.resources().calls
    assert calls["O_A"] == plan.queries


def test_the_circuit_is_an_ordinary_one():
    plan = qode.plan(qode.LinearODE(*DATA), 0.01, method="taylor")
    circuit, stream = plan.circuit(), io.BytesIO()
    assert type(circuit) is QuantumCircuit
    assert "O_x" in str(circuit.draw(fold=-1))
    assert abs(stock_state(circuit.compose(circuit.inverse()))[0] - 1) < 1e-10
    qpy.dump(circuit, stream)
    (loaded,) = qpy.load(io.BytesIO(stream.getvalue()))
    assert np.abs(stock_state(loaded) - stock_state(circuit)).max() < 1e-10
    circuit.measure_all()
    assert plan.circuit().num_clbits == 0


def test_without_the_flag_success_is_all_zeros():
    plan = qode.plan(qode.example("oscillator"), method="taylor")
    plain, circuit = plan.circuit(flag=False), plan.circuit()
    assert "flag" not in [register.name for register in plain.qregs]
    assert np.abs(stock_state(plain)[:2] - flagged(circuit, stock_state(circuit))[0]).max() < 1e-10
