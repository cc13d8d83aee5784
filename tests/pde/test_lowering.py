"""The ODE of a PDE is the one that its differences and ghost cells define."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import qode
from qode.operators.expressions import Gram
from qode.operators.spectral import Spectral
from tests.pde.ghosts import as_boundary, evaluate, signals, slope

ENDS = [
    ("1", "0", "0"),
    ("0", "1", "0"),
    ("1", "0", "2"),
    ("0", "2", "sin(3 * t) + sin(OTHER)"),
    ("1.5", "0.1", "exp(-t) * cos(OTHER)"),
    ("2 + sin(OTHER)", "-0.02", "1"),
    ("2 + t", "0.03", "t"),
]
TERMS = [
    "0.3 * u_XX",
    "-2 * u_X",
    "laplace(v)",
    "u_XY",
    "dX((2 + sin(X)) * dX(u))",
    "dX(sin(2 * X) * dX(v)) + 3 * v_XX",
    "(2 + cos(Y)) * dX((3 + sin(X) * cos(Y + X)) * u_X)",
    "dX(cos(X + Y) * v)",
    "dX(dX((2 + cos(X)) * u))",
    "dY((2 + sin(X)) * dX(cos(Y) * u))",
    "dX(c * u_X) + dY(c**2 * v)",
    "c * v_Y + dX(c) * u",
    "dX((2 + t * cos(X)**2) * u_X)",
    "sin(X - 2 * t) * u_Y",
    "exp(-t + cos(X)) + t**2 * c",
    "dX(sin(X) * cos(Y) + v)",
    "dX(dX(cos(X)) * u)",
    "where(X < 2.1, u, 1j * v) * (1 + t)",
]


def random_case(seed):
    rng = np.random.default_rng(seed)
    axes = "xyz"[: rng.choice([1, 1, 2, 2, 3])]
    domain = {axis: (0, 2 * np.pi, int(rng.choice([2, 3, 4, 5, 8]))) for axis in axes}
    rings = {axis for axis in axes if rng.random() < 0.3}

    def end(axis):
        other = rng.choice([*axes.replace(axis, ""), "1"])
        return [text.replace("OTHER", other) for text in ENDS[rng.integers(len(ENDS))]]

    def term(text):
        return text.replace("X", rng.choice(list(axes))).replace("Y", rng.choice(list(axes)))

    ends = {f: {a: None if a in rings else (end(a), end(a)) for a in axes} for f in "uv"}
    own = [TERMS[seed % len(TERMS)], *rng.choice(TERMS, 2)]
    sides = [
        " + ".join([*map(term, texts), f"20 * laplace({f})"])
        for f, texts in (("u", own), ("v", own[:1]))
    ]
    return rng, domain, ends, sides


@pytest.mark.thinned(5)  # which leaves one case for each of the terms
@pytest.mark.parametrize("seed", range(5 * len(TERMS)))
def test_a_random_system_matches_padded_arrays(seed):
    rng, domain, ends, sides = random_case(seed)
    shape = [n for *_, n in domain.values()]
    arrays = {"c": 1 + rng.random(shape)}
    pde = qode.PDE(
        [f"{sides[0]} = 2 * u_t", f"(3 + sin(x)) * v_t = {sides[1]}"],
        domain,
        {"u": 1, "v": 0},
        1,
        boundary=as_boundary(ends),
        coefficients=arrays,
    )
    x, t = rng.normal(size=pde.size), 0.7
    scaled = f"({sides[0]}) / 2", f"({sides[1]}) / (3 + sin(x))"
    truth = [evaluate(text, domain, pde.fields_of(x), ends, t, arrays) for text in scaled]
    np.testing.assert_allclose(slope(pde, x, t), np.ravel(truth), atol=1e-10)


def matrix(text, cells=8, **options):
    return qode.PDE(
        text, {"x": (0, cells, cells)}, 1, 1, **options
    ).equation.operator.matrix.toarray()


@pytest.mark.parametrize("cells", [6, 8])
def test_upwind_takes_each_face_from_the_cell_upstream(cells):
    x, eye = np.arange(cells) + 0.5, np.eye(cells)
    back, ahead = eye - np.roll(eye, -1, 1), np.roll(eye, 1, 1) - eye
    ring = {"boundary": "periodic", "scheme": "upwind", "cells": cells}
    np.testing.assert_allclose(matrix("u_t + 2 * u_x = 0", **ring), -2 * back)
    np.testing.assert_allclose(matrix("u_t = 2 * u_x + u_xx", **ring), 3 * ahead - back)
    v = np.sin(2 * np.pi * x / cells + 0.3)[:, None]
    speed = f"sin(2 * pi * x / {cells} + 0.3)"
    carried = -v * np.where(v > 0, back, ahead)
    np.testing.assert_allclose(matrix(f"u_t = -{speed} * u_x", **ring), carried, atol=1e-14)
    v = np.sin(2 * np.pi * (x + 0.5) / cells + 0.3)[:, None]
    flux = v * np.where(v > 0, eye, eye + ahead)
    np.testing.assert_allclose(matrix(f"u_t = -dx({speed} * u)", **ring), -back @ flux, atol=1e-14)


def test_upwind_follows_a_velocity_that_turns_and_needs_no_outflow_condition():
    ring = qode.PDE(
        "u_t = -cos(t) * x * u_x", {"x": (-2, 2, 4)}, 1, 4, boundary="periodic", scheme="upwind"
    )
    u, x = np.array([1.0, 4, 9, 25]), ring.grid["x"]
    for t in (0.5, 3.0):
        v = np.cos(t) * x
        truth = -v * np.where(v > 0, u - np.roll(u, 1), np.roll(u, -1) - u)
        np.testing.assert_allclose(slope(ring, u, t), truth)
    pipe = qode.PDE("u_t = -u_x", {"x": (0, 4, 4)}, 0, 1, boundary=["u = 3", None], scheme="upwind")
    np.testing.assert_allclose(slope(pipe, u, 0), -np.diff([2 * 3 - u[0], *u]))


@pytest.mark.parametrize("cells", [7, 8])
def test_spectral_derivatives_drop_the_nyquist_mode_only_at_odd_order(cells):
    k = 2 * np.pi * np.fft.fftfreq(cells)
    odd = np.where(np.abs(k) == np.pi, 0, k)
    D1, D2 = (
        np.fft.ifft(s[:, None] * np.fft.fft(np.eye(cells)), axis=0) for s in (1j * odd, -k * k)
    )
    a = 2 + np.sin(2 * np.pi * (np.arange(cells) + 0.5) / cells)
    ring = {"boundary": "periodic", "scheme": "spectral", "cells": cells}
    ring["coefficients"] = {"a": f"2 + sin(2 * pi * x / {cells})"}
    for text, truth in {
        "dx(3 * dx(u)) + u_xxx - u_xxxx": 3 * D2 + D1 @ D2 - D2 @ D2,
        "dx(a * u_x)": D1 @ np.diag(a) @ D1,
        "dx(dx(a * u)) + a_x * u": D2 @ np.diag(a) + np.diag(D1 @ a),
    }.items():
        np.testing.assert_allclose(matrix(f"u_t = {text}", **ring), truth, atol=1e-12)


def test_a_spectral_derivative_of_a_source_is_spectral_too():
    ring = {"boundary": "periodic", "scheme": "spectral"}
    pde = qode.PDE("u_t = dx(u + sin(x - t))", {"x": (0, 2 * np.pi, 4)}, 0, 1, **ring)
    np.testing.assert_allclose(slope(pde, np.zeros(4), 0.3), np.cos(pde.grid["x"] - 0.3))


def test_two_conditions_at_an_end_allow_fourth_order():
    second = matrix("u_t = u_xx", boundary="u = 0")
    hinged = matrix("u_t = -u_xxxx", boundary="u = 0; u_xx = 0")
    np.testing.assert_allclose(hinged, -second @ second, atol=1e-12)
    clamped = matrix("u_t = -u_xxxx", 64, boundary="u = 0; u_x = 0") * 64**4
    assert -np.linalg.eigvals(clamped).real.max() == pytest.approx(4.730041**4, rel=5e-3)


def test_a_condition_on_the_curvature_continues_a_line():
    assert not (matrix("u_t = u_xx", boundary="u_xx = 0") @ (3.0 + np.arange(8))).any()


@pytest.mark.parametrize(
    ("flux", "boundary"),
    [
        ("where(x < 0.16, 1, 3) * u + u_x", "where(x < 0.16, 1, 3) * u + u_x = 0"),
        ("(1 + x) * u + (2 - x) * u_x", "periodic"),
        ("dx((1 + x**2) * u)", "dx((1 + x**2) * u) = 0"),
        ("sqrt(0.32 - x) * sqrt(x) * u_x", None),
    ],
)
@pytest.mark.parametrize("cells", [10, 14, 22, 64])
def test_a_flux_that_does_not_leave_conserves_the_total(flux, boundary, cells):
    pde = qode.PDE(f"u_t = dx({flux})", {"x": (0, 0.32, cells)}, 1, 1, boundary=boundary)
    A = pde.equation.operator.matrix
    assert np.abs(A.sum(axis=0)).max() < 1e-12 * np.abs(A).max()


def test_damped_waves_and_mixed_orders_match_their_first_order_form():
    domain, ends = {"x": (0, 3, 6)}, {f: {"x": (("1", "0", "1"), ("0", "1", "0"))} for f in "uv"}
    ends["w"] = {"x": (("1", "0", "0"), ("0", "1", "0"))}
    for second, rate in (("v_tt", "u - 2 * v_xx * -1"), ("v_t", "v_xx - w_x")):
        force = "dx((1 + x) * u_x) - x * w + 0.1 * w_xx + v + sin(2 * t)"
        texts = [f"2 * u_tt = {force}", f"{second} = {rate}"]
        pde = qode.PDE(
            [text.replace("w_", "u_t").replace("w", "u_t") for text in texts],
            domain,
            {"u": "x", "u_t": "cos(x)", "v": 2} | ({"v_t": 0} if second == "v_tt" else {}),
            1.5,
            boundary=as_boundary({f: ends[f] for f in "uv"}),
        )

        def f(t, y, second=second, rate=rate, force=force):
            u, v, w, z = y.reshape(4, -1)
            a, b = (evaluate(e, domain, {"u": u, "v": v, "w": w}, ends, t) for e in (force, rate))
            return np.ravel([w, z, a / 2, b] if second == "v_tt" else [w, b, a / 2, z])

        x, zero = pde.grid["x"], f(0, np.zeros(24))
        A = np.transpose([f(0, column) - zero for column in np.eye(24)])
        drive = f(np.pi / 4, np.zeros(24)) - zero
        start = np.ravel([x, 2 + 0 * x, np.cos(x), 0 * x])

        def linear(t, y, A=A, zero=zero, drive=drive):
            return A @ y + zero + drive * np.sin(2 * t)

        truth = solve_ivp(linear, (0, 1.5), start, rtol=1e-8, atol=1e-10).y[:12, -1]
        np.testing.assert_allclose(pde.reference(), truth, atol=1e-6)
        assert isinstance(pde.equation, qode.SecondOrderODE) == (second == "v_tt")


def test_quadratic_terms_are_pointwise_in_one_field_or_two():
    domain, ends = {"x": (0, 1, 3)}, {f: {"x": None} for f in "uv"}
    sides = "0.1 * u_xx + u * (1 - x * v) + 0.1", "(u - v)**2 - v"
    pde = qode.PDE(
        [f"u_t = {sides[0]}", f"v_t = {sides[1]}"],
        domain,
        {"u": "x", "v": 0.2},
        1,
        boundary="periodic",
    )

    def f(t, y):
        return np.ravel([evaluate(side, domain, pde.fields_of(y), ends, t) for side in sides])

    truth = solve_ivp(f, (0, 1), [*pde.grid["x"], 0.2, 0.2, 0.2], rtol=1e-9, atol=1e-11).y[:, -1]
    np.testing.assert_allclose(pde.reference(), truth, atol=1e-7)
    assert isinstance(qode.example("reactor").equation.F2, qode.Pointwise)
    swing = qode.PDE("u_tt = -u + u**2", domain, {"u": 0.1, "u_t": 0}, 1)
    run = solve_ivp(lambda t, y: [y[1], y[0] ** 2 - y[0]], (0, 1), [0.1, 0], rtol=1e-9, atol=1e-12)
    np.testing.assert_allclose(swing.reference(), run.y[0, -1], atol=1e-8)


@pytest.mark.parametrize(
    ("source", "kinds"),
    [
        ("3 * exp(1 - 2 * t) * x", ["exponential"]),
        ("cos(x - 3 * t)", ["sinusoid", "sinusoid"]),
        ("sin(t)**2", ["None", "sinusoid"]),
        ("(1 + t * x)**2", ["None", "polynomial", "polynomial"]),
        ("exp(-t) * sin(4 * t)", ["exponential", "exponential"]),
        ("where(t < 0.3, x, 1) + 0 * t", ["None", "a formula of t"]),
        ("exp(-(t - 0.5)**2 - x**2)", ["a formula of t"]),
    ],
)
def test_sources_become_signals_that_methods_know(source, kinds):
    pde = qode.PDE(f"u_t = -u + {source}", {"x": (0, 1, 4)}, 0, 1)
    assert sorted(map(str, signals(pde.equation.b))) == kinds
    for t in (0.1, 0.9):
        truth = eval(source, vars(np) | pde.grid | {"t": t})
        np.testing.assert_allclose(slope(pde, np.zeros(4), t), truth, atol=1e-14)
    assert pde.is_real
    assert np.isrealobj(pde.reference())


def test_a_switch_is_a_break_of_its_signal():
    pde = qode.PDE("u_t = u_xx", {"x": (0, 1, 4)}, 1, 1, boundary="u = where(2 * t < 0.6, 1, 0)")
    assert [signal.breaks for signal in signals(pde.equation.b)] == [(0.3,)]


@pytest.mark.parametrize(
    "boundary",
    ["u = 3", ["u = 1", "u_x = -2 * (u - 5)"], ["u_x = 1", "u_x = exp(-t)"], ["u = y", "u_x = 1"]],
)
def test_the_lift_meets_the_boundary_values(boundary):
    def source(cells):
        domain = {"x": (0, 1, cells), "y": (0, 1, 2)}
        pde = qode.PDE("u_t = u_xx", domain, 0, 1, boundary={"x": boundary})
        terms = qode.LinearODE(pde.equation.A, np.ones(pde.size), 1, pde.equation.lift).entries()[1]
        lift = sum(w * (f(np.array(0.5)) if f else 1) for w, f in terms)
        return np.abs(slope(pde, lift, 0.5)).max()

    assert source(64) == pytest.approx(source(8), abs=1e-8)


def test_fine_grids_hold_structure_and_no_entries():
    def kinds(A):
        return {type(A)}.union(*map(kinds, A.children))

    assert Gram in kinds(qode.example("graded").refined(2**22).equation.operator)
    assert Spectral in kinds(qode.example("tunnel").refined(2**22).equation.operator)
    room = qode.example("cube").refined(2**6).equation
    assert {stencil.boundary for stencil, _ in room.A.terms} == {"neumann"}
    for name in ("wall", "option", "cable", "wells"):
        fine = qode.example(name).refined(2**24)
        assert not fine.has_reference
        assert fine.equation.x0_norm > 0
