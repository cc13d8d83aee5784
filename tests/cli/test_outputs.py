"""No command replaces what it reads, and none loses its result."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import qode
from qode.cli import main

FILES = {
    "p.json": json.dumps({"A": "data/A.svg", "x0": "s.qasm", "b": "s2.probe.qasm", "T": 1}),
    "data/A.svg": "-1,0\n0,-2\n",
    "s.qasm": "OPENQASM 2.0; qreg q[1]; U(1, 0, 0) q[0];",
    "s2.probe.qasm": "OPENQASM 2.0; qreg q[1];",
    "job.qpy": '{"format": "qode-job", "version": 1}',
    "locked.png": "kept",
}
QUICK = ["--example", "short", "--method", "taylor", "--epsilon", "0.1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    Path("data").mkdir()
    for name, content in FILES.items():
        Path(name).write_text(content)
    Path("locked.png").chmod(0o444)
    Path("soft.json").symlink_to("p.json")
    Path("hard.json").hardlink_to("p.json")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        *[
            (f"solve p.json -o {name}", "replace the input p.json")
            for name in ("p.json", "./data/../p.json", "~/p.json", "soft.json", "hard.json")
        ],
        ("solve soft.json -o p.json", "replace the input"),
        ("solve p.json -o data/A.svg", "replace the input"),
        ("solve p.json --plot data/A.svg", "replace the input"),
        ("solve --A data/A.svg --x0 1,0 --T 1 -o data/A.svg", "replace the input"),
        ("export p.json -o s.qasm", "replace the input"),
        ("export p.json -o s2.qasm", "replace the input s2.probe.qasm"),
        ("solve p.json -o job.qpy", "job record"),
        ("export p.json -o job.qpy", "job record"),
        ("solve p.json -o locked.png", "read-only"),
        ("solve p.json --plot locked.png", "read-only"),
        ("solve p.json -o x.png --plot ./x.png", "one file"),
        ("solve p.json -o absent/r.json", "no directory"),
        ("solve p.json -o data", "directory"),
        ("solve p.json -o absent/", "directory"),
    ],
)
def test_an_output_is_refused_before_any_work(command, cause, capsys, monkeypatch):
    for name in ("qode.api.solve", "qode.plan"):
        monkeypatch.setattr(name, lambda *_, **__: pytest.fail("the work began"))
    assert main(command.split()) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert {name: Path(name).read_text() for name in FILES} == FILES


@pytest.mark.parametrize("command", [["solve", "-o", "r.json"], ["export", "-o", "c.qasm"]])
def test_an_earlier_output_is_replaced(command):
    assert main([*command, *QUICK]) == 0
    earlier = Path(command[-1]).read_text()
    assert main([*command, *QUICK, "-T", "0.3"]) == 0
    assert Path(command[-1]).read_text() != earlier


def test_the_result_is_saved_though_nobody_reads_the_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-um", "qode", "solve", *QUICK, "--A", "data/A.svg", "--x0", "1,0"]
    home = {"PYTHONPATH": str(Path(qode.__file__).parents[1])}
    subprocess.run([*command, "-o", "r.json"], stdout=writer, stderr=writer, env=os.environ | home)
    os.close(writer)
    assert qode.load_result("r.json").norm > 0


def test_the_result_is_printed_though_the_disk_is_full(monkeypatch, capsys):
    def fail(_):
        raise OSError(28, "No space left")

    monkeypatch.setattr(os, "fsync", fail)
    assert main(["solve", *QUICK, "-o", "r.json"]) == 1
    printed = capsys.readouterr()
    assert "x(T)" in printed.out and "No space left" in printed.err


def test_no_control_character_reaches_the_terminal(capsys):
    name = "\x1b[2J\x07\x9b\u202e"
    Path(f"{name}.csv").write_text(f"{name}\n1\n")
    assert (
        main(
            ["export", *QUICK, "--x0", "1", "--A", f"{name}.csv", "--b", "0", "-o", f"{name}.qasm"]
        )
        == 0
    )
    assert main(["solve", f"{name}.json"]) == 1
    assert main(["solve", *QUICK, "-o", f"{name}/r.json"]) == 1
    with pytest.raises(SystemExit):
        main(["solve", f"--{name}"])
    printed = "".join(capsys.readouterr())
    assert printed.replace("\n", "").isprintable()
    assert printed.count(r"\x1b[2J\x07\x9b\u202e") >= 4


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", "p.json", "--A", "0 2; -2 0", "-o", "data/A.svg"],
        ["export", "p.json", "--x0", "1,0", "-o", "s.qasm"],
        ["submit", "p.json", "--backend", "fake_boston", "--record", "s.qasm"],
    ],
)
def test_a_file_that_the_problem_names_is_kept_though_it_is_not_read(arguments, capsys):
    assert main(arguments) == 1
    assert "would replace the input" in capsys.readouterr().err
    assert Path(arguments[-1]).read_text() == FILES[arguments[-1]]
