"""A header decides which column of a table holds the times."""

import pytest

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
