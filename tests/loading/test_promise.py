"""The error of loading is part of the promise, and each of its terms is needed."""

from dataclasses import replace

import numpy as np
import pytest

import qode
from qode import Formula, signals
from qode.formulas import formula
from qode.loading import states as loading_states
from qode.methods.options import Options
from qode.operators.stencil import Stencil
from qode.problems import states
from qode.reductions import entries, loading, tasks_for
from tests.support import assert_promise, assert_promise_on_stock_aer


@pytest.fixture
def forced(monkeypatch):
    monkeypatch.setattr(formula, "MAX_TABLE", 0)


def on(text, cells=32):
    return Formula(text, {"x": (0, 1, cells)})


def diffusion(a, cells=32):
    D = qode.operator(Stencil({0: -cells, 1: cells}, cells.bit_length() - 1, "periodic"))
    return D.adjoint() @ qode.diagonal(on(a, cells)) @ D


PULSE, SOURCE, A = "exp(-((x - 0.4) / 0.15)**2)", "1 / (1 + 20 * x**2)", "0.3 + exp(-3 * x)"


def problem_of(kind):
    x0, b, K = on(PULSE), on(SOURCE), diffusion(A)
    drive = qode.Varying([(b, signals.Sinusoid(30.0))])
    return {
        "linear": lambda: qode.LinearODE(-K + qode.diagonal(on("30 * x")), x0, 0.01, 50 * b),
        "drive": lambda: qode.LinearODE(-K, x0, 0.01, drive),
        "varying": lambda: qode.LinearODE(
            qode.Varying([-K, (qode.diagonal(b), np.cos)]), x0, 0.003
        ),
        "wave": lambda: qode.SecondOrderODE(K, x0, b, 0.2, f=b),
        "damped": lambda: qode.SecondOrderODE(K, x0, b, 0.1, C=2.0),
        "quadratic": lambda: qode.QuadraticODE(
            -diffusion("0.01 + 0.01 * x", 8), 0.1, on(PULSE, 8) / 4, 0.3
        ),
    }[kind]()


@pytest.mark.parametrize("kind", ["linear", "drive", "varying", "wave", "damped", "quadratic"])
@pytest.mark.parametrize("stated", [False, True])
@pytest.mark.thinned(7)
def test_each_kind_of_problem_keeps_the_promise(kind, stated, forced):
    problem = problem_of(kind)
    truth = problem.reference()
    options = {"final_norm": 0.9 * np.linalg.norm(truth)} if stated else {}
    method = {"varying": "qsvt", "damped": "lchs", "quadratic": "taylor"}.get(kind, "chebyshev")
    result = qode.solve(problem, 1e-2, method=method, backend="emulator", **options)
    assert_promise(result, truth, 1e-2)
    assert 1e-9 < result.plan.errors["loading"] < result.plan.error_bound
    assert "diagonals" in result.plan.design.task.reduction.notes["loading"]


@pytest.mark.parametrize(
    ("method", "cells", "T"),
    [("chebyshev", 16, 0.01), pytest.param("kernel", 8, 0.004, marks=pytest.mark.slow)],
)
def test_forced_loaders_keep_the_promise_on_stock_aer(method, cells, T, forced):
    pde = qode.PDE(
        "u_t = dx(a * dx(u))",
        {"x": (0, 1, cells)},
        PULSE,
        T,
        boundary={"x": ["u_x = 0", "u_x = -2 * u"]},
        coefficients={"a": A},
    )
    plan = qode.plan(pde, 1e-2, method=method)
    assert plan.design.task.reduction.notes["loading"].startswith("diagonals and vectors")
    assert_promise_on_stock_aer(plan, pde.reference())


def test_a_smooth_array_gets_the_cheaper_loader_where_it_matters():
    problem = qode.example("transport")
    plan = qode.plan(problem, method="kernel")
    assert plan.design.task.oracles.cx < 90 and plan.errors["loading"] > 0
    assert "loading" not in qode.plan(qode.example("heat16"), method="chebyshev").errors


def test_the_trajectory_bound_includes_the_vector_at_time_zero():
    x0 = on(PULSE, 64).values()
    problem = qode.LinearODE(Stencil({-1: 1, 1: -1}, 6, "periodic"), x0, 1.0)
    result = qode.solve(problem, 0.02, method="kernel", backend="emulator", t_eval=[0, 0.5, 1])
    moved = np.linalg.norm(states.to_vector(result.plan.design.task.problem.x0, 64) - x0)
    assert 0 < moved <= result.plan.design.task.reduction.trajectory_error * (1 + 1e-9)
    gaps = np.linalg.norm(result.trajectory - problem.reference(result.times), axis=1)
    assert gaps.max() <= result.trajectory_error_bound


def tight_problem(kind):
    """A multiple of the identity moves every error of a vector by exactly its bound."""
    f, one = on(PULSE, 64), np.eye(64)
    return {
        "x0": lambda: qode.LinearODE(2 * one, f, 1.5),
        "b": lambda: qode.LinearODE(2 * one, np.zeros(64), 1.5, f),
        "x0, varying": lambda: qode.LinearODE(qode.Varying([(one, np.exp)]), f, 1.0),
        "b, varying": lambda: qode.LinearODE(
            0 * one, np.zeros(64), 3, qode.Varying([(f, lambda t: 2 + 0 * t)])
        ),
        "v0": lambda: qode.SecondOrderODE(-one, None, f, 3.0),
        "f": lambda: qode.SecondOrderODE(1e-3 * one, None, None, 3.0, f=f),
    }[kind]()


