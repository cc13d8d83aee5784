from fractions import Fraction

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp
from scipy import sparse

import qode
from qode import Stencil
from qode.operators.algebra import ratio
from qode.operators.diagonals import Diagonal, Entries, Identity
from qode.operators.expressions import Gram, Kron, Product, Scaled, Sum
from qode.operators.stencil import MIRRORS, StencilSum
from tests.operators.random_expressions import expression

RING = Stencil({-1: 1, 0: -2, 1: 1}, 3)


def dense(A):
    return qode.operator(A).matrix.toarray()


def extremes(matrix):
    return np.linalg.eigvalsh((matrix + matrix.conj().T) / 2)[[0, -1]]


@pytest.mark.thinned(2)
@pytest.mark.parametrize("seed", range(6))
def test_random_expressions_agree_with_numpy(seed):
    rng = np.random.default_rng(seed)
    for _ in range(12):
        A, matrix = expression(rng, int(rng.choice([4, 6, 8])), int(rng.integers(1, 4)))
        slack = 1e-11 * (1 + np.abs(matrix).max())
        assert np.abs(dense(A) - matrix).max() < slack
        assert np.abs(dense(A.adjoint()) - matrix.conj().T).max() < slack
        assert np.abs(dense(A.replaced(lambda leaf: leaf)) - matrix).max() < slack
        if A.parts:
            assert np.abs(dense(A.parts[0]) + (matrix + matrix.conj().T) / 2).max() < slack
            assert np.abs(dense(A.parts[1]) - 1j * (matrix - matrix.conj().T) / 2).max() < slack
        # These are the bounds that the structure gives, with no matrix.
        assert np.linalg.norm(matrix, 2) <= A._norm_bound() + slack
        for factor in (1, -1j, 0.6 + 0.8j):
            (low, high), (least, most) = A.spectrum_times(factor), extremes(factor * matrix)
            assert low - slack <= least <= most <= high + slack


def test_a_stencil_meets_every_form_from_either_side():
    matrix, ring = np.arange(64.0).reshape(8, 8), dense(RING)
    for form in (matrix, matrix.tolist(), sparse.csr_array(matrix), qode.operator(matrix)):
        assert np.allclose(dense(form + RING), matrix + ring)
        assert np.allclose(dense(form - RING), matrix - ring)
        assert np.allclose(dense(RING - form), ring - matrix)
        assert np.allclose(dense(form @ RING), matrix @ ring)
        assert np.allclose(dense(RING @ form), ring @ matrix)
    paulis = SparsePauliOp("ZIY")
    assert np.allclose(dense(RING + paulis), ring + paulis.to_matrix())
    assert np.allclose(dense(RING @ qode.encode(paulis)), ring @ paulis.to_matrix())


@pytest.mark.parametrize("c", [np.array(3.0), np.float32(3), np.uint8(3)], ids=repr)
@pytest.mark.parametrize("A", [0.1 * RING, qode.operator(0.1 * RING)], ids=["stencil", "operator"])
def test_numpy_scalars_multiply_in_double_precision(A, c):
    assert np.allclose(dense(c * +A), 3 * dense(A), rtol=1e-15, atol=0)
    assert np.allclose(dense(A / c), dense(A) / 3, rtol=1e-15, atol=0)


def test_a_kronecker_factor_of_size_one_is_its_number():
    three = qode.diagonal(qode.Formula("x", {"x": (2, 4, 1)}))
    assert np.allclose(dense(qode.kron(three, RING)), 3 * dense(RING))
    assert np.allclose(dense(qode.kron(three, three @ three + [[1j]])), 27 + 3j)


def test_stencils_that_are_kept_apart_still_show_their_coefficients():
    total = 1e9 * qode.Stencil({0: -2, 1: 1}, 3, "zero") - qode.Stencil({0: 0.1}, 3, "zero")
    assert len(total.parts) == 2 and total.boundary == "zero"
    assert total.coefficients == {0: -2e9 - 0.1, 1: 1e9}
    assert not hasattr(RING.kronsum(RING), "coefficients")


def test_formulas_whose_axes_come_in_another_order_stay_apart():
    axis = (0, 1, 2)
    A, B = (qode.diagonal(qode.Formula("x + 3*y", dict.fromkeys(n, axis))) for n in ("xy", "yx"))
    assert np.allclose(dense(A - B), dense(A) - dense(B))
    assert np.allclose(dense(A @ B), dense(A) @ dense(B))


def test_real_entries_are_seen_without_a_matrix():
    ring, Y = qode.operator(qode.Stencil({1: 1}, 30)), SparsePauliOp("Y" + "I" * 29)
    f = qode.diagonal(qode.Formula("x", {"x": (0, 1, 2**30)}))
    assert (2 * f @ ring + 1j * Y + Entries({(0, 1): 2}, 2**30)).is_real
    others = ring + Y, 1j * f, 1j * ring, qode.kron([[0, 1j], [1, 0]], f), Entries({(0, 1): 1j}, 2)
    assert not any(A.is_real for A in others)


def test_like_forms_stay_what_they_are():
    assert Stencil({-2: 1, -1: -4, 0: 6, 1: -4, 2: 1}, 3) == RING @ RING
    assert RING + 2 * np.eye(8) == Stencil({-1: 1, 0: 0, 1: 1}, 3)
    assert isinstance(qode.kron(np.eye(2), RING, Identity(4)).value, StencilSum)
    X, Z = qode.operator(SparsePauliOp("X")), SparsePauliOp("Z")
    assert qode.kron(X @ Z + X, np.eye(2)).value.equiv(SparsePauliOp(["YI", "XI"], [-1j, 1]))
    mixed = RING + SparsePauliOp("ZII")
    assert isinstance(mixed, Sum)
    assert (3 * mixed / 3 - mixed).is_zero
    assert isinstance(qode.kron(X, RING) + qode.kron(Z, 2 * RING), Kron)


