"""A header decides which column of a table holds the times."""

import json

import pytest

import qode
from qode.files.shapes import PAIRS
from qode.files.tables import read_table


@pytest.mark.parametrize(
    ("header", "first"),
    [
        *[(f"u,{name}", 0) for name in ("sample_time", "Uhrzeit", "timestep", "year", "sim t")],
        *[(f"x,{name}", 1) for name in ("u(t)", "u(time)", "mass per time", "mass/time", "y")],
        ("t,reaction time", 1),
    ],
)
def test_the_names_of_times(header, first):
    assert read_table(f"{header}\n1,0\n2,1\n5,2\n", PAIRS)[0, 0] == first


def test_a_models_inputs_follow_their_header(tmp_path):
    (tmp_path / "u.csv").write_text("u1,time,u2\n0,0,1\n3,1,1\n6,2,1\n")
    model = {"A": [[0]], "B": [[1, 10]], "u": "u.csv", "T": 2}
    (tmp_path / "model.json").write_text(json.dumps(model))
    assert qode.load(tmp_path / "model.json").reference() == pytest.approx([6 + 20])
