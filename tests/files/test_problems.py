import json

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp

import qode
from qode.problems import states

FORCED = {"A": [[0, 1], [-1, -0.4]], "x0": [1, 0], "b": [0, 0.5], "T": 4}
HEAT = {"stencil": {"-1": 1, "0": -2, "1": 1}, "num_qubits": 2, "boundary": "dirichlet"}
DRIFT = {"stencil": {"+1": "0.5i"}, "num_qubits": 2, "boundary": "Periodic"}
HEAT_MATRIX = np.eye(4, k=-1) - 2 * np.eye(4) + np.eye(4, k=1)
DRIFT_MATRIX = 0.5j * np.roll(np.eye(4), 1, axis=1)
QASM = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2];'


@pytest.fixture
def load(tmp_path):
    def load(content, **overrides):
        content = json.dumps(content) if isinstance(content, dict) else content
        path = tmp_path / "problem.json"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return qode.load(path, **overrides)

    return load


def values(problem):
    return {
        "A": problem.operator.matrix.toarray().tolist(),
        "x0": states.to_vector(problem.x0, problem.size).tolist(),
        "b": states.to_vector(problem.b, problem.size).tolist(),
        "T": problem.T,
    }


@pytest.mark.parametrize(
    "content",
    [
        FORCED,
        FORCED | {"version": 1, "description": None},
        json.dumps(FORCED).encode("utf-8-sig"),
        json.dumps(FORCED, indent=2).replace("\n", "\r\n").encode("utf-16"),
        {"a": FORCED["A"], " X_0": [[1], [0]], "B": [[0, 0.5]], "t": "4.0"},
        {"A": "0 1; -1 -0.4", "x0": "1, 0", "b": ["0", "0.5+0i"], "T": 4.0},
    ],
)
def test_spellings_of_one_problem(load, content):
    assert values(load(content)) == FORCED


def test_scalars_and_zero_vectors(load):
    scalar = load({"A": "-2+i", "x0": 1, "b": 6, "T": 0})
    assert values(scalar) == {"A": [[-2 + 1j]], "x0": [1], "b": [6], "T": 0}
    assert values(load(FORCED | {"x0": 0})) == FORCED | {"x0": [0, 0]}
    assert load(FORCED | {"b": 0}).b is load(FORCED | {"b": None}).b is None


def test_named_files_lie_beside_the_problem_and_overrides_where_we_are(load, tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "A.csv").write_text("0,1\n-1,-0.4\n")
    np.save(tmp_path / "data" / "x.npy", [3, 4])
    monkeypatch.chdir(tmp_path / "data")
    problem = load(FORCED | {"A": "data\\A.csv", "x0": "absent.csv"}, x0="x.npy")
    assert values(problem) == FORCED | {"x0": [3, 4]}


def test_an_override_voids_the_expected_solution(load):
    content = FORCED | {"expected": [0.3, 0.16], "description": "Über four seconds"}
    assert load(content).expected.tolist() == [0.3, 0.16]
    assert load(content).description == "Über four seconds"
    changed = load(content, T=1, b=[1j, 0])
    assert (changed.expected, changed.description, changed.b[0]) == (None, "", 1j)


@pytest.mark.parametrize(
    ("A", "matrix"),
    [
        (HEAT, HEAT_MATRIX),
        ({"sum": [HEAT | {"factor": 3}, DRIFT]}, 3 * HEAT_MATRIX + DRIFT_MATRIX),
        (
            {"kronsum": [HEAT, {"sum": [DRIFT, DRIFT]}], "factor": -1},
            -np.kron(HEAT_MATRIX, np.eye(4)) - 2 * np.kron(np.eye(4), DRIFT_MATRIX),
        ),
        (
            {"Pauli": {"XI": 1, "iz": "0.5"}, "factor": "-i"},
            -1j * SparsePauliOp(["XI", "IZ"], [1, 0.5]).to_matrix(),
        ),
        ({"pauli": [["Y", 1], ["Y", 2]]}, [[0, -3j], [3j, 0]]),
    ],
)
def test_structured_operators(load, A, matrix):
    assert np.array_equal(values(load({"A": A, "x0": "uniform", "T": 1}))["A"], matrix)


@pytest.mark.parametrize(
    ("x0", "vector"),
    [
        ("uniform", [0.5, 0.5, 0.5, 0.5]),
        ({"state": "Uniform", "norm": 3**0.5}, [1, 1, 1]),
        ("basis:1", [0, 1, 0, 0]),
        ({"state": "basis:2", "norm": 5}, [0, 0, 5]),
        ({"state": QASM + "h q[0]; cx q[0], q[1]; s q[1];", "norm": 2**0.5}, [1, 0, 0, 1j]),
        (QASM + "gate turn(t) a, b { ry(2*t) a; swap a, b; } turn(pi/2) q[0], q[1];", [0, 0, 1, 0]),
        (QASM + "gate p a { x a; } creg c[2]; p q; barrier q; // measure", [0, 0, 0, 1]),
        ("state.qasm", [0, 1, 0, 0]),
    ],
)
def test_states_without_an_array(load, tmp_path, x0, vector):
    (tmp_path / "state.qasm").write_text(QASM + "x q[0];", encoding="utf-16")
    problem = load({"A": np.eye(len(vector)).tolist(), "x0": x0, "T": 1})
    np.testing.assert_allclose(values(problem)["x0"], vector, atol=1e-15)


