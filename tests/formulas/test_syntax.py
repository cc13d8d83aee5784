import random
import warnings

import numpy as np
import pytest

import qode
from qode import Formula
from qode.formulas import syntax

LINE = {"x": (0, 1, 8)}
X = (np.arange(8) + 0.5) / 8


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 * x^2 + 1", 2 * X**2 + 1),
        ("-x^2", -(X**2)),
        ("2^-x^2", 2 ** -(X**2)),
        ("lambda * x + σ", 3 * X + 6),  # noqa: RUF001
        ("0.2 < x <= 0.5625", 1.0 * ((X > 0.2) & (X <= 0.5625))),
        ("(x == 0.0625) + 2 * (x != 0.1875)", (X == 0.0625) + 2.0 * (X != 0.1875)),
        ("where(x > 0.5, sqrt(x - 0.5), 0)", np.sqrt(np.maximum(X - 0.5, 0))),
        ("max(x, 0.3, 1 - x) - min(x, .5)", np.maximum(X, 1 - X) - np.minimum(X, 0.5)),
        ("exp(2j * pi * x)\n + 007", np.exp(2j * np.pi * X) + 7),
        ("sech(x) * arctan(x) * ln(x)", np.arctan(X) * np.log(X) / np.cosh(X)),
        ("abs(x + 1j)", np.hypot(X, 1)),
    ],
)
def test_text_means_what_it_does_on_paper(text, expected):
    found = Formula(text, LINE, {"lambda": 3, "σ": "2 * lambda"})  # noqa: RUF001
    assert found.values() == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "cause", "marked"),
    [
        ('__import__("os")', "not allowed", '>>>"os")'),
        ("u.real", "no attributes", "u>>>.real"),
        ("1 + 9**9**9", "not a finite number", "1 + >>>9**9**9"),
        ("1e999", "above 1e308", ">>>1e999"),
        ("2x", "a product needs *", "2>>>x"),
        ("x if x else 1", "use where", "x >>>if"),
        ("x ^ 2 + kapa", "did you mean 'kappa'", "+ >>>kapa"),
        ("sine(x)", "did you mean 'sin'", ">>>sine"),
        ("exp", "is a function", ">>>exp"),
        ("exp(x, 1)", "takes 1 argument", ">>>exp"),
        ("(x + (1)", "never closed", ">>>(x +"),
        ("x // 2", "unexpected", "/>>>/ 2"),
        ("x +", "ends too soon", ">>>+"),
        ("x < 1j", "needs real arguments", ">>>x < 1j"),
        ("1 + 1 / (x - 0.3)", "not finite at x = 0.3", "+ >>>1 / (x"),
        ("x * sqrt(x - 0.5)", "not finite", ">>>sqrt"),
        ("log(abs(x - 0.4))", "not finite at x = 0.4", ">>>log"),
        ("tan(3 * x)", "not finite at x = 0.523599", ">>>tan"),
        ("(" * 41 + "x" + ")" * 41, "more than 40 parentheses", ">>>(x"),
        ("-" * 1500 + "x", "operations are nested", ">>>"),
        ("x**" * 600 + "x", "operations are nested", ">>>"),
        ("x+" * 900 + "x", "operations are nested", ">>>"),
        ("a", "a uses b uses a", ">>>a"),
    ],
)
@pytest.mark.parametrize("cells", [8, 2**30])
def test_bad_text_gets_one_line_that_points_into_it(text, cause, marked, cells):
    with pytest.raises(qode.InputError) as caught:
        Formula(text, {"x": (0, 1, cells)}, {"kappa": 1, "a": "b", "b": "2 * a"})
    message = str(caught.value)
    assert cause in message and marked in message and "\n" not in message and len(message) < 250


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("x" * 2001, LINE), "2,000 characters"),
        (("x", [0, 1, 8]), "domain must map"),
        (("x", {"x": (1, 0, 8)}), "stop after it starts"),
        (("x", {"x": (0, 1, 2.5)}), "must be an integer"),
        (("x", {"a b": (0, 1, 2)}), "name of an axis"),
        (("x", LINE, {"x": 1}), "both an axis and a coefficient"),
        (("a", LINE, {"a": [1, 2]}), "a value for each cell"),
        (("a", LINE, {"a": np.sin}), "got a callable"),
        (("a", LINE, {"a": np.nan}), "must be finite"),
        (("a0", LINE, {f"a{i}": f"a{i + 1} + 1" for i in range(999)}), "each use the next"),
    ],
)
def test_other_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(qode.InputError, match=cause):
        Formula(*arguments)


def test_coefficients_that_double_each_other_take_no_time():
    doubling = {f"a{i}": f"(a{i + 1} + a{i + 1} + a{i + 1} + a{i + 1}) / 4" for i in range(18)}
    assert Formula("a0", LINE, doubling | {"a18": "x"}).values() == pytest.approx(X)


def test_a_side_of_an_equation_points_into_the_whole():
    with pytest.raises(qode.InputError, match=r"u_t = >>>v"):
        syntax.parse("u_t = v", ["u_t"], span=(5, 7))


def test_random_text_gives_values_or_an_input_error():
    rng, made = random.Random(20), 0
    words = [*"xxx1+-*/^(()),<", "2.5", "1e308", "1j", "pi", "**", ">=", "==", "lambda"]
    words += [f"{name}(" for name in ("exp", "log", "sqrt", "where", "max", "tan", "abs", "f")]
    odd = [*"'\"[]{}.:;=#\\@%&|~\0\n\t", "é", "²", "٣", "\ud800", "__class__", "0x1", "1_0"]
    for _ in range(2500):
        parts = rng.choices(words, k=rng.randint(1, 7)) + rng.choices(odd, k=rng.random() < 0.2)
        rng.shuffle(parts)
        text = rng.choice(["", " "]).join(parts)
        text += ")" * (text.count("(") - text.count(")"))
        try:
            with warnings.catch_warnings(action="error"):
                assert np.isfinite(Formula(text, LINE, {"lambda": 2}).values()).all()
            made += 1
        except qode.InputError as error:
            assert "\n" not in str(error)
    assert made > 100
