import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp
from qiskit_aer import AerSimulator

import qode
from qode.simulation import aer, jobs, lowering
from qode.simulation.lowering import Lowering
from tests.support import METHODS, stock_state

COMPLEX = qode.LinearODE([[-0.3, 0.5j], [0.2, 0.1j]], [1, -1j], 0.4, [0.3j, 0.2])
PADDED = qode.LinearODE([[-1, 1, 0], [0, -1, 1], [0.3, 0, 0]], [0, -1, 2], 0.3)


def assert_same(first, second, tolerance=1e-10):
    assert np.abs(first.state - second.state).max() < tolerance
    assert first.norm == pytest.approx(second.norm, abs=tolerance)
    assert first.success_probability == pytest.approx(second.success_probability, abs=tolerance)


@pytest.mark.parametrize(
    ("method", "problem", "epsilon"),
    [
        *((method, COMPLEX, 0.2 if method == "lcu" else 0.01) for method in METHODS),
        *((method, PADDED, 0.05) for method in ("kernel", "qsvt", "taylor")),
    ],
)
def test_the_emulator_agrees_with_the_gates(method, problem, epsilon):
    plan = qode.plan(problem, epsilon, method=method)
    simulated, emulated = qode.solve(plan), qode.solve(plan, backend="emulator")
    assert (simulated.emulated, emulated.emulated) == (False, True)
    assert_same(simulated, emulated)
    if plan.kappa is None:
        assert simulated.trajectory is simulated.times is None
    else:
        assert np.abs(simulated.trajectory - emulated.trajectory).max() < 1e-10
        errors = np.linalg.norm(simulated.trajectory - problem.reference(simulated.times), axis=1)
        assert errors.max() <= simulated.trajectory_error_bound


def test_damped_rounds_agree_with_the_emulator():
    plan = qode.plan(PADDED, 0.1, final_norm=0.4)
    assert plan.rounds
    assert_same(qode.solve(plan), qode.solve(plan, backend="emulator"))


def test_streaming_in_many_jobs_changes_nothing(monkeypatch):
    plan = qode.plan(COMPLEX, 0.1, method="qsvt")
    whole = qode.solve(plan)
    monkeypatch.setattr(jobs, "JOB_WORK", 1)
    monkeypatch.setattr(lowering, "MAX_KEPT_ACTIONS", 20)
    assert_same(qode.solve(plan), whole)


def test_the_lowered_circuit_has_the_state_of_the_transpiled_one():
    circuit = qode.plan(COMPLEX, 0.1).circuit(flag=False)
    state = aer.final_state(circuit)
    assert np.abs(state - stock_state(circuit)[: len(state)]).max() < 1e-10


@pytest.mark.parametrize(
    ("options", "tolerance"),
    [
        ({"method": "matrix_product_state"}, 1e-7),
        ({"precision": "single"}, 1e-4),
        ({"method": "statevector", "blocking_enable": True, "blocking_qubits": 10}, 1e-10),
        ({"method": "statevector", "blocking_enable": True, "blocking_qubits": 5}, 1e-10),
    ],
)
def test_a_configured_simulator_is_the_one_that_runs(options, tolerance):
    class Recording(AerSimulator):
        def run(self, *arguments, **settings):
            job = super().run(*arguments, **settings)
            methods.add(job.result().results[0].metadata["method"])
            return job

    methods = set()
    plan = qode.plan(qode.example("oscillator"), method="taylor")
    assert_same(qode.solve(plan, backend=Recording(**options)), qode.solve(plan), tolerance)
    assert methods == {options.get("method", "statevector")}


@pytest.mark.slow
def test_blocking_keeps_the_answer_of_the_default_method():
    plan = qode.plan(qode.example("swing"), 0.1)
    backend = AerSimulator(blocking_enable=True, blocking_qubits=8)
    assert_same(qode.solve(plan, backend=backend), qode.solve(plan))


@pytest.mark.parametrize("method", ["statevector", "matrix_product_state"])
@pytest.mark.parametrize(
    "labels", [["YYYYY"], ["XXIIIIZ", "IZZYIII", "ZIIIIII"], ["YI", "XY", "ZZ"]]
)
def test_gates_with_unsymmetric_constant_matrices(labels, method):
    A = qode.encode(SparsePauliOp(labels, [-1j, 0.3, 0.2j][: len(labels)]), "pauli")
    plan = qode.plan(qode.LinearODE(A, np.eye(A.size)[0], 0.5), 0.01, method="taylor")
    simulated = qode.solve(plan, backend=AerSimulator(method=method))
    assert_same(simulated, qode.solve(plan, backend="emulator"), 1e-7)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"precision": "single"}, "double-precision"),
        ({"method": "matrix_product_state", "matrix_product_state_max_bond_dimension": 1}, "reads"),
    ],
)
def test_a_simulator_that_is_too_coarse_warns(options, cause):
    with pytest.warns(qode.PromiseWarning, match=cause):
        qode.solve(COMPLEX, 1e-6, method="taylor", backend=AerSimulator(**options))


def test_a_failure_inside_aer_is_a_qode_error():
    class Failing(AerSimulator):
        def run(self, *_, **__):
            raise RuntimeError("no such device")

    with pytest.raises(qode.QodeError, match="no such device"):
        qode.solve(COMPLEX, method="taylor", backend=Failing())


@pytest.mark.thinned(2)
@pytest.mark.parametrize("backend", [None, "emulator"])
def test_too_much_work_is_refused_with_the_estimate(backend):
    with pytest.raises(qode.LimitError, match=r"\de\+\d+ amplitude updates.*max_work"):
        qode.solve(qode.example("short"), backend=backend, max_work=1e3)


@pytest.mark.parametrize("backend", [None, "emulator"])
def test_too_much_memory_is_refused_with_the_estimate(backend):
    problem = qode.LinearODE(qode.Stencil({0: -1, 1: 1}, 40), QuantumCircuit(40), 1)
    with pytest.raises(qode.LimitError, match="GiB"):
        qode.solve(problem, final_norm=0.3, backend=backend)


@pytest.mark.parametrize("progress", [True, None])
def test_progress_is_shown_on_request_and_not_into_a_pipe(progress, capsys, monkeypatch):
    monkeypatch.setattr("qode.support.progress.QUIET_SECONDS", 0)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    qode.solve(COMPLEX, method="taylor", progress=progress)
    assert ("Simulating" in capsys.readouterr().err) == bool(progress)


@pytest.mark.parametrize("options", [{"epsilon": 0.1}, {"precision": 0.3}])
def test_a_cap_on_the_bond_dimension_warns_without_shots_too(options):
    capped = AerSimulator(method="matrix_product_state", matrix_product_state_max_bond_dimension=2)
    with pytest.warns(qode.PromiseWarning, match="caps the bond dimension"):
        qode.solve(qode.example("short"), method="lchs", backend=capped, seed=1, **options)


def test_amplitude_estimation_takes_the_simulators_seed():
    options = {"method": "taylor", "precision": 0.1, "backend": AerSimulator(seed_simulator=3)}
    assert len({qode.solve(qode.example("short"), **options).norm for _ in range(3)}) == 1


def test_rounds_of_amplification_simulate_no_qubit_that_the_run_leaves_alone():
    layout = qode.plan(qode.example("mains")).design.layout
    (rounds,) = (layout.block(stage) for stage in layout.stages if stage.name == "amplify")
    lowering = Lowering(2**15)
    assert lowering.of(rounds).moved == lowering.of(layout.run).moved < set(range(layout.width))
