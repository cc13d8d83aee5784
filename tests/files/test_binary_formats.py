import bz2
import gzip
import io
import lzma
import pickle
import struct
import zipfile

import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite, savemat

import qode
from qode.files import limits

A = np.array([[-1, 0, 2j], [0.1, -0.3, 0], [0, 1 / 3, 0]])
X0 = np.array([1.0, -2.0, 0.5])
BANNER = "%%MatrixMarket matrix "

WRITERS = {
    "npy": lambda file, value: np.save(file, value),
    "npy, Fortran order": lambda file, value: np.save(file, np.asfortranarray(value)),
    "npy, big-endian": lambda file, value: np.save(file, value.astype(">c16")),
    "npz": lambda file, value: np.savez(file, value),
    "npz, compressed": lambda file, value: np.savez_compressed(file, data=value),
    "npz, csr": lambda file, value: sparse.save_npz(file, sparse.csr_array(value)),
    "npz, coo": lambda file, value: sparse.save_npz(file, sparse.coo_matrix(value)),
    "npz, dia": lambda file, value: sparse.save_npz(file, sparse.dia_array(value)),
    "mtx, array": lambda file, value: mmwrite(file, value),
    "mtx, coordinate": lambda file, value: mmwrite(file, sparse.coo_array(value)),
    "mat": lambda file, value: savemat(file, {"K": value}),
    "mat, compressed": lambda file, value: savemat(file, {"K": value}, do_compression=True),
    "mat, sparse": lambda file, value: savemat(file, {"K": sparse.csc_array(value)}),
    "mat 4": lambda file, value: savemat(file, {"K": value}, format="4"),
    "mat 4, sparse": lambda file, value: savemat(file, {"K": sparse.csc_array(value)}, format="4"),
}


def written(write, *values, **named):
    file = io.BytesIO()
    write(file, *values, **named)
    return file.getvalue()


def dense(matrix):
    return matrix.toarray() if sparse.issparse(matrix) else matrix


@pytest.fixture
def matrix_in(tmp_path):
    def matrix_in(content):
        (tmp_path / "A").write_bytes(content if isinstance(content, bytes) else content.encode())
        return dense(qode.load(A=tmp_path / "A", x0="uniform", T=1).A)

    return matrix_in


@pytest.mark.parametrize("kind", WRITERS)
def test_each_format_is_read_exactly(tmp_path, kind):
    for name, value in {"A": A, "x0": X0[:, None], "b": 1j * X0[None]}.items():
        (tmp_path / name).write_bytes(written(WRITERS[kind], value))
    problem = qode.load(A=tmp_path / "A", x0=tmp_path / "x0", b=tmp_path / "b", T=1)
    assert np.array_equal(dense(problem.A), A)
    assert np.array_equal(problem.x0, X0)
    assert np.array_equal(problem.b, 1j * X0)


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compression(matrix_in, module):
    assert np.array_equal(matrix_in(module.compress(written(mmwrite, A))), A)


@pytest.mark.parametrize("suffix", ["npz", "mat"])
def test_variables_are_chosen_by_name(tmp_path, suffix):
    def save(**variables):
        np.savez(path, **variables) if suffix == "npz" else savemat(path, variables)

    path = tmp_path / f"data.{suffix}"
    save(A=A, X0=X0, T=2, b=2 * X0)
    whole = qode.load(path)
    assert np.array_equal(whole.A, A)
    assert (whole.x0.tolist(), whole.b.tolist(), whole.T) == (list(X0), list(2 * X0), 2)

    save(A=A, x0=X0, T=2, bb=3 * X0)
    assert qode.load(A=path, x0=path, b=f"{path}:bb", T=path).b.tolist() == list(3 * X0)
    with pytest.raises(qode.InputError, match=r"unknown key 'bb' \(did you mean 'b'"):
        qode.load(path)
    with pytest.raises(qode.InputError, match="no variable 'b'; it holds A, x0, T, bb"):
        qode.load(A=path, x0=path, b=path, T=1)

    save(x0=X0)
    with pytest.raises(qode.InputError, match="no variable 'b'"):
        qode.load(A=A, x0=path, b=path, T=1)


def test_a_workspace_may_hold_other_things(matrix_in):
    workspace = {"notes": "text", "options": {"tolerance": 1e-3}, "A": A}
    assert np.array_equal(matrix_in(written(savemat, workspace, do_compression=True)), A)


def test_a_workspace_is_a_problem_whatever_else_it_holds(tmp_path):
    others = {"t": np.arange(5), "a": 3, "K": np.eye(3), "notes": "text", "B": np.ones((3, 1))}
    savemat(path := tmp_path / "all.mat", {"A": A, "x0": X0, "T": 2, "b": 2 * X0} | others)
    problem = qode.load(path)
    assert np.array_equal(problem.A, A)
    assert (problem.T, problem.b.tolist()) == (2, list(2 * X0))


