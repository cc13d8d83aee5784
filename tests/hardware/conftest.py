import os
import subprocess
import sys
from pathlib import Path

import pytest
from qiskit_ibm_runtime.accounts import management
from qiskit_ibm_runtime.fake_provider import FakeBoston
from urllib3.util import Retry

import qode
from qode.hardware import choice, compilation, job, sending
from qode.planning.choosing import make_plan
from tests.hardware.guard import sitecustomize as guard
from tests.hardware.loopback import Cloud


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    """No socket, no account of the user's, and an empty working directory; for children too."""
    for name in list(os.environ):
        if name.upper().endswith("_PROXY") or name.startswith(("QISKIT_IBM", "IBM_", "IAM_")):
            monkeypatch.delenv(name)
    home, work = tmp_path / "home", tmp_path / "work"
    home.mkdir()
    work.mkdir()
    monkeypatch.chdir(work)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    monkeypatch.setattr(management, "_DEFAULT_ACCOUNT_CONFIG_JSON_FILE", str(home / "ibm.json"))
    monkeypatch.setenv(guard.VARIABLE, "none")
    monkeypatch.setenv("PYTHONPATH", str(Path(guard.__file__).parent), prepend=os.pathsep)


@pytest.fixture
def cloud(isolated, monkeypatch):
    """IBM's service on the one address that may be reached; retries and polls do not pause."""
    with Cloud() as server:
        for name, value in (server.environment | {guard.VARIABLE: server.address}).items():
            monkeypatch.setenv(name, value)
        monkeypatch.setenv("USAGE_DATA_OPT_OUT", "True")
        monkeypatch.setattr(Retry, "sleep", lambda *_: None)
        monkeypatch.setattr(sending, "WINDOW", 0.0)
        monkeypatch.setattr(job, "FIRST_PAUSE", 0.0)
        monkeypatch.setattr(job, "PATIENCE", 20.0)  # a broken server must not stall the suite
        yield server


@pytest.fixture(scope="session")
def boston():
    return FakeBoston()


@pytest.fixture(scope="session")
def plan():
    """A circuit that fits a device."""
    return make_plan(qode.example("swing"), method="taylor", epsilon=0.1, amplify=False)


def command(*arguments):
    """Start `qode` in a new process."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-m", "qode", *map(str, arguments)], **pipes)


@pytest.fixture
def one_layout(monkeypatch):
    """Skips the search over layouts, for tests of something else."""
    monkeypatch.setattr(compilation, "TRIAL_BUDGET", 0)


@pytest.fixture
def no_advice(monkeypatch):
    """Skips a refusal's search for plans that fit, for tests of something else."""
    monkeypatch.setattr(choice, "_advice", lambda *_: "No advice")