def test_thirty_qubits_need_no_array(load):
    grid = {"kronsum": [HEAT | {"num_qubits": 10}] * 3}
    problem = load({"A": grid, "x0": 0, "b": {"state": "basis:536870913", "norm": 2}, "T": 100})
    assert (problem.size, problem.x0_norm, problem.b_norm) == (2**30, 0, 2)
    circuit = problem.b.circuit
    assert [circuit.find_bit(gate.qubits[0]).index for gate in circuit.data] == [0, 29]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FORCED | {"descripton": ""}, r"unknown key 'descripton' \(did you mean 'description'"),
        (FORCED | {"a": 1}, "A is given twice"),
        ('{"T": 1, "T": 2}', "'T' is given twice"),
        ({"A": 1}, "lacks x0 and T"),
        (FORCED | {"version": 4, "novelty": 1}, "version 4.*upgrade qode"),
        (FORCED | {"A": [[1, 2], [3]]}, "A: row 2: its length is 1"),
        (FORCED | {"A": [[1, 2], [3, "__import__('os')"]]}, "A: row 2: entry 2: .* not a number"),
        (FORCED | {"A": [[1, 2]]}, "A must be a non-empty square matrix"),
        (FORCED | {"A": "absent.csv"}, "'absent.csv' is neither numbers nor the name of a file"),
        (FORCED | {"x0": [1, True]}, "x0: entry 2: True is not a number"),
        (FORCED | {"x0": [1, float("nan")]}, "x0: entry 2: .*finite"),
        (FORCED | {"x0": [1, 2, 3]}, "x0 must be a vector of length 2"),
        (FORCED | {"x0": "basis:2"}, "at most 1"),
        (FORCED | {"x0": {"state": "uniform", "nrom": 2}}, "unknown key 'nrom'"),
        (FORCED | {"x0": {"state": "uniform", "norm": -1}}, "norm.* must be positive"),
        (FORCED | {"T": "2,5"}, "T: .*write a decimal point"),
        (FORCED | {"T": [0, 1]}, "T must be one number"),
        (FORCED | {"T": -1}, "T must not be negative"),
        (FORCED | {"A": HEAT | {"boundry": 1}}, "did you mean 'boundary'"),
        (FORCED | {"A": {"stencil": {"0": 1}, "num_qubits": 1}}, "needs the key 'boundary'"),
        (FORCED | {"A": HEAT | {"stencil": {"1": 1, "+1": 2}}}, "offset 1 is given twice"),
        (FORCED | {"A": {"pauli": {"X": 1}, "num_qubits": 1}}, "unknown key 'num_qubits'"),
        (FORCED | {"A": {"pauli": {"X": 1, "XZ": 1}}}, "all of one length"),
        (FORCED | {"A": {"sum": [HEAT, {"pauli": {"XQ": 1}}]}}, "sum 2: Pauli labels must be"),
        ('{\n"A": [1,]}', "line 2, column .*comma"),
        ('{"A": [1+2j]}', "complex numbers go in quotes"),
        ('{\n"description": "Wärme"}'.encode("cp1252"), "line 2 is not UTF-8"),
        ("1,2\n3,4", "a problem file is a JSON object"),
    ],
)
def test_a_fault_is_named(load, content, message):
    with pytest.raises(qode.InputError, match=f"problem.json: .*{message}"):
        load(content)


def nested_gates(depth, calls):
    gates = (f"gate g{i + 1} a {{ {f'g{i} a;' * calls} }}" for i in range(depth))
    return f"{QASM} gate g0 a {{ x a; }} {' '.join(gates)} g{depth} q[0];"


@pytest.mark.parametrize(
    ("program", "message"),
    [
        (QASM + 'include "mine.inc";', 'include "qelib1.inc" only'),
        (QASM + "creg c[2]; measure q -> c;", "holds 'measure'"),
        (QASM + "qreg more[999999999];", "must have 2 qubits"),
        (QASM + "creg c[999999999];", "too many classical bits"),
        (QASM + "x q[99999999999999999999999];", "too many digits"),
        (QASM + f"rx({'(' * 10**5}1{')' * 10**5}) q[0];", "too many operators"),
        (QASM + "gate g(t) a { rx(1/t) a; } g(0) q[0];", "not valid OpenQASM 2"),
        (QASM + "rx(1e999) q[0];", "not finite"),
        (QASM + "hadamard q;", "'hadamard' is not defined"),
        ("OPENQASM 3.0; qubit[2] q;", "must begin with 'OPENQASM 2.0;'"),
        (nested_gates(20, 10), "too many gates"),
        (nested_gates(2000, 1), "too many levels"),
    ],
    ids=range(12),
)
def test_a_bad_program_is_refused(load, tmp_path, monkeypatch, program, message):
    (tmp_path / "mine.inc").write_text("gate mine a { U(0, 0, 0) a; }")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(qode.QodeError, match=f"x0: .*{message}"):
        load({"A": HEAT, "x0": program, "T": 1})


@pytest.mark.parametrize("depth", [33, 100_000])
def test_deep_nesting_is_refused(load, depth):
    A = '{"sum": [' * depth + json.dumps(HEAT) + "]}" * depth
    with pytest.raises(qode.LimitError, match=r"limit .*is 32"):
        load(f'{{"A": {A}, "x0": "uniform", "T": 1}}')


@pytest.mark.parametrize("path", ["absent.json", ".", "null\0byte", 3])
def test_a_path_that_is_no_file(path):
    with pytest.raises(qode.InputError, match=r"cannot read it|name of a file"):
        qode.load(path)
