import numpy as np
import pytest
from scipy import linalg

import qode
from tests.encodings.comparison import check, check_shifts, normal


def forms(size, real):
    M = normal(size, size, size, real=real)
    unitary = linalg.qr(M)[0]
    return {
        "general": M,
        "hermitian": M + M.conj().T,
        "anti-hermitian": M - M.conj().T,
        "normal": unitary @ np.diag(M[0]) @ unitary.conj().T,
        "unitary": 3 * unitary,
        "rank one": np.outer(M[0], M[-1]),
        "jordan": np.eye(size, k=1) + M[0, 0] * np.eye(size),
        "zero": 0 * M,
    }


@pytest.mark.thinned(3)
@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("size", [1, 2, 3, 4, 6])
def test_every_form(size, real):
    for matrix in forms(size, real).values():
        encoding = qode.encode(matrix, "dense")
        check(encoding, matrix)
        assert encoding.num_ancillas <= 1
        assert encoding.controlled_gate.cx <= encoding.cost(controlled=True)


@pytest.mark.parametrize("form", ["general", "anti-hermitian", "unitary"])
@pytest.mark.parametrize("size", [3, 8])
def test_shifts(size, form):
    matrix = forms(size, real=False)[form]
    check_shifts(qode.encode(matrix, "dense"), matrix)


@pytest.mark.parametrize(
    ("size", "real", "plain", "controlled"),
    [(2, True, 1, 4), (2, False, 1, 5), (4, True, 7, 15), (4, False, 8, 17)],
)
def test_cx(size, real, plain, controlled):
    encoding = qode.encode(normal(1, size, size, real=real), "dense")
    assert (encoding.gate.cx, encoding.controlled_gate.cx) == (plain, controlled)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("form", ["hermitian", "anti-hermitian", "normal"])
def test_a_large_normal_matrix_takes_two_unitaries_and_not_three(form, real):
    encoding = qode.encode(forms(128, real)[form], "dense")
    assert encoding.controlled_gate.cx == encoding.cost(controlled=True) < 128**2


def test_a_multiple_of_a_unitary_needs_no_ancilla():
    assert qode.encode(forms(4, real=False)["unitary"], "dense").num_ancillas == 0


def test_centering_a_decay_halves_alpha():
    encoding = qode.encode([[-1, 1], [1, -1]], "dense")
    assert encoding.shifted(-encoding.center).alpha == pytest.approx(encoding.alpha / 2)
