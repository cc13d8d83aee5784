"""A PDE as a problem: its plans, circuits, results, displays and files."""

import json

import numpy as np
import pytest

import qode
from qode.cli import main
from tests.support import METHODS, assert_promise, assert_promise_on_stock_aer

ROD = {
    "equations": "u_t = dx((1 + x) * dx(u))",
    "domain": {"x": [0, 1, 4]},
    "initial": "cos(3 * x)",
    "T": 0.02,
    "boundary": ["u = 0", "u_x = -2 * (u - 0.5)"],
}


def moves(pde, epsilon):
    """Whether x(0) is a wrong answer."""
    start, end = (x / np.linalg.norm(x) for x in pde.reference([0, pde.T]))
    return np.linalg.norm(start - end) > 3 * epsilon


@pytest.mark.parametrize("method", ["kernel", "auto"])
def test_a_variable_coefficient_and_a_robin_end_keep_the_promise_on_stock_aer(method):
    pde = qode.PDE(**ROD)
    assert moves(pde, 0.02)
    assert_promise_on_stock_aer(qode.plan(pde, 0.02, method=method), pde.reference())


@pytest.mark.thinned(3)
@pytest.mark.parametrize("method", METHODS)
def test_every_general_method_takes_a_pde(method):
    pde = qode.PDE(**ROD)
    result = qode.solve(pde, 1e-2, method=method, backend="emulator")
    assert_promise(result, pde.reference(), 1e-2)


OTHERS = {
    "fields in different units on an uneven grid": (
        ["1e-4 * p_t = -v_x", "v_t = -p_x - v"],
        {"p": "100 * sin(2 * pi * x)", "v": 0},
        0.003,
    ),
    "a wave of varying speed": ("u_tt = (2 + cos(2 * pi * x)) * u_xx", {"u": "x", "u_t": 1}, 0.1),
    "mixed orders": (["u_tt = u_xx - w_x", "w_t = -u_t - w"], {"u": "x", "u_t": 0, "w": 1}, 0.1),
    "a quadratic term": ("u_t = 0.01 * u_xx - u + u**2", "0.1 * x", 0.5),
}


@pytest.mark.parametrize("name", OTHERS)
def test_other_kinds_keep_the_promise(name):
    equations, initial, T = OTHERS[name]
    pde = qode.PDE(equations, {"x": (0, 1, 6)}, initial, T, boundary="periodic")
    method = "chebyshev" if "wave" in name else "taylor"
    result = qode.solve(pde, 1e-2, method=method, backend="emulator")
    assert_promise(result, pde.reference(), 1e-2)
    assert ("fields" in result.plan.notes) == (len(pde.fields) > 1)


@pytest.mark.slow
def test_units_by_field_work_at_any_size():
    plan = qode.plan(qode.example("cable").refined(2**12), method="lchs")
    assert "I in units of 0.02" in plan.notes["fields"]
    assert "coarser grids" in str(plan)


def test_a_plan_says_where_its_norm_comes_from():
    pde = qode.example("graded").refined(16).until(1e-4)
    plan = qode.plan(pde, 1e-2, method="chebyshev")
    assert "estimated from coarser grids" in plan.notes["norm"]
    assert plan.knowledge == "mixed"
    given = qode.plan(pde, 1e-2, method="chebyshev", final_norm=20)
    assert (given.knowledge, "norm" in given.notes) == ("a priori", False)


def test_fields_grid_and_displays(tmp_path):
    domain = {"x": (0, 1, 2), "y": (1, 4, 3)}
    pde = qode.PDE(["b_t = a", "a_t = -b"], domain, {"a": "y", "b": "x"}, 0.1, description="<two>")
    assert pde.fields == ("b", "a")
    np.testing.assert_allclose(pde.grid["y"], [1.5, 2.5, 3.5])
    assert pde.fields_of(pde.reference([0, 0.1]))["a"][0].tolist() == [[1.5, 2.5, 3.5]] * 2
    assert repr(pde) == "<PDE b_t = a; a_t = -b on 2 x 3 cells, T=0.1>"
    assert "&lt;two&gt;" in pde._repr_html_()
    assert "at x = 1</th>" in qode.PDE(**ROD)._repr_html_()
    result = qode.solve(pde, method="taylor", backend="emulator")
    loaded = qode.load_result(result.save(tmp_path / "result.json"))
    np.testing.assert_array_equal(loaded.fields["a"], result.x[6:].reshape(2, 3))
    assert "discretization error" in str(result)


