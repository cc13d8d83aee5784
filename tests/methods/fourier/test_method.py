"""The contract of every method, for circuits in Fourier space."""

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from qiskit import QuantumCircuit, qasm3, transpile
from scipy import linalg, sparse

import qode
from qode.methods.design import COMPUTED_ERROR
from qode.operators.spectral import Spectral
from qode.simulation.lowering import Lowering
from tests.methods.fourier.cases import (
    BOUNDARIES,
    KINDS,
    centres,
    dense,
    laplacian,
    pulse,
    random_case,
)
from tests.support import (
    assert_promise,
    assert_promise_on_stock_aer,
    exact,
    flagged,
    stock_state,
)

RIPPLE = qode.example("ripple")


def planned(problem, epsilon=1e-3, **options):
    return qode.plan(problem, epsilon, method="fourier", **options)


def cost(plan):
    return plan.resources().cx / plan.success_probability


@pytest.mark.thinned(5)
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_random_problems(kind, seed):
    problem, truth = random_case(kind, seed)
    epsilon = 10 ** np.random.default_rng(seed).uniform(-3.5, -1)
    stated = {"final_norm": np.linalg.norm(truth) / 1.3} if seed % 2 else {}
    plan = planned(problem, epsilon, **stated)
    result = qode.solve(plan, backend="emulator")
    assert_promise(result, truth, epsilon)
    assert not (stated and COMPUTED_ERROR in plan.notes.values())
    if plan.qubits <= 14 and plan.design.cx < 2000:
        assert np.allclose(qode.solve(plan).x, result.x, rtol=0, atol=1e-10 * result.norm)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_every_boundary_with_a_source_on_stock_aer(boundary):
    A, x0, b = 0.05 * laplacian(3, boundary), pulse(3), 1j * centres(3)
    plan = planned(qode.LinearODE(A, x0, 1, b))
    assert_promise_on_stock_aer(plan, exact(dense(A), x0, 1, b))


def test_split_steps_with_their_counter_on_stock_aer():
    A = 0.02 * laplacian(3) + qode.diagonal(0.3 * np.cos(2 * np.pi * centres(3)))
    plan = planned(qode.LinearODE(A, pulse(3), 0.5), 1e-2, m=4)
    assert plan.design.solver.dampings > plan.design.solver.registers["ancilla"]
    assert_promise_on_stock_aer(plan, exact(dense(A), pulse(3), 0.5))


def test_a_window_and_a_shallow_transform_on_stock_aer():
    problem = qode.LinearODE(0.01 * laplacian(11), pulse(11, 0.5, 0.2), 1)
    plan = planned(problem, 0.025)
    assert plan.notes["waves"] == "the lowest 8 of 2,048" and plan.errors["transforms"] > 0
    decay = np.exp(-0.04 * (2048 * np.sin(np.pi * np.arange(2048) / 2048)) ** 2)
    assert_promise_on_stock_aer(plan, np.fft.ifft(decay * np.fft.fft(problem.x0)))


@pytest.mark.parametrize(
    ("name", "budget"), [("ripple", 200), ("cube", 3000), ("shear", 60_000), ("tunnel", 130_000)]
)
def test_the_examples_keep_their_budgets(name, budget):
    problem = qode.example(name)
    plan = planned(problem)
    assert cost(plan) <= budget and plan.queries == 0
    assert_promise(qode.solve(plan, backend="emulator"), problem.reference(), 1e-3)
    assert (plan.notes.get("steps") == COMPUTED_ERROR) == (name in ("shear", "tunnel"))


def test_auto_takes_it_for_the_published_problem():
    A = -2 * qode.derivative(1, 6, length=4, accuracy=4)
    A += 0.1 * qode.derivative(2, 6, length=4, accuracy=4)
    x0 = np.exp(-10 * (np.arange(64) / 16 - 4 / 3) ** 2)
    plan = qode.plan(qode.LinearODE(A, x0, 0.5), method="auto")
    assert plan.method == "fourier" and cost(plan) <= 600 and plan.qubits <= 11


@pytest.mark.thinned(2)
@pytest.mark.parametrize("equation", ["u_t = 0.01 * u_xx", "u_t = -u_x"])
def test_the_cost_follows_the_qubits_and_not_the_cells(equation):
    pde = qode.PDE(
        equation, {"x": (0, 1, 2**30)}, "exp(-((x - 0.5) / 0.1)**2)", 1, boundary="periodic"
    )
    plan = planned(pde)
    assert plan.design.solver.evolution.cx < 600 and plan.qubits <= 33
    assert plan.errors["rounding"] < 1e-10


