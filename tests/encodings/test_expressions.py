"""The encodings of sums, products, Kronecker products, blocks, masks and Gram matrices."""

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp
from scipy import sparse

import qode
from qode import Stencil
from qode.encodings.blocks import Blocks, Entry
from qode.encodings.choice import _native, candidates
from qode.encodings.digits import InDigits
from qode.encodings.hermitian import Rotated
from qode.encodings.products import ProductEncoding, gram_encoding
from qode.encodings.regions import RegionEncoding, region_encoding
from qode.gates.simulation import evolve
from qode.operators.axes import places
from qode.operators.diagonals import Entries, Identity
from tests.encodings.comparison import check, normal
from tests.operators.random_expressions import expression

MAX_QUBITS = 13  # of a gate that is simulated


def verified(encoding, matrix, qubits=MAX_QUBITS):
    """Whether it was narrow enough to verify, as it is, centred and shifted."""
    if encoding.controlled_gate.num_qubits > qubits:
        return False
    for s in {0, -encoding.center, 0.7 - 0.4j}:
        shifted = matrix + s * np.eye(len(matrix))
        assert qode.verify(encoding.shifted(s), shifted) < 1e-11
    return True


def interval(encoding):
    radius = encoding.shifted(-encoding.center).alpha
    return encoding.center - radius, encoding.center + radius


@pytest.mark.thinned(3)
@pytest.mark.parametrize("seed", range(1, 7))
def test_random_expressions_are_encoded(seed):
    rng, count = np.random.default_rng(seed), 0
    for _ in range(6):
        A, matrix = expression(rng, int(rng.choice([4, 6, 8])), int(rng.integers(1, 3)))
        found = _native(A)[:2] or candidates(A)
        count += sum(verified(encoding, matrix) for encoding in found)
    assert count >= 4


def test_parts_with_several_ancillas_share_them():
    parts = [
        qode.encode(SparsePauliOp(["XI", "IX", "XX"], normal(seed, 3)), "pauli")
        for seed in range(3)
    ]
    product = ProductEncoding([*parts, qode.encode(np.diag([1, 2, 3, 4]))], 2j)
    assert [part.num_ancillas for part in parts] == [2, 2, 2]
    assert product.num_ancillas == 5
    check(product, 2j * np.linalg.multi_dot([part.matrix().toarray() for part in product.parts]))


@pytest.mark.parametrize("seed", range(6))
def test_the_alpha_of_blocks_is_the_norm_of_their_alphas(seed):
    rng, count = np.random.default_rng(seed), 2 + seed % 3
    parts = [None, qode.encode(normal(seed, 2, 2)), qode.encode(Stencil({0: -1, 1: 1j}, 1))]
    factors = normal(seed, count, count) * (rng.random((count, count)) < 0.6)
    factors[0, -1] = 10.0 ** -(4 * seed)
    entries = {at: Entry(c, parts[rng.integers(3)]) for at, c in np.ndenumerate(factors)}
    blocks = Blocks(entries, 1, count)
    rows = [[entries[i, j] for j in range(count)] for i in range(count)]
    assert blocks.alpha == pytest.approx(np.linalg.norm([[e.alpha for e in r] for r in rows], 2))
    dense = [[c * (e.matrix().toarray() if e else np.eye(2)) for c, e in row] for row in rows]
    assert verified(blocks, np.block(dense))


def test_a_mask_of_ranges_costs_comparators():
    def mask(n):
        i = np.arange(2**n) / 2**n
        box = np.outer((i > 0.3) & (i < 0.7), (i > 0.1) & (i < 0.55))
        return np.where(box, 0.0, 1.0).ravel()

    small, large = qode.encode(qode.diagonal(mask(5))), qode.encode(qode.diagonal(mask(8)))
    assert isinstance(large, RegionEncoding)
    assert large.alpha == 1
    assert large.cost(controlled=True) < 3 * small.cost(controlled=True) < 1000
    assert np.array_equal(large.matrix().diagonal(), mask(8))


@pytest.mark.thinned(2)
@pytest.mark.parametrize("size", [120, 128])
def test_regions_take_any_values(size):
    values = np.full(size, -1.5 + 0j)
    values[37:] = 0.5j
    values[64:96] = 0
    assert verified(region_encoding(values), np.diag(values), 17)
    assert region_encoding(normal(0, size)) is None


@pytest.mark.parametrize("weights", [[1, 2, 3, 4], [0, -1, -2, -1], [-1, 2, 3, 1], [1j, 2, 3, 1]])
def test_any_weight_fits_between_an_encoding_and_its_adjoint(weights):
    B = normal(0, 4, 4)
    for W in qode.encode(np.diag(weights)), qode.encode(np.diag(weights), "pauli"):
        assert verified(gram_encoding(qode.encode(B), W), B.conj().T @ np.diag(weights) @ B)


