"""`pde.quantity` against interpolation and sums of the fields themselves."""

import numpy as np
import pytest

import qode
from qode.problems import states

RNG = np.random.default_rng(0)


def rod(cells=8, **changes):
    ends = ["u = 3 * t", "u_x = -2 * (u - 5)"]
    given = {"boundary": ends, "coefficients": {"k": "1 + x"}} | changes
    return qode.PDE("u_t = dx(k * u_x)", {"x": (1, 3, cells)}, 1, 2, **given)


def with_ghosts(u):
    h = 2 / len(u)
    return np.array([12 - u[0], *u, (10 + (1 / h - 1) * u[-1]) / (1 / h + 1)]), h


@pytest.mark.parametrize("cells", [5, 8])
@pytest.mark.parametrize("x", [1, 1.04, 1.125, 1.5, 2.2, 2.97, 3])
def test_a_point_is_interpolated_up_to_the_faces(cells, x):
    pde, u = rod(cells), RNG.normal(size=cells)
    padded, h = with_ghosts(u)
    centres, faces = 1 + h * (np.arange(-1, cells + 1) + 0.5), 1 + h * np.arange(cells + 1)
    assert pde.quantity("2 * u + 1", x=x).value(u) == pytest.approx(
        2 * np.interp(x, centres, padded) + 1
    )
    flux = np.interp(x, faces, -(1 + faces) * np.diff(padded) / h)
    assert pde.quantity("-k * u_x", x=x).value(u) == pytest.approx(flux)


@pytest.mark.parametrize("span", [(1, 3), (1.25, 2.5), (1.1, 2.9), (1.3, 1.4), (1.2, 1.3)])
def test_an_integral_counts_the_share_of_each_cell(span):
    pde, u = rod(), RNG.normal(size=8)
    x, (padded, h) = pde.grid["x"], with_ghosts(u)
    shares = (np.minimum(x + h / 2, span[1]) - np.maximum(x - h / 2, span[0])).clip(0)
    for text, values in {
        "x * u - t": x * u - 2,
        "k * u_x": (1 + x) * (padded[2:] - padded[:-2]) / (2 * h),
        "u_xx": np.diff(padded, 2) / h**2,
        "x * abs(2j * u)**2": 4 * x * u**2,
    }.items():
        assert pde.quantity(text, x=span).value(u) == pytest.approx(shares @ values)
        mean = pde.quantity(text, x=span, mean=True)
        assert mean.value(u) == pytest.approx(shares @ values / shares.sum())


def test_a_square_at_a_point_and_on_a_face():
    pde, u = rod(), RNG.normal(size=8)
    assert pde.quantity("abs(u)**2", x=2).value(u) == pytest.approx((u[3] ** 2 + u[4] ** 2) / 2)
    assert pde.quantity("abs(u)**2", x=1).value(u) == pytest.approx(36)
    assert pde.quantity("u**2", x=1.125).value(u) == pytest.approx(u[0] ** 2)
    cooled = rod(boundary="u_x = -2 * u")
    face = cooled.quantity("u", x=3).value(u)
    assert cooled.quantity("abs(u)**2", x=3).value(u) == pytest.approx(face**2)


def test_curvature_at_a_face_and_an_end_without_a_condition_are_extrapolated():
    pde = qode.PDE("u_t = -u", {"x": (0, 2, 8)}, "x**2", 0)
    u = pde.reference()
    assert pde.quantity("u_x", x=2).value(u) == pytest.approx(4)
    assert pde.quantity("u_xx", x=0).value(u) == pytest.approx(2)