@pytest.mark.slow
def test_a_step_of_a_fine_shear_flow_stays_cheap():
    steps = []
    for factor in (16, 512):
        plan = planned(qode.example("shear").refined(factor))
        steps.append((plan.m, plan.design.solver.evolution.cx / plan.m))
    assert steps[1][0] < 1.5 * steps[0][0] and steps[1][1] < 3 * steps[0][1]


def test_a_lift_passes_the_window_untouched():
    def rod(cells):
        ends = ["u = 1", "u_x = 0"]
        return qode.PDE("u_t = 0.05 * u_xx", {"x": (0, 1, cells)}, "cos(x)", 1, boundary=ends)

    small = planned(rod(256), 1e-2)
    assert "lift" in small.notes and "waves" in small.notes
    assert_promise(qode.solve(small), rod(256).reference(), 1e-2)
    assert cost(small) < 5000


def test_the_cost_does_not_grow_with_the_time():
    x0 = np.random.default_rng(0).uniform(size=64)
    short, long = (planned(qode.LinearODE(laplacian(6), x0, T), final_norm=3) for T in (1e-3, 1e9))
    assert cost(long) < cost(short)
    assert_promise(qode.solve(long), np.full(64, x0.mean()), 1e-3)


def test_the_mode_that_a_zero_face_rules_out_costs_no_amplitude():
    A, x0 = laplacian(4, "zero"), np.sin(np.pi * centres(4))
    plan = planned(qode.LinearODE(A, x0, 1), rescale=False)
    assert plan.rounds == 0 and plan.success_probability > 0.99
    assert_promise(qode.solve(plan), exact(dense(A), x0, 1), 1e-3)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_matrices_are_recognized(boundary):
    line = sparse.csr_array(dense(0.01 * laplacian(3, boundary)))
    potential = sparse.diags_array(0.2 * np.sin(np.pi * centres(3)) ** 2)
    ring = linalg.circulant([-1, 0.7, 0, 0.2])
    for A in (line, line + potential, sparse.kronsum(line, ring)):
        x0 = np.random.default_rng(1).uniform(size=A.shape[0])
        result = qode.solve(qode.LinearODE(A, x0, 1), method="fourier", backend="emulator")
        assert_promise(result, exact(A.toarray(), x0, 1), 1e-3)


@pytest.mark.parametrize(
    ("A", "b", "reason"),
    [
        (laplacian(3, "dirichlet"), None, '"dirichlet" has no fast transform'),
        (dense(laplacian(3, "dirichlet")), None, "derivatives with constant coefficients"),
        (qode.derivative(1, 3, "neumann"), None, "symmetric stencils between insulated"),
        (Spectral(2, 6), None, "a power of two of cells"),
        (qode.diagonal(1 + centres(3)) @ laplacian(3), None, "constant along its axis"),
        (laplacian(3) + qode.diagonal(centres(3)), np.ones(8), "b only where one basis"),
        (qode.BlockEncoding(QuantumCircuit(3), 1, 3), None, "a block encoding hides them"),
    ],
)
def test_it_says_why_it_does_not_fit(A, b, reason):
    problem = qode.LinearODE(A, np.ones(qode.operator(A).size), 0.01, b)
    with pytest.raises(qode.InputError, match=f"{reason}.*methods that do"):
        planned(problem, rescale=False)


def test_steps_and_orders_of_your_own():
    heat = 0.02 * laplacian(3) + qode.diagonal(np.cos(2 * np.pi * centres(3)))
    for options, message in (
        ({"k": 4}, "backward in time"),
        ({"k": 3}, "one of"),
        ({"p": 2}, "p and"),
    ):
        with pytest.raises(qode.InputError, match=message):
            planned(qode.LinearODE(heat, pulse(3), 1), **options)
    with pytest.raises(qode.InputError, match="takes no steps here"):
        planned(RIPPLE, m=3)
    with pytest.warns(qode.PromiseWarning, match="m = 1 and k = 4"):
        plan = planned(qode.LinearODE(3j * heat, pulse(3), 1), m=1, k=4)
    assert (plan.m, plan.k) == (1, 4)


