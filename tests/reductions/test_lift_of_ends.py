"""The closed form of A w + b for a PDE's boundary values."""

import numpy as np
import pytest

import qode
from qode.formulas import formula
from qode.problems import states
from qode.problems.varying import terms_of
from qode.reductions.ramps import closed_form

LAYERS = "where(x < 0.25, 3, where(x < 0.63, 0.5, 1))"
CASES = {
    "line": ("u_t = 0.1 * u_xx - u + x", ["u = 1", "u = 3"], "central"),
    "fluxes": ("u_t = 0.1 * u_xx + x * u_x", ["u_x = 1", "u_x = -2 * t"], "central"),
    "graded": ("u_t = dx((1 + x**2) * dx(u)) / 9", ["u = sin(3 * t)", "u_x = 2 - u"], "central"),
    "layers": (f"u_t = dx({LAYERS} * dx(u)) / 9 - dx(x * u)", ["u = 4", "u_x = 2 - u"], "central"),
    "inflow": ("u_t = 0.1 * u_xx - dx((x - 0.4) * u)", ["u = 2 + 1j", "u_x = 1"], "upwind"),
    "disc": ("u_t = dx(x * dx(u)) / x / 9", [None, "u = 2"], "central"),
    "fields": (["u_t = 0.1 * u_xx + v_x", "v_t = 0.2 * v_xx - u"], None, "central"),
}


def pde(name, cells):
    equations, ends, scheme = CASES[name]
    initial = {"u": "cos(x)", "v": 0} if name == "fields" else "cos(x)"
    boundary = (
        {"x": ends} if ends else {"u": {"x": ["u = 1", "u_x = 0"]}, "v": {"x": ["v = 0", "v = 2"]}}
    )
    domain = {"x": (0, 1, cells)}
    return qode.PDE(
        equations, domain=domain, boundary=boundary, initial=initial, T=0.3, scheme=scheme
    )


def at(terms, size, t=0.2):
    return sum(states.to_vector(v, size) * (f(t).item() if f else 1) for v, f in terms)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("cells", [16, 37])
def test_the_closed_form_is_what_the_matrix_gives(name, cells):
    problem = pde(name, cells)
    equation, (lift, source) = problem.equation, closed_form(problem.system, {})
    w, b = at(lift, problem.size), at(terms_of(equation.b), problem.size)
    assert np.abs(w).max() > 0.1
    assert at(source, problem.size) == pytest.approx(equation.operator.matrix @ w + b, abs=1e-10)


@pytest.mark.parametrize(
    ("name", "stated"),
    [("graded", True), ("line", True), pytest.param("fields", False, marks=pytest.mark.slow)],
)
def test_the_promise_holds(name, stated, monkeypatch):
    problem = pde(name, 8)
    exact = problem.reference()
    monkeypatch.setattr(formula, "MAX_TABLE", 0)
    norm = {"final_norm": 0.99 * np.linalg.norm(exact)} if stated else {}
    plan = qode.plan(pde(name, 8), method="chebyshev" if stated else "lchs", **norm)
    result = qode.solve(plan, backend="emulator", progress=False)
    assert "boundary values" in plan.notes["lift"]
    assert np.linalg.norm(result.x - exact) <= plan.error_bound * np.linalg.norm(exact)


def test_a_wall_costs_as_little_on_a_long_grid():
    ends = ["u = 60", "u_x = -14 * (u - 5)"]
    wall = qode.PDE("u_t = 5e-7 * u_xx", {"x": (0, 0.32, 2**22)}, 20, 14400, boundary=ends)
    plan = qode.plan(wall, method="chebyshev", final_norm=5e4)
    assert plan.rounds <= 1 and plan.queries < 2**26


@pytest.mark.parametrize("method", ["chebyshev", pytest.param("kernel", marks=pytest.mark.slow)])
def test_a_trajectory_has_the_lift_at_every_time(method, monkeypatch):
    times = [0, 0.1, 0.3]
    exact = np.array([pde("line", 8).until(t).reference() for t in times])
    monkeypatch.setattr(formula, "MAX_TABLE", 0)
    options = {"method": method, "final_norm": 0.9 * np.linalg.norm(exact[-1]), "t_eval": times}
    result = qode.solve(pde("line", 8), backend="emulator", progress=False, **options)
    missed = np.linalg.norm(result.trajectory - exact, axis=1).max()
    assert missed <= result.trajectory_error_bound < 0.1
