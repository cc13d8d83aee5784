import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp, Statevector
from scipy import sparse

import qode
from qode import SecondOrderODE
from qode.methods import registry
from qode.planning.refusals import Misfit
from qode.reductions.first_order import energy_bound
from tests.support import assert_promise, exact, flagged, random_complex, stock_state


def motion(K, u0, v0, T, M=None, C=None, f=None):
    n = len(u0)
    inverse = np.eye(n) if M is None else np.linalg.inv(M)
    C, f = np.zeros((n, n)) if C is None else C, np.zeros(n) if f is None else f
    A = np.block([[np.zeros((n, n)), np.eye(n)], [-inverse @ K, -inverse @ C]])
    return exact(A, np.append(u0, v0), T, np.append(np.zeros(n), inverse @ f))[:n]


def emulated(problem, epsilon=1e-3, **options):
    return qode.solve(problem, epsilon, backend="emulator", **options)


def bell():
    circuit = QuantumCircuit(3, global_phase=0.4)
    circuit.h([0, 2])
    circuit.ccx(0, 2, 1)
    circuit.s(1)
    return circuit


@pytest.mark.parametrize("method", registry.names())
def test_a_damped_and_forced_pair_of_masses_by_every_method_that_fits(method):
    K, M, C, f = np.array([[3, -1], [-1, 2]]), np.diag([1, 4]), np.diag([0.3, 0.1]), [0.2, 0]
    problem = SecondOrderODE(K, [1, 0], [0, 0.5], 1.0, M=[1, 4], C=[0.3, 0.1], f=f)
    truth = motion(K, [1, 0], [0, 0.5], 1.0, M, C, f)
    assert np.allclose(problem.reference(), truth, atol=1e-13)
    try:
        assert_promise(emulated(problem, method=method), truth, 1e-3)
    except Misfit:
        assert method in ("chebyshev", "fourier")


@pytest.mark.parametrize("seed", range(9))
def test_the_promise_on_random_complex_equations(seed):
    rng = np.random.default_rng(seed)
    n = [1, 3, 6][seed // 3]
    K, C, full = (random_complex(rng, n, n) / n for _ in range(3))
    u0, v0, f = random_complex(rng, 3, n)
    M = [(0.5 - 0.2j) * np.eye(n), np.diag(rng.uniform(0.2, 5, n)), 2 * np.eye(n) + full][seed % 3]
    result = emulated(SecondOrderODE(K, u0, v0, 0.8, M, C, f), 1e-5)
    assert_promise(result, motion(K, u0, v0, 0.8, M, C, f), 1e-5)


def test_scalars_on_stock_aer():
    plan = qode.plan(SecondOrderODE(8, 1, -1, 0.5, M=2, C=0.4), 1e-2, method="taylor")
    circuit = plan.circuit()
    good = flagged(circuit, stock_state(circuit))
    assert np.linalg.norm(good) ** 2 >= plan.success_probability
    assert np.linalg.norm(good[0] / np.linalg.norm(good) - [1, 0]) <= plan.error_bound
    assert_promise(qode.solve(plan), motion([[8]], [1], [-1], 0.5, [[2]], [[0.4]]), 1e-2)


def test_the_gates_of_block_encodings_on_stock_aer():
    K = qode.encode(qode.Stencil({-1: -1, 0: 2, 1: -0.5}, 2, "dirichlet"))
    u0 = QuantumCircuit(2)
    u0.ry(1.0, [0, 1])
    problem = SecondOrderODE(K, u0, [0, 1, 0, 0], 0.3, C=0.5)
    plan = qode.plan(problem, 0.05, method="taylor")
    circuit = plan.circuit()
    good = flagged(circuit, stock_state(circuit))
    truth = motion(K.matrix().toarray(), Statevector(u0).data, [0, 1, 0, 0], 0.3, C=np.eye(4) / 2)
    assert plan.encoding == "block"
    distance = good[0] / np.linalg.norm(good) - truth / np.linalg.norm(truth)
    assert np.linalg.norm(distance) <= plan.error_bound


STENCIL = qode.Stencil({-1: -1, 0: 2, 1: -1}, 3, "neumann")
PAULIS = SparsePauliOp(["III", "XXI", "IZY"], [1, 0.4, 0.3])
FORMS = {
    "stencil": (STENCIL, STENCIL.to_sparse().toarray()),
    "paulis": (PAULIS, PAULIS.to_matrix()),
    "sparse": (STENCIL.to_sparse(), STENCIL.to_sparse().toarray()),
    "circuit": (qode.encode(PAULIS), PAULIS.to_matrix()),
}


@pytest.mark.thinned(5)
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "M", [2 * np.eye(8), np.diag(np.arange(1.0, 9)), 3 * np.eye(8) + np.eye(8, k=1)], ids="sdm"
)
def test_every_form_of_the_matrices_with_circuits_for_the_vectors(form, M):
    value, matrix = FORMS[form]
    v = Statevector(bell()).data
    problem = SecondOrderODE(value, bell(), qode.StateOracle(bell(), 2), 0.5, M, value, bell())
    truth = motion(matrix, v, 2 * v, 0.5, M, matrix, v)
    assert_promise(emulated(problem, method="taylor"), truth, 1e-3)


