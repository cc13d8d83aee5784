import numpy as np
import pytest
from qiskit import QuantumCircuit

import qode
from tests.encodings.comparison import check, check_shifts, normal

VALUES = [0.5j, -1, 0.25 + 0.5j]


def positions(n, step):
    """|i>|l> to |i>|i + step l>, for a step of 1 or -1 and n of at most 2."""
    circuit = QuantumCircuit(2 * n)
    if step < 0 and n == 2:
        circuit.cx(2, 3)
    if n == 2:
        circuit.ccx(0, 2, 3)
    circuit.cx(range(n), range(n, 2 * n))
    return circuit


def bidiagonal():
    """VALUES[0] on the diagonal; beside it, VALUES[1] in even rows and VALUES[2] in odd ones."""
    entries = QuantumCircuit(7)  # row, column, code, and a work qubit for "off the diagonal"
    entries.cx([0, 2], [6, 6])
    entries.ccx(6, 0, 4, ctrl_state="01")
    entries.ccx(6, 0, 5)
    entries.cx([0, 2], [6, 6])
    oracle = qode.SparseOracle(
        positions(2, 1), entries, VALUES, 2, 2, column_positions=positions(2, -1)
    )
    return oracle, VALUES[0] * np.eye(4) + np.roll(np.diag(VALUES[1:] * 2), 1, axis=1)


def flips(n, values):
    """Row i has values[0] in column i, and values[1] in column i XOR 1."""
    columns, entries = QuantumCircuit(2 * n), QuantumCircuit(2 * n + 1)
    columns.cx(range(n), range(n, 2 * n))
    entries.cx([0, n], [2 * n, 2 * n])
    return qode.SparseOracle(columns, entries, values, 2, n)


def test_a_pattern_that_is_not_symmetric():
    oracle, matrix = bidiagonal()
    check(oracle, matrix)
    assert oracle.alpha == 2


@pytest.mark.parametrize("values", [[-1, 0.5j], [1, -1], [0, 0]])
def test_a_symmetric_pattern_needs_one_position_oracle(values):
    check_shifts(flips(2, values), np.kron(np.eye(2), [values, values[::-1]]))


def test_a_sparsity_that_is_not_a_power_of_two():
    columns, entries = QuantumCircuit(4), QuantumCircuit(6)
    columns.cx([0, 1], [2, 3])
    entries.cx([0, 1, 2, 3], [4, 5, 4, 5])
    matrix = np.array([[[*VALUES, 0][i ^ j] for j in range(4)] for i in range(4)])
    check(qode.SparseOracle(columns, entries, VALUES, 3, 2), matrix)


def test_an_oracle_on_forty_qubits_is_planned_without_a_matrix():
    oracle = flips(40, [-1, 0.5])
    problem = qode.LinearODE(oracle, QuantumCircuit(40), 1)
    plan = qode.plan(problem, final_norm=0.2, growth_rate=-0.5)
    assert not oracle.has_matrix
    assert plan.resources().calls["O_A"] == plan.queries
    assert oracle.controlled_gate.cx <= 4 * flips(10, [-1, 0.5]).controlled_gate.cx


def test_from_a_matrix():
    matrix = normal(0, 5, 5) * (normal(1, 5, 5, real=True) > 0.5)
    check(qode.SparseOracle.from_matrix(matrix), matrix)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"positions": QuantumCircuit(3)}, "positions must have at least 4 qubits, got 3"),
        ({"entries": QuantumCircuit(4)}, "entries must have at least 5 qubits, got 4"),
        ({"column_positions": "rows"}, "column_positions must be a QuantumCircuit"),
        ({"values": []}, "values must be a non-empty list"),
        ({"values": 1.0}, "values must be a non-empty list"),
        ({"values": [1, np.nan]}, "values must be finite"),
        ({"sparsity": 5}, "sparsity must be at most 4"),
        ({"num_system_qubits": 0}, "num_system_qubits must be at least 1"),
    ],
)
def test_bad_arguments(change, message):
    circuits = {"positions": QuantumCircuit(4), "entries": QuantumCircuit(5)}
    arguments = circuits | {"values": [0, 1], "sparsity": 1, "num_system_qubits": 2}
    with pytest.raises(qode.InputError, match=message):
        qode.SparseOracle(**arguments | change)
