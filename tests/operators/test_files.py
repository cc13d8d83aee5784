"""Expressions as problem files state them."""

import json

import numpy as np
import pytest

import qode
from qode.files.operators import read_operator

STEP = {"stencil": {"0": -1, "1": 1}, "num_qubits": 2, "boundary": "neumann"}
D = np.eye(4, k=1) - np.diag([1, 1, 1, 0])
RAMP = {"diagonal": "k * x", "domain": {"x": [0, 4, 4]}, "coefficients": {"k": 2}}
TURN = [[0, 1], [-1, 0]]


@pytest.mark.parametrize(
    ("stated", "matrix"),
    [
        ({"sum": [STEP, {"pauli": {"ZI": 2}}, np.eye(4).tolist()]}, D + np.diag([3, 3, -1, -1])),
        (
            {"product": [{"adjoint": STEP}, RAMP, STEP], "factor": -1},
            -D.T @ np.diag([1, 3, 5, 7]) @ D,
        ),
        ({"kron": [TURN, {"identity": 3}, STEP]}, np.kron(np.kron(TURN, np.eye(3)), D)),
        ({"kronsum": ["0 1; -1 0", STEP]}, np.kron(TURN, np.eye(4)) + np.kron(np.eye(2), D)),
        ({"diagonal": [1, "2j", 3]}, np.diag([1, 2j, 3])),
        ({"matrix": TURN, "factor": "2j"}, 2j * np.array(TURN)),
    ],
)
def test_a_file_states_an_expression(stated, matrix, tmp_path):
    (tmp_path / "p.json").write_text(json.dumps({"A": stated, "x0": "uniform", "T": 1}))
    assert np.allclose(qode.load(tmp_path / "p.json").operator.matrix.toarray(), matrix)


def test_parts_are_read_from_files_beside_the_problem(tmp_path):
    (tmp_path / "mask.csv").write_text("1\n0\n1\n1\n")
    A = read_operator({"product": [{"diagonal": "mask.csv"}, STEP]}, tmp_path)
    assert np.allclose(A.matrix.toarray(), np.diag([1, 0, 1, 1]) @ D)


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"sum": [STEP, TURN]}, "same size, got 4 and 2"),
        ({"kron": [STEP, [1, 2, 3]]}, "kron 2: it must be a non-empty square matrix"),
        ({"product": []}, "product must be a list of operators"),
        ({"diagonal": TURN}, "must be a vector or a Formula"),
        ({"diagonal": "x", "coefficients": {}}, 'needs a "domain"'),
        ({"identity": 0}, "at least 1"),
        ({"kron": [{"identity": 2**600}] * 2}, "too many qubits"),
    ],
)
def test_a_bad_expression_is_refused(stated, message):
    with pytest.raises(qode.QodeError, match=message):
        read_operator(stated)


def test_deep_and_long_expressions_are_read_or_refused():
    stated = STEP
    for _ in range(15):
        stated = {"product": [{"sum": [stated, RAMP]}, STEP]}
    A = read_operator({"adjoint": stated})
    assert np.allclose(sum(A.parts[0].matrix.diagonal()), -A.matrix.trace())
    with pytest.raises(qode.LimitError, match="levels of nesting"):
        read_operator({"adjoint": {"adjoint": stated}})
    ring = STEP | {"stencil": {"1": 1}, "boundary": "periodic"}
    assert read_operator({"product": [ring] * 999}).bands == {-1: 1}