def test_an_input_matrix_is_no_source(tmp_path):
    model = {"A": A, "B": X0[:, None], "C": X0[None], "D": 0, "x0": X0, "T": 1}
    savemat(path := tmp_path / "model.mat", model)
    for values in ({}, {"b": path}):
        with pytest.raises(qode.InputError, match="could be b, or the input matrix"):
            qode.load(path, **values)
    assert qode.load(path, b=0).b is None
    assert qode.load(path, b=f"{path}:B").b.tolist() == list(X0)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("coordinate real symmetric\n2 2 2\n1 1 1\n2 1 +2.5D0", [[1, 2.5], [2.5, 0]]),
        ("coordinate complex hermitian\r\n% c\r\n\r\n2 2 1\r\n2\t1 0 1\r\n", [[0, -1j], [1j, 0]]),
        ("COORDINATE pattern general\n2 2 1\n1 2\n", [[0, 1], [0, 0]]),
        ("array integer skew-symmetric\n2 2\n3\n", [[0, -3], [3, 0]]),
        ("array real symmetric\n2 2\n1\n2\n3\n", [[1, 2], [2, 3]]),
    ],
)
def test_matrix_market_symmetries(matrix_in, body, expected):
    assert matrix_in((BANNER + body).encode("utf-16")).tolist() == expected


class Tripwire:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


@pytest.mark.parametrize("write", [np.save, np.savez, lambda file, value: pickle.dump(value, file)])
def test_nothing_is_unpickled(matrix_in, tmp_path, write):
    with pytest.raises(qode.InputError):
        matrix_in(written(write, np.array([Tripwire(tmp_path / "touched")])))
    assert not (tmp_path / "touched").exists()


def npy_header(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return written(np.lib.format.write_array_header_1_0, header)


def zipped(name, content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(name, content)
    return file.getvalue()


def reshaped_mat(value, side, **options):
    content = written(savemat, {"A": value}, **options)
    return content.replace(struct.pack("<ii", 3, 3), struct.pack("<ii", side, side), 1)


def csr_file(**changes):
    parts = {"format": "csr", "shape": (2, 2), "data": [1.0], "indices": [0], "indptr": [0, 1, 1]}
    return written(np.savez, **parts | changes)


HUGE = {
    "npy": npy_header((10**6, 10**6)),
    "npz": zipped("A.npy", npy_header((10**6, 10**6))),
    "sparse npz": csr_file(shape=(10**12, 10**12)),
    "mtx, array": BANNER + "array real general\n1000000 1000000\n1\n",
    "mtx, coordinate": BANNER + "coordinate real general\n9999999999 9999999999 1\n1 1 1\n",
    "mat": reshaped_mat(A, 10**6),
    "mat, sparse": reshaped_mat(sparse.csc_array(A), 2 * 10**9),
    "mat 4": reshaped_mat(A, 2 * 10**9, format="4"),
}


@pytest.mark.parametrize("kind", HUGE)
def test_a_huge_shape_in_a_tiny_file_is_refused(matrix_in, kind):
    with pytest.raises(qode.LimitError, match="limit for files is 16,777,216"):
        matrix_in(HUGE[kind])


@pytest.mark.parametrize(
    "write",
    [
        WRITERS["npy"],
        WRITERS["npz, compressed"],
        WRITERS["mat, compressed"],
        lambda file, value: file.write(gzip.compress(written(np.save, value))),
    ],
)
def test_the_size_limit_holds_after_decompression(matrix_in, monkeypatch, write):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(qode.LimitError, match="too many bytes"):
        matrix_in(written(write, np.zeros((100, 100))))


FAULTS = {
    "line 3: expected finite numbers": BANNER + "coordinate real general\n1 1 1\n1 1 1,5\n",
    "line 3: .*'row column value'": BANNER + "coordinate real general\n1 1 1\n1 1 1 2\n",
    "declares 9,999,999,999 entries but lists 1": (
        BANNER + "coordinate real general\n2 2 9999999999\n1 1 1\n"
    ),
    "one triangle": BANNER + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n",
    "out of bounds": BANNER + "coordinate real general\n2 2 1\n3 1 1\n",
    "banner": BANNER + "coordinate\n",
    "-v7": b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400),
    "Octave": "# Created by Octave 9\n# name: A\n# type: sparse matrix\n1 1 1\n2 2 1\n3 3 1\n",
    "not a numeric array": written(savemat, {"A": {"field": 1}}),
    "unknown type of number": written(savemat, {"A": np.eye(2)}).replace(
        struct.pack("<ii", 9, 32), struct.pack("<ii", 999, 32)
    ),
    "save the data as CSV": zipped("xl/workbook.xml", ""),
    "not valid NumPy data": written(np.save, A)[:-8],
    "not valid sparse .npz data": csr_file(indices=[7]),
    "index pointers": csr_file(data=[], indices=np.zeros(0, int), indptr=[0, 9999, 0]),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(matrix_in, message):
    with pytest.raises(qode.InputError, match=message):
        matrix_in(FAULTS[message])
