import numpy as np
import pytest

import qode
from qode.encodings.walks.conductances import ConductanceEncoding
from qode.encodings.walks.smoothing import smoothed_encodings
from tests.encodings.comparison import check
from tests.encodings.walks.test_walks import interval, laplacian, walk


def graded(size, boundary):
    cells = np.arange(size - (boundary != "ring"))
    A = laplacian(size, cells, (cells + 1) % size, 1.5 + np.sin(2 * np.pi * cells / size))
    if boundary == "cold":
        A[[0, -1], [0, -1]] -= 3, 1
    return A


@pytest.mark.parametrize(
    ("size", "boundary", "sign"),
    [(16, "ring", 1), (16, "insulated", -1), (16, "cold", 1), (13, "cold", -1)],
)
def test_the_series_gives_nearby_conductances_and_no_overshoot(size, boundary, sign):
    A = sign * graded(size, boundary) + 0.5 * np.eye(size)
    exact = walk(A, ConductanceEncoding)
    *_, encoding = smoothed_encodings(exact, 0.1)
    assert np.abs(encoding.conductances - exact.conductances).max() > 0
    assert encoding.conductances == pytest.approx(exact.conductances, rel=0.1)
    assert interval(encoding)[sign > 0] == pytest.approx(0.5, abs=1e-14)
    centred, nearby = encoding.shifted(-encoding.center), encoding.matrix().toarray()[:size, :size]
    assert qode.verify(encoding) <= encoding.roundoff
    assert qode.verify(centred, nearby - encoding.center * np.eye(size)) <= centred.roundoff


def test_the_series_grows_far_more_slowly_than_the_grid():
    costs = []
    for size in (256, 2048):
        *_, encoding = smoothed_encodings(walk(graded(size, "cold"), ConductanceEncoding), 1e-3)
        centred = encoding.shifted(-encoding.center)
        assert centred.gate.cx == pytest.approx(centred.cost(controlled=False), rel=0.03)
        costs.append(centred.gate.cx)
    assert costs[1] < 2 * costs[0]


def test_the_series_holds_after_a_stock_transpile():
    *_, encoding = smoothed_encodings(walk(graded(16, "cold"), ConductanceEncoding), 0.1)
    centred = encoding.shifted(-encoding.center)
    check(centred, centred.matrix().toarray())
