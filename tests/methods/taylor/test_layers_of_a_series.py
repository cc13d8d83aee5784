import numpy as np
import pytest

import qode
from qode.gates.block import Block, cx_count
from qode.gates.encoding import simulated_block
from qode.inversion.product import Products
from qode.methods.taylor.layers import PEAK, SeriesLayers
from qode.methods.taylor.search import LAYER_ROUNDING
from qode.methods.taylor.solver import series_terms
from tests.encodings.comparison import normal
from tests.support import assert_promise, exact, flagged, stock_state

ENCODINGS = {
    0: lambda: qode.encode([[0, 1j], [1, 0]], "dense"),
    1: lambda: qode.encode(normal(0, 2, 2), "dense"),
    2: lambda: qode.encode(np.triu(normal(1, 2, 2)), "banded"),
}


@pytest.mark.parametrize("ancillas", ENCODINGS)
@pytest.mark.parametrize(("first", "count", "sources"), [(0, 9, 1), (3, 4, 2), (6, 11, 1)])
def test_layers_apply_the_series_to_a_matrix_that_is_not_normal(ancillas, first, count, sources):
    encoding = ENCODINGS[ancillas]()
    assert encoding.num_ancillas == ancillas
    rows = np.random.default_rng(count).random((sources, count))
    layers = SeriesLayers(Products(encoding), first, rows)
    B, block = encoding.matrix().toarray() / encoding.alpha, simulated_block(layers, sources + 1)
    for source, row in enumerate(rows):
        series = sum(c * np.linalg.matrix_power(B, j) for j, c in enumerate(row, first))
        own = slice(4 * source, 4 * source + 2)
        assert np.abs(block[own, own] - PEAK * series / row.sum()).max() < 1e-13
    assert layers.cx == sum(cx_count(gate) for gate, _ in Block.tally(layers))
    assert layers.num_work == layers.body.num_work


@pytest.mark.parametrize("mean", [3, 300])
def test_the_angles_are_as_exact_as_is_charged(mean):
    rows = np.array(series_terms(mean, mean, 1.0))
    found = SeriesLayers(Products(ENCODINGS[1]()), 0, rows).coefficients()
    errors = np.abs(found - PEAK * rows / rows.sum(axis=1, keepdims=True)).sum(axis=1)
    assert errors.max() < LAYER_ROUNDING * rows.shape[1] / 8


def test_a_long_series_with_two_sources_is_narrow_and_holds_on_stock_aer():
    data = [[-3, 1], [2, -2]], [1, 0], 3, [0, 1]
    plan = qode.plan(qode.LinearODE(*data), method="taylor", rescale=False)
    circuit, truth = plan.circuit(), exact(*data)
    sizes = {register.name: register.size for register in circuit.qregs}
    assert (sizes["signal"], sizes["source"], "order" in sizes) == (1, 1, False)
    (good, *others) = flagged(circuit, stock_state(circuit))
    assert np.linalg.norm(others) < 1e-9
    assert np.linalg.norm(good) ** 2 >= plan.success_probability * (1 - 1e-9)
    assert abs(np.vdot(good, truth)) > (1 - 1e-6) * np.linalg.norm(good) * np.linalg.norm(truth)
    for backend in ("aer", "emulator"):
        assert_promise(qode.solve(plan, backend=backend), truth, 1e-3)


@pytest.mark.parametrize("b", [None, [0, 1]])
def test_a_complex_shift_keeps_the_promise(b):
    data = np.array([[-3, 1], [2, -2]]) + 5j * np.eye(2), [1, 0], 3, b
    assert_promise(qode.solve(qode.LinearODE(*data), method="taylor"), exact(*data), 1e-3)
