import numpy as np
import pytest
from scipy import sparse

import qode
from qode.reductions.balancing import rescaled_matrix
from qode.reductions.symmetrizing import symmetrizer
from tests.encodings.walks.test_walks import graph, rod
from tests.support import assert_promise, exact


def drift_and_diffusion(speeds, diffusion):
    """Fluxes between the cells of a closed unit interval, with `speeds` on the inner faces."""
    count = len(speeds) + 1
    up, down = (diffusion * count**2 + sign * speeds * count / 2 for sign in (1, -1))
    links = sparse.diags_array([up, down], offsets=[-1, 1])
    return sparse.csr_array(links - sparse.diags_array(links.sum(axis=0)))


def test_a_long_chain_is_made_symmetric_to_rounding():
    A = drift_and_diffusion(np.random.default_rng(0).normal(3, 9, 4999), 0.01)
    units = symmetrizer(A)
    S = rescaled_matrix(A, units)
    assert units.min() < 1e-50 < units.max() == 1
    assert abs(S - S.T).max() < 1e-15 * abs(S).max()


@pytest.mark.parametrize("phase", [1, 1j])
def test_each_connected_set_gets_its_own_units(phase):
    units = np.random.default_rng(1).uniform(0.1, 1, 17)
    H = sparse.block_diag([graph(0, 9, phases=True), rod(0, 7, "ring"), [[2.0]]]).toarray()
    A = units[:, None] * phase * H / units + (1 + 2j) * np.eye(17)
    tops = np.repeat([units[:9].max(), units[9:16].max(), units[16]], [9, 7, 1])
    assert symmetrizer(sparse.csr_array(A)) == pytest.approx(units / tops)


@pytest.mark.parametrize(
    "A",
    [
        [[0, 1], [0, 0]],
        [[0, 1, 2], [2, 0, 1], [1, 2, 0]],  # a ring with a net flow
        [[0, 1, 0], [2, 0, 1], [0, -3, 0]],  # one link is symmetric, and one is not
        np.diag([1e-200, 1e-200], 1) + np.diag([1e200, 1e200], -1),
    ],
)
def test_some_matrices_have_no_symmetrizer(A):
    assert symmetrizer(sparse.csr_array(np.array(A, dtype=float))) is None


def test_a_grid_with_uneven_capacities_keeps_the_root_of_its_span():
    rng = np.random.default_rng(2)
    links = abs(sparse.kronsum(rod(0, 17, "ring"), rod(1, 17, "insulated")))
    links = sparse.csr_array(np.triu(links.toarray() * rng.uniform(0.5, 1, links.shape), 1))
    L = links + links.T - sparse.diags_array((links + links.T).sum(axis=1))
    data = sparse.csr_array(L / rng.uniform(1, 2, (289, 1))), 1 + rng.random(289), 50
    result = qode.solve(qode.LinearODE(*data), method="chebyshev", backend="emulator")
    assert (result.plan.encoding, result.plan.rounds) == ("walk", 0)
    assert result.plan.queries < 80  # where |A| T is about 500
    assert_promise(result, exact(data[0].toarray(), *data[1:]), 1e-3)


def test_a_stencil_with_drift_is_symmetrized_and_stays_a_stencil():
    A = qode.Stencil({-1: 101, 0: -200, 1: 99}, 7, "dirichlet")
    x0 = np.sin(np.pi * np.arange(1, 129) / 129) ** 4
    result = qode.solve(qode.LinearODE(A, x0, 3), method="chebyshev", backend="emulator")
    assert result.plan.encoding == "toeplitz"
    assert_promise(result, exact(A.to_sparse().toarray(), x0, 3), 1e-3)


@pytest.mark.parametrize("conservative", [True, False])
def test_transport_at_a_varying_speed_keeps_its_amplitude(conservative):
    x = (np.arange(80) + 0.5) / 80
    speeds, step = 80 * (1 + 0.6 * np.sin(2 * np.pi * x)), np.roll(np.eye(80), 1, 0) - np.eye(80)
    data = step * speeds if conservative else speeds[:, None] * step, 1 + np.cos(2 * np.pi * x), 2
    result = qode.solve(qode.LinearODE(*data), method="taylor", backend="emulator")
    assert result.plan.rounds <= 1
    assert_promise(result, exact(*data), 1e-3)
