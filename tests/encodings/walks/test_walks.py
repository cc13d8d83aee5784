import numpy as np
import pytest
from scipy import sparse

import qode
from qode.encodings.walks import walk_encodings
from qode.encodings.walks.chains import TridiagonalEncoding
from qode.encodings.walks.conductances import ConductanceEncoding
from qode.encodings.walks.routes import BandRoutes, MatchingRoutes
from qode.encodings.walks.szegedy import SzegedyEncoding
from qode.encodings.walks.tables import GatedTable, TappedIncrement
from qode.gates.simulation import evolve
from tests.encodings.comparison import check, normal


def laplacian(size, rows, columns, conductances):
    links = sparse.coo_array((conductances, (rows, columns)), shape=(size, size)).toarray()
    links = links + links.conj().T
    return links - np.diag(np.abs(links).sum(axis=1))


def rod(seed, size, boundary):
    """Diffusion with random conductances; "cold" ends leak."""
    rng, cells = np.random.default_rng(seed), np.arange(size - (boundary != "ring"))
    A = laplacian(size, cells, (cells + 1) % size, rng.uniform(0.1, 2, len(cells)))
    leaking = {"cold": (1, 1), "low": (1, 0), "high": (0, 1)}.get(boundary, (0, 0))
    A[[0, -1], [0, -1]] -= rng.uniform(0, 4, 2) * leaking
    return A


def graph(seed, size, *, phases=False):
    """A Laplacian whose links join each cell to a random other."""
    rng = np.random.default_rng(seed)
    others = (np.arange(size) + rng.integers(1, size, size)) % size
    weights = rng.uniform(0.1, 2, size) * (np.exp(6j * rng.random(size)) if phases else 1)
    return laplacian(size, np.arange(size), others, weights)


def walk(A, family, weights=()):
    (found,) = [e for e in walk_encodings(sparse.csr_array(A), weights) if isinstance(e, family)]
    return found


def szegedy(A, routes):
    rest = sparse.coo_array(A - np.diag(np.diag(A)))
    return SzegedyEncoding(np.diag(A), routes(rest), np.ones(len(A)))


def interval(encoding):
    centred = encoding.shifted(-encoding.center)
    return encoding.center - centred.alpha, encoding.center + centred.alpha


def assert_holds(encoding, A):
    """At several shifts the gates hold A within `roundoff`, at about the stated cost."""
    for shift in (0, -encoding.center, 0.7 - 0.4j):
        shifted = encoding.shifted(shift)
        error = qode.verify(shifted, A + shift * np.eye(len(A)))
        assert error <= max(shifted.roundoff, encoding.roundoff)
    for gate, controlled in (encoding.gate, False), (encoding.controlled_gate, True):
        assert gate.cx <= 1.1 * encoding.cost(controlled=controlled) + 4


@pytest.mark.parametrize("seed", range(8))
def test_any_hermitian_tridiagonal_matrix_is_encoded_at_its_norm(seed):
    size = [2, 3, 8, 13, 16, 5, 21, 7][seed]
    links = normal(seed, size - 1, real=seed % 2) * (np.arange(size - 1) != 4)
    H = np.diag(normal(seed + 9, size, real=True)) + np.diag(links, 1) + np.diag(links.conj(), -1)
    phase = 1j if seed % 4 > 1 else 1
    encoding = walk(phase * H, TridiagonalEncoding)
    assert_holds(encoding, phase * H)
    assert encoding.num_ancillas == 1
    assert interval(walk(H, TridiagonalEncoding)) == pytest.approx(np.linalg.eigvalsh(H)[[0, -1]])


@pytest.mark.parametrize("boundary", ["insulated", "cold", "low", "high", "ring"])
@pytest.mark.parametrize(("size", "factor"), [(3, 1), (8, -1), (6, 1j)])
def test_diffusion_ends_exactly_at_its_level(boundary, size, factor):
    A = rod(size, size, boundary) + 0.3 * np.eye(size)
    assert_holds(walk(factor * A, ConductanceEncoding), factor * A)
    assert interval(walk(A, ConductanceEncoding))[1] == pytest.approx(0.3, abs=1e-14)
    assert interval(walk(-A, ConductanceEncoding))[0] == pytest.approx(-0.3, abs=1e-14)


