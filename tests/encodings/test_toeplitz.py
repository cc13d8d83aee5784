import numpy as np
import pytest
from scipy import linalg

import qode
from tests.encodings.comparison import check, check_shifts, normal, stencil_matrix

HEAT = {-1: 1, 0: -2, 1: 1}
SKEWED = {-1: 0.5 - 1j, 0: 0.3j, 1: -2 + 0.2j}
BOUNDARIES = ["periodic", "dirichlet", "neumann"]


def pair(bands, qubits, boundary):
    return qode.Stencil(bands, qubits, boundary), stencil_matrix(bands, 2**qubits, boundary)


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("qubits", [1, 2, 4])
def test_three_complex_bands(qubits, boundary):
    stencil, matrix = pair(SKEWED, qubits, boundary)
    check_shifts(qode.encode(stencil, "toeplitz"), matrix)


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize(
    "bands",
    [
        HEAT,
        {0: 0},
        {0: -1j},
        {1: 1},
        {-1: -1, 0: 1},
        {-3: 1j, 3: -2, 6: 0.5},
        {-2: -1, -1: 16, 0: -30, 1: 16, 2: -1},
        {-4: 1, 0: 1, 4: 2j},
        {-7: 1, 8: 2, 21: 3},
    ],
    ids=str,
)
def test_other_bands(bands, boundary):
    stencil, matrix = pair(bands, 3, boundary)
    check(qode.encode(stencil, "toeplitz"), matrix)


def test_a_sum_of_both_boundaries():
    (first, F), (second, S) = pair(SKEWED, 3, "periodic"), pair(HEAT, 3, "dirichlet")
    check_shifts(qode.encode(first - 0.5j * second, "toeplitz"), F - 0.5j * S)


def test_a_grid_in_two_dimensions():
    (slow, S), (fast, F) = pair(SKEWED, 2, "periodic"), pair(HEAT, 2, "dirichlet")
    matrix = np.kron(S, np.eye(4)) + np.kron(np.eye(4), F)
    check_shifts(qode.encode(slow.kronsum(fast), "toeplitz"), matrix)


def test_a_grid_in_three_dimensions():
    axes = pair(HEAT, 1, "dirichlet"), pair(SKEWED, 2, "dirichlet"), pair({1: 1j}, 2, "periodic")
    (x, X), (y, Y), (z, Z) = axes
    matrix = np.kron(X, np.eye(16)) + np.kron(np.eye(2), np.kron(Y, np.eye(4)))
    check(qode.encode(x.kronsum(y).kronsum(z), "toeplitz"), matrix + np.kron(np.eye(8), Z))


@pytest.mark.parametrize("size", [1, 2, 3, 4, 5])
def test_a_full_toeplitz_array(size):
    matrix = linalg.toeplitz(*normal(size, 2, size))
    check(qode.encode(matrix, "toeplitz"), matrix)


@pytest.mark.parametrize("size", [6, 7, 13])
def test_a_size_that_is_not_a_power_of_two(size):
    matrix = stencil_matrix(SKEWED, size, "dirichlet")
    check_shifts(qode.encode(matrix, "toeplitz"), matrix)


@pytest.mark.parametrize("boundary", ["periodic", "neumann"])
def test_the_corners_of_an_array_cost_nothing(boundary):
    stencil, matrix = pair(SKEWED, 4, boundary)
    found, given = qode.encode(matrix, "toeplitz"), qode.encode(stencil, "toeplitz")
    assert (found.alpha, found.controlled_gate.cx) == (given.alpha, given.controlled_gate.cx)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_each_qubit_adds_nine_cx(boundary):
    encodings = [qode.encode(qode.Stencil(HEAT, n, boundary)) for n in (10, 20, 30)]
    assert np.diff([e.controlled_gate.cx for e in encodings]).tolist() == [90, 90]
    assert {(e.alpha, e.num_ancillas) for e in encodings} == {(4, 2)}
    assert not encodings[-1].has_matrix
