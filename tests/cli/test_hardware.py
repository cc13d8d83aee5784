"""`qode submit` and `qode fetch`, on fake backends and on the loopback server."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

import qode
from qode.cli import main
from tests.hardware.conftest import cloud, isolated, one_layout  # noqa: F401
from tests.hardware.loopback import API_KEY

pytestmark = pytest.mark.usefixtures("one_layout")

SMALL = ("--method", "taylor", "--epsilon", "0.1")
SHORT = ("submit", "--example", "short", *SMALL)
FAKE = ("--backend", "fake_manila", "--seed", "1")


@pytest.fixture
def run(capsys):
    def run(*arguments, status=0):
        assert main(arguments) == status
        out, err = capsys.readouterr()
        assert API_KEY not in out + err
        if status:
            assert out == "" and err.startswith("qode: error: ") and err.count("\n") == 1
        return out, err

    return run


def test_submit_a_file_and_fetch_it(run):
    Path("my ode.json").write_text('{"A": [[0, 1], [-1, 0]], "x0": [3, 0], "T": 0.3}')
    submit = ("submit", "my ode.json", *SMALL, "--backend", "fake_boston", "--seed", "1")
    out, _ = run(*submit, "--observable", "Z")
    assert "forecast for fake_boston" in out and "\nsubmitted to fake_boston\n" in out
    assert out.endswith("qode fetch 'my ode.job.json'\n")
    result = json.loads(run("fetch", "my ode.job.json", "--json")[0])
    np.testing.assert_allclose(result["x"], [3 * np.cos(0.3), -3 * np.sin(0.3)], atol=0.25)
    np.testing.assert_allclose(result["expectations"], [np.cos(0.6)], atol=0.1)
    assert "x(T) up to sign" in run("fetch", "my ode.job.json")[0]


def test_waiting_prints_only_the_result_as_json(run):
    out, err = run(*SHORT, *FAKE, "--wait", "--json", "--shots", "3000")
    result = json.loads(out)
    assert result["shots"] == 3000 and result["error"] < 0.15
    assert "forecast for fake_manila" in err


def test_a_forecast_submits_nothing(run):
    assert "two-qubit gates" in run(*SHORT, *FAKE, "--forecast")[0]
    values = json.loads(run(*SHORT, *FAKE, "--forecast", "--json")[0])
    assert values["forecast"]["fidelity"] > 0.8 and values["plan"]["method"] == "taylor"
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("submit", "--example", "swing", "--backend", "fake_algiers"), "would return noise"),
        ((*SHORT, "--backend", "ibm_fez"), "no IBM account was found"),
        ((*SHORT, "--backend", "fez"), 'a name such as "fake_boston"'),
        ((*SHORT, "--backend", "emulator"), "submit needs a backend"),
        ((*SHORT, *FAKE, "--observable", "ZZ"), "1 system qubit"),
        ((*SHORT, *FAKE, "--shots", "3"), "shots are needed"),
        (("fetch", "missing.json"), "missing.json: cannot read"),
    ],
)
def test_errors_are_one_line_and_leave_no_record(run, arguments, cause):
    assert cause in run(*arguments, status=1)[1]
    assert list(Path().iterdir()) == []


def test_a_missing_extra_names_its_install_command(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "qiskit_ibm_runtime.fake_provider", None)
    assert 'pip install ".[ibm]"' in run(*SHORT, "--backend", "fake_fez", status=1)[1]


def test_a_pending_job_is_submitted_once_and_fetched_later(run, cloud):  # noqa: F811
    cloud.status = "Queued"
    submit = (*SHORT, "--backend", "least_busy")
    sent = json.loads(run(*submit, "--json")[0])
    assert (sent["record"], sent["ids"]) == ("short.job.json", ["job-1"])
    assert sent["forecast"]["backend"] == "ibm_short_queue"
    out, err = run(*submit)
    assert "submitted earlier to ibm_short_queue as job-1" in out
    assert "nothing was submitted" in err and len(cloud.jobs) == 1
    assert "still queued" in run("fetch", "short.job.json", status=1)[1]

    cloud.jobs[0].status = "Completed"
    result = json.loads(run("fetch", "short.job.json", "--wait", "--json")[0])
    np.testing.assert_allclose(result["x"], qode.example("short").reference(), atol=0.06)
    assert API_KEY not in Path("short.job.json").read_text()


def test_cancel(run, cloud):  # noqa: F811
    cloud.status = "Running"
    run(*SHORT, "--backend", "ibm_short_queue", "--record", "run.json")
    assert run("fetch", "run.json", "--cancel")[0] == "status: CANCELLED\n"
    assert "job-1 on ibm_short_queue was cancelled" in run("fetch", "run.json", status=1)[1]


@pytest.mark.parametrize("route", ["POST /identity/token", "POST /jobs"])
def test_bad_credentials_reach_neither_the_screen_nor_the_log(run, cloud, caplog, route):  # noqa: F811
    cloud.faults[route] = [401] * 20
    assert "rejected the credentials" in run(*SHORT, "--backend", "ibm_short_queue", status=1)[1]
    assert API_KEY not in caplog.text