@pytest.mark.parametrize("kind", ["x0", "b", "x0, varying", "b, varying", "v0", "f"])
@pytest.mark.parametrize("stated", [False, True])
@pytest.mark.thinned(5)
def test_the_term_for_a_vector_is_nearly_attained(kind, stated, forced):
    problem = tight_problem(kind)
    truth = problem.reference()
    options = {"final_norm": np.linalg.norm(truth)} if stated else {}
    method = "chebyshev" if kind in ("v0", "f") else "qsvt"
    task = qode.plan(problem, 0.05, method=method, **options).design.task
    if hasattr(task, "summands"):
        near = replace(problem, **{kind: task.summands[0].state})
    else:
        near = task.problem
    found = task.reduction.readout.scale * task.reduction.readout.kept(near.reference())
    error = np.linalg.norm(found - truth) / np.linalg.norm(truth)
    assert (
        0.85 * task.reduction.errors["loading"]
        < error
        <= task.reduction.errors["loading"] * (1 + 1e-9)
    )
    assert task.knowledge.answer.low <= np.linalg.norm(
        found
    ) / task.knowledge.unit / task.reduction.readout.scale * (1 + 1e-9)


def test_the_powers_of_a_vector_magnify_its_error():
    problem = qode.QuadraticODE(-np.eye(16), 0.3, on(PULSE, 16).values() / 2, 1.0, order=3)
    state = tasks_for(problem, Options(epsilon=0.1))[0].problem.x0
    near, distance = loading._lifted(state, 0.3)
    plain = loading_states.loadable(state.state, 1)[0]
    actual = np.linalg.norm(near._vector - state._vector)
    first = state.norm * np.linalg.norm(near.state._vector - state.state) / plain.norm
    assert 1.05 * first < actual <= distance


def in_plane():
    """Diffusion along the second axis, with the weight 1 + f(x) g(y) for a tiny product."""
    D = qode.kron(np.eye(2), Stencil({0: -32, 1: 32}, 5, "periodic"))
    product = qode.kron(np.diag([1.0, 0.99]), qode.diagonal(on("1e-3 * (x - 0.5)")))
    return D.adjoint() @ (product + qode.operator(np.eye(64))) @ D


class Moved(Formula):
    """A stand-in for `Cosines` that is as far from f as it may be, everywhere."""

    def __init__(self, f, tolerance, relative, span):
        self.error = min(tolerance, 0.01)
        vars(self).update(vars(f * (1 - self.error) if relative else f + self.error))
        vars(self).pop("bounds", None)


@pytest.mark.parametrize(
    ("kind", "share"),
    [
        ("entries", 0.9),
        ("weight", 0.7),
        ("part of a weight", 0.7),
        ("wave weight", 0.4),
        ("wave entries", 0.8),
    ],
)
def test_the_terms_for_a_diagonal_are_nearly_attained(kind, share, forced, monkeypatch):
    monkeypatch.setattr(entries, "cheaper", Moved)
    mode, flat = on("sin(2 * pi * x)"), "1 + 1e-6 * x"
    rate = (64 * np.sin(np.pi / 32)) ** 2
    problem = {
        "entries": lambda: qode.LinearODE(qode.diagonal(on(flat)), mode, 2.0),
        "weight": lambda: qode.LinearODE(-diffusion(flat), mode, 1 / rate),
        "part of a weight": lambda: qode.LinearODE(
            -in_plane(), np.tile(mode.values(), 2), 1 / rate
        ),
        "wave weight": lambda: qode.SecondOrderODE(
            diffusion(flat), mode, None, 4.5 * np.pi / rate**0.5
        ),
        "wave entries": lambda: qode.SecondOrderODE(qode.diagonal(on("1e-3 * x")), mode, None, 2.0),
    }[kind]()
    near, distance, _ = entries._Sensitivity(problem).nearby(1e-3)
    actual = np.linalg.norm(near.reference() - problem.reference())
    assert share * distance < actual <= distance <= 1e-3 * (1 + 1e-9)


def test_a_solution_far_below_its_bound_gets_a_finer_diagonal(forced):
    problem = qode.LinearODE(-diffusion(A), on("sin(4 * pi * x)"), 0.045)
    result = qode.solve(problem, 1e-2, method="chebyshev", backend="emulator")
    assert np.linalg.norm(result.x) < 0.1 * problem.x0_norm
    assert_promise(result, problem.reference(), 1e-2)
    assert "diagonals" in result.plan.design.task.reduction.notes["loading"]


def test_a_query_on_a_fine_grid_costs_little_more():
    def cx(bits):
        cells = 2**bits
        problem = qode.LinearODE(-diffusion(A, cells), on(PULSE, cells), 0.01)
        plan = qode.plan(
            problem, method="chebyshev", final_norm=0.6 * problem.x0_norm, rounding=False
        )
        assert plan.errors["loading"] < 3e-4
        return plan.resources().cx / plan.queries

    assert cx(26) < 3 * cx(10)
