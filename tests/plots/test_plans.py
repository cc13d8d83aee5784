import numpy as np
import pytest
from numpy.testing import assert_allclose

import qode
from qode import plots


def cells(ax):
    """The (row, column) of each square, by the first word of its role."""
    return {
        squares.get_label().split()[0]: {
            tuple(path.vertices[:4].mean(axis=0).round().astype(int)[::-1])
            for path in squares.get_paths()
        }
        for squares in ax.collections
    }


def bars(ax):
    names = [label.get_text() for label in ax.get_yticklabels()]
    return dict(zip(names, ax.containers[0].datavalues, strict=True))


def test_the_pattern_is_that_of_definition_1(loose_plan, ax):
    assert plots.pattern(loose_plan, ax) is ax
    assert cells(ax) == {
        "identity": {(i, i) for i in range(9)},
        "next": {(1, 0), (2, 1), (4, 3), (5, 4)},
        "sum": {(3, 0), (3, 1), (3, 2), (6, 3), (6, 4), (6, 5)},
        "copy": {(7, 6), (8, 7)},
    }
    assert ax.yaxis_inverted()


def test_a_large_pattern_is_a_true_window_on_c(huge_plan, ax):
    plots.pattern(huge_plan, ax)
    drawn = cells(ax)
    first, last = min(drawn["identity"])[0], max(drawn["identity"])[0]
    C = qode.system.system_matrix([[1]], huge_plan.m, huge_plan.k, huge_plan.p)
    window = np.argwhere(C[first : last + 1, first : last + 1].toarray()) + first
    assert set().union(*drawn.values()) == set(map(tuple, window))
    assert all(drawn.values())
    assert ax.get_title().startswith("Part of")


@pytest.mark.parametrize("method", ["qsvt", "lcu", "kernel"])
def test_the_polynomial_meets_its_target_beyond_the_gap(plans, method, ax):
    plan = plans[method]
    assert plots.polynomial(plan, ax) is ax
    (x, values), (covered, target) = (line.get_data() for line in ax.lines)
    assert_allclose(covered[[0, -1]], [1 / plan.kappa, 1])
    assert abs(values).max() <= 1
    inside, power = x >= covered[0], 0 if method == "kernel" else 1
    assert_allclose(target * covered**power, target[-1])
    assert_allclose((values * x**power)[inside], target[-1], rtol=2 * plan.epsilon)
    if method == "kernel":
        assert_allclose(values[0], -target[0], rtol=1e-2)


@pytest.mark.parametrize("plot", [plots.pattern, plots.polynomial])
def test_the_series_has_no_matrix_or_polynomial(plans, plot):
    with pytest.raises(qode.InputError, match='method="taylor" has no'):
        plot(plans["taylor"])


def test_the_budget_shows_each_error_against_epsilon(plans, loose_plan):
    colors = []
    for plan in (plans["kernel"], loose_plan):
        ax = plots.error_budget(plan)
        assert bars(ax) == plan.errors | {"whole bound": plan.error_bound}
        assert ax.lines[0].get_xdata()[0] == plan.epsilon
        assert ax.get_xlim()[1] > max(plan.epsilon, plan.error_bound)
        colors.append(ax.patches[-1].get_facecolor())
    assert colors[0] != colors[1]


@pytest.mark.parametrize("count", ["cx", "toffoli", "rotations", "t_count"])
def test_costs_add_up_and_come_dearest_first(huge_plan, count, ax):
    assert plots.cost(huge_plan, ax, count=count) is ax
    resources, drawn = huge_plan.resources(), bars(ax)
    assert drawn == {name: getattr(part, count) for name, part in resources.components.items()}
    assert sum(drawn.values()) == getattr(resources, count)
    assert list(drawn.values()) == sorted(drawn.values(), reverse=True)


def test_bad_arguments_are_named(forced):
    with pytest.raises(qode.InputError, match="count"):
        plots.cost(forced.plan, count="depth")
    with pytest.raises(qode.InputError, match=r"result\.plan"):
        plots.circuit(forced)
