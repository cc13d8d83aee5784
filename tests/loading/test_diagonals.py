import random

import numpy as np
import pytest

import qode
from qode import Formula
from qode.formulas import formula
from qode.formulas.cosines import Cosines
from qode.formulas.encoding import function_encoding
from qode.gates.harmonics import Harmonics
from qode.loading.diagonals import cheaper, separated, uses, with_functions
from qode.operators.stencil import Stencil
from tests.formulas.cases import REAL, random_text


@pytest.fixture
def no_tables(monkeypatch):
    monkeypatch.setattr(formula, "MAX_TABLE", 0)


def assert_near(f, tolerance, relative=False):
    near, values = Cosines(f, tolerance, relative=relative), f.values()
    gaps = np.abs(near.values() - values) / (values if relative else 1)
    assert gaps.max() <= near.error + 1e-14 and near.error <= tolerance
    assert (
        near.bounds[0] - 1e-14 <= near.values().min()
        and near.values().max() <= near.bounds[1] + 1e-14
    )
    assert relative or near.bounds == f.bounds
    return near, gaps.max()


@pytest.mark.parametrize("name", REAL)
@pytest.mark.thinned(3)
def test_a_series_is_near_at_every_cell_and_keeps_the_bounds(name, no_tables):
    near, gap = assert_near(Formula(REAL[name], {"x": (0, 1, 50_000)}), 1e-3)
    assert gap > near.error / 3


@pytest.mark.parametrize("text", ["0.3 + exp(-3 * x)", "x", "where(x < 0.63, 1, 1e-3)"])
def test_a_weight_has_a_relative_error_and_an_interval_that_ends_at_zero(text, no_tables):
    near, gap = assert_near(Formula(text, {"x": (0, 1, 2**14)}), 1e-3, relative=True)
    assert near.offset == near.radius and (gap > near.error / 4 or gap < 1e-12)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.thinned(12)
def test_random_functions_are_near(seed, no_tables):
    rng = random.Random(seed)
    for _ in range(3):
        try:
            f = Formula(random_text(rng, 3), {"x": (0, 1, rng.choice([2**12, 3000]))})
        except qode.InputError:
            continue
        if f.bounds[0] < f.bounds[1]:
            assert_near(f, 1e-3 * f.peak)


def test_a_smooth_array_gets_a_series_and_a_rough_one_keeps_its_table():
    x = np.linspace(0, 1, 1000)
    smooth = Formula(np.exp(-x) * (1 + (x > 0.512)), {"x": (0, 1, 1000)})
    assert function_encoding(assert_near(smooth, 1e-3)[0]).cost(controlled=True) < 600
    rough = Formula(np.random.default_rng(0).normal(size=256), {"x": (0, 1, 256)})
    assert cheaper(rough, 1e-3, False, 1.0) is None


@pytest.mark.parametrize(
    ("name", "cells"), [("front", 32), ("kink", 50), ("box", 16), ("root", 64)]
)
def test_the_gates_are_the_series(name, cells, no_tables):
    near = Cosines(Formula(REAL[name], {"x": (0, 1, cells)}), 1e-2)
    assert qode.verify(function_encoding(near)) < 1e-11
    assert function_encoding(near).matrix().diagonal()[:cells] == pytest.approx(near.values())


@pytest.mark.parametrize(("degree", "parts", "bits"), [(1, 1, 4), (2, 2, 2), (5, 4, 2), (16, 1, 3)])
def test_any_series_below_one_has_gates(degree, parts, bits):
    rng = np.random.default_rng(degree)
    series = rng.normal(size=(parts, degree + 1, 2)) @ [1, 1j]
    series[:, 0] = series[:, 0].real
    near = Cosines(Formula("x", {"x": (-1, 1, 16)}), 0.1)
    near.blocks = [Harmonics(0, 4, series / np.abs(series).sum(axis=1).max(), 2.0, bits)]
    assert qode.verify(function_encoding(near)) < 1e-12 and near.blocks[0].deviation < 1e-13


def test_the_cost_of_a_smooth_function_stops_growing_and_that_of_a_jump_grows_as_log_n():
    def cx(text, bits):
        near = Cosines(Formula(text, {"x": (0, 1, 2**bits)}), 1e-4)
        return function_encoding(near).controlled_gate.cx

    assert cx("0.3 + exp(-3 * x)", 40) <= cx("0.3 + exp(-3 * x)", 20) + 10 < 500
    assert cx("x < 0.63", 40) < 12 * 40


def test_a_formula_with_no_tolerance_is_encoded_to_rounding(no_tables):
    f = Formula("exp(-x) * sin(3 * x)", {"x": (0, 1, 32)})
    encoding = function_encoding(f)
    assert qode.verify(encoding) < 1e-11
    assert encoding.matrix().diagonal() == pytest.approx(f.values(), abs=1e-10)


def test_gains_bound_the_change_of_an_expression(no_tables):
    line = {"x": (0, 1, 4)}
    f, g, D = (
        Formula("1 + x", line),
        Formula("2 - x**2", line),
        qode.operator(Stencil({0: -3, 1: 3}, 2, "periodic")),
    )
    F, G = qode.diagonal(f), qode.diagonal(g)
    A = -qode.kron(G, D.adjoint() @ F @ D) + 2j * qode.kron(np.eye(4), G @ D)
    found = list(uses(A, sign=-1))
    assert {(use.f, use.sign) for use in found} == {(f, 1), (g, 1), (g, 0)}
    for h in (f, g):
        moved = (with_functions(A, {h: h + 0.005}).matrix - A.matrix).toarray()
        bound = 0.005 * sum(use.gain for use in found if use.f == h)
        assert 0.7 * bound < np.linalg.norm(moved, 2) <= bound
    plane = qode.diagonal(Formula("sin(x + y)", line | {"y": (0, 1, 4)}))
    assert separated(plane).matrix.diagonal() == pytest.approx(plane.matrix.diagonal())
