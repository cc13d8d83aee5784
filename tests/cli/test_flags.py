"""The flags for quantities, the abbreviations of older flags, and a standard output that fails."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import qode
from qode.cli import build_parser, main

SURFACES = Path(__file__).parents[1] / "released" / "surfaces"
RELEASES = [json.loads(path.read_text())["flags"] for path in sorted(SURFACES.glob("*.json"))]
SHORT = ["--example", "short", "--method", "taylor", "--backend", "emulator"]


def printed(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("command", ["solve", "estimate", "export", "submit", "fetch"])
def test_every_abbreviation_of_a_release_keeps_its_meaning(command):
    parser = build_parser()._subparsers._group_actions[0].choices[command]
    released = {flag for release in RELEASES for flag in release.get(command, ())}
    for release in RELEASES:
        flags = [flag for flag in release.get(command, ()) if flag.startswith("--")]
        for prefix in {flag[:end] for flag in flags for end in range(3, len(flag))} - released:
            meant = [flag for flag in flags if flag.startswith(prefix)]
            if len(meant) == 1:
                assert prefix not in parser._option_string_actions
                assert [match[1] for match in parser._get_option_tuples(prefix)] == meant


def test_abbreviations_old_and_new_and_ambiguous(capsys):
    found = build_parser().parse_args(["solve", "--no-r", "--u", "1", "--do=x", "--quant", "1"])
    assert (found.rescale, found.rounding, found.u0, found.domain) == (False, None, "1", "x")
    assert build_parser().parse_args(["estimate", "--a"]).amplify
    with pytest.raises(SystemExit):
        main(["solve", "--no-"])
    assert "ambiguous option" in capsys.readouterr().err


@pytest.mark.parametrize("how", [[], ["--shots", "1000000"], ["--atol", "0.01,0.02"]])
def test_solve_gives_the_quantities(capsys, how):
    x = qode.example("short").reference()
    asked = ["--quantities", "-1,2", "--quantities", "basis:1", "--seed", "0"]
    found = printed(capsys, "solve", *SHORT, *asked, *how)
    for (low, high), exact in zip(
        found["intervals"]["quantities"], [2 * x[1] - x[0], x[1]], strict=True
    ):
        assert low < exact < high < low + 0.05


def test_a_model_from_flags(capsys):
    model = ["-A", "-1", "--B", "2 1", "--C", "3", "--D", "0 1", "--input", "1,-4", "-T", "20"]
    found = printed(capsys, "solve", *model, "--method", "taylor", "--backend", "emulator")
    assert found["quantities"] == pytest.approx([-10], abs=0.02)


def test_estimate_chooses_epsilon_for_atol(capsys):
    asked = ["--example", "ripple", "--method", "fourier", "--quantities", '{"of": "u", "x": 0.1}']
    found = printed(capsys, "estimate", *asked, "--atol", "1e-5", "--no-rounding")
    assert found["task"]["atol"] == [1e-5]
    assert found["task"]["epsilon"] == found["plan"]["epsilon"] < 1e-5
    assert main(["estimate", *asked]) == 1
    assert "give atol too" in capsys.readouterr().err


def test_shots_at_several_times_are_printed_as_such(capsys):
    assert main(["solve", *SHORT, "--shots", "9000", "--t-eval", "0.5", "--no-tomography"]) == 0
    assert capsys.readouterr().out.count("|x(0.5)|") == 1


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(
    ("redirection", "cause"), [("> /dev/full", "No space left on device"), (">&-", "it is closed")]
)
def test_a_failing_standard_output_is_one_line(redirection, cause):
    script = f'exec "$0" -m qode --version {redirection}'
    run = subprocess.run(["sh", "-c", script, sys.executable], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (
        1,
        f"qode: error: cannot write to standard output: {cause}\n",
    )


def test_the_file_is_saved_though_nothing_can_be_printed(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdout", None)
    assert main(["solve", *SHORT, "-o", str(tmp_path / "result.json")]) == 1
    assert qode.load_result(tmp_path / "result.json").x is not None
    assert capsys.readouterr().err.count("\n") == 1