def test_a_stencil_on_a_million_points_plans_at_a_cost_linear_in_its_qubits():
    def cx(n):
        bump = QuantumCircuit(n)
        bump.h(range(3))
        K = qode.Stencil({-1: -1, 0: 2, 1: -1}, n, "dirichlet")
        plan = qode.plan(SecondOrderODE(K, bump, 0, 40, C=0.01), final_norm=0.1)
        assert plan.error_bound <= 1e-3
        return plan.resources().cx

    assert cx(20) < 2.5 * cx(10)


@pytest.mark.parametrize("low", [-0.3, 0.0, 0.5])
@pytest.mark.parametrize("damping", [-0.2, 0.0, 1.0])
def test_the_energy_bounds_the_evolution(low, damping):
    rng = np.random.default_rng(1)
    Q, spin = np.linalg.qr(rng.normal(size=(4, 4)))[0], rng.normal(size=(4, 4))
    K = Q @ np.diag([low, 1, 4, 25]) @ Q.T
    C = damping * (np.eye(4) + spin - spin.T)
    problem = SecondOrderODE((K + K.T) / 2, np.ones(4), 0, 20, C=C)
    growth, A = energy_bound(problem, 5.0), problem.first_order(5.0).operator.matrix.toarray()
    for t in np.linspace(0, 20, 30):
        evolution = np.array([exact(A, column, t) for column in np.eye(8)])
        assert np.linalg.norm(evolution, 2) <= growth.at(t)


def test_the_a_priori_promise_beyond_dense_bounds():
    K = qode.Stencil({-1: -1, 0: 2, 1: -1}, 8, "neumann")
    u0, v0 = np.exp(-(np.linspace(-20, 20, 256) ** 2)), np.ones(256) / 50
    truth = motion(K.to_sparse().toarray(), u0, v0, 4, C=0.1 * np.eye(256))
    problem = SecondOrderODE(K, u0, v0, 4, C=0.1)
    assert_promise(emulated(problem, final_norm=0.9 * np.linalg.norm(truth)), truth, 1e-3)


def test_the_units_of_time_do_not_change_the_cost():
    slow, fast = (SecondOrderODE(w**2, 1, w, 5 / w, C=0.1 * w) for w in (1, 1e5))
    assert qode.plan(fast).queries == pytest.approx(qode.plan(slow).queries, rel=0.1)


@pytest.mark.parametrize("method", ["kernel", "taylor"])
def test_chosen_times_from_rest(method):
    times = [0, 0.4, 1]
    result = emulated(SecondOrderODE(4, 0, 0, 1, C=1, f=3), method=method, t_eval=times)
    truth = [motion([[4]], [0], [0], t, C=[[1]], f=[3]) for t in times]
    assert np.abs(result.trajectory - truth).max() <= result.trajectory_error_bound < 0.1


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"K": np.ones((2, 3))}, "K must be a non-empty square"),
        ({"K": lambda t: t}, "qode.Varying"),
        ({"u0": [1, 2, 3]}, "u0 must be a vector of length 2 to match K"),
        ({"v0": 1}, "v0 must be a vector of length 2"),
        ({"f": np.sin}, "qode.Varying"),
        ({"C": np.eye(3)}, "C must be 2 x 2"),
        ({"C": [1, 2, 3]}, "C must be a number, a diagonal of length 2"),
        ({"M": 0}, "M must be invertible"),
        ({"M": [1, 0]}, "M must be invertible"),
        ({"M": np.ones((2, 2))}, "M must be invertible"),
        ({"M": np.cos}, "M must not depend on time"),
        ({"M": [1, np.nan]}, "M must be finite"),
        ({"u0": 0}, "all zero"),
        ({"T": -1}, "T must not be negative"),
    ],
)
def test_bad_input(changed, message):
    with pytest.raises(qode.InputError, match=message):
        SecondOrderODE(**{"K": np.eye(2), "u0": [1, 0], "v0": 0, "T": 1} | changed)


def test_a_large_mass_must_be_diagonal():
    M = qode.Stencil({-1: 1, 0: 4, 1: 1}, 12)
    with pytest.raises(qode.LimitError, match="lump"):
        SecondOrderODE(sparse.eye_array(4096), np.ones(4096), 0, 1, M)