def test_a_file_holds_formulas_arrays_other_files_and_quantities(tmp_path):
    (tmp_path / "k.csv").write_text("1, 2, 3\n4, 5, 6\n")
    stated = {
        "equations": "u_t = k * laplace(u) + c",
        "domain": {"x": [0, "2 * pi", 2], "y": [0, 1, 3]},
        "coefficients": {"k": "k.csv", "c": "2j"},
        "initial": [[1, 0, 0], [0, 0, "1+2j"]],
        "boundary": {"x": "periodic", "y": ["u = 0", "u_y = 1"]},
        "T": 0.1,
        "quantities": ["u", {"of": "u_y", "x": ["pi", 6], "y": 1, "mean": True, "label": "slope"}],
    }
    (tmp_path / "plate.json").write_text(json.dumps(stated))
    pde = qode.load(tmp_path / "plate.json")
    direct = qode.PDE(
        stated["equations"],
        {"x": (0, 2 * np.pi, 2), "y": (0, 1, 3)},
        [[1, 0, 0], [0, 0, 1 + 2j]],
        0.1,
        boundary=stated["boundary"],
        coefficients={"k": [[1, 2, 3], [4, 5, 6]], "c": 2j},
    )
    np.testing.assert_allclose(x := pde.reference(), direct.reference())
    assert [q.label for q in pde.quantities] == ["integral of u", "slope"]
    assert [q.value(x) for q in pde.quantities] == pytest.approx([2 * np.pi * x.mean(), 1])
    with pytest.raises(qode.InputError, match=r"unknown name 'q'.*>>>q"):
        qode.load(tmp_path / "plate.json", equations="u_t = q")


def test_the_command_takes_a_pde_from_flags(capsys):
    flags = [f"--{k}={v if isinstance(v, str) else json.dumps(v)}" for k, v in ROD.items()]
    assert main(["solve", *flags, "--method=taylor", "--backend=emulator", "--json"]) == 0
    x = json.loads(capsys.readouterr().out)["x"]
    np.testing.assert_allclose(x, qode.PDE(**ROD).reference(), atol=2e-3)


@pytest.mark.parametrize("others", [{}, {"y": (0, 1, 4)}])
def test_functions_of_an_axis_with_one_cell_take_their_value_at_its_centre(others):
    pde = qode.PDE("u_t = -x * u + x**2", {"x": (2, 4, 1)} | others, "exp(-x)", 0.5)
    assert pde.reference() == pytest.approx(3 + (np.exp(-3) - 3) * np.exp(-1.5))


def test_a_doubled_equals_sign_is_named():
    with pytest.raises(qode.InputError, match="not '==', at column 5"):
        qode.PDE("u_t == -u", {"x": (0, 1, 4)}, 1, 1)


@pytest.mark.parametrize(
    ("equation", "cells", "known"),
    [("u_tt = dx((1 + x) * u_x)", 8, False), ("u_tt + u_t / 2 = u_xx - x", 7, True)],
)
def test_the_boundary_values_of_a_wave_are_lifted(equation, cells, known):
    start = {"u": "1 + x**2", "u_t": "x * (1 - x)"}
    pde = qode.PDE(equation, {"x": (0, 1, cells)}, start, 0.6, boundary=["u = 1", "u = 2"])
    u = pde.reference()
    norm = 0.9 * np.linalg.norm(u) if known else None
    plan = qode.plan(pde, method="chebyshev", final_norm=norm)
    assert "lift" in plan.notes
    assert plan.queries < qode.plan(pde.equation, method="chebyshev", final_norm=norm).queries / 2
    assert np.linalg.norm(qode.solve(plan).x - u) <= plan.error_bound * np.linalg.norm(u)


def test_a_trajectory_starts_at_rest_before_the_boundary_is_warm():
    pde = qode.PDE("u_t = u_xx", {"x": (0, 1, 4)}, 0, 0.1, boundary=["u = 10 * t", "u = 0"])
    result = qode.solve(pde, method="chebyshev", backend="emulator", t_eval=[0, 0.1])
    assert result.trajectory == pytest.approx(pde.reference([0, 0.1]), abs=1e-3)
