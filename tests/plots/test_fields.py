"""A PDE's results are drawn on its own axes."""

import numpy as np
import pytest
from matplotlib import image

import qode
from qode.plots import solution, trajectory
from qode.plots.saving import save_solution


def solved(equations, domain, initial, **options):
    pde = qode.PDE(equations, domain, initial, 0.5)
    return qode.solve(pde, 1e-2, method="taylor", **{"backend": "emulator"} | options)


@pytest.fixture(scope="module")
def pair():
    start = {"V": "x", "psi": "exp(1j * x) * x"}
    return solved(["V_t = -V", "psi_t = 1j * psi"], {"x": (2, 4, 4)}, start, t_eval=[0, 0.5])


@pytest.fixture(scope="module")
def room():
    domain = {"x": (0, 1, 2), "y": (2, 4, 4), "z": (0, 2, 2)}
    return solved("u_t = -u", domain, "x + 10 * y * z", t_eval=[0, 0.25, 0.5])


def test_each_field_is_a_curve_by_name_and_a_complex_one_its_square(pair, ax):
    assert solution(pair, ax) is ax
    first, second = ax.figure.axes
    assert (first.get_xlabel(), first.get_xlim()) == ("x", (2, 4))
    assert [a.get_ylabel() for a in (first, second)] == ["V at t = 0.5", "|psi|² at t = 0.5"]
    x, y = second.lines[0].get_data()
    np.testing.assert_allclose(x, [2.25, 2.75, 3.25, 3.75])
    np.testing.assert_allclose(y, np.abs(pair.fields["psi"]) ** 2)
    np.testing.assert_allclose(second.lines[1].get_ydata(), x**2)


def test_times_are_snapshots_unless_cells_are_named(pair, ax):
    trajectory(pair, ax, field="V")
    assert [line.get_label() for line in ax.lines] == ["t = 0", "t = 0.5"]
    np.testing.assert_allclose(ax.lines[0].get_ydata(), pair.trajectory[0, :4].real)
    assert trajectory(pair, components=[0]).get_xlabel() == "time $t$"


def test_three_axes_give_a_slice_through_the_peak_or_where_asked(room, ax):
    (picture,) = solution(room, ax).images
    assert (picture.get_extent(), ax.get_title()) == ([0, 1, 2, 4], "t = 0.5 at z = 1.5, emulated")
    np.testing.assert_allclose(picture.get_array(), room.fields["u"][:, :, 1].T)
    side = solution(room, at={"y": 2})
    assert (side.get_xlabel(), side.get_ylabel()) == ("x", "z")
    np.testing.assert_allclose(side.images[0].get_array(), room.fields["u"][:, 0].T)
    line = solution(room, at={"x": 1, "z": 0}).lines[0]
    np.testing.assert_allclose(line.get_ydata(), room.fields["u"][1, :, 0])


def test_images_of_several_times_share_one_scale(room):
    panels = [panel for panel in trajectory(room).figure.axes if panel.images]
    assert [panel.get_title()[:8] for panel in panels] == ["t = 0 at", "t = 0.25", "t = 0.5 "]
    assert len({panel.images[0].get_clim() for panel in panels}) == 1


def test_a_saved_result_keeps_its_axes(room, tmp_path):
    loaded = qode.load_result(room.save(tmp_path / "room.json"))
    assert solution(loaded).images[0].get_extent() == [0, 1, 2, 4]
    assert image.imread(save_solution(loaded, tmp_path / "room.png")).std() > 0.1


def test_shots_show_the_share_of_each_cell(ax):
    result = solved(
        "u_t = -u", {"x": (0, 1, 2)}, "x", backend=None, shots=200, seed=1, tomography=False
    )
    assert solution(result, ax).get_ylabel() == "share of |u|² at t = 0.5"
    np.testing.assert_allclose(ax.lines[0].get_ydata(), result.probabilities)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"field": "w"}, "must be one of 'u'"),
        ({"at": {"z": 3}}, "outside the domain"),
        ({"at": {"w": 0}}, "unknown axis"),
        ({"at": 0.5}, "must map axes"),
        ({"at": {"x": 0, "y": 2, "z": 0}}, "leave an axis"),
    ],
)
def test_a_bad_choice_is_refused(room, options, cause):
    with pytest.raises(qode.InputError, match=cause):
        solution(room, **options)


def test_another_result_has_no_fields(forced):
    with pytest.raises(qode.InputError, match="need the result of a PDE"):
        solution(forced, field="u")
