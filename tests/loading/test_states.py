import numpy as np
import pytest

from qode import Formula
from qode.formulas.trains import Train
from qode.gates.simulation import evolve
from qode.gates.trains import prepare_train
from qode.loading.states import loadable, loading_cx, table_cx
from qode.problems import states
from tests.formulas.cases import COMPLEX, REAL
from tests.support import random_complex


def prepared(state):
    block = state.block("O_x", controlled=False)
    assert block.num_qubits == state.num_qubits
    return state.norm * evolve(block, np.eye(1, 2**block.num_qubits))[0]


@pytest.mark.parametrize(
    "bonds", [(), (2,), (2, 2, 2, 2), (2, 3, 1, 2, 2), (2, 4, 2, 3, 4, 2), (2, 4, 5, 4, 3, 2)]
)
@pytest.mark.parametrize("is_real", [True, False])
def test_a_train_is_prepared_with_its_phase_and_under_a_control(bonds, is_real):
    rng = np.random.default_rng(len(bonds))
    cores = [random_complex(rng, a, 2, b) for a, b in zip((1, *bonds), (*bonds, 1), strict=True)]
    train = Train([core.real for core in cores] if is_real else cores)
    unit, size = train.vector() / train.norm, 2 ** len(cores)
    assert evolve(prepare_train(train.cores, ""), np.eye(1, size))[0] == pytest.approx(
        unit, abs=1e-12
    )
    other, gate = random_complex(rng, size), prepare_train(train.cores, "", controlled=True)
    found = evolve(gate, np.append(other, np.eye(1, size))[None])[0]
    assert found == pytest.approx(np.append(other, unit), abs=1e-11) and not gate.num_work


@pytest.mark.parametrize("name", ["pulse", "kink", "front", "packet"])
@pytest.mark.parametrize(("cells", "tolerance"), [(128, 1e-2), (200, 1e-4)])
def test_the_gates_are_as_far_from_a_smooth_array_as_is_said(name, cells, tolerance):
    vector = Formula((REAL | COMPLEX)[name], {"x": (0, 1, cells)}).values()
    near, distance = loadable(vector, tolerance)
    found, size = prepared(near), np.linalg.norm(vector)
    assert np.linalg.norm(found[:cells] - vector) == pytest.approx(distance, abs=1e-12 * size)
    assert distance <= tolerance * size and np.abs(found[cells:]).sum() < 1e-11 * size
    assert loading_cx(near) < table_cx(vector) and near.norm == pytest.approx(size)


def test_the_padding_between_stacked_vectors_stays_empty():
    half = Formula("2 + sin(3 * x)", {"x": (0, 1, 100)}).values()
    near, distance = loadable(states.stacked(half, half[::-1], 7), 1e-2, filled=100)
    assert distance > 1e-6 and np.abs(prepared(near).reshape(2, 128)[:, 100:]).max() < 1e-11


@pytest.mark.parametrize(
    ("cells", "tolerance", "most"),
    [(16, 0.05, 4), (32, 0.05, 8), (64, 1e-4, 50), (2**30, 1e-4, 110)],
)
def test_a_gaussian_takes_few_cx(cells, tolerance, most):
    f = Formula(REAL["pulse"], {"x": (0, 1, cells)})
    near, distance = loadable(f, tolerance, alone=True)
    assert loading_cx(near) <= most and distance <= tolerance * near.norm
    if cells <= 64:
        assert np.linalg.norm(prepared(near) - f.values()) == pytest.approx(distance)


def test_a_product_is_loaded_axis_by_axis():
    line, plane = (dict.fromkeys(axes, (0, 1, 2**15)) for axes in ("x", "xy"))
    one = loadable(Formula("exp(-50 * (x - 0.5)**2)", line), 0.5e-4)[0]
    both = loadable(Formula("exp(-50 * ((x - 0.5)**2 + (y - 0.5)**2))", plane), 1e-4)[0]
    assert both.train.bonds[14] == 1 and loading_cx(both) <= 2 * loading_cx(one)


@pytest.mark.parametrize("size", [1, 2, 64, 2**17])
def test_a_rough_array_keeps_its_table(size):
    vector = np.random.default_rng(0).normal(size=size)
    near, distance = loadable(vector, 1e-3)
    assert (near is vector and distance == 0) or (
        size == 64 and loading_cx(near) < table_cx(vector)
    )
