"""Problems on which one term of a guarantee decides whether it holds."""

import warnings

import numpy as np
import pytest
from qiskit import QuantumCircuit
from scipy import sparse

import qode
from qode.encodings.system import SystemEncoding
from qode.inversion.amplification import Interval
from qode.methods.history.equal_steps import EqualSteps
from qode.methods.history.guarantees import _system_norms, _trajectory_errors
from qode.methods.history.kernel import Kernel
from qode.methods.history.solver import SystemNorms
from qode.system.scheme import Scheme
from tests.support import assert_promise, exact

INVERTERS = ("kernel", "qsvt", "lcu")
FADING = [[-1, 0.7], [-0.7, -1]], [1, 0.5], 8


def emulated(data, epsilon=1e-3, **options):
    with warnings.catch_warnings(action="ignore", category=qode.PromiseWarning):
        return qode.solve(qode.LinearODE(*data), epsilon, backend="emulator", **options)


def worst_row(data, times, rows):
    A, x0, _, *b = data
    return np.linalg.norm(rows - [exact(A, x0, t, *b) for t in times], axis=1).max()


@pytest.mark.parametrize("method", [*INVERTERS, "taylor"])
def test_truncation_is_relative_to_a_solution_that_has_decayed(method):
    assert_promise(emulated(FADING, method=method), exact(*FADING), 1e-3)


def test_the_bound_on_the_trajectory_covers_the_truncation():
    problem = qode.example("oscillator")
    data = problem.A, problem.x0, problem.T, problem.b
    result = emulated(data, 1e-6, m=4, k=2)
    assert 1e-3 < worst_row(data, result.times, result.trajectory) <= result.trajectory_error_bound


def test_a_reflection_pays_for_reading_the_norm():
    plan = qode.plan(qode.example("oscillator"), rescale=False)
    solver = plan.design.solver
    slots = np.linalg.solve(
        solver.scheme.matrix(plan.problem.operator.matrix).toarray(),
        solver.scheme.right_hand_side(plan.problem.x0, np.zeros(2)),
    )
    # The worst that the filter may do: leave its whole error on the spare slot e.
    t = solver.tuning.marker * solver.source_norm
    worst = solver.tuning.filter.error * (np.linalg.norm(slots) / t) ** 2
    assert worst <= plan.design.scale_error * (1 + 1e-9) <= plan.epsilon


@pytest.mark.parametrize("T", [5, 20])
def test_a_circuit_for_a_needs_a_growth_rate_beyond_a_short_time(T):
    circuit, start = QuantumCircuit(31), QuantumCircuit(30)
    circuit.ry(1.0, 30)
    A = qode.BlockEncoding(circuit, 1, 30)
    with pytest.raises(qode.InputError, match="which a circuit for A does not reveal"):
        qode.plan(qode.LinearODE(A, start, T), final_norm=0.5)
    assert qode.plan(qode.LinearODE(A, start, 3), final_norm=0.5).error_bound <= 1e-3


@pytest.mark.parametrize("final_norm", [None, 0.79])
def test_a_driven_oscillator_costs_in_proportion_to_its_time(final_norm):
    times = 1e3, 1e6, 1e9
    problems = (qode.LinearODE([[0, 1], [-1, 0]], [1, 0], T, [0, 0.1]) for T in times)
    rates = [qode.plan(problem, final_norm=final_norm).queries / problem.T for problem in problems]
    assert max(rates) < 1.3 * min(rates)


def test_diffusion_takes_long_steps_whose_gates_agree_with_the_emulator():
    data = [[-4, 4], [4, -4.2]], [1, 0], 3
    plan = qode.plan(qode.LinearODE(*data), 0.05)
    scheme = plan.design.solver.scheme
    assert scheme.taper
    assert scheme.size * scheme.h > 2.5
    result = qode.solve(plan)
    assert_promise(result, exact(*data), 0.05)
    assert np.allclose(result.x, qode.solve(plan, backend="emulator").x, atol=1e-9)


@pytest.mark.parametrize("options", [{}, {"weighted": False}])
def test_a_given_number_of_copies_is_kept_with_or_without_weights(options):
    result = emulated((*FADING[:2], 1), p=5, **options)
    assert result.plan.p == 5
    assert_promise(result, exact(*FADING[:2], 1), 1e-3)


