import numpy as np
import pytest
from qiskit import transpile
from qiskit.quantum_info import Operator
from scipy import linalg
from scipy.stats import special_ortho_group, unitary_group

from qode.gates.block import Builder, cx_count
from qode.gates.simulation import evolve
from qode.gates.unitary import Unitary, switch


@pytest.mark.parametrize(("count", "cx"), [(1, 0), (2, 3), (3, 19), (4, 95)])
def test_a_random_unitary(count, cx):
    matrix = unitary_group.rvs(2**count, random_state=count)
    gate = Unitary(matrix)
    assert np.abs(Operator(gate).data - matrix).max() < 1e-13
    assert np.abs(Operator(gate.adjoint).data - matrix.conj().T).max() < 1e-13
    flat = transpile(gate.definition, basis_gates=["u", "cx"], optimization_level=1)
    assert gate.cx == cx == flat.count_ops().get("cx", 0)


@pytest.mark.parametrize("size", [2, 4, 8])
@pytest.mark.parametrize("distance", [0, 1e-15, 1e-12, 1e-8, 1e-5])
def test_no_digits_are_lost_near_special_unitaries(size, distance):
    rng = np.random.default_rng(size)
    identity = np.eye(size)
    phases = np.diag(np.exp(1j * rng.normal(size=size)))
    for special in identity, identity[rng.permutation(size)], phases, linalg.dft(size, "sqrtn"):
        drift = rng.normal(size=(size, size)) + 1j * rng.normal(size=(size, size))
        matrix = special @ linalg.expm(distance * (drift - drift.conj().T))
        assert np.abs(evolve(Unitary(matrix), identity).T - matrix).max() < 2e-13


@pytest.mark.parametrize(
    ("matrix", "cx"),
    [
        (np.kron(*unitary_group.rvs(2, size=2, random_state=0)), 0),
        (np.eye(4)[[0, 1, 3, 2]], 1),
        (special_ortho_group.rvs(4, random_state=0), 2),
        (np.eye(4)[[0, 2, 1, 3]], 3),
    ],
)
def test_two_qubits_take_the_fewest_cx(matrix, cx):
    gate = Unitary(matrix)
    assert np.abs(Operator(gate).data - matrix).max() < 1e-14
    assert gate.cx == cx


def test_a_wide_unitary_is_tallied_without_synthesis():
    gate = Unitary(unitary_group.rvs(128, random_state=0))
    tallied = gate.cx
    assert "body" not in vars(gate)
    assert tallied == sum(cx_count(op.gate) for op in gate.body.ops)


@pytest.mark.parametrize(
    ("group", "size", "cx"),
    [
        (unitary_group, 2, 2),
        (unitary_group, 4, 9),
        (special_ortho_group, 4, 6),
        (unitary_group, 8, 46),
    ],
)
def test_switch(group, size, cx):
    off, on = group.rvs(size, size=2, random_state=size)
    count = size.bit_length() - 1
    c = Builder(count + 1)
    switch(c, off, on, range(count), count)
    block = c.block("either")
    assert np.abs(Operator(block).data - linalg.block_diag(off, on)).max() < 1e-13
    assert block.cx == cx
