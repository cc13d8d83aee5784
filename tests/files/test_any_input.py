"""Whatever a reader is given, it returns a problem or raises a one-line QodeError."""

import io
import json
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import mmwrite, savemat

import qode

ROUNDS = 300
MATRIX = np.array([[-1, 0, 2j], [0.1, -0.3, 0], [0, 0.25, 0]])
HEAT = {"stencil": {"-1": 1, "0": -2}, "num_qubits": 1, "boundary": "periodic"}
PROGRAM = """OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[1];
gate g(t) a, b { ry(t/2) a; cx a, b; } h q; g(-pi^2) q[0], q[1]; // done"""
TOKENS = [
    *',;\t\n "[]{}()-+.eij0#%\\:',
    *[
        "9" * 25,
        "9" * 5000,
        "1e308",
        "1e999",
        "nan",
        "null",
        "true",
        "\0",
        "\\ud800",
        "é",
        "[[",
        "",
    ],
]
SEEDED = settings(max_examples=ROUNDS // 2, derandomize=True, database=None, deadline=None)


def written(write, *values, **named):
    file = io.BytesIO()
    write(file, *values, **named)
    return file.getvalue()


def document(**fields):
    return json.dumps({"x0": "uniform", "T": 1} | fields).encode()


SAMPLES = {
    "json": ("path", document(A=[[0, "1j"], [-1, 0]], x0=[1, 0], b="0 1", expected=[1, 0])),
    "stencil": ("path", document(A={"kronsum": [HEAT, {"sum": [HEAT], "factor": 2}]}, version=1)),
    "pauli": ("path", document(A={"pauli": {"XY": "1j"}}, b={"state": "basis:1", "norm": 2})),
    "whole npz": ("path", written(np.savez, A=MATRIX, x0=np.ones(3), T=1)),
    "whole mat": ("path", written(savemat, {"A": MATRIX, "x0": np.ones(3), "T": 1})),
    "csv": ("A", b"title\n,u,v\nu,1.5,2e3\nv,-1+2i,0\n"),
    "semicolons": ("A", b'"u";"v"\r\n1,5;2\r\n-1;0\r\n'),
    "utf-16": ("A", "1\t2\n3\t4\n".encode("utf-16")),
    "column": ("x0", b"x0\n1,5\n2\n3\n4\n"),
    "qasm": ("x0", PROGRAM.encode()),
    "npy": ("A", written(np.save, MATRIX)),
    "npz": ("A", written(np.savez_compressed, MATRIX)),
    "sparse npz": ("A", written(sparse.save_npz, sparse.csr_array(MATRIX), compressed=False)),
    "mtx": ("A", written(mmwrite, sparse.coo_array(MATRIX))),
    "symmetric mtx": ("A", written(mmwrite, MATRIX.real + MATRIX.real.T, symmetry="symmetric")),
    "mat": ("A", written(savemat, {"s": {"a": 1}, "A": MATRIX})),
    "compressed mat": ("A", written(savemat, {"A": MATRIX}, do_compression=True)),
    "sparse mat": ("A", written(savemat, {"A": sparse.csc_array(MATRIX)})),
    "mat 4": ("A", written(savemat, {"A": MATRIX}, format="4")),
    "sparse mat 4": ("A", written(savemat, {"A": sparse.csc_array(MATRIX)}, format="4")),
}


def check_outcome(field, value):
    """Assert the property, and return whether `value` was accepted."""
    others = {} if field == "path" else {"A": np.eye(4), "x0": "uniform", "T": 1}
    try:
        problem = qode.load(**others | {field: value})
    except qode.QodeError as error:
        assert len(str(error).splitlines()) == 1
        return False
    assert isinstance(problem, qode.LinearODE)
    return True


def damaged(content, rng):
    data = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.randrange(len(data) + 1)
        match rng.randrange(6):
            case 0 | 1:
                data[at : at + 1] = [rng.choice([0, 1, 2, 5, 127, 255, rng.randrange(256)])]
            case 2 | 3:
                data[at : at + rng.randrange(3)] = rng.choice(TOKENS).encode()
            case 4:
                data[at:at] = data[rng.randrange(len(data) + 1) :][: rng.randrange(24)]
            case 5:
                del data[at : at + rng.choice([1, 8, 1000])]
    return bytes(data)


@pytest.mark.thinned(3)
@pytest.mark.parametrize("kind", SAMPLES)
def test_damaged_files(tmp_path, kind):
    field, content = SAMPLES[kind]
    path = tmp_path / ("state.qasm" if kind == "qasm" else "sample")
    path.write_bytes(content)
    assert check_outcome(field, path)
    rng, outcomes = random.Random(kind), []
    for _ in range(ROUNDS):
        path.write_bytes(damaged(content, rng))
        outcomes.append(check_outcome(field, path))
    assert not all(outcomes)


TEXT = st.text() | st.lists(st.sampled_from([*TOKENS, "1", "2.5", "x"])).map("".join)
WORDS = st.sampled_from(
    [*HEAT, "sum", "kronsum", "pauli", "factor", "state", "norm", "uniform", "basis:1", "X", "1"]
)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | WORDS | TEXT,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=8,
)


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("any") / "sample"


@pytest.mark.slow
@SEEDED
@given(st.sampled_from(["path", "A", "x0"]), st.binary() | TEXT.map(str.encode))
def test_any_file(scratch, field, content):
    scratch.write_bytes(content)
    check_outcome(field, scratch)


@SEEDED
@given(st.sampled_from(["A", "x0", "b", "T"]), TEXT)
def test_any_flag(field, text):
    check_outcome(field, text)


@SEEDED
@given(st.sampled_from(["A", "x0", "b", "T", "expected", "version", "description"]), JSON)
def test_any_value(scratch, key, value):
    scratch.write_bytes(document(**{"A": HEAT, key: value}))
    check_outcome("path", scratch)
