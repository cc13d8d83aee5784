"""Workbooks and MATLAB 7.3, which the extra `files` reads."""

import re
import sys
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest
import xlsxwriter
from scipy import sparse

import qode

A = np.array([[-1, 0, 2j], [0.1, -0.3, 0], [0, 1 / 3, 0]])


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()  # its first sheet stays empty
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def save_version_7_3(path, **variables):
    """The layout of MATLAB: its header, transposed arrays, and columns of sparse ones."""

    def entries(values):
        parts = [("real", float), ("imag", float)]
        return np.ascontiguousarray(values).view(parts) if np.iscomplexobj(values) else values

    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_group("#refs#")
        for name, value in variables.items():
            if sparse.issparse(value):
                group = file.create_group(name)
                group.update(data=entries(value.data), ir=value.indices, jc=value.indptr)
                group.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
            elif isinstance(value, str):
                file[name] = np.frombuffer(value.encode("utf-16-le"), "u2")
            else:
                file[name] = entries(np.atleast_2d(value).T)
            kind = "char" if isinstance(value, str) else "double"
            file[name].attrs["MATLAB_class"] = np.bytes_(kind)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def test_a_sheet_is_a_table(tmp_path):
    rows = [["Rates"], [], [None, None, "S", "I"], [None, "S", -1 / 3, 0], [None, "I", "1+2i", 2]]
    path = save_workbook(tmp_path / "rates.xlsx", data=rows)
    assert qode.load(A=path, x0=[1, 0], T=1).A.tolist() == [[-1 / 3, 0], [1 + 2j, 2]]


def test_sheets_are_variables(tmp_path):
    sheets = {"A": [[0, 1], [-1, 0]], "x0": [["V", 1], ["I", 0]], "T": [[2]], "push": [[3, 4]]}
    path = save_workbook(tmp_path / "all.xlsx", **sheets)
    problem = qode.load(path, b=f"{path}:push")
    assert problem.A.tolist() == sheets["A"]
    assert (problem.x0.tolist(), problem.b.tolist(), problem.T) == ([1, 0], [3, 4], 2)
    with pytest.raises(qode.InputError, match="it holds A, x0, T, push; choose one"):
        qode.load(path, b=path)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[1, 2, "=A1+B1"], [3, 4, "=A2+B2"]], "line 1, entry 3: the formula has no stored value"),
        ([[1, 2], [3, "#DIV/0!"]], "line 2, entry 2: '#DIV/0!' is not a number"),
        ([[1, None, 2], [3, 4, 5], [6, 7, 8]], "line 1, entry 2: the cell is empty"),
    ],
)
def test_a_fault_in_a_sheet_is_named(tmp_path, rows, message):
    with pytest.raises(qode.InputError, match=message):
        qode.load(A=save_workbook(tmp_path / "A.xlsx", data=rows), x0="uniform", T=1)


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array])
def test_version_7_3(tmp_path, form):
    path = save_version_7_3(tmp_path / "p.mat", A=form(A), x0=[1.0, 2, 3], T=2.0, notes="text")
    problem = qode.load(path)
    assert np.array_equal(problem.operator.matrix.toarray(), A)
    assert (problem.x0.tolist(), problem.T) == ([1, 2, 3], 2)
    with pytest.raises(qode.InputError, match="not a numeric array"):
        qode.load(path, b=f"{path}:notes")


def test_version_7_3_is_sized_up_first_and_leads_to_no_other_file(tmp_path):
    other = save_version_7_3(tmp_path / "other.mat", A=A)
    path = save_version_7_3(tmp_path / "p.mat")
    with h5py.File(path, "r+") as file:
        file.create_dataset("huge", (10**6, 10**6), float).attrs["MATLAB_class"] = b"double"
        file["link"] = h5py.ExternalLink(str(other), "A")
    with pytest.raises(qode.LimitError):
        qode.load(A=f"{path}:huge", x0="uniform", T=1)
    with pytest.raises(qode.InputError, match="a link"):
        qode.load(A=f"{path}:link", x0="uniform", T=1)


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    paths = {
        "openpyxl": save_workbook(tmp_path / "A.xlsx", A=[[1]]),
        "h5py": save_version_7_3(tmp_path / "A.mat", A=1.0),
    }
    for module, path in paths.items():
        monkeypatch.setitem(sys.modules, module, None)
        with pytest.raises(qode.MissingExtraError, match=f"needs {module}.*pip install"):
            qode.load(A=path, x0=1, T=1)


def written_without_computing(path, cells):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("A")
        for place, (formula, value) in cells.items():
            sheet.write(place, formula, None, *value)
    return path


def test_formulas_that_were_never_computed_are_refused(tmp_path):
    cells = {"A1": (-1, ()), "B1": ("=1+1", ()), "A2": (3, ()), "B2": ("=-2*2", ())}
    with pytest.raises(qode.InputError, match="line 1, entry 2: the formula was never computed"):
        qode.load(A=written_without_computing(tmp_path / "A.xlsx", cells), x0="1 0", T=1)
    cells |= {"B1": ("=1+1", (2,)), "B2": ("=-2*2", (-4,))}
    loaded = qode.load(A=written_without_computing(tmp_path / "B.xlsx", cells), x0="1 0", T=1)
    assert loaded.A.tolist() == [[-1, 2], [3, -4]]


def test_a_spreadsheets_own_zero_and_empty_text_are_read(tmp_path):
    cells = {"A1": (-1, ()), "B1": ("=1-1", ()), "C1": ('=""', ("EMPTY",))}
    cells |= {"A2": (3, ()), "B2": (4, ())}
    source = written_without_computing(tmp_path / "source.xlsx", cells)
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "A.xlsx", "w") as new:
        for name in old.namelist():  # as a spreadsheet saves it
            new.writestr(name, re.sub(rb'fullCalcOnLoad="1"|EMPTY', b"", old.read(name)))
    assert qode.load(A=tmp_path / "A.xlsx", x0="1 0", T=1).A.tolist() == [[-1, 0], [3, 4]]
