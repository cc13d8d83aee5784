"""Rewriting and sending actions changes nothing but the time."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from scipy.stats import unitary_group

from qode.gates.block import Builder
from qode.gates.logic import phase_if, rotate_if, single_control
from qode.gates.multiplexor import multiplex
from qode.gates.simulation import evolve
from qode.simulation.actions import FLIP, Action, applied, product
from qode.simulation.instructions import instructions
from qode.simulation.lowering import Lowering
from tests.support import random_complex

QUBITS = 6


def random_action(rng):
    targets, selects, controls = rng.choice([0, 1, 1, 2]), rng.choice([0, 0, 1]), rng.integers(4)
    qubits = iter(rng.permutation(QUBITS).tolist())
    moved, chosen = (tuple(next(qubits) for _ in range(n)) for n in (targets, selects))
    tested = tuple((next(qubits), int(rng.integers(2))) for _ in range(controls))
    if targets == 1 and not selects and rng.random() < 0.5:
        return Action(FLIP, moved, (), tested)
    shape = 2**selects, 2**targets, 2**targets
    matrices = np.exp(6j * rng.random(shape))
    if targets and rng.random() < 0.6:
        matrices = np.array([unitary_group.rvs(2**targets, random_state=rng) for _ in matrices])
    elif targets:  # exact zeros, for which Aer has paths of its own
        matrices = matrices * np.eye(2**targets)[rng.permutation(2**targets)]
    return Action(matrices, moved, chosen, tested)


@pytest.mark.parametrize("size", [2**6, 2**20])
@pytest.mark.parametrize("seed", range(6))
def test_merged_actions_on_aer(seed, size):
    rng = np.random.default_rng(seed)
    actions = [random_action(rng) for _ in range(80)]
    assert_same_on_aer(actions, size)


@pytest.mark.parametrize(
    ("first", "second"), [(1, 0), (0, 1), (1j, 1), (-1j, 1), (-1, 1), (1, 1j), (1, -1j), (1j, -1j)]
)
def test_diagonals_for_which_aer_has_paths_of_its_own(first, second):
    entries = np.array([first, second], dtype=complex)
    for controls in ((), ((3, 1),)):
        assert_same_on_aer([Action(entries.reshape(2, 1, 1), (), (2,), controls)], 2**6)
        if first and second:
            assert_same_on_aer([Action(np.diag(entries)[None], (2,), (), controls)], 2**6)


def assert_same_on_aer(actions, size):
    start = random_complex(np.random.default_rng(0), 2**QUBITS)
    start /= np.linalg.norm(start)
    circuit, phase = QuantumCircuit(QUBITS), 1
    circuit.set_statevector(start)
    for each in instructions(Lowering(size).merged(actions), wide=True):
        if isinstance(each, complex):
            phase *= each
        else:
            circuit.append(*each)
    circuit.save_statevector()
    state = AerSimulator(fusion_enable=False).run(circuit).result().get_statevector().data
    expected = applied(actions, start[:, None].copy(), range(QUBITS))[:, 0]
    assert np.abs(phase * state - expected).max() < 1e-13


@pytest.mark.parametrize("disturbed", [False, True])
def test_a_work_qubit_that_only_holds_a_condition_is_not_simulated(disturbed):
    c = Builder(QUBITS)
    with single_control(c, {0: 1, 1: 0}) as held:
        rotate_if(c, "y", 0.3, 2, {held: 1, 3: 0})
        phase_if(c, 0.4, {held: 0, 4: 1})
        multiplex(c, "y", np.array([0.1, 0.7, -0.2, 1.1]), 5, [2, held])
        for _ in range(2 * disturbed):  # while the condition is changed, it is not the qubit
            c.cx(3, 0)
            c.cx(held, 4)
    block = c.block("held")
    lowered = Lowering(2**20).of(block)
    assert (QUBITS in lowered.moved) == disturbed
    expected = evolve(block, np.eye(2**QUBITS, 2**block.num_qubits)).T
    found = product(lowered.actions, range(block.num_qubits))[0, :, : 2**QUBITS]
    assert np.abs(found - expected).max() < 1e-13