def test_sampling_and_estimation():
    plan, truth = planned(RIPPLE, 1e-2), RIPPLE.reference()
    size, weights = np.linalg.norm(truth), np.diag(centres(4))
    sampled = qode.solve(plan, shots=20_000, seed=1, tomography=False)
    assert sampled.norm == pytest.approx(size, rel=0.03)
    assert np.allclose(sampled.probabilities, (truth / size) ** 2, atol=0.02)
    estimated = qode.solve(plan, observables=weights, precision=0.02, seed=1)
    assert estimated.expectations[0] == pytest.approx(truth @ weights @ truth / size**2, abs=0.04)


def test_it_is_counted_drawn_and_exported(tmp_path):
    A, x0 = 0.02 * laplacian(2, "neumann") + qode.diagonal(0.2 * centres(2)), pulse(2)
    plan = planned(qode.LinearODE(A, x0, 1), 1e-2, m=3, objective="t_count")
    counts, circuit = plan.resources(), plan.circuit()
    lowered = transpile(circuit, basis_gates=["u", "cx"], optimization_level=1)
    assert counts.cx == lowered.count_ops()["cx"] and counts.t_count > 0
    assert counts.calls == {"O_A": 0, "O_x": 2 * plan.rounds + 1, "O_b": 0}
    matplotlib.use("Agg")
    labels = [text.get_text() for text in qode.plots.circuit(plan, Figure().subplots()).texts]
    assert {"QFT", "damp", "$O_x$"} <= set(labels)
    (path,) = qode.export(plan, tmp_path / "steps.qasm")
    good, truth = flagged(circuit, stock_state(qasm3.load(path)))[0], exact(dense(A), x0, 1)
    assert abs(np.vdot(good, truth)) > 0.9999 * np.linalg.norm(good) * np.linalg.norm(truth)


def test_clifford_t_gates_keep_the_promise():
    A, x0 = 0.05 * laplacian(2), pulse(2)
    plan = planned(qode.LinearODE(A, x0, 0.3), 0.05, objective="t_count")
    circuit = plan.circuit(clifford_t=True)
    good, truth = flagged(circuit, stock_state(circuit))[0], exact(dense(A), x0, 0.3)
    assert abs(np.vdot(good, truth)) > 0.998 * np.linalg.norm(good) * np.linalg.norm(truth)


def test_a_coefficient_between_two_shifts_is_not_taken_for_itself():
    shift, V = qode.operator(qode.Stencil({1: 1}, 3)), qode.diagonal(2 * centres(3))
    A = 0.02 * laplacian(3) + shift @ V @ shift.adjoint()
    plan = planned(qode.LinearODE(A, pulse(3), 1), 1e-2, final_norm=1)
    assert_promise(qode.solve(plan, backend="emulator"), exact(dense(A), pulse(3), 1), 1e-2)


def test_a_stray_entry_does_not_make_up_for_a_missing_one():
    A = linalg.circulant([-2, 1, 0, 0, 0, 0, 0, 0.5])
    A[3, 2], A[3, 6] = 0, 1e-17
    with pytest.raises(qode.InputError, match="constant coefficients"):
        planned(qode.LinearODE(A, pulse(3), 1))


def test_a_phase_that_depends_on_no_qubit():
    A = 1j / 8 * qode.derivative(2, 1)
    assert_promise(
        qode.solve(planned(qode.LinearODE(A, [1, 0], 0.1), 0.4)), exact(dense(A), [1, 0], 0.1), 0.4
    )


def test_aer_projects_in_place_of_counting():
    A = 0.02 * laplacian(3) + qode.diagonal(0.3 * np.cos(2 * np.pi * centres(3)))
    plan = planned(qode.LinearODE(A, pulse(3), 0.5), 1e-2, m=20, amplify=False)
    moved = Lowering(0, project=True).of(plan.design.solver.evolution).moved
    assert plan.design.solver.registers["ancilla"] > 5 and len(moved) == 4
    assert np.allclose(qode.solve(plan).x, qode.solve(plan, backend="emulator").x, atol=1e-12)


def test_a_band_half_way_round_the_ring_is_symmetric():
    K = qode.Stencil({-2: 0.1, -1: -1, 0: 2, 1: -1, 2: 0.1}, 2)
    problem = qode.SecondOrderODE(K, [1, 0, 0, 0], [0, 1, 2, 0], 1)
    assert_promise(qode.solve(planned(problem)), problem.reference(), 1e-3)


def test_it_says_what_a_second_order_needs():
    problem = qode.SecondOrderODE(-laplacian(2), pulse(2), pulse(2), 0.1, C=np.diag(centres(2)))
    with pytest.raises(qode.InputError, match="a damping that is one number"):
        planned(problem)
