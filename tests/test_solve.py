import numpy as np
import pytest
from scipy import sparse

import qode
from tests.support import METHODS, assert_promise, exact

FORCED = np.array([[0, 1], [-1, -0.4]]), np.array([1, 0]), 0.5, np.array([0, 0.5])


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ((-np.eye(2), [-3, -1], 1), [-1.1036, -0.3679]),
        ((-2, 1, 0.5, 6), [2.2642]),
        (([[-1, 3], [0, -1]], [0, 1], 1), [1.1036, 0.3679]),
    ],
)
@pytest.mark.parametrize("method", ["kernel", "qsvt", "taylor"])
def test_known_values(data, expected, method):
    result = qode.solve(qode.LinearODE(*data), 1e-3, method=method)
    assert exact(np.atleast_2d(data[0]), np.ravel(data[1]), *data[2:]) == pytest.approx(
        expected, abs=1e-4
    )
    assert_promise(result, exact(np.atleast_2d(data[0]), np.ravel(data[1]), *data[2:]), 1e-3)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ((np.zeros((2, 2)), [1, 0], 2, [0, 1]), [1, 2]),
        ((0, 2j, 3), [2j]),
        (([[0, 1], [0, 0]], [0, 0], 1, [0, 1]), [0.5, 1]),
        ((sparse.diags([-1.0, 0, 1j]), [1, 1, 1], 1), np.exp([-1, 0, 1j])),
    ],
)
@pytest.mark.parametrize("method", ["kernel", "taylor"])
def test_degenerate_problems(data, expected, method):
    result = qode.solve(qode.LinearODE(*data), 1e-3, method=method)
    assert result.x.shape == result.state.shape == (len(expected),)
    assert_promise(result, np.array(expected), 1e-3)
    assert np.iscomplexobj(result.x) == np.iscomplexobj(expected)


@pytest.mark.thinned(5)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("size", "speed"), [(1e-12, 1), (1e12, 1), (1, 1e6), (1e200, 1e-100)])
def test_scaling_changes_nothing_but_the_scale(method, size, speed):
    A, x0, T, b = FORCED
    plain = qode.solve(qode.LinearODE(*FORCED), method=method, backend="emulator")
    problem = qode.LinearODE(A * speed, x0 * size, T / speed, b * size * speed)
    scaled = qode.solve(problem, method=method, backend="emulator")
    assert scaled.plan.queries == plain.plan.queries
    assert scaled.plan.resources().cx == plain.plan.resources().cx
    assert scaled.x / size == pytest.approx(plain.x, rel=1e-8)


@pytest.mark.parametrize("method", [*METHODS, "auto"])
def test_no_time_returns_x0(method):
    result = qode.solve(qode.LinearODE(np.ones((3, 3)), [-3, 4j, 0], 0, [1, 1, 1]), method=method)
    assert result.x == pytest.approx([-3, 4j, 0], abs=1e-14)
    assert (result.plan.queries, result.plan.method) == (0, "taylor")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"epsilon": 0}, "epsilon"),
        ({"epsilon": 1}, "epsilon"),
        ({"epsilon": float("nan")}, "epsilon"),
        ({"epsilon": "small"}, "epsilon"),
        ({"method": "hhl"}, "method"),
        ({"parameters": "loose"}, "parameters"),
        ({"m": 0}, "m must"),
        ({"k": 2.5}, "k must"),
        ({"amplify": "no"}, "amplify"),
        ({"final_norm": -1}, "final_norm"),
        ({"final_norm": 50}, "lower bound"),
        ({"growth_rate": -5}, "growth_rate"),
        ({"method": "taylor", "m": 2}, "one step"),
        ({"epsilom": 0.1}, "epsilom"),
        ({"backend": "quantum"}, "backend"),
        ({"shots": 0}, "shots"),
        ({"max_work": -1}, "max_work"),
    ],
)
def test_a_bad_option_is_named(options, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        qode.solve(qode.LinearODE(*FORCED), **options)
    assert isinstance(caught.value, qode.QodeError)


@pytest.mark.thinned(2)
@pytest.mark.parametrize(
    "data",
    [(-np.eye(2), [1, 2], 1000), (np.diag([-1, -50]), [1e-30, 1], 1), (-1, 1, np.log(2), -1)],
)
@pytest.mark.parametrize("method", METHODS[:3])
def test_decay_beyond_reach_is_named(data, method):
    with pytest.raises(qode.QodeError, match="decays"):
        qode.solve(qode.LinearODE(*data), method=method)


def test_a_plan_is_solved_as_it_stands():
    plan = qode.plan(qode.LinearODE(*FORCED), 0.01, method="taylor")
    assert qode.solve(plan).plan is plan
    with pytest.raises(qode.InputError, match="epsilon"):
        qode.solve(plan, 0.1)
    with pytest.raises(qode.InputError, match="LinearODE"):
        qode.solve("forced.json")


def test_observables_without_shots_are_exact():
    result = qode.solve(qode.LinearODE(*FORCED), method="taylor", observables=["Z", "X"])
    a, b = result.state
    assert result.expectations == pytest.approx([a * a - b * b, 2 * a * b])


def test_the_expected_value_enters_nothing():
    problem = qode.LinearODE(*FORCED, expected=[7, 7])
    assert_promise(qode.solve(problem, method="taylor"), exact(*FORCED), 1e-3)


def test_displays_show_the_figures_and_escape_text():
    problem = qode.LinearODE(*FORCED, description="<script>x</script>")
    result = qode.solve(problem, backend="emulator")
    assert "<script>" not in problem._repr_html_()
    assert "emulated" in str(result)
    assert f"{result.x[0]:.5g}" in result._repr_html_()
    assert f"{result.plan.queries:,}" in result.plan._repr_html_()
    assert f"{result.plan.resources().cx:,}" in result.plan.resources()._repr_html_()


def test_a_matrix_observable_of_one_unknown():
    result = qode.solve(qode.LinearODE(-2, 1, 0.5, 6), method="taylor", observables=3 * np.eye(1))
    assert result.expectations == pytest.approx([3])
