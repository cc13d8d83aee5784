import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp

import qode
from qode.gates.pinning import pinned
from qode.gates.simulation import evolve
from tests.support import random_complex

RNG = np.random.default_rng(2)
BANDED = np.diag(RNG.normal(size=4)) + np.diag(random_complex(RNG, 3), 1)
ENCODINGS = {
    "dense": qode.encode(random_complex(RNG, 4, 4), "dense"),
    "diagonal": qode.encode(np.diag(random_complex(RNG, 4)), "diagonal"),
    "pauli": qode.encode(SparsePauliOp(["XY", "ZY", "II", "YI"], [1, 0.5, 0.2j, -0.3]), "pauli"),
    "string": qode.encode(SparsePauliOp(["XYZ"], [1j]), "pauli"),
    "periodic": qode.encode(qode.Stencil({-1: 1, 1: -1j}, 3), "toeplitz"),
    "step": qode.encode(qode.Stencil({-3: 1}, 4), "toeplitz"),
    "dirichlet": qode.encode(qode.Stencil({-1: 1, 0: -2, 1: 1}, 3, "dirichlet"), "toeplitz"),
    "neumann": qode.encode(qode.Stencil({-1: 1, 1: 0.5j}, 2, "neumann"), "toeplitz"),
    "circulant": qode.encode(qode.Stencil({-1: 1, 0: 1j, 1: 2}, 2), "circulant"),
    "banded": qode.encode(BANDED, "banded"),
    "sparse": qode.encode(BANDED, "sparse"),
    "truncated": qode.encode(np.eye(3, k=1), "toeplitz"),
}


@pytest.mark.parametrize("name", ENCODINGS)
def test_the_pinned_gate_is_the_controlled_one_where_the_control_is_1(name):
    controlled = ENCODINGS[name].controlled_gate
    plain = pinned(controlled)
    size = 2**plain.width
    state = random_complex(RNG, size)
    wanted = evolve(controlled, np.pad(state, (size, 2**controlled.num_qubits - 2 * size))[None])
    found = evolve(plain, np.pad(state, (0, 2**plain.num_qubits - size))[None])
    assert np.allclose(found[0, :size], wanted[0, size : 2 * size], atol=1e-12)
    assert plain.cx < controlled.cx