@pytest.mark.parametrize("routes", [BandRoutes, MatchingRoutes])
@pytest.mark.parametrize("seed", range(6))
def test_any_matrix_is_a_step_of_a_walk(seed, routes):
    size = [2, 5, 8, 6, 4, 7][seed]
    cells = np.arange(size)
    near = np.isin((cells[:, None] - cells) % size, (0, 1, size - 1))
    pattern = near if seed % 3 == 0 else np.random.default_rng(seed).random((size, size)) < 0.25
    A = normal(seed, size, size, real=seed % 2) * pattern * (1j if seed == 5 else 1)
    assert_holds(szegedy(A, routes), A)


@pytest.mark.parametrize("phases", [False, True])
def test_a_dominant_hermitian_matrix_has_no_overshoot(phases):
    A = graph(1, 7, phases=phases)
    encoding = walk(A, SzegedyEncoding)
    assert interval(encoding) == pytest.approx((2 * np.diag(A).real.min(), 0), abs=1e-13)
    assert_holds(encoding, A)


def test_weights_restore_the_dominance_that_symmetrizing_hid():
    units = np.random.default_rng(0).uniform(1, 5, 7)
    A = graph(2, 7) / np.outer(units, units)
    assert interval(walk(A, SzegedyEncoding))[1] > 0.01
    encoding = walk(A, SzegedyEncoding, [1 / units, units])
    assert interval(encoding)[1] == pytest.approx(0, abs=1e-14)
    assert interval(walk(-A, SzegedyEncoding, [1 / units, units]))[0] == pytest.approx(0, abs=1e-14)
    assert_holds(encoding, A)


def test_a_doubly_substochastic_matrix_has_alpha_one():
    rng = np.random.default_rng(3)
    P = sum(share * np.eye(9)[rng.permutation(9)] for share in (0.5, 0.3, 0.2))
    P[1:] *= rng.uniform(0.5, 1, (8, 9))
    assert walk(P, SzegedyEncoding).alpha <= 1 + 1e-14


@pytest.mark.parametrize("family", [TridiagonalEncoding, ConductanceEncoding, SzegedyEncoding])
def test_the_gates_hold_after_a_stock_transpile(family):
    A = graph(0, 6) if family is SzegedyEncoding else rod(0, 6, "cold")
    check(walk(A, family), A)


def test_a_long_rod_takes_one_table_a_query():
    A = rod(0, 64, "cold")
    encoding = walk(A, ConductanceEncoding)
    assert qode.verify(encoding, A) <= encoding.roundoff
    long = walk(rod(0, 1024, "cold"), ConductanceEncoding)
    assert long.gate.cx <= long.controlled_gate.cx <= 1.35 * 1024
    assert walk(rod(0, 1024, "cold"), TridiagonalEncoding).controlled_gate.cx <= 3.2 * 1024


def test_a_blurred_structure_is_charged_as_roundoff():
    A = rod(0, 8, "insulated")
    A[3, 3] += 2e-13
    encoding = walk(A, ConductanceEncoding)
    encoding = encoding.shifted(-encoding.center)
    assert encoding.roundoff / 2 < qode.verify(encoding) <= encoding.roundoff


@pytest.mark.parametrize(("boundary", "size"), [("low", 8), ("high", 8), ("cold", 7), ("ring", 5)])
def test_the_plain_gate_is_the_controlled_one_switched_on(boundary, size):
    """Also beyond the block, since `chebyshev` mixes the two."""
    A = rod(1, size, boundary)
    for encoding in *walk_encodings(sparse.csr_array(A)), szegedy(A, BandRoutes):
        centred = encoding.shifted(-encoding.center)
        plain, controlled, count = centred.gate, centred.controlled_gate, 2**centred.width
        probe = normal(0, count)
        image = evolve(plain, np.pad(probe, (0, 2**plain.num_qubits - count))[None])[0, :count]
        start = np.pad(probe, (count, 2**controlled.num_qubits - 2 * count))
        assert np.abs(evolve(controlled, start[None])[0, count : 2 * count] - image).max() < 1e-13


@pytest.mark.parametrize("gate", [TappedIncrement(4, 0.7), GatedTable(normal(0, 4, 16, real=True))])
def test_a_gate_with_work_qubits_does_what_its_plain_form_does(gate):
    probe = normal(1, 2**gate.width)
    images = [
        evolve(each, np.pad(probe, (0, 2**each.num_qubits - len(probe)))[None])[0, : len(probe)]
        for each in (gate, gate.plain)
    ]
    assert np.abs(images[0] - images[1]).max() < 1e-12
