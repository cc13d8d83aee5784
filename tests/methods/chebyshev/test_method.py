"""`method="chebyshev"` from the outside."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp

import qode
from tests.support import assert_promise, assert_promise_on_stock_aer, exact, random_complex


def dense(problem):
    return problem.operator.matrix.toarray()


def emulated(problem, epsilon=1e-3, **options):
    return qode.solve(problem, epsilon, method="chebyshev", backend="emulator", **options)


def hermitian(form, rng):
    if form == "paulis":
        labels = ["".join(rng.choice(list("IXYZ"), 3)) for _ in range(6)]
        return SparsePauliOp(labels, rng.normal(size=6)), SparsePauliOp("III"), 8
    if form == "stencil":
        c = complex(*rng.normal(size=2))
        stencil = qode.Stencil({-1: c, 0: -1, 1: c.conjugate()}, 7, "dirichlet")
        return stencil, qode.Stencil({0: 1}, 7, "dirichlet"), 128
    size = int(rng.integers(1, 7))
    M = random_complex(rng, size, size)
    return (M + M.conj().T) / 2, np.eye(size), size


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("form", ["dense", "paulis", "stencil"])
@pytest.mark.parametrize("phase", [1, 1j])
def test_random_problems(phase, form, seed):
    rng = np.random.default_rng([seed, len(form)])
    M, identity, size = hermitian(form, rng)
    A = phase * M + complex(rng.normal(), rng.normal() * (seed % 2)) * identity
    x0, b = random_complex(rng, 2, size)
    x0, b = [(x0, None), (x0, b), (0 * x0, b)][seed % 3]
    problem, epsilon = qode.LinearODE(A, x0, rng.uniform(0.1, 4), b), 10 ** rng.uniform(-8, -1)
    truth = exact(dense(problem), x0, problem.T, b)
    known = {"final_norm": np.linalg.norm(truth) / 1.3} if seed > 3 else {}
    result = emulated(problem, epsilon, **known)
    assert_promise(result, truth, epsilon)
    assert result.success_probability >= 0.5


@pytest.mark.parametrize(
    ("A", "size", "has_b"),
    [
        (qode.Stencil({-1: 1, 0: -2, 1: 1}, 3, "neumann"), 8, False),
        (SparsePauliOp(["XI", "ZZ", "IY", "II"], [0.5j, 1j, -0.3j, -0.2 + 0.7j]), 4, True),
        ([[-1, 0.3j, 0], [-0.3j, -0.5, 1], [0, 1, -2]], 3, True),
        ([[0, 1], [-100, 0]], 2, False),
        (-0.5 + 1j, 1, True),
    ],
    ids=["stencil", "paulis", "padded", "rescaled", "scalar"],
)
def test_the_promise_on_stock_aer(A, size, has_b):
    x0, b = random_complex(np.random.default_rng(size), 2, size)
    problem = qode.LinearODE(A, x0, 0.7, b if has_b else None)
    truth = exact(dense(problem), x0, 0.7, problem.b)
    plan = qode.plan(problem, method="chebyshev")
    assert_promise_on_stock_aer(plan, truth)
    assert_promise(qode.solve(plan), truth, 1e-3)


@pytest.mark.parametrize("phase", [1, 1j])
@pytest.mark.parametrize("kind", ["dense", "pauli", "toeplitz", "circulant", "banded", "sparse"])
def test_the_gates_of_each_encoding(kind, phase):
    A = phase * qode.Stencil({-1: 0.5 + 0.2j, 0: -1, 1: 0.5 - 0.2j}, 3).to_sparse().toarray()
    x0, b = random_complex(np.random.default_rng(1), 2, 8)
    result = qode.solve(qode.LinearODE(qode.encode(A, kind), x0, 2, b), 1e-8, method="chebyshev")
    assert_promise(result, exact(A, x0, 2, b), 1e-8)


@pytest.mark.parametrize(
    ("name", "most"),
    [("rod", 430), ("heater", 250), ("plate", 115), ("transport", 100), ("quench", 80)],
)
def test_the_workloads(name, most):
    result = emulated(qode.example(name))
    assert_promise(result, qode.example(name).expected, 1e-3)
    assert result.plan.queries <= most


def test_heat_on_a_billion_points_costs_the_root_of_the_time():
    half_hot = QuantumCircuit(30)
    half_hot.h(range(29))

    def queries(T):
        problem = qode.LinearODE(qode.Stencil({-1: 1, 0: -2, 1: 1}, 30), half_hot, T)
        return qode.plan(problem, 1e-6, method="chebyshev", final_norm=0.9).queries

    assert queries(100) <= 100
    assert queries(10_000) <= 11 * queries(100)


def test_a_polynomial_that_is_bounded_beyond_the_spectrum_saves_amplitude():
    terms = [(pair, [i, i + 1], -1) for i in range(6) for pair in ("XX", "YY", "ZZ")]
    A = SparsePauliOp.from_sparse_list(terms, 7)
    x0 = np.linalg.eigh(A.to_matrix())[1][:, -3:].sum(axis=1)
    result = emulated(qode.LinearODE(qode.encode(A, "pauli"), x0, 2.0))
    assert_promise(result, exact(A.to_matrix(), x0, 2.0), 1e-3)
    assert "polynomial" in result.plan.notes
    lost = np.exp(2.0 * (qode.encode(A).alpha - np.linalg.eigvalsh(A.to_matrix())[-1]))
    assert 2 * result.plan.rounds + 1 < lost / 10  # the plain series takes about `lost` runs


@pytest.mark.parametrize("phase", [1, 1j])
def test_the_smallest_epsilon_of_practical_use(phase):
    A = phase * np.array([[-1, 0.5], [0.5, -0.25]])
    problem = qode.LinearODE(A, [1, 2], 20)
    assert_promise(qode.solve(problem, 1e-12, method="chebyshev"), exact(A, [1, 2], 20), 1e-12)


def test_rounding_counts_where_it_dominates():
    A, x0 = np.array([[-1.0, 0.5], [0.5, -0.25]]), [1, 2]
    plan = qode.plan(qode.LinearODE(A, x0, 20), 1e-6, method="chebyshev", k=200)
    result = qode.solve(plan)
    assert np.linalg.norm(result.state - exact(A, x0, 20) / result.norm) > plan.errors["truncation"]
    assert_promise(result, exact(A, x0, 20), 1e-11)


def test_an_asymmetry_within_the_tolerance_counts():
    A = np.array([[2e-11, 1], [-1, -2e-11]])
    result = qode.solve(qode.LinearODE(A, [1, 0], 1), 1e-6, method="chebyshev", k=20, rescale=False)
    assert_promise(result, exact(A, [1, 0], 1), 1e-6)
    assert result.plan.errors["rounding"] > 1e-11


def reflection(qubits):
    circuit = QuantumCircuit(qubits + 1)
    circuit.ry(1.0, qubits)
    circuit.cx(qubits, 0)
    circuit.ry(-0.4, qubits)
    return circuit


def test_a_small_circuit_is_found_to_be_hermitian():
    problem = qode.LinearODE(qode.BlockEncoding(reflection(1), 2, 1), [1, 0], 1)
    plan = qode.plan(problem, method="chebyshev")
    assert_promise_on_stock_aer(plan, exact(dense(problem), [1, 0], 1))
    assert plan.resources().calls["O_A"] == plan.queries


def test_a_wide_circuit_needs_its_symmetry_declared():
    def planned(**declared):
        A = qode.BlockEncoding(reflection(30), 1, 30, **declared)
        return qode.plan(qode.LinearODE(A, QuantumCircuit(30), 1), method="chebyshev", final_norm=1)

    assert planned(symmetry="hermitian").queries < 60
    with pytest.raises(qode.InputError, match=r"declare that as symmetry=.*do: kernel.*lchs"):
        planned()
    with pytest.raises(qode.InputError, match="symmetry must be"):
        planned(symmetry="normal")


def test_a_false_declaration_is_refused():
    A = qode.BlockEncoding(reflection(1), 1, 1, symmetry="anti-hermitian")
    with pytest.raises(qode.InputError, match='declared "anti-hermitian"'):
        qode.LinearODE(A, [1, 0], 1)


def test_a_low_degree_warns_and_keeps_its_own_bound():
    problem = qode.example("heat16")
    with pytest.warns(qode.PromiseWarning, match="k = 4"):
        assert_promise(emulated(problem, k=4), problem.expected, 1)


def test_options_that_do_not_apply():
    with pytest.raises(qode.InputError, match="no steps and no padding"):
        qode.plan(qode.example("heat16"), method="chebyshev", m=3)