def test_a_gram_matrix_is_recognized_at_any_size():
    D = Stencil({0: -1, 1: 1}, 40, "neumann") * 2**40
    a = qode.diagonal(qode.Formula("1 + sin(2 * pi * x) / 2", {"x": (0, 1, 2**40)}))
    A = -0.01 * D.adjoint() @ a @ D
    assert isinstance(A, Scaled)
    assert isinstance(A.base, Gram)
    assert A.base.weight is a
    assert isinstance(D @ D.adjoint(), Gram)
    cooled = A - Entries({(0, 0): 1e20}, 2**40)
    assert cooled.is_hermitian
    assert cooled.spectrum[1] == 0
    assert not cooled.has_matrix
    signed = qode.diagonal(qode.Formula("x - 0.5", {"x": (0, 1, 2**40)}))
    assert isinstance(D.adjoint() @ signed @ D, Product)
    assert (D.adjoint() @ signed @ D).is_hermitian


def test_symmetry_is_seen_without_a_matrix():
    D, up = Stencil({0: -1, 1: 1}, 30), np.array([[0, 1], [0, 0]])
    P = qode.kron(qode.diagonal([1, 0, 1, 1]), Identity(2**29))
    waves = P @ (qode.kron(up, D) - qode.kron(up.T, D.adjoint())) @ P
    assert waves.parts[0].is_zero
    assert waves.spectrum == (0, 0)
    assert (1j * waves).is_hermitian
    assert not (P @ qode.kron(up, D)).is_hermitian
    V = qode.diagonal(qode.Formula("-1j * x**2", {"x": (0, 1, 2**30)}))
    assert (V + 1j * (D @ D.adjoint())).parts[0].is_zero


def test_leaves_can_be_replaced():
    D = Stencil({0: -1, 1: 1}, 3, "neumann")
    A = RING - D.adjoint() @ qode.diagonal(np.arange(8)) @ D
    doubled = A.replaced(lambda leaf: 2 * leaf if isinstance(leaf, Diagonal) else leaf)
    assert np.allclose(dense(doubled), 2 * dense(A) - dense(RING))
    assert len(list(A.leaves())) == 3


@pytest.mark.parametrize("boundary", MIRRORS)
def test_mirrors_hold_the_function_that_their_signs_name(boundary):
    low, high = MIRRORS[boundary]
    bands = {-19: 0.5j, -9: 2, -2: 1, -1: -3, 0: 1, 1: 2j, 8: 1, 11: -1}
    u = np.random.default_rng(0).normal(size=8)
    period = np.concatenate([u, high * u[::-1], low * high * u, low * u[::-1]])
    expected = sum(value * np.roll(period, -d) for d, value in bands.items())[:8]
    stencil = Stencil(bands, 3, boundary)
    assert np.allclose(dense(stencil) @ u, expected)
    assert np.allclose(dense(stencil.adjoint()), dense(stencil).conj().T)
    assert qode.verify(qode.encode(stencil, "toeplitz"), stencil)


@pytest.mark.parametrize("boundary", MIRRORS)
@pytest.mark.parametrize("bands", [(1, -2, 1), (-1, 0.5, -1), (1.5, -2, 0.5), (1j, 0, 2)])
def test_the_spectrum_between_mirrors_is_bounded(boundary, bands):
    A = qode.operator(Stencil(dict(zip((-1, 0, 1), bands, strict=True)), 9, boundary))
    (low, high), (least, most) = A.spectrum, extremes(dense(A))
    assert low - 1e-12 <= least <= most <= high + 1e-12
    if bands[0] == bands[2]:
        assert (low, high) == pytest.approx((least, most), abs=1e-12)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: RING + np.eye(4), "sum must have the same size, got 8 and 4; use qode.kron"),
        (lambda: np.eye(3) @ RING, "product must have the same size, got 3 and 8"),
        (lambda: RING @ np.ones(8), "must be a non-empty square matrix"),
        (lambda: RING - 1, "add a multiple of the identity"),
        (lambda: np.ones(8) * RING, r"only by a number, got ndarray; write A @ B"),
        (lambda: qode.operator(RING) * RING, "only by a number, got Stencil"),
        (lambda: RING / 0, "divided by 0"),
        (lambda: SparsePauliOp("XXX") + RING, r"write qode.operator\(paulis\)"),
        (lambda: SparsePauliOp("XXX") @ qode.operator(RING), r"write qode.operator\(paulis\)"),
        (qode.kron, "at least one factor"),
        (lambda: qode.diagonal(np.eye(2)), "must be a vector or a Formula"),
        (lambda: qode.diagonal([1, np.nan]), "must be finite"),
        (lambda: np.inf * qode.operator(RING), "factor must be finite"),
        (lambda: qode.operator(qode.Formula("x", {"x": (0, 1, 4)})), r"pass qode.diagonal"),
        (lambda: Entries({(0, 4): 1}, 4), "lie outside"),
    ],
)
def test_bad_operands(build, message):
    with pytest.raises(qode.InputError, match=message):
        build()


def test_a_small_term_is_not_lost_in_a_fine_second_difference():
    terms = [0.01 * qode.derivative(2, 30), 0.7 * qode.derivative(1, 30), Stencil({0: -1}, 30)]
    A = qode.operator(sum(terms))
    assert sum(map(Fraction, (c for part in A.stencils for c in part.bands.values()))) == -1
    assert A.spectrum[1] == -1
    assert A.parts[1].value.bands == (1j * terms[1]).bands
    assert ratio(3 * A, qode.operator(sum(reversed(terms)))) == pytest.approx(3)
    assert len(qode.encode(A).terms) == 2