def test_axes_fields_and_arrays_combine():
    domain, k = {"x": (0, 1, 4), "y": (0, 3, 6), "z": (0, 1, 2)}, 1 + RNG.random((4, 6, 2))
    ends = {"x": "periodic", "y": "v = x + z", "z": "v_z = 0"}
    pde = qode.PDE(
        ["u_t = v", "v_t = laplace(v)"],
        domain,
        {"u": 1, "v": 1},
        1,
        boundary={"v": ends},
        coefficients={"k": k},
    )
    x = RNG.normal(size=pde.size)
    u, v = pde.fields_of(x).values()
    grid = pde.grid
    seam = pde.quantity("u - 2 * v", x=0, y=(0.5, 2), mean=True)
    assert seam.value(x) == pytest.approx((u - 2 * v)[[0, -1], 1:4].mean())
    assert seam.label == "mean of u - 2 * v at x = 0 for 0.5 < y < 2"
    slope = (grid["x"][:, None] + grid["z"] - v[:, -1]) / 0.25
    assert pde.quantity("k * v_y", y=3).value(x) == pytest.approx((k[:, -1] * slope).mean())
    weighted = (grid["x"][:, None] * np.exp(grid["z"] * grid["x"][:, None]) * u[:, 1]).mean()
    assert pde.quantity("x * exp(x * z) * u", y=0.75).value(x) == pytest.approx(weighted)
    energy = pde.quantity("abs(u)**2 + k * abs(v)**2")
    assert energy.value(x) == pytest.approx(3 * (u**2 + k * v**2).mean())


def test_a_spectral_scheme_has_spectral_slopes():
    ring = {"boundary": "periodic", "scheme": "spectral"}
    pde = qode.PDE("u_t = u_xx", {"x": (0, 2 * np.pi, 8)}, "sin(2 * x)", 0, **ring)
    x = pde.grid["x"][2]
    found = pde.quantity("x * dx(cos(x) * u) + u_xx", x=x).value(pde.reference())
    slope = 2 * np.cos(x) * np.cos(2 * x) - np.sin(x) * np.sin(2 * x)
    assert found == pytest.approx(x * slope - 4 * np.sin(2 * x))


def test_quantities_of_a_billion_cells_hold_no_entries():
    pde = rod(2**30)
    assert pde.quantity("u", x=2).norm == pytest.approx(0.5**0.5)
    assert pde.quantity("u", x=(1.1, 2.1), mean=True).norm == pytest.approx(2**-14.5, rel=1e-6)
    assert pde.quantity("u_x", x=(1.5, 2.5)).norm == pytest.approx(1)  # only its ends are left
    assert pde.quantity("x * abs(u)**2", x=(1, 2)).norm == pytest.approx(2**-28, rel=1e-3)
    plane = qode.example("shear").refined(2**9)
    assert states.norm(plane.quantity("u", x=0.25).vector) == pytest.approx(2**-8)


@pytest.mark.parametrize(
    ("text", "axes", "cause"),
    [
        ("u", {"x": 3.1}, "x = 3.1 lies outside the domain, where x goes from 1 to 3"),
        ("u", {"x": (0, 2)}, "x = 0 lies outside"),
        ("u", {"x": (2, 2)}, "low < high"),
        ("u", {"x": "2"}, "a number or"),
        ("u", {"x": float("nan")}, "finite"),
        ("u", {"y": 2}, "unknown axis 'y'"),
        ("w", {}, "unknown name 'w'"),
        ("x", {}, "must depend on a field"),
        ("u + abs(u)**2", {}, "linear in the fields, or a weight"),
        ("abs(u)", {}, "linear in the fields, or a weight"),
        ("u_t", {}, "not their rates"),
        ("1j * abs(u)**2", {}, "must be real"),
    ],
)
def test_a_bad_quantity_is_refused(text, axes, cause):
    with pytest.raises(qode.InputError, match=cause):
        rod().quantity(text, **axes)


def test_a_problem_keeps_its_quantities_on_another_grid_and_at_another_time():
    pde = rod()
    pde = pde.with_quantities([pde.quantity("u", x=1), pde.quantity("abs(u)**2", mean=True)])
    for other, face in ((pde.refined(2), 6), (pde.until(0.5), 1.5)):
        u = RNG.normal(size=other.size)
        assert [q.value(u) for q in other.quantities] == pytest.approx([face, np.mean(u**2)])
    plain = pde.with_quantities(np.ones(8))
    assert plain.until(1).quantities[0].value(np.arange(8)) == 28
    with pytest.raises(qode.InputError, match="only its own grid"):
        plain.refined(2)
