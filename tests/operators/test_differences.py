import numpy as np
import pytest

import qode
from qode.operators.differences import derivative

LENGTH = 3.0


def error(order, qubits, boundary, accuracy):
    """On a wave that meets the boundary condition."""
    size = 2**qubits
    x, phase = {
        "periodic": (np.arange(size) / size, 0.4),
        "dirichlet": (np.arange(1, size + 1) / (size + 1), 0),
        "neumann": ((np.arange(size) + 0.5) / size, np.pi / 2),
    }[boundary]
    D = derivative(order, qubits, boundary, length=LENGTH, accuracy=accuracy).to_sparse()
    exact = (4 * np.pi / LENGTH) ** order * np.sin(4 * np.pi * x + phase + order * np.pi / 2)
    return np.abs(D @ np.sin(4 * np.pi * x + phase) - exact).max()


@pytest.mark.parametrize("boundary", ["periodic", "dirichlet", "neumann"])
@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("accuracy", [2, 4, 6])
def test_the_error_falls_at_the_stated_rate_up_to_the_ends(boundary, order, accuracy):
    coarse, fine = (error(order, qubits, boundary, accuracy) for qubits in (5, 6))
    assert np.log2(coarse / fine) == pytest.approx(accuracy, abs=0.25)


def test_the_usual_second_derivative():
    assert derivative(2, 3, "neumann") == 64 * qode.Stencil({-1: 1, 0: -2, 1: 1}, 3, "neumann")


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((0, 3), {}, "order must be at least 1"),
        ((1, 3, "open"), {}, "boundary must be one of"),
        ((1, 3), {"length": 0}, "length must be positive"),
        ((2, 1, "dirichlet"), {"accuracy": 8}, "the grid has only 2"),
        ((2, 900), {}, "above 1e308"),
    ],
)
def test_bad_arguments(arguments, options, message):
    with pytest.raises(qode.InputError, match=message):
        derivative(*arguments, **options)


def test_the_length_may_be_positional():
    assert qode.derivative(2, 3, "zero", 2) == qode.derivative(2, 3, "zero", length=2)
