from dataclasses import replace

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.container import BarContainer, ErrorbarContainer
from numpy.testing import assert_allclose

import qode
from qode import plots
from qode.planning.summary import PlanSummary


def points(ax):
    """For each series with error bars: its x, its y, and half the length of its bars."""
    found = []
    for series in ax.containers:
        if isinstance(series, ErrorbarContainer):
            line, _, bars = series
            spread = np.ptp(np.array(bars[0].get_segments())[..., 1], axis=1) / 2 if bars else None
            found.append((*np.array(line.get_data(), dtype=float), spread))
    return found


def references(ax):
    return [bars.datavalues for bars in ax.containers if isinstance(bars, BarContainer)]


def curves(ax):
    return [line.get_data() for line in ax.lines if line.get_label().endswith("}$")]


def legend(ax):
    return " ".join(text.get_text() for text in ax.get_legend().get_texts())


def test_solution_bars_are_the_guarantee_and_cover_the_reference(forced, ax):
    assert plots.solution(forced, ax) is ax
    ((index, values, spread),) = points(ax)
    exact = forced.plan.problem.expected
    assert_allclose(index, [0, 1])
    assert_allclose(values, forced.x)
    assert_allclose(references(ax), [exact])
    assert_allclose(spread, 2 * forced.plan.error_bound * np.linalg.norm(exact), rtol=1e-2)
    assert (abs(values - exact) <= spread).all()
    assert "emulated" in legend(ax)
    assert not pyplot.get_fignums()


def test_without_axes_each_plot_gets_a_figure(forced):
    first, second = plots.solution(forced), plots.trajectory(forced)
    assert [first.figure.number, second.figure.number] == pyplot.get_fignums()


def test_a_complex_solution_shows_both_parts(complex_result, ax):
    plots.solution(complex_result, ax)
    exact = complex_result.plan.problem.reference()
    assert_allclose([y for _, y, _ in points(ax)], [complex_result.x.real, complex_result.x.imag])
    assert_allclose(references(ax), [exact.real, exact.imag])
    assert "Im reference" in legend(ax)


def test_tomography_takes_its_sign_from_the_reference(sampled, ax):
    exact = sampled.plan.problem.reference()
    assert sampled.x @ exact < 0
    plots.solution(sampled, ax)
    ((_, values, spread),) = points(ax)
    assert_allclose(values, -sampled.x)
    assert_allclose(spread, 1.96 * sampled.standard_errors["x"])
    assert "sign taken from the reference" in ax.get_ylabel()
    assert "Aer, 95% interval" in legend(ax)


def test_complex_tomography_takes_its_phase_from_the_reference(ax):
    problem = qode.LinearODE([[1j, 0], [0, -1j]], [0.6, 0.8], 1)
    result = qode.solve(problem, 0.01, method="taylor", shots=30_000, seed=2)
    plots.solution(result, ax)
    (_, real, _), (_, imaginary, _) = points(ax)
    assert np.linalg.norm(result.x - problem.reference()) > 0.5
    assert_allclose(real + 1j * imaginary, problem.reference(), atol=0.05)


def test_shots_without_tomography_show_probabilities(sampled, ax):
    result = qode.solve(sampled.plan, shots=500, seed=1, tomography=False)
    plots.solution(result, ax)
    ((_, values, spread),) = points(ax)
    squares = result.plan.problem.expected**2
    assert_allclose(values, result.probabilities)
    assert_allclose(spread, 1.96 * result.standard_errors["probabilities"])
    assert_allclose(references(ax), [squares / squares.sum()])


def test_a_broken_promise_draws_no_bars(forced, ax):
    summary = PlanSummary(**forced.plan.to_dict() | {"error_bound": 2.0})
    plots.solution(replace(forced, plan=summary), ax)
    assert points(ax)[0][2] is None
    assert "no error bound" in legend(ax)


def test_a_long_solution_is_thinned_but_keeps_its_spikes(ax):
    x0 = np.ones(2**14)
    x0[[5001, 12345]] = 30, -20
    problem = qode.LinearODE(qode.Stencil({0: -1}, 14), x0, 0.5)
    result = qode.solve(problem, method="taylor", backend="emulator")
    plots.solution(result, ax)
    for line, expected in zip(ax.lines, (result.x, np.exp(-0.5) * x0), strict=True):
        index, values = line.get_data()
        assert len(index) <= 4096
        assert {0, 5001, 12345, 2**14 - 1} <= set(index)
        assert_allclose(values, expected[index])


def test_trajectory_shows_every_step_on_the_reference_curves(forced, ax):
    assert plots.trajectory(forced, ax) is ax
    assert len(points(ax)) == len(curves(ax)) == 2
    for i, (times, values, spread) in enumerate(points(ax)):
        assert_allclose(times, forced.times)
        assert_allclose(values, forced.trajectory[:, i])
        assert_allclose(spread, forced.trajectory_error_bound)
        fine, curve = curves(ax)[i]
        assert_allclose(curve[[0, -1]], [[1, 0][i], forced.plan.problem.expected[i]])
        assert (abs(np.interp(times, fine, curve) - values) <= spread).all()


def test_a_complex_trajectory_shows_both_parts_of_the_named_component(complex_result, ax):
    plots.trajectory(complex_result, ax, components=[1])
    history = complex_result.trajectory[:, 1]
    assert_allclose([y for _, y, _ in points(ax)], [history.real, history.imag])


def test_of_many_components_the_trajectory_picks_large_ones(ax):
    x0 = np.full(32, 0.1)
    x0[[1, 30]] = 1
    result = qode.solve(qode.LinearODE(qode.Stencil({0: -1}, 5), x0, 1), backend="emulator")
    plots.trajectory(result, ax)
    labels = [series.get_label() for series in ax.containers]
    assert len(labels) == 8
    assert {"$x_{1}$", "$x_{30}$"} <= set(labels)


def test_a_result_from_a_file_has_a_reference_only_if_given_the_problem(forced, tmp_path):
    loaded, problem = qode.load_result(forced.save(tmp_path / "result.json")), forced.plan.problem
    bare = plots.solution(loaded)
    assert_allclose(points(bare)[0][1], forced.x)
    assert not references(bare)
    assert "reference" not in legend(bare) + legend(plots.trajectory(loaded))
    assert_allclose(references(plots.solution(loaded, problem=problem)), [problem.expected])
    assert len(curves(plots.trajectory(loaded, problem=problem))) == 2
    with pytest.raises(qode.InputError, match="only its summary"):
        plots.cost(loaded.plan)


def test_what_cannot_be_drawn_is_refused_before_a_figure_opens(forced, sampled, plans):
    series = qode.solve(plans["taylor"], backend="emulator")
    for message, draw in {
        'method="taylor" takes one step': lambda: plots.trajectory(series),
        "solve without shots": lambda: plots.trajectory(sampled),
        "needs a result": lambda: plots.solution(forced.plan),
        "neither x": lambda: plots.solution(replace(sampled, x=None, probabilities=None)),
        "a component": lambda: plots.trajectory(forced, components=[2]),
        "at least one component": lambda: plots.trajectory(forced, components=[]),
        "the problem has N = 2 and T = 1": lambda: plots.solution(
            forced, problem=qode.example("swing")
        ),
        "must be a LinearODE": lambda: plots.solution(forced, problem="forced.json"),
        "one matplotlib Axes": lambda: plots.solution(forced, "left"),
    }.items():
        with pytest.raises(qode.InputError, match=message):
            draw()
    assert not pyplot.get_fignums()
