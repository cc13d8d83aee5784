import math

import numpy as np
import pytest
import qutip
from qiskit import QuantumCircuit
from qiskit.quantum_info import DensityMatrix, SparsePauliOp, Statevector

import qode
from tests.support import assert_promise, assert_promise_on_stock_aer

X, Y, Z = (SparsePauliOp(label).to_matrix() for label in "XYZ")
LOWER = np.array([[0, 1], [0, 0]])
TIGHT = {"atol": 1e-12, "rtol": 1e-11}


def mesolve(H, jumps, rho0, times):
    listed = [qutip.Qobj(M) if f is None else [qutip.Qobj(M), f] for M, f in H]
    run = qutip.mesolve(listed, qutip.Qobj(rho0), times, [*map(qutip.Qobj, jumps)], options=TIGHT)
    return np.array([state.full() for state in run.states])


QUBIT = qode.lindblad(0.5 * X + 0.2 * Y, [0.6 * LOWER], [0, 1], 1.5)
TRUTH = mesolve([(0.5 * X + 0.2 * Y, None)], [0.6 * LOWER], np.diag([0, 1]), [0, 1.5])[-1]
VALUES = [np.trace(M @ TRUTH).real for M in (Y, Z)]


def test_a_driven_decaying_qubit_agrees_with_qutip():
    H, times = [(0.5 * Z, None), (0.4 * X, lambda t: math.cos(t))], np.linspace(0, 3, 4)
    problem = qode.lindblad(qode.Varying([H[0][0], H[1]]), [0.5 * LOWER], Statevector([0, 1]), 3)
    truth = mesolve(H, [0.5 * LOWER], np.diag([0, 1]), times)
    result = qode.solve(problem, backend="emulator", observables=["Y", Z], t_eval=times)
    assert_promise(result, truth[-1].ravel(), 1e-3)
    assert np.abs(result.density_matrix - truth[-1]).max() < 2e-3
    assert result.expectations == pytest.approx([np.trace(M @ truth[-1]) for M in (Y, Z)], abs=3e-3)
    assert np.abs(result.trajectory - truth.reshape(4, 4)).max() <= result.trajectory_error_bound


def test_the_promise_on_stock_aer():
    assert_promise_on_stock_aer(qode.plan(QUBIT, method="auto"), TRUTH.ravel())


def test_three_levels_from_qutip_objects():
    H, J, rho0 = qutip.num(3) + 0.3 * qutip.position(3), 0.5 * qutip.destroy(3), qutip.fock(3, 2)
    run = qutip.mesolve(H, rho0, [0, 1], [J], e_ops=[qutip.num(3)], options=TIGHT)
    problem = qode.lindblad(H, [J], rho0, 1)
    result = qode.solve(problem, method="taylor", backend="emulator", observables=qutip.num(3))
    assert result.expectations[0] == pytest.approx(run.expect[0][-1], abs=5e-3)
    assert result.density_matrix.shape == (3, 3)


def test_pauli_sums_stay_pauli_sums_and_a_circuit_stays_a_circuit():
    H = SparsePauliOp(["XY", "ZI"], [0.5, 0.3])
    jumps = [SparsePauliOp(["IX", "IY"], [0.2, 0.2j]), 0.3 * np.kron(Z, np.eye(2))]
    circuit = QuantumCircuit(2)
    circuit.u(0.4, 1.0, 0.3, 0)
    circuit.cy(0, 1)
    problem, rho0 = qode.lindblad(H, jumps, circuit, 2), DensityMatrix(circuit)
    assert isinstance(problem.A, SparsePauliOp) and isinstance(problem.x0, qode.StateOracle)
    truth = mesolve([(H.to_matrix(), None)], [jumps[0].to_matrix(), jumps[1]], rho0.data, [0, 2])
    assert problem.reference() == pytest.approx(truth[-1].ravel(), abs=1e-9)
    assert qode.lindblad(H, jumps, rho0, 2).reference() == pytest.approx(problem.reference())


def test_twenty_spins_plan_a_priori():
    H = SparsePauliOp.from_sparse_list([("XX", [i, i + 1], 1) for i in range(19)], 20)
    J = SparsePauliOp.from_sparse_list([("Z", [0], 0.1)], 20)
    plan = qode.plan(qode.lindblad(H, [J], QuantumCircuit(20), 1), method="lchs", final_norm=0.9)
    assert plan.error_bound <= 1e-3


def test_counts_give_the_traces_and_the_matrix(tmp_path):
    result = qode.solve(QUBIT, method="auto", shots=400_000, seed=1, observables=["Y", "Z"])
    errors = result.standard_errors["expectations"]
    assert (np.abs(result.expectations - VALUES) < 4 * errors).all() and errors.max() < 0.01
    assert np.abs(result.density_matrix - TRUTH).max() < 0.02
    stored = qode.load_result(result.save(tmp_path / "r.json"))
    assert np.array_equal(stored.density_matrix, result.density_matrix)


def test_amplitude_estimation_gives_the_traces():
    options = {"observables": ["Y", "Z"], "precision": 0.01, "seed": 2, "backend": "emulator"}
    low, high = qode.solve(QUBIT, method="auto", **options).intervals["expectations"].T
    assert (low <= VALUES).all() and (high >= VALUES).all() and (high - low <= 0.02).all()


