import argparse
import subprocess
import sys

import numpy as np
import pytest

import qode
from qode.cli.inputs import add_problem_arguments, read_problem


def read(*words):
    parser = argparse.ArgumentParser()
    add_problem_arguments(parser)
    return read_problem(parser.parse_args([str(word) for word in words]))


@pytest.mark.parametrize("A", ["-1 2i; 0 -1", "-1,2j;0,-1", "[[-1, 2j], [0, -1]]", "[-1 2i; 0 -1]"])
def test_inline_numbers(A):
    problem = read("--A", A, "--x0", "-3,-1", "-b", "[0 1+2i]", "-T", "1e-1")
    assert problem.A.tolist() == [[-1, 2j], [0, -1]]
    assert (problem.x0.tolist(), problem.b.tolist(), problem.T) == ([-3, -1], [0, 1 + 2j], 0.1)


@pytest.mark.parametrize("x0", ["(1,0)", "[1; 0];", "[1 0]'", "{1, 0}", "2/2 0", "2024 01 x.csv"])
def test_flags_as_scripts_write_them(x0, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "2024 01 x.csv").write_text("1,0")
    problem = read("--A", "[0 1; -1 0];", "--x0", x0, "-T", "1/4")
    assert (problem.A.tolist(), problem.x0.tolist(), problem.T) == ([[0, 1], [-1, 0]], [1, 0], 0.25)


def test_what_each_file_gave_is_told(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "A.csv").write_text("# rates\nRun 3\n,S,I\nS,-1,0\nI,1,i\n")
    np.savez("p.npz", x0=[1, 0], T=1, spare=2)
    read("p.npz", "--A", "A.csv")
    assert capsys.readouterr() == (
        "",
        "qode: read A from A.csv: 2 x 2 complex numbers; skipped 1 comment line; skipped line 2, "
        "'Run 3'; skipped line 3, 'S I'; skipped the row labels 'S I'\n"
        "qode: read x0, T from p.npz: a problem of size 2; skipped spare\n",
    )
    read("--example", "swing")
    assert capsys.readouterr().err == ""


def test_flags_complete_and_replace_a_file(tmp_path):
    (tmp_path / "p.json").write_text('{"A": [[0, 1], [-1, 0]], "x0": [1, 0], "b": [1, 1]}')
    np.save(tmp_path / "x0.npy", [3, 4])
    problem = read(tmp_path / "p.json", "--x0", tmp_path / "x0.npy", "--b", "0", "--T", "2")
    assert (problem.A[0, 1], problem.x0.tolist(), problem.b, problem.T) == (1, [3, 4], None, 2)


def test_an_example_with_another_time():
    assert read("--example", "oscillator").expected is not None
    problem = read("--example", "oscillator", "-T", "1")
    assert problem.expected is None
    np.testing.assert_allclose(problem.reference(), qode.example("swing").expected)


def test_a_structured_problem():
    stencil = '{"stencil": {"1": 1}, "num_qubits": 30, "boundary": "periodic"}'
    assert read("--A", stencil, "--x0", "uniform", "--T", "1").size == 2**30


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "give a problem FILE"),
        (["--A", "-1", "--x0", "1"], "missing: --T"),
        (["p.json", "--example", "swing"], "not both"),
        (["--example", "swing", "--x0", "absent.csv"], "^x0: 'absent.csv' is neither"),
    ],
)
def test_a_fault_is_named(words, message):
    with pytest.raises(qode.InputError, match=message):
        read(*words)


def test_the_flags_need_no_heavy_import():
    code = "import sys, qode.cli.inputs; print({'numpy', 'scipy', 'qiskit'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
