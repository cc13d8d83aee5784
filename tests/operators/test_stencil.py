import numpy as np
import pytest

import qode
from qode import Stencil

UP = Stencil({1: 1}, 2)
HEAT = Stencil({-1: 1, 0: -2, 1: 1}, 2, "dirichlet")


def dense(stencil):
    return stencil.to_sparse().toarray()


def test_a_coefficient_stands_at_i_and_i_plus_d():
    expected = np.array([[5, 2j, 0, 0], [0, 5, 2j, 0], [3, 0, 5, 2j], [0, 3, 0, 5]])
    assert (dense(Stencil({-2: 3, 0: 5, 1: 2j}, 2, "dirichlet")) == expected).all()
    expected[[0, 1, 3], [2, 3, 0]] = 3, 3, 2j
    assert (dense(Stencil({-2: 3, 0: 5, 1: 2j}, 2)) == expected).all()


def test_long_offsets_wrap_round_or_drop_out():
    assert Stencil({-3: 1, 1: 2, 4: 3, -2: 1, 2: -1}, 2).bands == {0: 3, 1: 3}
    assert Stencil({-3: 1, 4: 3}, 2, "dirichlet").bands == {-3: 1}


def test_sums_and_multiples():
    total = sum([np.float64(2) * UP, -HEAT / 4, UP * 1j]) - HEAT
    assert np.allclose(dense(total), (2 + 1j) * dense(UP) - 1.25 * dense(HEAT))
    assert Stencil({1: 2}, 2) == UP + UP
    assert len({UP + UP, 2 * UP, HEAT}) == 2


def test_the_last_axis_of_a_kronecker_sum_runs_fastest():
    short = Stencil({-1: 3j}, 1, "dirichlet")
    field = np.random.default_rng(0).normal(size=(4, 2, 4))
    expected = (
        np.einsum("ai,ijk->ajk", dense(UP), field)
        + np.einsum("aj,ijk->iak", dense(short), field)
        + np.einsum("ak,ijk->ija", dense(HEAT), field)
    )
    for grid in UP.kronsum(short).kronsum(HEAT), UP.kronsum(short.kronsum(HEAT)):
        assert np.allclose((3 * grid - grid).to_sparse() @ field.ravel(), 2 * expected.ravel())


def test_the_coefficients_are_copied():
    coefficients = {np.int64(1): np.float32(1)}
    stencil = Stencil(coefficients, 2)
    coefficients[0] = 5
    assert stencil == UP


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, -2, 1], 2), "must map offsets to numbers"),
        (({}, 2), "must map offsets to numbers"),
        (({0.5: 1}, 2), "offsets must be integers"),
        (({1: np.nan}, 2), r"coefficients\[1\] must be a finite number"),
        (({1: 10**400}, 2), r"coefficients\[1\] must be a finite number"),
        (({1: "1"}, 2), r"coefficients\[1\] must be a finite number"),
        (({1: 1}, 0), "num_qubits must be at least 1"),
        (({1: 1}, 2, "robin"), "boundary must be one of"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(qode.InputError, match=message):
        Stencil(*arguments)


def test_bad_operands():
    with pytest.raises(qode.InputError, match="same size, got 2 and 3 qubits; use kronsum"):
        UP + Stencil({1: 1}, 3)
    with pytest.raises(qode.InputError, match="kronsum needs a Stencil"):
        UP.kronsum(np.eye(2))
    with pytest.raises(TypeError):
        1 + UP


def test_insulated_ends_keep_the_heat():
    matrix = qode.Stencil({-1: 1, 0: -2, 1: 1}, 2, "neumann").to_sparse().toarray()
    assert matrix.tolist() == [[-1, 1, 0, 0], [1, -2, 1, 0], [0, 1, -2, 1], [0, 0, 1, -1]]


def test_too_many_qubits_are_a_limit():
    with pytest.raises(qode.LimitError, match="at most 1,000"):
        qode.Stencil({1: 1}, 1001)
