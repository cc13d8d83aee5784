"""Stencils for derivatives."""

from __future__ import annotations

import math
from fractions import Fraction

from qode.errors import InputError
from qode.operators.stencil import Stencil, StencilSum
from qode.support import checks

MAX_ORDER = 64  # of the derivative, and of its accuracy


def derivative(
    order: int,
    num_qubits: int,
    boundary: str = "periodic",
    length: float = 1.0,
    *,
    accuracy: int = 2,
) -> Stencil | StencilSum:
    """Central differences for d^order / dx^order on N = 2^num_qubits points of [0, length].

    Args:
        boundary: "periodic" for the points i h with h = length / N; "neumann" for the centres
            (i + 1/2) h of the same cells, with a function that is even about both ends, or
            odd about the ends that "zero", "zero-neumann" and "neumann-zero" name;
            "dirichlet" for the points (i + 1) h with h = length / (N + 1), and an odd function.
        accuracy: The error falls at least as fast as h^accuracy.
    """
    order = checks.integer("order", order, 1, MAX_ORDER)
    accuracy = checks.integer("accuracy", accuracy, 1, MAX_ORDER)
    size = 2 ** Stencil({0: 0}, num_qubits, boundary).num_qubits
    spacing = Fraction(checks.positive("length", length)) / (size + (boundary == "dirichlet"))
    reach = (order - 1) // 2 + (accuracy + 1) // 2
    try:
        bands = {d: float(w / spacing**order) for d, w in _weights(order, reach).items() if w}
    except OverflowError:
        raise InputError(
            f"a derivative of order {order} on {num_qubits} qubits has coefficients above 1e308"
        ) from None
    stencil = Stencil(bands, num_qubits, boundary)
    if boundary != "dirichlet" or reach == 1:
        return stencil
    if reach > size + 1:
        raise InputError(
            f"these differences reach {reach} points each way, and the grid has only {size}; "
            "raise num_qubits or lower accuracy"
        )
    # An entry beyond the zero at the end comes back negated, as a mirrored entry of the next band.
    turned = {d - 1 if d > 0 else d + 1: value for d, value in bands.items() if abs(d) > 1}
    return stencil + Stencil(turned, num_qubits, boundary) - Stencil(turned, num_qubits, "neumann")


def _weights(order: int, reach: int) -> dict[int, Fraction]:
    """The derivative at 0 of the Lagrange polynomial of each of -reach, ..., reach."""
    points = range(-reach, reach + 1)
    weights = {}
    for point in points:
        others = [other for other in points if other != point]
        powers = [1] + [0] * order  # the lowest coefficients of the product of the x - other
        for other in others:
            powers = [low - other * own for low, own in zip([0, *powers], powers, strict=False)]
        scale = math.prod(point - other for other in others)
        weights[point] = Fraction(math.factorial(order) * powers[order], scale)
    return weights
