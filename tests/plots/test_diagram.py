import itertools

import pytest

import qode
from qode import plots
from qode.plots.diagram import outline
from tests.support import METHODS

EDGE_CASES = {
    "no time": qode.LinearODE(-1, 1, 0),
    "no A": qode.LinearODE([[0, 0], [0, 0]], [1, 0], 1, [0, 1]),
    "only b": qode.LinearODE(-1, 0, 0.5, 1),
}


def count(stages, role):
    boxes = ((box, s.times) for s in stages for column in s.columns for box in column)
    return sum(times for box, times in boxes if box.role == role)


def check_against_the_circuit(plan):
    registers, run, rest = outline(plan)
    built = {r.name: r.size for r in plan.circuit().qregs if r.name != "work"}
    assert registers == built
    assert count(run, "query") * (1 + count(rest, "run")) == plan.resources().calls["O_A"]
    names = list(registers)
    for column in (column for stage in run + rest for column in stage.columns):
        used = [name for box in column for name in box.targets + box.controls]
        assert len(used) == len(set(used))
        for box in column:
            top = names.index(box.targets[0])
            assert list(box.targets) == names[top : top + len(box.targets)]


@pytest.mark.parametrize("method", METHODS)
def test_the_outline_has_the_registers_and_queries_of_the_circuit(plans, method):
    check_against_the_circuit(plans[method])


@pytest.mark.parametrize("method", ["qsvt", "taylor"])
@pytest.mark.parametrize("case", EDGE_CASES)
def test_the_outline_of_an_edge_case(case, method):
    check_against_the_circuit(qode.plan(EDGE_CASES[case], 0.01, method=method))


@pytest.mark.parametrize("method", METHODS)
def test_no_labels_overlap_or_leave_the_figure(plans, method):
    ax = plots.circuit(plans[method])
    ax.figure.draw_without_rendering()
    extents = [text.get_window_extent() for text in [*ax.texts, ax.title]]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(extents, 2))
    assert all(ax.figure.bbox.contains(*corner) for e in extents for corner in e.corners())
    assert f"{plans[method].queries:,} queries" in ax.get_title()


def test_a_huge_plan_is_drawn_without_its_circuit(huge_plan, ax, monkeypatch):
    monkeypatch.delattr(qode.Plan, "circuit")
    assert plots.circuit(huge_plan, ax) is ax
    labels = {text.get_text() for text in ax.texts}
    assert {"system (30)", f"{huge_plan.degree // 2:,} times"} <= labels
