import math

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp
from scipy.interpolate import CubicSpline
from scipy.linalg import expm

from qode import InputError, LinearODE
from qode.problems.samples import Samples
from qode.problems.signals import Exponential, Function, Polynomial, Sinusoid, Step
from qode.problems.varying import Varying

TIMES = np.linspace(0, 2, 41)


def integral(f, T=2, **options):
    return LinearODE(0, 1, T, Varying([(1, f)], **options)).reference()[0] - 1


@pytest.mark.parametrize(
    ("f", "expected"),
    [
        (math.cos, math.sin(2)),
        (lambda t: np.exp(1j * t), (np.exp(2j) - 1) / 1j),
        (lambda t: t < 0.7, 0.7),
        (lambda t: abs(t - 1), 1),
        (math.sqrt, 2**2.5 / 3),
        (lambda t: math.exp(-(((t - 1.3) / 2e-3) ** 2)), 2e-3 * math.sqrt(math.pi)),
        (Polynomial([1, 0, 3]), 10),
        (Sinusoid(30, 2, 1), (math.cos(1) - math.cos(61)) / 15),
        (Exponential(-1 + 2j, 3), 3 * (np.exp(-2 + 4j) - 1) / (-1 + 2j)),
        (Step(0.3, 2, -1), -1.1),
        ((TIMES, np.sin(5 * TIMES)), CubicSpline(TIMES, np.sin(5 * TIMES)).integrate(0, 2)),
        (([0, 1, 1, 2], [1, 1, 0, 3]), 2.5),
        (Samples([0, 0.5, 2], [1, 3, 7], degree=0), 5),
        (Samples([0, 0.5, 2], [1, 3, 7], degree=1), 8.5),
    ],
)
def test_the_reference_integrates_each_kind_of_signal(f, expected):
    assert integral(f) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("values", [TIMES < 1, TIMES <= 1])
def test_no_spline_crosses_a_break(values):
    assert integral((TIMES, values), breaks=[1]) == pytest.approx(1, abs=1e-12)
    assert integral(([0, 1, 2], [0, 1, 0]), breaks=1) == pytest.approx(1, abs=1e-12)


def test_jumps_and_kinks_are_located():
    f = Function(lambda t: (t > 1) + abs(t - math.sqrt(2)))
    assert f.jumps(2) == pytest.approx([1, math.sqrt(2)], abs=1e-9)
    assert not len(Function(lambda t: math.sin(40 * t)).jumps(2))


@pytest.mark.parametrize("shape", [Polynomial([1, -2, 3j]), Sinusoid(3, 2, 1), Exponential(1j, 2)])
def test_a_shape_solves_its_own_equation(shape):
    G, start = shape.generator(2.0)
    assert (expm(0.7 * G) @ start)[0] == pytest.approx(shape(0.7))


def test_terms_take_every_form():
    flip = QuantumCircuit(1)
    flip.x(0)
    A = Varying([[[0, 1], [-1, 0]], [SparsePauliOp("Z"), math.sin]])
    problem = LinearODE(A, [1, 0], 1, Varying([(1, 0), (flip, math.cos)]))
    plain = LinearODE(
        Varying([np.array([[0, 1], [-1, 0]]), (np.diag([1, -1]), Sinusoid(1))]),
        [1, 0],
        3,
        Varying([np.array([1, 0]), ([0, 1], math.cos)]),
    )
    assert problem.is_real
    assert problem.reference() == pytest.approx(plain.until(1).reference())
    assert problem.reference([3, 0]) == pytest.approx(np.array([plain.reference(), [1, 0]]))
    assert "times sin" in problem._repr_html_()


def test_map_keeps_the_signals():
    A = Varying([-1, (2, math.cos)], breaks=[0.5]).map(lambda value: value / 2)
    assert LinearODE(A, 1, 1).reference() == pytest.approx(math.exp(math.sin(1) - 0.5))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: LinearODE(lambda t: [[t]], 1, 1), r"Varying\(\[A0, \(A1, f1\)"),
        (lambda: LinearODE([1, [1, math.sin]], 1, 1), r"Varying\(\[A0, \(A1, f1\)"),
        (lambda: LinearODE(1, 1, 1, math.sin), r"Varying\(\[b0, \(b1, f1\)"),
        (lambda: LinearODE(Varying([1, (np.eye(2), math.sin)]), 1, 1), "one size"),
        (lambda: LinearODE(1, 1, 1, Varying([([1, 2], math.sin)])), "length 1"),
        (lambda: LinearODE(1, 0, 1, Varying([(1, lambda t: 0)])), "both zero"),
        (lambda: Varying(math.sin), "list of terms"),
        (lambda: Varying([math.sin]), "that it multiplies"),
        (lambda: Varying([(np.eye(2), "sin(t)")]), "callable of t or samples"),
        (lambda: Varying([(np.eye(2), TIMES)]), "callable of t or samples"),
        (lambda: Varying([1], breaks=[math.nan]), "finite"),
        (lambda: integral(([0, 1], [1, 2])), r"cover \[0, T\]"),
        (lambda: integral(([0, 1, 2], [1, 2])), "as many values"),
        (lambda: integral(([2, 0], [1, 2])), "increasing"),
        (lambda: integral(lambda t: np.sqrt(1 - t)), "term 0 of b must be finite.* t = 1"),
        (lambda: integral(lambda t: math.sqrt(1 - t)), "raised ValueError"),
        (lambda: integral(lambda t: [t, t]), "one number"),
        (lambda: integral(lambda t: 1 / (t - 0.7)), "unbounded near t = 0.7"),
        (lambda: Sinusoid("fast"), "omega of a sinusoid"),
        (lambda: LinearODE(Varying([(1e2, math.cos)]), 1e280, 1).reference(), "grows beyond reach"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_noise_cannot_be_resolved(monkeypatch):
    monkeypatch.setattr("qode.problems.curves.MAX_PIECES", 200)
    rng = np.random.default_rng(0)
    with pytest.raises(InputError, match="noisy"):
        integral(lambda t: rng.random())
    assert integral(lambda t: math.cos(t) + 1e-11 * rng.random()) == pytest.approx(math.sin(2))


def test_a_pulse_between_the_first_samples_of_a_callable_is_found():
    box = LinearODE(-0.1, 1, 10, Varying([(1, lambda t: 200.0 * (2 < t < 2.005))]))
    gained = 2000 * (np.exp(-0.7995) - np.exp(-0.8))
    assert box.reference() == pytest.approx([np.exp(-1) + gained], rel=1e-9)


@pytest.mark.parametrize("time", [0.3, 1, 2.5])
def test_a_source_may_switch_on_from_rest_with_no_break_listed(time):
    problem = LinearODE(-1, 0, 3, Varying([(1, lambda t: float(t > time))]))
    assert problem.reference() == pytest.approx([1 - np.exp(time - 3)], rel=1e-9)
