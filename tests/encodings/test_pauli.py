import itertools
from functools import reduce

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp

import qode
from tests.encodings.comparison import check, check_shifts, normal

LETTERS = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}


def pair(labels, coefficients):
    """The encoding of a Pauli sum, and its matrix from Kronecker products."""
    strings = [reduce(np.kron, [np.array(LETTERS[x]) for x in label]) for label in labels]
    matrix = sum(c * string for c, string in zip(coefficients, strings, strict=True))
    return qode.encode(SparsePauliOp(labels, coefficients), "pauli"), matrix


def ising(n):
    bonds = [("ZZ", [i, i + 1], -1j) for i in range(n - 1)]
    return SparsePauliOp.from_sparse_list(bonds + [("X", [i], -0.5j) for i in range(n)], n)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(("qubits", "terms"), [(1, 1), (1, 4), (2, 5), (3, 7), (4, 6)])
def test_random_sums(qubits, terms, real):
    letters = np.random.default_rng(terms).choice(list(LETTERS), size=(terms, qubits))
    check_shifts(*pair(["".join(row) for row in letters], normal(terms, terms, real=real)))


def test_every_sum_of_two_strings_on_two_qubits():
    labels = map("".join, itertools.product(LETTERS, repeat=2))
    for two in itertools.combinations(labels, 2):
        assert qode.verify(*pair(list(two), [0.3j, -0.8j])) < 1e-14


def test_anticommuting_strings_share_a_unitary():
    encoding, matrix = pair(["XZI", "YZY"], [3, -4])
    check(encoding, matrix)
    assert (encoding.alpha, encoding.num_ancillas) == (5, 0)


def test_strings_that_cancel_leave_zero():
    check(*pair(["XY", "XY"], [1, -1]))


@pytest.mark.parametrize("size", [2, 4])
def test_a_matrix_is_expanded(size):
    matrix = normal(size, size, size)
    check(qode.encode(matrix, "pauli"), matrix)


def test_a_long_chain_costs_linearly_and_has_no_matrix():
    short, long = qode.encode(ising(20)), qode.encode(ising(80))
    assert long.kind == "pauli"
    assert not long.has_matrix
    assert long.alpha < 79 + 40
    assert long.num_ancillas == 7
    assert long.controlled_gate.cx == long.cost(controlled=True) <= 4.2 * short.controlled_gate.cx
