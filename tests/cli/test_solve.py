import json
import math
import os
import re
import signal
import subprocess
import sys

import pytest

import qode
from qode.cli import main

DECAY = ["--A", "-1 0; 0 -1", "--x0", "-3,-1", "--T", "1"]


def test_the_report_has_the_solution_and_its_costs(capsys):
    assert main(["solve", *DECAY]) == 0
    report = capsys.readouterr().out
    x = json.loads(re.search(r"x\(T\) +(\[.*])", report)[1])
    assert x == pytest.approx([-3 / math.e, -1 / math.e], rel=2e-3)  # twice epsilon, as promised
    labels = "error bound", "SciPy", "success probability", "parameters", "qubits", "queries"
    assert all(label in report for label in labels)


def test_json_is_what_is_saved(capsys, tmp_path):
    path = tmp_path / "result.json"
    options = ["--epsilon", "1e-6", "--method", "taylor", "--json", "-o", str(path)]
    assert main(["solve", "--example", "forced", *options]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["x"] == pytest.approx(qode.example("forced").expected, rel=2e-6)
    assert printed["error"] <= printed["plan"]["error_bound"] <= 1e-6
    assert qode.load_result(path).x.tolist() == printed["x"]
    path.write_text(json.dumps(printed))
    assert qode.load_result(path).x.tolist() == printed["x"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--A", "nan", "--x0", "1", "--T", "1"], "NaN|nan"),
        (["--A", "1 2; 3 4", "--x0", "1,2,3", "--T", "1"], "x0"),
        (["--A", "-1", "--x0", "1", "--T", "-1"], "negative"),
        (["--A", "-1", "--x0", "0", "--T", "1"], "zero"),
        (["--A", "-1", "--x0", "1", "--T", "900"], "decays"),
        ([*DECAY, "--epsilon", "2"], "epsilon"),
        ([*DECAY, "--max-work", "10"], "work limit"),
        ([*DECAY, "--backend", "ibm_boston"], "qode submit"),
        ([*DECAY, "-o", "no/such/folder/result.json"], "folder"),
        (["missing.json"], "missing.json"),
    ],
)
def test_a_failure_is_one_line(arguments, cause, capsys):
    assert main(["solve", *arguments]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("qode: error: ")
    assert any(word in line for word in cause.split("|"))


def test_a_bad_flag_is_one_line(capsys):
    with pytest.raises(SystemExit) as caught:
        main(["solve", *DECAY, "--method", "hhl"])
    assert caught.value.code == 2
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_a_broken_promise_is_a_warning(capsys):
    assert main(["solve", "--example", "swing", "-m", "1", "-k", "2"]) == 0
    assert capsys.readouterr().err.startswith("qode: warning: ")


def test_estimate_counts_a_problem_too_large_to_solve(capsys, tmp_path):
    path = tmp_path / "heat.json"
    A = {"stencil": {"-1": 1, "0": -2, "1": 1}, "num_qubits": 30, "boundary": "periodic"}
    path.write_text(json.dumps({"A": A, "x0": "uniform", "T": 100}))
    assert main(["estimate", str(path)]) == 1
    assert "final_norm" in capsys.readouterr().err
    assert main(["estimate", str(path), "--final-norm", "0.5", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["cx"] == qode.plan(qode.load(path), final_norm=0.5).resources().cx
    assert main(["estimate", str(path), "--final-norm", "0.5"]) == 0
    assert f"{printed['cx']:,}" in capsys.readouterr().out


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "qode", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert all(name in done.stdout for name in ("solve", "estimate", "export", "submit", "fetch"))
    assert not any(name in done.stderr for name in ("qiskit", "numpy", "scipy"))


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_stops_the_run():
    import termios

    terminal, child = os.openpty()
    termios.tcsetwinsize(child, (24, 80))
    command = [sys.executable, "-m", "qode", "solve", "--example", "long"]
    with subprocess.Popen(
        command, stderr=child, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        os.close(child)
        shown = b""
        while b"Simulating" not in shown:
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    os.close(terminal)


def test_sampling_flags_reach_the_run(capsys):
    options = "--method taylor --epsilon 0.1 --shots 20000 --seed 1 --tomography --json"
    assert main(["solve", "--example", "heat8", *options.split()]) == 0
    assert json.loads(capsys.readouterr().out)["error"] < 0.15
