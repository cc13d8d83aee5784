from functools import partial

import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval
from qiskit import QuantumCircuit
from qiskit.quantum_info import random_unitary
from scipy import linalg, sparse

import qode
from qode.gates.block import Builder
from qode.gates.simulation import evolve
from qode.inversion.phases import layer_angles, layer_coefficients
from qode.inversion.series import powers
from qode.inversion.targets import ExponentialTarget
from qode.inversion.walk import Walk, walk_cx

decay, evolution = partial(ExponentialTarget, turned=False), partial(ExponentialTarget, turned=True)


def lopsided_encoding(num_ancillas):
    """A Hermitian block in a unitary that is not Hermitian."""
    size, M = 2 ** (1 + num_ancillas), np.array([[0.3, 0.2 - 0.5j], [0.2 + 0.5j, -0.6]])
    root = linalg.sqrtm(np.eye(2) - M @ M)
    dilation = linalg.block_diag(np.block([[M, root], [root, -M]]), np.eye(size - 4))
    left, right = (linalg.block_diag(np.eye(2), random_unitary(size - 2, s).data) for s in (1, 2))
    circuit = QuantumCircuit(1 + num_ancillas)
    circuit.unitary(left @ dilation @ right, circuit.qubits)
    return M, qode.BlockEncoding(circuit, 1.0, 1)


@pytest.mark.parametrize(
    ("num_ancillas", "targets"),
    [
        (1, [decay(3.0)]),
        (1, [decay(0.001)]),
        (2, [evolution(2.0), evolution(-0.7)]),
        (1, [decay(1.0), decay(2.0), decay(0.5)]),
        (3, [evolution(0.1)]),
    ],
)
def test_the_walk_applies_each_branch(num_ancillas, targets):
    M, encoding = lopsided_encoding(num_ancillas)
    walk = Walk(encoding, [target.cut(1e-4) for target in targets])
    values, vectors = linalg.eigh(M)
    for index, series in enumerate(walk.branches):
        rows = (index << encoding.width + 2) + np.arange(2)
        block = evolve(walk, np.eye(2**walk.num_qubits)[rows])[:, rows].T
        exact = vectors * series.target.values(np.arccos(values)) @ vectors.conj().T
        assert linalg.norm(block * series.scale - exact, 2) <= series.error <= 1e-4
        states = np.outer(np.arange(len(targets)) == index, [1, 0])
        emulated = walk.apply(sparse.csr_array(M), states, lambda _: None)
        np.testing.assert_allclose(emulated, block[:, 0], atol=1e-12)
    built = Builder(walk.width)
    built.inline(walk, *range(walk.width))
    assert walk_cx(encoding, walk.degree, len(targets)) == pytest.approx(walk.cx, rel=0.05)
    # Branches whose middle angles cancel alike need no multiplexor for them.
    assert walk.cx - 8 * (len(targets) > 1) <= built.block("all").cx <= walk.cx


@pytest.mark.parametrize("target", [decay(400.0), evolution(300.0), evolution(0.2)])
@pytest.mark.parametrize("error", [1e-2, 1e-10])
def test_a_series_is_within_its_error_and_not_far_within(target, error):
    series, angles = target.cut(error), np.linspace(0, np.pi, 4001)
    coefficients = series.coefficients * powers(series.degree, turned=target.turned)
    worst = np.abs(chebval(np.cos(angles), coefficients) - target.values(angles)).max()
    assert series.error / 5 < worst <= series.error + 1e-13 < error + 1e-13


def test_a_long_series_is_bounded_without_its_coefficients():
    assert 1e12 < evolution(1e12).cut(1e-6).degree < 1.000001e12
    series = evolution(7e4).cut(1e-3)
    tail = series.target.coefficients(series.degree + 2000)[series.degree + 1 :]
    assert np.abs(tail).sum() <= series.error <= 1e-3


def test_layer_angles_give_back_their_polynomial():
    b = np.random.default_rng(3).normal(size=1001)
    b *= 0.98 / np.abs(np.fft.fft(b, 2**16)).max()
    np.testing.assert_allclose(layer_coefficients(layer_angles(b)), b, atol=1e-13)
