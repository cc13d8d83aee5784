"""Drives, masses and states that only receive, as functions of a Hermitian matrix."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.integrate import quad

import qode
from qode import signals
from qode.methods.chebyshev.responses import DriveResponse, Following, response
from qode.methods.polynomials.candidates import rounding_error
from qode.problems.integration import integrate
from tests.support import assert_promise, assert_promise_on_stock_aer, exact, random_complex

DRIVES = [
    signals.Exponential(-1.5, 2),
    signals.Exponential(1 + 7j, 1 - 1j),
    signals.Sinusoid(25, 2, 0.3),
    signals.Polynomial([1, -3, 0, 2]),
    signals.Step(0.4, 0.2, 1),
    signals.Samples([0, 0.3, 0.5, 1], [0, 1, -1, 0.5]),
]
KINDS = ["hermitian", "turned", "shifted", "units", "diagonal mass", "mass", "receivers"]


def stepped(problem):
    """x(T) by `solve_ivp`, which shares nothing with the exponentials that the plan uses."""
    A, b = problem.entries()
    return integrate(A, b, problem.x0, np.array([problem.T]), problem.T)[0]


def summed(terms, x):
    return sum(factor * target.values(np.arccos(x)) for factor, target in terms)


@pytest.mark.parametrize("signal", DRIVES, ids=str)
@pytest.mark.parametrize(
    ("centre", "radius", "turned"), [(-300, 300, False), (1 + 2j, 3, False), (-1 + 4j, 30, True)]
)
def test_a_response_is_the_integral_and_stays_below_its_bound(signal, centre, radius, turned):
    x, curve = np.array([-1, -0.3, 0.5, 1]), signal.curve(1)
    z = centre + radius * x * (-1j if turned else 1)
    options = {"points": [0.3, 0.4, 0.5, 0.99], "complex_func": True, "epsabs": 1e-12, "limit": 99}
    truth = [quad(lambda t, w=w: np.exp(w * (1 - t)) * signal(t), 0, 1, **options)[0] for w in z]
    for kind, factor in ((DriveResponse, 1), (Following, -z)):
        terms = response(centre, radius, curve, turned=turned, kind=kind)
        assert summed(terms, x) == pytest.approx(factor * np.array(truth), abs=1e-8)
        for _, target in terms:
            assert abs(target.values(np.linspace(0, np.pi, 50))).max() <= 1 + target.error


@pytest.mark.parametrize("z", [-1, -1 + 1e-9, -1e3, -1e7, -1e11, 3e9j])
def test_a_response_keeps_its_digits_at_resonance_and_when_stiff(z):
    terms = response(z, 0, signals.Exponential(-1).curve(1), turned=False)
    truth = np.exp(-1) * (np.expm1(z + 1) / (z + 1) if z + 1 else 1)
    assert summed(terms, np.ones(1))[0] == pytest.approx(truth, rel=1e-12 + 1e-15 * abs(z.imag))


@pytest.mark.parametrize("kind", [DriveResponse, Following])
def test_the_error_of_a_curve_is_part_of_the_polynomials(kind):
    curve = signals.Polynomial([1]).curve(1)
    rough = replace(curve, errors=curve.errors + 1e-4)  # the drive may be 1.0001
    ((factor, target),) = response(-0.01, 0, rough, turned=False, kind=kind)
    missed = 1e-4 * abs(factor * target.values(np.zeros(1))[0])
    assert missed * (1 - 1e-9) <= abs(factor) * target.cut(1e-9).error <= 1.1 * missed


@pytest.mark.thinned(5)
@pytest.mark.parametrize("seed", range(42))
def test_the_promise_holds_on_random_problems(seed):
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    size = int(rng.integers(4, 10))

    def drawn(*shape):
        return random_complex(rng, *shape) if seed % 2 else rng.normal(size=shape)

    def varying():
        signal = DRIVES[rng.integers(4 if kind == "receivers" else len(DRIVES))]
        return qode.Varying([drawn(size), (drawn(size), signal)])

    G, B, D = drawn(size, size), drawn(size, size), np.exp(rng.normal(size=size))
    A = -G @ G.conj().T * 10 ** rng.uniform(-1.5, 0.5) + rng.normal() * np.eye(size)
    A = {"turned": 0.3j * A - np.eye(size), "shifted": A + 2j * np.eye(size)}.get(kind, A)
    M = {"diagonal mass": D, "mass": B @ B.conj().T + np.eye(size)}.get(kind)
    if kind in ("units", "receivers"):
        A = A * D / D[:, None]
    if kind == "receivers":
        A[:, :2] = 0
        A[1, 1] = rng.choice([0, -2, -100])
    lift = varying() if rng.random() < 0.5 else None
    problem = qode.LinearODE(A, drawn(size), 1, varying(), M=M, lift=lift)
    truth, epsilon = stepped(problem), 10 ** rng.uniform(-7, -2)
    stated = {"final_norm": 0.9 * np.linalg.norm(truth)} if rng.random() < 0.4 else {}
    result = qode.solve(problem, epsilon, method="chebyshev", backend="emulator", **stated)
    assert_promise(result, truth, epsilon)


def test_a_stiff_drive_adds_no_unknowns_and_few_rounds():
    A = np.array([[-2e5, 5e4], [5e4, -1e5]])
    problem = qode.LinearODE(A, [0, 0], 2, qode.Varying([([1e5, 0], signals.Sinusoid(3))]))
    result = qode.solve(problem, method="chebyshev", backend="emulator")
    steady = (np.linalg.solve(3j * np.eye(2) - A, [1e5, 0]) * np.exp(6j)).imag
    assert_promise(result, steady, 1e-3)
    assert "block" not in result.plan.design.layout.registers
    assert result.plan.rounds <= 1


def test_a_drive_is_planned_at_any_size():
    x0 = qode.Formula("1 + x", {"x": (0, 1, 2**30)})
    b = qode.Varying([(x0, signals.Exponential(-1))])
    problem = qode.LinearODE(qode.Stencil({-1: 50, 0: -100, 1: 50}, 30), x0, 1, b)
    plan = qode.plan(problem, method="chebyshev", final_norm=2.3 * 2**15)
    assert plan.queries < 60
    assert plan.resources().cx < 50_000


CHAIN = np.array(  # a random walk between two absorbing ends
    [[0, 2, 0, 0, 0], [0, -5, 1, 0, 0], [0, 3, -3, 4, 0], [0, 0, 2, -5, 0], [0, 0, 0, 1, 0.0]]
)
ELEMENTS = -np.array([[1, -1, 0], [-1, 3, -2], [0, -2, 3.0]])
CONSISTENT = np.array([[2, 1, 0], [1, 3, 0.5], [0, 0.5, 1]]) / 6


@pytest.mark.parametrize(
    ("A", "M", "topic"),
    [(CHAIN, None, "receivers"), (ELEMENTS, CONSISTENT, "mass"), (ELEMENTS, [1, 2, 3], "scaling")],
)
def test_the_way_back_to_x_is_in_gates(A, M, topic):
    x0, b = np.eye(len(A))[1:3]
    plan = qode.plan(qode.LinearODE(A, x0, 0.4, b, M=M), 1e-2, method="chebyshev")
    mass = np.eye(len(A)) if M is None else np.diag(M) if np.ndim(M) == 1 else M
    assert topic in plan.notes
    assert_promise_on_stock_aer(
        plan, exact(np.linalg.solve(mass, A), x0, 0.4, np.linalg.solve(mass, b))
    )


@pytest.mark.parametrize(
    "M",
    [
        2,
        -1 + 1j,
        [1, 2, 3, 4],
        [1, -2, 3j, 4],
        np.eye(4) + np.eye(4, k=1),
        sparse.diags_array([1.0, 4, 1], offsets=[-1, 0, 1], shape=(4, 4)),
        qode.Stencil({-1: 1, 0: 4, 1: 1}, 2),
    ],
    ids=lambda M: type(M).__name__,
)
def test_a_mass_takes_any_form(M):
    A, x0, b = qode.Stencil({-1: 1, 0: -2, 1: 0.5}, 2), [1, 0, 2, 1], np.array([0, 1, 0, 0])
    mass = np.diag(M * np.ones(4)) if np.ndim(M) < 2 and not isinstance(M, qode.Stencil) else M
    inverse = np.linalg.inv(qode.operator(mass).matrix.toarray())
    truth = exact(inverse @ A.to_sparse(), x0, 0.5, inverse @ b)
    problem = qode.LinearODE(A, x0, 0.5, b, M=M)
    result = qode.solve(problem, method="taylor", backend="emulator")
    assert problem.reference() == pytest.approx(truth)
    assert_promise(result, truth, 1e-3)
    assert ("mass" in result.plan.notes) == (np.count_nonzero(inverse) > 4)


def test_a_mass_divides_an_equation_that_depends_on_time():
    A = qode.Varying([(-1, signals.Polynomial([0, 2]))])
    result = qode.solve(qode.LinearODE(A, 1, 1, M=2), backend="emulator")
    assert_promise(result, np.array([np.exp(-0.5)]), 1e-3)


@pytest.mark.parametrize(
    ("M", "message"),
    [
        (0, "singular"),
        ([1, 0], "singular"),
        ([[1, 2], [2, 4]], "singular"),
        (np.eye(3), "M must be 2 x 2 to match A"),
        (qode.Varying([np.eye(2)]), "must not depend on time"),
    ],
)
def test_a_bad_mass_is_refused(M, message):
    with pytest.raises(qode.InputError, match=message):
        qode.LinearODE(-np.eye(2), [1, 1], 1, M=M)


def test_a_part_too_small_for_a_branch_is_charged():
    problem = qode.LinearODE(-np.diag([0, 1.0]), [1, 0], 1, [1e-5, 0])
    result = qode.solve(problem, method="chebyshev", k=20, backend="emulator")
    assert len(result.plan.design.solver.branches) == 1
    assert result.plan.errors["truncation"] == pytest.approx(abs(result.x[0] - 1 - 1e-5), rel=0.01)


def test_the_rounding_of_an_output_is_charged(monkeypatch):
    problem = qode.LinearODE(ELEMENTS, [1, 0, 0], 1, M=CONSISTENT)
    solver = qode.plan(problem, method="chebyshev").design.solver
    (output,) = solver.outputs
    before = rounding_error(solver, 1.0)
    monkeypatch.setattr(solver, "outputs", [])
    assert before - rounding_error(solver, 1.0) >= solver.total * output.roundoff > 0
