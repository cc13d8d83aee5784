import json
import random

import numpy as np
import pytest

import qode
from qode import Formula
from qode.formulas import formula
from tests.formulas.cases import COMPLEX, REAL, random_text

PLANE = {"x": (0, 1, 5), "y": (-1, 3, 4)}
X, Y = np.meshgrid((np.arange(5) + 0.5) / 5, np.arange(4) - 0.5, indexing="ij")


def test_values_sit_at_the_centres_with_the_last_axis_fastest():
    f = Formula("x + 10 * y * a", PLANE, {"a": X * Y})
    assert (f.shape, f.size) == ((5, 4), 20)
    assert f.values() == pytest.approx((X + 10 * Y * X * Y).ravel())


def test_formulas_have_arithmetic():
    f, g = Formula("x", PLANE), Formula("exp(1j * y)", PLANE)
    found = abs(2 - f / g) ** 2 * X + (-g).conj() + g.imag
    expected = abs(2 - X / np.exp(1j * Y)) ** 2 * X - np.exp(-1j * Y) + np.sin(Y)
    assert found.values() == pytest.approx(expected.ravel())
    assert (f - f + 3).constant == 3 and f.constant is None and f * 2 == Formula("x * 2", PLANE)
    with pytest.raises(qode.InputError, match="share a domain"):
        f + Formula("x", {"x": (0, 1, 5)})
    with pytest.raises(qode.InputError, match="not finite"):
        1 / (f - 0.45)


@pytest.mark.parametrize("name", ["sin", "cos", "tan", "sinh", "cosh", "tanh", "sqrt", "log"])
def test_complex_functions_have_real_parts(name):
    f = Formula(f"{name}(y + 1j * (x + 0.1))**-3 * (x + 1j)**(0.5 + 1j)", PLANE)
    assert f.real.is_real and f.real.values() + 1j * f.imag.values() == pytest.approx(f.values())


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("3 * exp(-((x - 0.3)**2 + y**2) / 2 + 1)", 1),
        ("(x < 0.5) * (y >= 1) / (2 + x)", 1),
        ("sin(2 * x - y) + 1", 3),
        ("where((x < 0.5) * (y < 1), 2, y)", 3),
        ("(x + y)**2", 4),
    ],
)
def test_a_sum_of_products_is_taken_apart(text, count):
    f = Formula(text, PLANE)
    assert len(f.terms()) == count
    assert sum(np.kron(g.values(), h.values()) for g, h in f.terms()) == pytest.approx(f.values())
    assert Formula("exp(x * y)", PLANE).terms() is None


@pytest.mark.parametrize("text", [*REAL.values(), *COMPLEX.values()], ids=[*REAL, *COMPLEX])
def test_bounds_without_a_table_are_near_the_values(text, monkeypatch):
    monkeypatch.setattr(formula, "MAX_TABLE", 0)
    f = Formula(text, {"x": (0, 1, 30_001)})
    values, (low, high) = f.values(), f.bounds
    slack = 0.01 * np.abs(values).max()
    assert low <= values.real.min() + 1e-15 <= low + slack
    assert high >= values.real.max() - 1e-15 >= high - slack
    assert f.peak >= np.abs(values).max() - 1e-15 >= f.peak - slack


def test_bounds_keep_a_sign_on_any_grid():
    huge = {"x": (-1, 1, 2**40), "y": (0, 1, 2**20)}
    assert Formula("x**2 * y + max(x, 0)", huge).bounds[0] >= 0
    assert Formula("1 - exp(-1e12 * (x - 0.123)**2)", huge).bounds[0] < 1e-6
    assert Formula("1 / y", huge).peak == 2**21


def test_bounds_hold_for_random_formulas(monkeypatch):
    monkeypatch.setattr(formula, "MAX_TABLE", 0)
    rng, checked = random.Random(1), 0
    for _ in range(40):
        try:
            f = Formula(random_text(rng, 3, "xy"), {"x": (0, 1, 37), "y": (0, 1, 20)})
        except qode.InputError:
            continue
        values, checked = f.values(), checked + 1
        slack = 1e-14 * np.abs(values).max()
        assert f.bounds[0] - slack <= values.min() and values.max() <= f.bounds[1] + slack
    assert checked > 25


def test_a_problem_file_states_formulas(tmp_path):
    def problem(x0):
        A = {"stencil": {"-1": 1, "0": -2, "1": 1}, "num_qubits": 30, "boundary": "periodic"}
        (tmp_path / "p.json").write_text(json.dumps({"A": A, "x0": x0, "T": 1}))
        return qode.load(tmp_path / "p.json")

    x0 = {"formula": "a * sin(pi * x)", "domain": {"x": [0, 1, 2**30]}, "coefficients": {"a": 2}}
    assert problem(x0).x0_norm == pytest.approx(2 * 2**14.5, rel=1e-12)
    for change, cause in [
        ({"domain": {"x": [0, 1, 8]}}, "must have 1,073,741,824 cells"),
        ({"formula": "a * y"}, r"a \* >>>y"),
        ({"norm": 2}, "norm"),
    ]:
        with pytest.raises(qode.InputError, match=cause):
            problem(x0 | change)
    with pytest.raises(qode.InputError, match='needs a "domain"'):
        problem({"formula": "x"})


@pytest.mark.parametrize("axis", [np.array(3.0), (0, 1e-320, 2**30), (-1e308, 1e308, 8)])
def test_an_odd_axis_is_refused(axis):
    with pytest.raises(qode.InputError, match=r"axis x (must be|is beyond)"):
        Formula("x", {"x": axis})
