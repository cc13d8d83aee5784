from functools import reduce

import numpy as np
import pytest
from scipy import sparse

import qode
from qode.encodings.walks.nearby import Nearby
from qode.operators.grid import GridOperator
from qode.operators.recognition import kronecker_split
from tests.encodings.walks.test_walks import rod

SECOND = {-1: 0.1, 0: -0.2, 1: 0.1}


def grid(*axes):
    """The Kronecker sum, with the last axis fastest."""
    return sparse.csr_array(reduce(lambda slow, fast: sparse.kronsum(fast, slow), axes))


def test_stencils_on_three_axes_are_found_in_spite_of_rounding():
    ends = ("neumann", 1 / 3), ("periodic", 0.7), ("zero-neumann", 1.1)
    A = grid(*(rate * qode.Stencil(SECOND, 3, boundary).to_sparse() for boundary, rate in ends))
    found, distance = kronecker_split(A)
    assert isinstance(found, GridOperator)
    assert {stencil.boundary for stencil in found.stencils} == {boundary for boundary, _ in ends}
    assert np.linalg.norm((found.matrix - A).toarray(), 2) <= distance < 1e-15


def test_the_factors_may_vary_from_cell_to_cell():
    A = grid(rod(0, 5, "cold"), rod(1, 4, "ring"), 1j * rod(2, 8, "insulated"))
    found, _ = kronecker_split(A)
    assert len(found.terms) == 3
    assert abs(found.matrix - A).max() < 1e-14


def test_a_matrix_that_only_has_the_pattern_of_a_grid_is_no_sum():
    A = grid(rod(0, 4, "cold"), rod(1, 8, "cold")).tolil()
    A[13, 13] += 1e-9
    assert kronecker_split(A) is None
    assert kronecker_split(sparse.csr_array(rod(0, 16, "cold"))) is None
    assert kronecker_split(qode.Stencil(SECOND, 4, "neumann").to_sparse()) is None


def test_the_distance_from_a_blurred_stencil_is_charged():
    A = 10 * qode.Stencil(SECOND, 3, "periodic").to_sparse()
    A[1, 1] += 1e-13
    found, distance = kronecker_split(A)
    encoding = Nearby(qode.encode(found), distance).shifted(2)
    error = qode.verify(encoding, A + 2 * sparse.eye_array(8))
    assert error == pytest.approx(encoding.roundoff, rel=0.2, abs=0)


def test_no_axis_needs_a_power_of_two_of_cells():
    A = grid(rod(0, 5, "cold"), rod(1, 3, "ring"), rod(2, 6, "insulated"))
    found, distance = kronecker_split(A)
    assert len(found.terms) == 3
    assert np.linalg.norm((found.matrix - A).toarray(), 2) <= distance < 1e-13
