import pickle
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import signal, sparse

import qode
from qode.signals import Sinusoid, Step

A = np.array([[-0.5, 1, 0], [-2, -0.4, 0.3], [0, 0.2, -1]])
B = np.array([[0, 0.5], [1, 0], [0.3, -1]])
C = np.array([[1, 0, -2], [0, -1.5, 0.5]])
D = np.array([[0.2, -1], [0, 3]])
X0, T = [1, 0, -0.5], 2.0
TIMES = np.linspace(0, T, 2001)
U = np.column_stack([np.sin(3 * TIMES), np.full_like(TIMES, -0.7)])
Y = signal.lsim((A, B, C, D), U, TIMES, X0)[1]


def outputs(problem):
    """y(T) from SciPy's x(T)."""
    return np.array([quantity.value(problem.reference()) for quantity in problem.quantities])


def both(t):
    return [np.sin(3 * t), -0.7]


@pytest.mark.parametrize("options", [{}, {"shots": 10**6}, {"atol": 0.01}], ids=str)
def test_two_inputs_and_a_feedthrough_agree_with_lsim(options):
    problem = qode.state_space(signal.StateSpace(A, B, C, D), [Sinusoid(3), -0.7], X0, T)
    result = qode.solve(problem, method="taylor", backend="emulator", seed=0, **options)
    low, high = result.intervals["quantities"].T
    assert (low < Y[-1]).all() and (Y[-1] < high).all() and (high - low).max() < 0.1
    assert Y[-1].min() < -1 and "y[1]" in str(result)


@pytest.mark.parametrize(
    ("system", "u"),
    [
        ((A, B, C, D), both),
        ([m.tolist() for m in (A, B, C, D)], (TIMES[::20], U[::20])),
        ([sparse.csr_array(m) for m in (A, B, C, D)], (TIMES[::20], U[::20].T)),
        ({"A": A, "B": B, "C": C, "D": D, "E": np.zeros((0, 0))}, [lambda t: np.sin(3 * t), -0.7]),
        ((2 * A, 2 * B, C, D, 2 * np.eye(3)), [(TIMES[::20], U[::20, 0]), np.float64(-0.7)]),
        (SimpleNamespace(A=A, B=B, C=C, D=D, dt=0), [Sinusoid(3), Step(-1, 0, -0.7)]),
    ],
)
def test_every_form_of_the_system_and_of_u(system, u):
    assert outputs(qode.state_space(system, u, X0, T)) == pytest.approx(Y[-1], abs=1e-5)


def test_an_earlier_time_has_its_own_feedthrough_and_the_problem_can_be_sent():
    problem = pickle.loads(pickle.dumps(qode.state_space((A, B, C, D), both, X0, T)))
    assert outputs(problem.until(1.0)) == pytest.approx(Y[1000], abs=1e-5)
    assert outputs(problem) == pytest.approx(Y[-1], abs=1e-5)


@pytest.mark.parametrize(
    "system",
    [
        ([2, 1, 3], [1, 3, 2]),
        signal.TransferFunction([2, 1, 3], [1, 3, 2]),
        signal.TransferFunction([2, 1, 3], [1, 3, 2]).to_zpk(),
        SimpleNamespace(num=[[[2, 1, 3]]], den=[[[1, 3, 2]]]),
    ],
)
def test_a_transfer_function_gives_its_step_response(system):
    step = signal.step(([2, 1, 3], [1, 3, 2]), T=TIMES)[1][-1]
    assert outputs(qode.state_space(system, 1, 0, T)) == pytest.approx([step])


def test_a_table_of_transfer_functions_as_python_control_has_it():
    num, den = [[[1], [0]], [[2], [1, 0]]], [[[1, 1], [1]], [[1], [1, 2]]]
    system = SimpleNamespace(num=num, den=den, dt=0, output_labels=["level", "flow"])
    problem = qode.state_space(system, [1, 3], None, T)
    assert outputs(problem) == pytest.approx([1 - np.exp(-T), 2 + 3 * np.exp(-2 * T)])
    assert [quantity.label for quantity in problem.quantities] == ["level", "flow"]


def test_a_column_of_inputs_and_an_empty_E():
    problem = qode.state_space((A, B, C, D, []), [[1], [2]], np.array(0), T)
    assert outputs(problem) == pytest.approx(outputs(qode.state_space((A, B, C, D), [1, 2], 0, T)))


def test_one_input_and_one_output_need_no_brackets():
    problem = qode.state_space((-1, 2, 3, 0.5), 4, 0, T)
    assert outputs(problem) == pytest.approx([24 * (1 - np.exp(-T)) + 2])
    flat = qode.state_space((A, B[:, 0], C[0], 0), 1, X0, T)
    assert outputs(flat) == pytest.approx(outputs(qode.state_space((A, B, C, 0), [1, 0], X0, T))[0])


@pytest.mark.parametrize(
    ("system", "u", "cause"),
    [
        (signal.StateSpace(A, B, C, D, dt=0.1), 1, r"discrete time \(dt = 0.1\)"),
        (signal.dlti([1], [1, 0.5]), 1, "discrete time"),
        (signal.cont2discrete((A, B, C, D), 0.1), 1, r"discrete time \(dt = 0.1\).*\[\[E\]\]"),
        (signal.cont2discrete(([1], [1, 2]), 0.1), 1, r"discrete time \(dt = 0.1\)"),
        ((A, B, C), 1, r"lacks D; give \(A, B, C, 0\)"),
        (A, 1, r"system must be \(A, B, C, D\)"),
        (([1, 2, 3], [1, 2]), 1, "no state-space form.*Improper"),
        ((np.zeros((0, 0)), np.zeros((0, 1)), np.zeros((1, 0)), 2), 1, "no state"),
        ((A, B.T, C, D), 1, "B must have 3 rows"),
        ((A, B, C.T, D), 1, "C must have 3 columns"),
        ((A, B, C, 1), 1, "D must have a row for each of the 2 outputs"),
        ((A, B, C, D), [1, 2, 3], "each of the 2 input"),
        ((A, B, C, D), Sinusoid(1), "each of the 2 input"),
        ((A, B, C, D), U, r"u=\(times, values\)"),
        ((A, B, C, D), [1, "sin(t)"], "input 1 of u must be a number, a callable"),
        ((A, B, C, D), [1, np.nan], "input 1 of u must be finite"),
        ((A, B, C, D), 0, "stays at rest"),
    ],
)
def test_bad_models_are_named(system, u, cause):
    with pytest.raises(qode.InputError, match=cause):
        qode.state_space(system, u, 0, T)


@pytest.mark.parametrize("system", [signal.StateSpace(A, B, C, D), signal.lti([1], [1, 1])])
def test_a_whole_system_as_A_gets_the_right_advice(system):
    with pytest.raises(qode.InputError, match=r"qode\.state_space\(system, u, x0, T\)"):
        qode.LinearODE(system, X0, T)
