import subprocess
import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator

import qode
from qode.gates import clifford_t
from qode.gates.clifford_t import to_clifford_t
from tests.support import flagged

CLIFFORD_T = {"h", "s", "sdg", "t", "tdg", "x", "z", "cx"}


@pytest.mark.parametrize("error", [1e-2, 1e-8])
def test_the_unitary_is_kept_with_its_phase(error):
    circuit = QuantumCircuit(3, global_phase=0.4)
    for index, angle in enumerate([0.3, -2.2, np.pi / 4, -np.pi / 2, 2 * np.pi, 7.0]):
        getattr(circuit, ["rx", "ry", "rz"][index % 3])(angle, index % 2)
        circuit.cp(angle, 0, 2)
    circuit.u(np.pi, 0.3, 1.1, 2)
    circuit.u(0.2, 0.3, 1.1, 1)
    circuit.ccx(0, 1, 2)
    circuit.y(0)
    circuit.sx(1)
    compiled = to_clifford_t(circuit, error)
    assert set(compiled.count_ops()) <= CLIFFORD_T
    assert np.linalg.norm(Operator(compiled).data - Operator(circuit).data, 2) <= error


def test_the_errors_of_equal_rotations_add_up():
    circuit = QuantumCircuit(1)
    for _ in range(200):
        circuit.rz(0.3, 0)
    compiled = to_clifford_t(circuit, 1e-3)
    assert np.linalg.norm(Operator(compiled).data - Operator(circuit).data, 2) <= 1e-3


@pytest.mark.parametrize(
    ("method", "name", "epsilon", "objective"),
    [
        pytest.param("kernel", "short", 0.5, "t_count", marks=pytest.mark.slow),
        ("taylor", "oscillator", 1e-2, "t_count"),
        ("taylor", "growing", 1e-5, "cx"),
        pytest.param("qsvt", "short", 0.5, "t_count", marks=pytest.mark.slow),
        ("chebyshev", "heat8", 1e-2, "t_count"),
        ("lchs", "swing", 1e-2, "t_count"),
        ("trotter", "ising", 1e-3, "t_count"),
    ],
)
def test_a_compiled_plan_has_its_t_count_and_keeps_the_promise(method, name, epsilon, objective):
    problem = qode.example(name)
    plan = qode.plan(problem, epsilon, method=method, objective=objective)
    circuit = plan.circuit(clifford_t=True)
    gates = circuit.count_ops()
    assert set(gates) <= CLIFFORD_T
    assert plan.resources().t_count == pytest.approx(gates["t"] + gates["tdg"], rel=0.15)
    saved = circuit.copy()
    saved.save_statevector()
    rows = flagged(circuit, np.asarray(AerSimulator().run(saved).result().get_statevector()))
    success = np.linalg.norm(rows) ** 2
    overlaps = rows[:, : plan.size] @ problem.expected.conj() / np.linalg.norm(problem.expected)
    assert np.sqrt(max(0, 1 - np.linalg.norm(overlaps) ** 2 / success)) <= epsilon
    assert success >= 0.5


def test_synthesis_has_a_share_of_epsilon_and_of_the_success():
    plan = qode.plan(qode.example("oscillator"), method="taylor", objective="t_count")
    assert 0 < plan.errors["synthesis"] < sum(plan.errors.values()) <= plan.error_bound <= 1e-3
    assert plan.design.synthesis_error <= plan.errors["synthesis"] * plan.success_probability**0.5
    exact = plan.design.amplification.least_probability(plan.design.amplitude)
    assert plan.success_probability <= (exact**0.5 - plan.design.synthesis_error) ** 2


def test_a_circuit_too_long_to_compile_is_refused():
    with pytest.raises(qode.LimitError, match="T gates"):
        qode.plan(qode.example("long"), 1e-9, rescale=False).circuit(clifford_t=True)


def test_a_coarse_synthesis_does_not_spoil_a_later_fine_one():
    """In a process of its own, since the first call is what matters."""
    script = """
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from qode.gates.clifford_t import to_clifford_t

for error in (0.1, 1e-6, 1e-11):
    for angle in (1000.0, 5.1, -3.3, 0.785):
        circuit = QuantumCircuit(1)
        circuit.rz(angle, 0)
        missed = Operator(to_clifford_t(circuit, error)).data - Operator(circuit).data
        assert abs(missed).max() <= error, (angle, error)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_rotation_that_is_synthesized_wrongly_is_refused(monkeypatch):
    monkeypatch.setattr(clifford_t, "gridsynth_rz", lambda *_: QuantumCircuit(1))
    circuit = QuantumCircuit(1)
    circuit.rz(0.123456, 0)
    with pytest.raises(qode.LimitError, match="misses the rotation"):
        clifford_t.to_clifford_t(circuit, 1e-3)
