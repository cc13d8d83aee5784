import math
import random

import numpy as np
import pytest
from numpy.polynomial import polynomial
from qiskit import QuantumCircuit

import qode
from qode import Formula
from qode.formulas import formula
from qode.formulas.compression import train_of
from qode.formulas.pieces import equal_pieces, pieces
from qode.problems import states
from tests.formulas.cases import COMPLEX, REAL, random_text
from tests.support import random_complex


@pytest.fixture(autouse=True)
def no_tables(monkeypatch):
    monkeypatch.setattr(formula, "MAX_TABLE", 0)
    train_of.cache_clear()


def assert_holds(f, most=1e-10):
    train, values = train_of(f), f.values()
    missed = train.vector() - np.pad(values, (0, 2 ** len(train.cores) - f.size))
    assert np.linalg.norm(missed) <= train.error + 1e-14 * train.norm
    assert train.error <= most * train.norm and train.is_real >= f.is_real


@pytest.mark.parametrize("text", [*REAL.values(), *COMPLEX.values()], ids=[*REAL, *COMPLEX])
@pytest.mark.parametrize("cells", [3, 20_001])
def test_a_train_holds_every_value(text, cells):
    assert_holds(Formula(text, {"x": (0, 1, cells)}))


@pytest.mark.parametrize(
    "text",
    [
        "exp(-(x**2 + y**2) / 0.1) * (y > 0.3)",
        "sin(700 * x + y) + z",
        "1 / (1 + x**2 + y**2) + z",
        "where(x < 0.4, exp(1j * x * y), 0)",
    ],
)
def test_a_train_holds_a_function_of_several_axes(text):
    assert_holds(Formula(text, {"x": (0, 1, 50), "z": (0, 1, 1), "y": (-1, 1, 64)}))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.thinned(4)
def test_a_train_holds_random_formulas(seed):
    rng = random.Random(seed)
    for _ in range(6):
        try:
            f = Formula(random_text(rng, 3), {"x": (0, 1, rng.choice([2**13, 5000]))})
        except qode.InputError:
            continue
        assert_holds(f)


def test_a_feature_between_all_the_samples_is_found():
    width = 1e-7
    needle = Formula(f"1e-4 + exp(-((x - 0.61803) / {width})**2)", {"x": (0, 1, 2**40)})
    squares = 1e-8 + 2e-4 * width * math.sqrt(math.pi) + width * math.sqrt(math.pi / 2)
    assert train_of(needle).norm == pytest.approx(math.sqrt(2**40 * squares), rel=1e-8)


def test_a_jump_falls_on_the_right_cell_of_a_billion():
    box = train_of(Formula("123456789 < x < 987654321", {"x": (0, 10**9, 10**9)}))
    assert box.norm**2 == pytest.approx(987654321 - 123456789, abs=1e-3) and max(box.bonds) <= 3


def test_the_proved_error_of_a_rough_fit_is_needed():
    f = Formula("1 / (1.1 - x)", {"x": (-1, 1, 4096)})
    rows, error = equal_pieces(f, 1e-3)
    t = (2 * np.arange(4096 // len(rows)) + 1) * len(rows) / 4096 - 1
    missed = np.abs(polynomial.polyval(t, rows.T).ravel() - f.values()).max()
    assert error / 30 < missed <= error <= 1e-3
    rough = pieces(f, 1e-2)
    ends = np.polynomial.chebyshev.chebval(0.37, rough.series.T)
    places = rough.axes[0][:, 0] + (2.0 ** rough.axes[0][:, 1] - 1) * 1.37 / 2
    gaps = np.abs(ends - f.at(x=(places + 0.5) / 2048 - 1))
    assert (gaps <= rough.errors).all() and gaps.max() > 1e-12


@pytest.mark.slow
def test_an_edge_that_no_axis_follows_takes_a_table_or_is_refused():
    disc = "x**2 + y**2 < 0.5"
    small = Formula(disc, dict.fromkeys("xy", (-1, 1, 32)))
    assert states.to_vector(states.kron(small), 1024) == pytest.approx(small.values(), abs=1e-12)
    with pytest.raises(qode.LimitError, match="too many features"):
        states.kron(Formula(disc, dict.fromkeys("xy", (-1, 1, 2**15))))


def test_states_combine_as_their_vectors_do():
    rng = np.random.default_rng(0)
    f, u, v = Formula("exp(1j * x)", {"x": (0, 3, 8)}), random_complex(rng, 3), rng.normal(size=24)
    circuit = QuantumCircuit(1)
    circuit.ry(0.6, 0)
    corner = states.entries({0: 2.0, 23: -1j}, 24)
    total = states.summed([states.times(-2j, states.kron(u, [2.0], f)), None, v, corner])
    found = states.stacked(None, states.kron(total, qode.StateOracle(circuit, 2)), 6)
    expected = -4j * np.kron(u, f.values()) + v + 2 * np.eye(24)[0] - 1j * np.eye(24)[23]
    expected = np.pad(np.kron(expected, [2 * math.cos(0.3), 2 * math.sin(0.3)]), (64, 16))
    assert isinstance(found, states.TrainState) and not states.is_real(found)
    assert states.to_vector(found, 128) == pytest.approx(expected, abs=1e-12)
    assert states.norm(found) == pytest.approx(np.linalg.norm(expected))


def test_a_wide_circuit_joins_a_product_as_a_circuit():
    circuit = QuantumCircuit(28)
    circuit.h(range(28))
    found = states.kron(np.array([3.0, 4.0]), qode.StateOracle(circuit, 2))
    assert (found.num_qubits, found.norm) == (29, 10)


@pytest.mark.parametrize(
    ("text", "stop"),
    [("(1 - cos(x)) / x**2", 1e-3), ("(x + 1e8) - 1e8", 1), ("(exp(x + 1e-9) - exp(x)) / 1e-9", 1)],
)
def test_the_error_covers_the_rounding_of_terms_that_cancel(text, stop):
    assert_holds(Formula(text, {"x": (0, stop, 4096)}), most=0.01)


def test_a_difference_quotient_loads_on_a_long_grid():
    train = train_of(Formula("(sin(3 * x + 1e-9) - sin(3 * x)) / 1e-9", {"x": (0, math.pi, 2**30)}))
    assert train.norm == pytest.approx(2**14.5, rel=1e-5) and train.error < 1e-4 * train.norm


def test_the_parts_of_a_logarithm_keep_their_digits_near_the_real_axis():
    f = Formula("log(x + 1e-9j * (x - 0.5))", {"x": (-1, 1, 16)})
    assert f.imag.values() == pytest.approx(f.values().imag, rel=1e-14, abs=0)