def test_a_markov_chain_too_large_for_eigenvectors_is_known_not_to_grow():
    size = 300  # every state drains into state 0, so that exp(At) nears the root of the size
    A = sparse.coo_array((np.ones(size), (np.zeros(size, int), np.arange(size))), (size, size))
    problem = qode.LinearODE((A - sparse.eye_array(size)).tocsr(), np.ones(size), 8)
    final = np.linalg.norm(problem.reference())
    known = qode.plan(problem, final_norm=0.9 * final, rescale=False).design.task.knowledge
    assert final / problem.x0_norm <= known.growth.at(8) <= 1.001 * final / problem.x0_norm


@pytest.mark.parametrize(("boundary", "T"), [("dirichlet", 0.5), ("neumann", 500)])
def test_an_undamped_wave_is_not_said_to_grow(boundary, T):
    K = qode.Stencil({-1: -(4.0**24), 0: 2 * 4.0**24, 1: -(4.0**24)}, 24, boundary)
    wave = qode.SecondOrderODE(K, QuantumCircuit(24), None, T)
    with pytest.raises(qode.QodeError, match=r"frequencies that span a factor of \d\.?\d?e\+0[67]"):
        qode.plan(wave, final_norm=0.5)


def test_a_bound_on_the_growth_that_overflows_is_given_by_its_exponent():
    A = qode.Stencil({0: -1, 1: 2}, 24)
    with pytest.raises(qode.QodeError, match=r"known on \|exp\(At\)\| is exp\(1e\+03\)"):
        qode.plan(qode.LinearODE(A, QuantumCircuit(24), 1000), final_norm=0.5)


def decaying_steps():
    task = qode.plan(qode.LinearODE(-1, 1, 1), m=1, k=7, rescale=False).design.task
    return EqualSteps(task, *task.forms[0], task.options)


def test_the_last_row_of_a_trajectory_may_take_all_the_error_of_the_inversion():
    steps, scheme = decaying_steps(), Scheme(1, 15, 1, 1.0, omega=0.05)
    norms = _system_norms(steps, scheme, 1.0, rough=False)
    assert scheme.scales[0] < 1 / scheme.copies_norm
    assert 0.01 * np.exp(-1) <= _trajectory_errors(steps, scheme, norms, 0.01, 0.0)[0]


def test_the_last_slot_is_heavier_than_its_copies_where_no_gate_could_make_it_lighter():
    A = qode.encode([[-1.0]])
    scheme = Scheme(1, 1, 1, 8.0, omega=0.5, lean=2, size=A.alpha)
    assert qode.verify(SystemEncoding(A, scheme), scheme.matrix(A.matrix()[:1, :1])) < 1e-10
    assert scheme.copies_norm > np.sqrt(scheme.p + 1)


@pytest.mark.parametrize("p", [1, 400])
@pytest.mark.parametrize("lean", [0.4, 6])
def test_the_norms_of_a_weighted_system_cover_its_scaled_columns_and_its_spare_slot(lean, p):
    steps = decaying_steps()
    scheme = Scheme(1, 7, p, 1.0, omega=1.0, lead=8, lean=lean, size=steps.A.alpha, spare=True)
    C = scheme.matrix(sparse.csr_array([[-1.0]])).toarray()
    slots = np.linalg.solve(C, scheme.right_hand_side(np.ones(1), np.zeros(1)))
    norms = _system_norms(steps, scheme, 1.0, rough=False)
    assert norms.history.high == pytest.approx(np.linalg.norm(slots[:-1]))
    assert norms.good.high == pytest.approx(abs(slots[-1]))
    assert scheme.alpha / scheme.spare_entry <= norms.kappa * (1 + 1e-12)


def test_a_reflection_shrinks_the_good_part_by_the_ripple_of_its_filter():
    norms = SystemNorms(2.0, 10.0, 1.0, Interval(1.0, 1.0), Interval(1.0, 1.0))
    tuning = Kernel.tune(norms, 0.4)
    t, delta = tuning.marker, tuning.filter.error
    gain = tuning.filter.reflection(np.zeros(1))[0] + tuning.filter.offset
    assert delta > 0.01
    assert tuning.amplitude == pytest.approx([gain * t / (2 + t**2)] * 2)
    assert delta * np.sqrt(2 / (2 + t**2)) <= tuning.error * t / (2 + t**2) * (1 + 1e-12)
