import copy
import pickle

import numpy as np
import pytest
from qiskit import transpile
from qiskit.quantum_info import Operator

from qode.gates.arithmetic import Increment
from qode.gates.block import Builder, cheapest, registers
from qode.gates.simulation import evolve


def tangle(width=3):
    c = Builder(width)
    c.h(0)
    c.ry(0.3, 1)
    c.add(Increment(width - 1), *range(width))
    c.rz(0.7, 2)
    c.phase = 0.4
    return c.block("tangle")


def test_the_adjoint_undoes_a_block_with_its_phase():
    block = tangle()
    assert np.allclose(Operator(block.adjoint).data, Operator(block).data.conj().T, atol=1e-14)
    assert block.inverse() is block.adjoint
    assert block.adjoint.adjoint is block


def test_work_qubits_are_borrowed_and_reused():
    c = Builder(6)
    for _ in range(2):
        c.add(Increment(5), *range(6))
    assert c.block("twice").num_work == 3
    with c.work(2) as held:
        c.add(Increment(5), *range(6))
    assert held == (6, 7)
    assert c.ops[-1].qubits[6:] == (8, 9, 10)


def test_a_gate_on_the_wrong_number_of_qubits_is_refused():
    with pytest.raises(ValueError, match="needs 3 qubits, got 2"):
        Builder(3).add(Increment(2), 0, 1)


def test_inlining_keeps_the_action_and_the_phase():
    c = Builder(4)
    c.inline(tangle(4), *range(4))
    assert np.allclose(Operator(c.block("inlined")).data, Operator(tangle(4)).data, atol=1e-14)


def test_cx_is_the_transpiled_count():
    block = tangle(6)
    flat = transpile(block.definition, basis_gates=["u", "cx"], optimization_level=1)
    assert block.cx == block.adjoint.cx == flat.count_ops()["cx"]


def test_blocks_survive_pickling_and_copying():
    block = tangle(4).adjoint
    for twin in pickle.loads(pickle.dumps(block)), copy.deepcopy(block):
        assert np.allclose(Operator(twin).data, Operator(block).data, atol=1e-14)


def test_our_simulation_agrees_with_qiskit():
    block = tangle(5)
    identity = np.eye(2**block.num_qubits)
    assert np.allclose(evolve(block, identity).T, Operator(block).data, atol=1e-14)


def test_registers_are_consecutive():
    assert registers(2, 0, 3) == [(0, 1), (), (2, 3, 4)]


def test_cheapest_counts_cx():
    small, large = Increment(2), Increment(3)
    assert cheapest(large, small) is small