def cooled_rod(n, weight):
    D = Stencil({0: -1, 1: 1}, n, "neumann")
    return -D.adjoint() @ weight @ D - Entries({(0, 0): 2.0, (2**n - 1, 2**n - 1): 0.3}, 2**n)


def test_variable_diffusion_with_boundary_terms_does_not_overshoot():
    A = cooled_rod(3, qode.diagonal(1 + np.arange(8) / 7))
    encoding = _native(A)[0]
    assert verified(encoding, A.matrix.toarray())
    assert interval(encoding) == (-10, 0)
    layers = qode.diagonal(np.where(np.arange(2**16) < 30_001, 1.0, 2.0))
    large = qode.encode(qode.kron(cooled_rod(16, layers), Identity(4)) * 1e11)
    assert interval(large) == (-1e12, 0)
    assert large.keeps_edge
    assert large.cost(controlled=True) < 2000


@pytest.mark.parametrize("first", [qode.diagonal([1, 3, 0]), qode.diagonal(np.arange(16) / 5)])
def test_a_diagonal_times_a_second_difference_does_not_overshoot(first):
    A = qode.kron(first, Stencil({-1: 1, 0: -2, 1: 1}, 30, "zero"))
    assert any(
        interval(encoding) == pytest.approx((-12, 0), abs=1e-14) for encoding in candidates(A)
    )


def test_the_plain_gate_of_a_walk_is_the_controlled_one():
    A = qode.kron([[1, 2], [2, 0]], cooled_rod(2, qode.diagonal([1, 2, 3, 4])))
    for encoding in _native(A)[:2]:
        form = Rotated(encoding.shifted(-encoding.center), 1, 0.0)
        state, size = normal(0, 2**form.width), 2**form.width
        plain = evolve(form.gate, np.pad(state, (0, 2**form.gate.num_qubits - size))[None])
        gate = form.controlled_gate
        held = evolve(gate, np.pad(state, (size, 2**gate.num_qubits - 2 * size))[None])
        assert np.allclose(plain[0, :size], held[0, size : 2 * size])


def test_a_kronecker_sum_is_found_in_a_sparse_matrix():
    line = Stencil({-1: 0.1, 0: -0.2, 1: 0.1}, 4, "neumann").to_sparse()
    room = sparse.kronsum(sparse.kronsum(line, 0.7 * line), line / 3)
    assert qode.encode(room).cost(controlled=True) < 200


def test_a_dear_encoding_is_kept_where_all_others_overshoot():
    A = qode.operator(qode.derivative(2, 7, "neumann", accuracy=4))
    assert [encoding.kind for encoding in candidates(A)] == ["toeplitz"]
    assert [encoding.kind for encoding in candidates(A, above=1e5)] == ["toeplitz"]
    assert min(interval(encoding)[1] for encoding in candidates(A, above=1)) < 1
    assert max(interval(encoding)[0] for encoding in candidates(-A, below=1)) > -1


def second_difference(cells):
    return sparse.diags_array([1.0, -2, 1], offsets=[-1, 0, 1], shape=(cells, cells))


@pytest.mark.thinned(2)
@pytest.mark.parametrize("shape", [(3, 5), (4, 3), (2, 7), (3, 6), (2, 3, 3), (3, 2, 11)])
def test_an_index_is_divided_into_the_digits_of_its_grid(shape):
    factors = [normal(cells, cells, cells) for cells in shape]
    A = qode.kron(factors[0], *map(Identity, shape[1:]))
    A += qode.kron(*map(Identity, shape[:-1]), factors[-1])
    A += qode.diagonal(np.arange(A.size)) + Entries({(1, A.size - 1): 2}, A.size)
    encoding = _native(A)[0]
    assert isinstance(encoding, InDigits)
    gate, index = encoding._digits, np.arange(2**encoding.num_system_qubits)
    images = evolve(gate, np.eye(len(index), 2**gate.num_qubits))
    assert np.allclose(images[index, places(index, shape[::-1])], 1)
    assert np.allclose(encoding.matrix()[: A.size].toarray()[:, : A.size], A.matrix.toarray())
    assert A.size > 12 or qode.verify(encoding, A) < 1e-11


def test_a_grid_of_any_sizes_costs_no_table():
    A = qode.kron(second_difference(1000), Identity(900)) + qode.kron(
        Identity(1000), second_difference(900)
    )
    encoding = qode.encode(A)
    assert interval(encoding) == (-8, 0)
    assert encoding.cost(controlled=True) < 5000


def test_kronecker_products_that_cannot_be_formed_must_fit_one_grid():
    small, large = normal(0, 3, 3), normal(1, 5, 5)
    A = qode.kron(Stencil({1: 1}, 30), qode.kron(small, large) + qode.kron(large, small))
    with pytest.raises(qode.LimitError, match="make their sizes powers of two"):
        qode.encode(A)
