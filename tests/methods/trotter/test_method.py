"""`method="trotter"` from the outside."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp

import qode
from tests.support import assert_promise, exact, flagged, random_complex, stock_state

LEAKY = SparsePauliOp(["IXX", "IYY", "XXI", "YYI", "ZII", "III"], [-0.5j] * 4 + [0.25, -0.25])


def dense(problem):
    return problem.operator.matrix.toarray()


def ising(spins):
    terms = [("ZZ", [i, i + 1], -1j) for i in range(spins - 1)]
    return SparsePauliOp.from_sparse_list(terms + [("X", [i], -0.7j) for i in range(spins)], spins)


def random_problem(seed):
    """H and L do not commute; the forms of A, the sizes and the sources take turns."""
    rng = np.random.default_rng(seed)
    if seed % 4 == 2:
        labels = ["".join(rng.choice(list("IXYZ"), 3)) for _ in range(5)]
        A, size = SparsePauliOp(labels, 0.3 * random_complex(rng, 5)), 8
    elif seed % 4 == 3:
        bands = dict(zip((-1, 0, 1), 0.4 * random_complex(rng, 3), strict=True))
        A, size = qode.Stencil(bands, 5, ("dirichlet", "neumann")[seed // 4 % 2]), 32
    else:
        size = int(rng.integers(2, 6))
        A = random_complex(rng, size, size)
        A = np.triu(A) if seed % 4 else A / np.linalg.norm(A, 2)
    x0, b = random_complex(rng, 2, size)
    x0, b = [(x0, None), (x0, b), (0 * x0, b)][seed % 3]
    T = rng.uniform(0.2, 1.5)
    problem = qode.LinearODE(A, x0, T, b)
    return problem, exact(dense(problem), x0, T, b), float(10 ** rng.uniform(-8, -0.7))


@pytest.mark.thinned(3)
@pytest.mark.parametrize("a_priori", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_random_problems(seed, a_priori):
    problem, truth, epsilon = random_problem(2 * seed + seed // 2 % 2 ^ a_priori)
    known = {"final_norm": np.linalg.norm(truth) / 1.5} if a_priori else {}
    result = qode.solve(problem, epsilon, method="trotter", backend="emulator", **known)
    assert_promise(result, truth, epsilon)
    assert result.success_probability >= 0.5


@pytest.mark.parametrize(
    ("A", "size", "has_b"),
    [
        ([[0, 1], [-1, -0.2]], 2, False),
        ([[0, 1], [-100, -0.4]], 2, False),
        ([[-0.4, 0.3j], [0.1, 0.2j]], 2, True),
        ([[-1, 0, 0], [1, -0.3, 0], [0, 0.3, 0]], 3, False),
        ([[-0.5 + 1j]], 1, True),
        (LEAKY, 8, False),
        (qode.Stencil({-1: 0.6, 0: -0.2, 1: -0.4}, 5, "dirichlet"), 32, False),
    ],
    ids=["oscillator", "rescaled", "forced", "padded", "scalar", "paulis", "stencil"],
)
def test_the_promise_on_stock_aer(A, size, has_b):
    x0, b = random_complex(np.random.default_rng(size), 2, size)
    problem = qode.LinearODE(A, x0, 1, b if has_b else None)
    truth = exact(dense(problem), x0, 1, b if has_b else None)
    plan = qode.plan(problem, 1e-2, method="trotter")
    circuit = plan.circuit()
    good = flagged(circuit, stock_state(circuit))
    probability = np.linalg.norm(good) ** 2
    assert probability >= plan.success_probability * (1 - 1e-9) >= 0.5
    assert np.linalg.norm(good[0, :size]) ** 2 == pytest.approx(probability)
    overlap = abs(np.vdot(good[0, :size], truth)) / np.linalg.norm(truth) / probability**0.5
    assert np.sqrt(abs(2 - 2 * overlap)) <= plan.error_bound <= 1e-2
    on_aer, emulated = qode.solve(plan), qode.solve(plan, backend="emulator")
    assert_promise(on_aer, truth, 1e-2)
    np.testing.assert_allclose(on_aer.x, emulated.x, atol=1e-9)


def test_without_decay_there_is_no_ancilla_and_no_failure():
    plan = qode.plan(qode.example("ising"), 0.1, method="trotter")
    assert plan.success_probability == 1
    assert plan.resources().cx <= 16
    assert plan.circuit().num_qubits == 3 + 1


@pytest.mark.parametrize("k", [2, 4, 6])
def test_the_error_falls_with_the_order(k):
    problem = qode.LinearODE(ising(3), np.eye(8)[0], 3)
    truth = exact(dense(problem), np.eye(8)[0], 3)
    errors = []
    for m in (16, 32):
        result = qode.solve(problem, 0.5, method="trotter", m=m, k=k, backend="emulator")
        assert (result.plan.m, result.plan.k) == (m, k)
        errors.append(np.linalg.norm(result.x - truth))
    assert np.log2(errors[0] / errors[1]) == pytest.approx(k, abs=0.2)


def test_too_few_steps_warn_and_keep_their_own_bound():
    problem = qode.example("ising")
    with pytest.warns(qode.PromiseWarning, match="m = 2 and k = 2"):
        result = qode.solve(problem, 1e-6, method="trotter", m=2, k=2, backend="emulator")
    assert_promise(result, problem.expected, 1)


def test_without_amplification():
    problem = qode.example("lindblad")
    result = qode.solve(problem, method="trotter", amplify=False)
    assert result.plan.rounds == 0
    assert_promise(result, problem.expected, 1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 3}, "one of 2, 4, 6; got 3"),
        ({"p": 2}, "no linear system"),
        ({"parameters": "paper"}, "no linear system"),
        ({"objective": "queries"}, "makes no queries"),
    ],
)
def test_options_that_do_not_apply(options, message):
    with pytest.raises(qode.InputError, match=message):
        qode.plan(qode.example("swing"), method="trotter", **options)


def test_a_stencil_that_has_no_bands_is_refused():
    A = qode.Stencil({-2: 1, 0: -2, 2: 1}, 30, "neumann")
    with pytest.raises(qode.InputError, match=r"insulated ends.*methods that do: kernel"):
        qode.plan(qode.LinearODE(A, half_hot(30), 1), method="trotter", final_norm=0.5)


def half_hot(qubits):
    circuit = QuantumCircuit(qubits)
    circuit.h(range(qubits - 1))
    return circuit
