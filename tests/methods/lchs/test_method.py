"""`method="lchs"` from the outside, and each way to encode H + kL against its matrix."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp

import qode
from qode.gates.encoding import simulated_block
from qode.gates.simulation import evolve
from qode.methods.evolutions.grid import Grid
from qode.methods.lchs.forms import forms
from qode.methods.options import Options
from qode.reductions import tasks_for
from tests.support import assert_promise, assert_promise_on_stock_aer, exact, random_complex

RNG = np.random.default_rng(5)
FORMS = {
    "dense": random_complex(RNG, 3, 3) / 3,
    "hermitian": np.diag([-1.0, -0.3]),
    "unitary": np.array([[0, 1], [-1, 0]]),
    "paulis": SparsePauliOp(["XY", "ZI", "II", "IX"], [-0.5j, 0.3, -0.3, 0.2j]),
    "stencil": qode.Stencil({-1: 0.7, 0: -1, 1: 0.1}, 2, "dirichlet"),
    "two distances": qode.Stencil({-3: 0.2, -2: 0.4, 0: -0.5j, 2: -0.3}, 3),
    "circuit": qode.encode(np.array([[-0.2, 1], [0.1j, -0.6]])),
}


def posed(name, has_b, T=0.5):
    size = qode.encode(FORMS[name]).size
    x0, b = random_complex(np.random.default_rng(size), 2, size)
    problem = qode.LinearODE(FORMS[name], x0, T, b if has_b else None)
    return problem, exact(problem.operator.matrix.toarray(), x0, T, problem.b)


@pytest.mark.thinned(5)
@pytest.mark.parametrize("bits", [0, 1, 3])
@pytest.mark.parametrize("has_b", [False, True])
@pytest.mark.parametrize("name", FORMS)
def test_each_family_has_its_matrix_as_its_block(name, has_b, bits):
    problem = posed(name, has_b)[0]
    (task,) = tasks_for(problem, Options(rescale=False))
    grid = Grid.spanning(bits, 1.7, True) if bits else Grid(0, 0.0, 0.0, True)
    for form in forms(task, -task.knowledge.spectrum.high):
        family = form.on(grid)
        n = family.num_system_qubits
        if not family.alpha or family.controlled_gate.num_qubits + n > 18:
            continue
        used = np.flatnonzero(np.arange(2**n) % 2**family.unknown_qubits < problem.size)
        wanted = family.matrix().toarray()[:, used] / family.alpha
        assert np.allclose(simulated_block(family.gate, n)[:, used], wanted, atol=1e-12)
        size, plain, controlled = 2**family.width, family.gate, family.controlled_gate
        state = random_complex(RNG, 1, size)
        on = evolve(
            controlled, np.pad(state, [(0, 0), (size, 2**controlled.num_qubits - 2 * size)])
        )
        alone = evolve(plain, np.pad(state, [(0, 0), (0, 2**plain.num_qubits - size)]))
        assert np.allclose(on[0, size : 2 * size], alone[0, :size], atol=1e-12)


@pytest.mark.thinned(3)
@pytest.mark.parametrize("has_b", [False, True])
@pytest.mark.parametrize("name", FORMS)
def test_each_form_of_A_on_aer(name, has_b):
    problem, truth = posed(name, has_b)
    plan = qode.plan(problem, 1e-2, method="lchs")
    result = qode.solve(plan)
    assert_promise(result, truth, 1e-2)
    assert np.allclose(qode.solve(plan, backend="emulator").x, result.x, atol=1e-10)
    assert plan.resources().calls["O_A"] == plan.queries


@pytest.mark.parametrize(
    ("name", "has_b"), [("dense", False), ("stencil", True), ("circuit", False)]
)
def test_the_promise_on_stock_aer(name, has_b):
    problem, truth = posed(name, has_b)
    assert_promise_on_stock_aer(qode.plan(problem, 1e-2, method="lchs"), truth)


@pytest.mark.parametrize(
    ("name", "most"),
    [("spring", 200), ("mains", 200), ("qubits", 220), ("leak", 350), ("plume", 700)],
)
def test_the_workloads(name, most):
    result = qode.solve(qode.example(name), method="lchs", backend="emulator")
    assert_promise(result, qode.example(name).expected, 1e-3)
    assert result.plan.queries <= most


def test_a_short_polynomial_warns_and_keeps_its_own_bound():
    problem = qode.example("lindblad")
    with pytest.warns(qode.PromiseWarning):
        result = qode.solve(problem, 1e-6, method="lchs", k=9, backend="emulator")
    assert_promise(result, problem.expected, 1)


def test_the_cost_on_a_grid_is_linear_in_its_qubits():
    def cx(n):
        bump = QuantumCircuit(n)
        bump.h(range(4))
        problem = qode.LinearODE(qode.Stencil({-1: 1.5, 0: -1, 1: -0.5}, n), bump, 10)
        return qode.plan(problem, method="lchs", final_norm=0.7).resources().cx

    assert cx(40) < 2.2 * cx(20)
