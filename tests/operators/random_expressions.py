"""Random expressions of operators, each beside the NumPy array that it stands for."""

import numpy as np
from qiskit.quantum_info import SparsePauliOp
from scipy import sparse

import qode
from qode.operators.diagonals import Entries, Identity
from qode.operators.stencil import BOUNDARIES


def number(rng):
    return rng.normal() + 1j * rng.normal() * (rng.random() < 0.3)


def leaf(rng, size):
    """A form of A as a user passes it, and its matrix."""
    n = size.bit_length() - 1
    kinds = ["array", "sparse", "diagonal", "mask", "formula", "entries", "identity"]
    kinds += ["stencil"] * 4 + ["pauli", "circuit"] if size == 2**n > 1 else []
    match rng.choice(kinds):
        case "array":
            matrix = rng.normal(size=(size, size)) * number(rng) / size**0.5
            return matrix, matrix
        case "sparse":
            matrix = rng.normal(size=(size, size)) * (rng.random((size, size)) < 1.5 / size)
            return sparse.csr_array(matrix), matrix
        case "diagonal":
            values = rng.normal(size=size) * number(rng)
            return qode.diagonal(values), np.diag(values)
        case "mask":
            low, high = sorted(rng.integers(size + 1, size=2))
            values = 1.0 * (low <= np.arange(size)) * (np.arange(size) <= high)
            return qode.diagonal(values), np.diag(values)
        case "formula":
            c, x = complex(number(rng)), (np.arange(size) + 0.5) / size
            formula = qode.Formula("1 + c * x", {"x": (0, 1, size)}, {"c": c})
            return qode.diagonal(formula), np.diag(1 + c * x)
        case "entries":
            places = rng.choice([0, size - 1, size // 2], size=(2, 2))
            entries, matrix = (
                {(i, j): number(rng) for i, j in places},
                np.zeros((size, size), complex),
            )
            matrix[tuple(np.transpose(list(entries)))] = list(entries.values())
            return Entries(entries, size), matrix
        case "identity":
            return Identity(size), np.eye(size)
        case "stencil":
            bands = {int(d): number(rng) for d in rng.choice([-2, -1, -1, 0, 1, 1], size=3)}
            stencil = qode.Stencil(bands, n, str(rng.choice(BOUNDARIES)))
            return stencil, stencil.to_sparse().toarray()
        case "pauli":
            labels = ["".join(rng.choice(list("IXYZ"), size=n)) for _ in range(2)]
            paulis = SparsePauliOp(labels, [number(rng), number(rng)])
            return paulis, paulis.to_matrix()
    matrix = np.roll(np.diag(rng.normal(size=size)), 1, axis=0)
    given = qode.encode(matrix, "banded")
    return qode.BlockEncoding(given.circuit, given.alpha, n), matrix


def expression(rng, size, depth):
    """An operator, and its matrix as NumPy computes it."""
    if not depth:
        form, matrix = leaf(rng, size)
        return qode.operator(form), matrix
    operation = rng.choice(["+", "-", "@", "kron", "kron", "multiple", "adjoint", "gram"])
    divisors = [d for d in range(2, size) if size % d == 0]
    if operation == "kron" and divisors:
        d = int(rng.choice(divisors))
        (A, a), (B, b) = expression(rng, d, depth - 1), expression(rng, size // d, depth - 1)
        return qode.kron(A, B), np.kron(a, b)
    A, a = expression(rng, size, depth - 1)
    if operation == "multiple":
        return (c := number(rng)) * A, c * a
    if operation == "adjoint":
        return A.adjoint(), a.conj().T
    if operation == "gram":
        weights = rng.random(size) if rng.random() < 0.6 else np.ones(size)
        return -A.adjoint() @ qode.diagonal(weights) @ A, -a.conj().T @ np.diag(weights) @ a
    B, b = leaf(rng, size) if rng.random() < 0.5 else expression(rng, size, depth - 1)
    return (
        (A @ B, a @ b)
        if operation == "@"
        else (A - B, a - b)
        if operation == "-"
        else (A + B, a + b)
    )
