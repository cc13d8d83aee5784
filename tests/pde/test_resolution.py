"""Convergence to closed-form solutions, and what other grids tell about a PDE."""

import numpy as np
import pytest

import qode

# u = exp(-2 t) sin(k x + 0.4) + x solves u_t = u_xx + (k^2 - 2) (u - x), with any boundary values.
EXACT = "exp(-2 * t) * sin(k * x + 0.4) + s * x"
SLOPE = "k * exp(-2 * t) * cos(k * x + 0.4) + s"
BOUNDARIES = {
    "value": f"u = {EXACT}",
    "flux": f"u_x = {SLOPE}",
    "robin": [f"u_x - 3 * u = {SLOPE} - 3 * ({EXACT})", f"u_x + u = {SLOPE} + {EXACT}"],
    "mixed": [f"u_x = {SLOPE}", f"u = {EXACT}"],
    "periodic": "periodic",
}


def rod(kind, cells, scheme="central", drift=0.0):
    given = {"k": 2 * np.pi, "s": 0.0 if kind == "periodic" else 0.5, "v": drift}
    source = "(0.1 * k**2 - 2) * exp(-2 * t) * sin(k * x + 0.4)"
    text = f"u_t + v * (u_x - ({SLOPE})) = 0.1 * u_xx + {source}"
    options = {"boundary": BOUNDARIES[kind], "coefficients": given, "scheme": scheme}
    return qode.PDE(text, {"x": (0, 1, cells)}, EXACT, 0.3, **options)


def true_error(pde, exact=EXACT):
    points = dict(zip(pde.grid, np.ix_(*pde.grid.values()), strict=True))
    truth = eval(exact, vars(np) | pde.coefficients | points | {"t": pde.T}).ravel()
    return np.linalg.norm(pde.reference() - truth) / np.linalg.norm(truth)


@pytest.mark.parametrize("kind", BOUNDARIES)
def test_central_differences_converge_at_second_order_and_know_their_error(kind):
    coarse = rod(kind, 20, drift=0.5)
    errors = true_error(coarse), true_error(coarse.refined(2))
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.06)
    assert coarse.discretization_error() == pytest.approx(errors[0], rel=0.1)


def test_upwind_converges_at_first_order_and_knows_its_error():
    coarse = rod("periodic", 32, "upwind", 1.0)
    errors = true_error(coarse), true_error(coarse.refined(2))
    assert np.log2(errors[0] / errors[1]) == pytest.approx(1, abs=0.1)
    assert coarse.discretization_error() == pytest.approx(errors[0], rel=0.2)


CLOSED_FORMS = {
    "wave": ("u_tt = u_xx", "cos(pi * x) * cos(pi * t)", {"x": (0, 1, 12)}, "u_x = 0"),
    "plate": (
        "u_t = 0.1 * laplace(u) + (0.5 * pi**2 - 1) * u",
        "sin(pi * x) * cos(2 * pi * y) * exp(-t)",
        {"x": (0, 1, 6), "y": (0, 1, 10)},
        {"x": "u = 0", "y": "periodic"},
    ),
    "disc": (
        "u_t = dr(r * dr(u)) / r",
        "exp(-r**2 / (1 + 4 * t)) / (1 + 4 * t)",
        {"r": (0, 8, 32)},
        [None, "u = 0"],
    ),
    "beam": (
        "u_tt = -u_xxxx / pi**4",
        "sin(pi * x) * cos(t)",
        {"x": (0, 1, 12)},
        "u = 0; u_xx = 0",
    ),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_other_equations_converge_at_second_order(name):
    text, exact, domain, boundary = CLOSED_FORMS[name]
    initial = {"u": exact, "u_t": 0} if "u_tt" in text else exact
    pde = qode.PDE(text, domain, initial, 0.3, boundary=boundary)
    errors = true_error(pde, exact), true_error(pde.refined(2), exact)
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.1)
    assert pde.discretization_error() == pytest.approx(errors[0], rel=0.2)


def test_a_spectral_scheme_knows_its_far_smaller_error():
    exact = "exp(2 * sin(2 * pi * (x - t)))"
    ring = {"boundary": "periodic", "scheme": "spectral"}
    pde = qode.PDE("u_t = -u_x", {"x": (0, 1, 16)}, exact, 0.3, **ring)
    assert 1e-7 < true_error(pde, exact) < 1e-4
    assert pde.discretization_error() == pytest.approx(true_error(pde, exact), rel=0.2)


def test_the_estimate_holds_across_a_jump_in_a_coefficient():
    wall = qode.example("wall")
    error = np.linalg.norm(wall.refined(5).reference()[2::5] - wall.reference())
    relative = error / np.linalg.norm(wall.reference())
    assert wall.discretization_error() == pytest.approx(relative, rel=0.2)


@pytest.mark.slow
def test_the_error_of_a_grid_too_fine_to_solve_is_extrapolated():
    pde = rod("robin", 32)
    assert pde.refined(2**20).discretization_error() == pytest.approx(
        true_error(pde) / 4**20, rel=0.3
    )
    assert pde.refined(2**20).quick_discretization_error() is None
    assert pde.quick_discretization_error() == pde.discretization_error()


def test_refining_keeps_the_physics_and_interpolates_arrays():
    a = 1 + np.arange(8.0)
    pde = qode.PDE(
        "u_t = dx(a * u_x)", {"x": (0, 8, 8)}, a, 0.5, boundary="u_x = 0", coefficients={"a": a}
    )
    a[:] = -1  # which must not reach the problem
    fine = pde.refined(3)
    assert (fine.domain, fine.T, fine.size) == ({"x": (0, 8, 24)}, 0.5, 24)
    np.testing.assert_allclose(fine.coefficients["a"], (0.5 + fine.grid["x"]).clip(1, 8))
    np.testing.assert_allclose(fine.reference()[1::3], pde.reference(), rtol=0.05)
    assert pde.refined(0.5).size == 4
    with pytest.raises(qode.InputError, match=r"whole number of cells, and x would have 2\.4"):
        pde.refined(0.3)


def test_a_norm_from_coarser_grids_lies_just_below_the_true_one():
    pde = qode.example("graded")
    low = pde.refined(2**12).estimated_norm.low
    assert 0.95 < low / (2**6 * np.linalg.norm(pde.reference())) < 0.99
    assert pde.estimated_norm is None


def test_a_peak_that_coarser_grids_miss_asks_for_the_norm():
    start = "0.001 + exp(-((x - 0.3) / 1e-5)**2)"
    pde = qode.PDE("u_t = u_xx", {"x": (0, 1, 2**24)}, start, 1e-2, boundary="periodic")
    with pytest.raises(qode.InputError, match="do not resolve the problem; pass final_norm"):
        qode.plan(pde)


def test_coarser_grids_for_advice_come_finest_first():
    offers = list(qode.example("shear").refined(2**9).coarser_grids())
    assert [text for text, _ in offers] == ["8,192 x 8,192", "1,024 x 1,024", "64 x 64"]
    assert offers[-1][1].size == 64**2
