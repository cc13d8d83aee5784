"""Expressions keep the promise with every method that takes them."""

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp
from scipy import linalg

import qode
from benchmarks.operators import heat, maxwell
from qode import Stencil
from qode.encodings.choice import _native
from qode.methods.trotter.action import Propagation
from qode.methods.trotter.choice import splittings
from qode.operators.diagonals import Entries, Identity
from tests.operators.random_expressions import expression

EPSILON = 1e-3


def keeps_promise(plan, exact, backend):
    result = qode.solve(plan, backend=backend, progress=False)
    assert (
        np.linalg.norm(result.state - exact / np.linalg.norm(exact)) <= plan.error_bound <= EPSILON
    )
    assert np.linalg.norm(result.x - exact) <= 2 * EPSILON * np.linalg.norm(exact)


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 12))]
)
def test_random_expressions_keep_the_promise(seed):
    """Each is solved by its own gates, which a small expression would not be left to."""
    rng = np.random.default_rng(seed)
    method = ("taylor", "chebyshev", "lchs", "kernel")[seed % 4]
    while True:
        A, matrix = expression(rng, int(rng.choice([4, 6, 8])), 2)
        if method == "chebyshev":
            A, matrix = A + A.adjoint(), matrix + matrix.conj().T
        own = _native(A)
        if A.children and own and own[0].width <= 7 and np.abs(matrix).max() > 0.1:
            break
    x0, T = rng.normal(size=A.size), 1 / own[0].alpha
    exact = linalg.expm(matrix * T) @ x0
    stated = {"final_norm": 0.9 * np.linalg.norm(exact)} if seed % 3 == 0 else {}
    for form, backend in (A, "emulator"), (own[0], "emulator" if method == "kernel" else None):
        plan = qode.plan(qode.LinearODE(form, x0, T), EPSILON, method=method, **stated)
        keeps_promise(plan, exact, backend)


@pytest.mark.thinned(3)
@pytest.mark.parametrize("seed", range(3))
def test_the_splitting_of_an_expression_adds_up_to_it(seed):
    rng = np.random.default_rng(seed)
    for _ in range(10):
        A, matrix = expression(rng, int(rng.choice([6, 8, 16])), 2)
        for splitting in splittings(A, 2.0)[:1]:
            size = 2**splitting.num_qubits
            total, rows = splitting.constant * np.eye(size), np.arange(size)
            for group in Propagation(splitting).groups:
                blocks = [np.zeros((size, size), complex) for _ in group]
                for block, (partners, values, phase) in zip(blocks, group, strict=True):
                    block[rows, rows if partners is None else partners] = phase * values
                assert all(np.allclose(P @ Q, Q @ P) for P in blocks for Q in blocks)
                total = total + sum(blocks)
            assert np.allclose(total[: A.size, : A.size], -2 * matrix)
            assert np.allclose(total[A.size :, : A.size], 0)


@pytest.mark.parametrize(("method", "backend"), [("trotter", None), ("lchs", "emulator")])
def test_coupled_fields_on_a_line(method, backend):
    D = Stencil({-1: -0.5, 1: 0.5}, 4, "zero")
    A = qode.kron([[0, 1], [1, 0]], D) - qode.kron(qode.diagonal([0, 0.3]), Identity(16))
    problem = qode.LinearODE(A, np.append(np.hanning(16), np.zeros(16)), 1.5)
    plan = qode.plan(problem, EPSILON, method=method)
    keeps_promise(plan, linalg.expm(1.5 * A.matrix.toarray()) @ problem.x0, backend)


def test_a_product_formula_takes_an_expression_at_any_size():
    A = Stencil({-1: 0.5, 1: -0.5}, 30) + SparsePauliOp("Z" + "I" * 29, -0.1j)
    assert splittings(qode.kron(SparsePauliOp("X"), A), 1.0)
    assert not splittings(A @ A, 1.0)


def test_a_small_term_beside_a_stencil_costs_few_queries():
    alone, both = (
        qode.plan(heat(30, field), 1e-6, method="chebyshev", final_norm=0.7) for field in (0, -1e-3)
    )
    assert both.queries <= 2 * alone.queries


def test_maxwell_has_the_alpha_of_its_norm():
    problem = maxwell()
    assert problem.operator.parts[0].is_zero
    plan = qode.plan(problem, 1e-6, method="chebyshev", final_norm=problem.x0_norm)
    assert plan.queries <= 750
    assert plan.resources().cx <= 1e6


def test_diffusion_in_layers_keeps_the_square_root():
    def queries(n):
        D, size = 2**n * Stencil({0: -1, 1: 1}, n, "neumann"), 2**n
        a = qode.diagonal(np.where(np.arange(size) < 0.3 * size, 1.0, 2.0))
        A = -D.adjoint() @ a @ D - Entries({(0, 0): 2.0 * size**2}, size)
        problem = qode.LinearODE(A, np.ones(size), 1e-3)
        return qode.plan(problem, method="chebyshev", final_norm=0.9 * size**0.5).queries

    assert queries(15) < 4.3 * queries(13)