@pytest.mark.filterwarnings("ignore:The signature f:FutureWarning")
def test_jumps_that_depend_on_time_in_qutips_forms():
    def rate(t, args):
        return args["height"] * np.exp((1j - 1) * t)

    a, rho0 = qutip.destroy(3), qutip.rand_dm(3, seed=1)
    H = qutip.QobjEvo([qutip.num(3), [a + a.dag(), lambda t: math.cos(t)]])
    mixed = qutip.QobjEvo([0.3 * a.dag(), [a, rate]], args={"height": 2})
    jumps = [mixed, [a * a, lambda t, args: t / 2]]
    truth = qutip.mesolve(H, rho0, [0, 1], jumps, options=TIGHT).states[-1].full()
    problem = qode.lindblad(H, jumps, qutip.operator_to_vector(rho0), 1)
    assert problem.reference() == pytest.approx(truth.ravel(), abs=1e-8)


def test_a_jump_that_fades_keeps_the_promise():
    fading = qode.Varying([0.2 * Z, (LOWER, qode.signals.Exponential(-2 + 1j, 2))])
    J = qutip.QobjEvo(
        [0.2 * qutip.Qobj(Z), [qutip.Qobj(LOWER), lambda t: 2 * np.exp((1j - 2) * t)]]
    )
    run = qutip.mesolve(qutip.Qobj(X), qutip.basis(2, 1), [0, 1], [J], options=TIGHT)
    result = qode.solve(qode.lindblad(X, [fading], [0, 1], 1), 0.01, backend="emulator")
    assert_promise(result, run.states[-1].full().ravel(), 0.01)


def test_terms_of_H_may_be_each_others_adjoints():
    H = qode.Varying([(LOWER, lambda t: np.exp(1j * t)), (LOWER.T, lambda t: np.exp(-1j * t))])
    assert np.trace(qode.lindblad(H, [], [1, 0], 1).reference().reshape(2, 2)) == pytest.approx(1)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"H": LOWER}, "H must be Hermitian"),
        ({"H": math.sin}, "qode.Varying"),
        ({"H": None, "jumps": []}, "needs H or jumps"),
        ({"jumps": [np.eye(3)]}, r"one size; got sizes \[2, 3\]"),
        ({"jumps": [math.sin]}, "jump 0 cannot be a bare callable"),
        ({"rho0": qutip.basis(2, 0).dag()}, "must be a ket.*'bra'"),
        ({"H": qutip.liouvillian(qutip.sigmax()), "jumps": []}, "H must be an operator.*'super'"),
        ({"jumps": [qutip.lindblad_dissipator(qutip.sigmam())]}, "jump 0 must be an operator"),
        ({"H": qutip.qeye([3, 2]), "jumps": [qutip.qeye([2, 3])]}, r"H has dims \[3, 2\] and jump"),
        ({"H": qutip.qeye([3, 2]), "jumps": [], "rho0": qutip.basis([2, 3])}, "rho0 has dims"),
        ({"H": qutip.QobjEvo(lambda t: t * qutip.sigmax())}, "function that returns a matrix"),
        ({"rho0": np.eye(2)}, "trace 1, got 2"),
        ({"rho0": [1, 0, 0]}, "rho0 must be 2 x 2"),
        ({"rho0": [[2, 0], [0, -1]]}, "no negative eigenvalue"),
        ({"T": -1}, "T must not be negative"),
    ],
)
def test_bad_input(changed, message):
    with pytest.raises(qode.InputError, match=message):
        qode.lindblad(**{"H": X, "jumps": [LOWER], "rho0": [1, 0], "T": 1} | changed)


def cavity(d):
    a = np.diag(np.sqrt(np.arange(1, d) / d), 1)
    return a.T @ a + 0.5 * (a + a.T), a, np.diag(np.eye(d)[-1])


@pytest.mark.parametrize(("d", "backend"), [(5, None), (6, None), (8, "emulator"), (9, "emulator")])
def test_any_dimension_is_encoded_by_its_factors(d, backend):
    H, J, rho0 = cavity(d)
    problem = qode.lindblad(H, [J], rho0, 0.2)
    result = qode.solve(problem, 0.02, method="taylor", backend=backend)
    assert_promise(result, mesolve([(H, None)], [J], rho0, [0, 0.2])[-1].ravel(), 0.02)
    assert result.plan.design.layout.registers["system"] == problem.num_qubits
    whole = qode.plan(qode.LinearODE(problem.A, problem.x0, 0.2), 0.02, method="taylor")
    assert result.plan.resources().cx < whole.resources().cx


def test_a_pulse_that_is_not_hermitian_is_refused():
    H = qode.Varying([np.eye(2), ([[0, 1], [0, 0]], lambda t: 0.2 < t < 0.4)])
    with pytest.raises(qode.InputError, match="must be Hermitian"):
        qode.lindblad(H, [], [0, 1], 1)


def test_an_observable_must_have_the_dims_of_rho():
    qutip = pytest.importorskip("qutip")
    H, swapped = qutip.num(3) & qutip.sigmax(), qutip.sigmax() & qutip.num(3)
    problem = qode.lindblad(H, [], qutip.basis([3, 2], [1, 0]), 1).until(0.5)
    assert len(problem.observables([H])) == 1
    with pytest.raises(qode.InputError, match=r"observable has dims \[\[2, 3\]"):
        problem.observables([swapped])
