"""The real client against the loopback server."""

import json
import socket
import subprocess
import sys
import traceback
from pathlib import Path

import numpy as np
import pytest

import qode
from qode.errors import InputError, LimitError, QodeError
from qode.hardware import job as jobs
from qode.hardware import job_limits, resolve_backend, resume, submit
from qode.methods import registry
from qode.planning.choosing import make_plan
from qode.planning.planner import alternatives
from qode.running.shots import sample
from tests.hardware.conftest import command
from tests.hardware.guard.sitecustomize import BlockedSocket
from tests.hardware.loopback import API_KEY, CRN, Cloud

DEVICE = "ibm_short_queue"
SWING = ("--example", "swing", "--method", "taylor", "--epsilon", "0.1", "--no-amplify")

pytestmark = pytest.mark.usefixtures("one_layout")


def assert_solves_swing(x):
    np.testing.assert_allclose(x, -qode.example("swing").reference(), atol=0.15)


def test_only_the_loopback_server_can_be_reached(cloud):
    with Cloud() as other:
        host, port = other.address.split(":")
        with pytest.raises(BlockedSocket), socket.socket() as connection:
            connection.connect((host, int(port)))
        script = f"import socket; socket.create_connection({(host, int(port))})"
        child = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
        assert "BlockedSocket" in child.stderr


def test_submit_then_fetch_in_a_new_process(cloud, plan):
    cloud.status = "Queued"
    job = submit(plan, "least_busy", shots=8000, observables="X", record="run.json")
    assert (job.backend, job.ids, job.status()) == (DEVICE, ("job-1",), "QUEUED")
    with pytest.raises(
        QodeError, match=r"still queued; fetch it later from the record .*run\.json"
    ):
        job.result(timeout=0)

    cloud.jobs[0].status = "Completed"
    out, err = command("fetch", "run.json", "--json").communicate()
    fetched = json.loads(out)
    assert_solves_swing(fetched["x"])
    assert (fetched["shots"], fetched["backend"]) == (8000, DEVICE)
    assert all(secret not in out + err + job.path.read_text() for secret in (API_KEY, CRN))

    cloud.requests.clear()
    np.testing.assert_array_equal(resume("run.json").result().x, fetched["x"])
    assert cloud.requests == []  # the record now holds the counts


@pytest.mark.slow
def test_a_process_killed_before_it_learns_the_id_loses_nothing(cloud):
    process = command("submit", *SWING, "--backend", "least_busy")
    cloud.on_accept = lambda _: process.kill()
    process.communicate()
    record = Path("swing.job.json")
    assert [part["id"] for part in json.loads(record.read_text())["parts"]] == [None]
    assert_solves_swing(resume(record).result().x)
    assert len(cloud.jobs) == 1


def test_a_retry_sends_only_what_is_missing(cloud, plan, monkeypatch):
    monkeypatch.setattr(job_limits, "MAX_EXECUTIONS", 2000)
    cloud.on_accept = lambda job: 400 if job.id == "job-2" else None  # arrives, yet seems to fail
    cloud.unlisted = ("job-2",)  # for a while
    with pytest.raises(QodeError, match="sends only what is missing"):
        submit(plan, DEVICE, shots=6000, record="run.json")
    cloud.unlisted = ()
    next(Path().glob("*.qpy")).unlink()  # the circuits, without which a resumed job cannot go on
    assert resume("run.json").status() == "UNSENT"
    with pytest.warns(UserWarning, match="only 2 of 3 jobs"):
        assert resume("run.json").result().shots == 4000

    assert submit(plan, DEVICE, shots=6000, record="run.json").result().shots == 6000
    with pytest.warns(UserWarning, match="nothing was submitted"):
        submit(plan, "least_busy", shots=6000, record="run.json")
    assert len(cloud.jobs) == 3


def test_a_job_that_the_client_sent_twice_is_cancelled(cloud, plan):
    cloud.status = "Queued"
    cloud.on_accept = lambda job: 502 if job.id == "job-1" else None
    assert submit(plan, DEVICE).ids == ("job-2",)
    assert [job.status for job in cloud.jobs] == ["Cancelled", "Queued"]


def test_a_record_is_written_unasked_and_reused_until_it_is_fetched(cloud, plan):
    backend = resolve_backend(DEVICE)
    first = submit(plan, backend, shots=500)
    with pytest.warns(UserWarning, match="nothing was submitted"):
        assert submit(plan, backend, shots=500).path == first.path
    first.result()
    assert sample(plan, backend, shots=500).shots == 500
    assert len(cloud.jobs) == len(list(Path().glob("qode-*.job.json"))) == 2


def test_a_batch_is_split_at_the_limit_and_closed(cloud, plan, monkeypatch):
    monkeypatch.setattr(job_limits, "MAX_EXECUTIONS", 4000)
    result = submit(plan, DEVICE, shots=9000, mode="batch", correct_norm=False).result()
    assert [job.program.shots for job in cloud.jobs] == [1500] * 3
    assert {job.request["session_id"] for job in cloud.jobs} == {"batch-1"}
    assert "PATCH /sessions/batch-1" in cloud.requests
    assert result.shots == 9000
    assert_solves_swing(result.x)


def test_error_suppression_reaches_the_service(cloud, plan):
    options = {"dynamical_decoupling": True, "twirling": True, "readout_mitigation": True}
    result = submit(plan, DEVICE, shots=4000, correct_norm=False, **options).result()
    program = cloud.jobs[0].program
    assert len(program.items) == 4
    assert program.items[0].shape == (16,) and "delay" in program.items[0].circuit.count_ops()
    assert result.shots == 4 * 16 * 64  # twirling rounds the shots up
    assert_solves_swing(result.x)


@pytest.mark.thinned(3)
@pytest.mark.parametrize("method", registry.names())
def test_every_method_can_be_submitted_as_isa_circuits(cloud, method):
    ring = 1j / 8 * qode.derivative(2, 1)  # i (X - I), which turns (1, 0) by the same angle
    problem = qode.LinearODE(ring if method == "fourier" else [[0, 1], [-1, 0]], [1, 0], 0.1)
    plan = make_plan(problem, method=method, epsilon=0.4, amplify=False)
    backend = resolve_backend(DEVICE)
    result = submit(plan, backend, shots=20_000, force=True, tomography=False).result()
    assert result.norm == pytest.approx(1, abs=2 * plan.error_bound)
    turned = max(plan.error_bound, 0.02)  # an exact plan still has 20,000 shots' 0.0035 of noise
    assert result.probabilities[0] >= np.cos(0.1 + np.arcsin(turned)) ** 2
    circuits = [item.circuit for item in cloud.jobs[0].program.items]
    correcting = 3 * (plan.design.layout.width > 1)  # a stretched copy, and two for the readout
    assert len(circuits) == 1 + plan.gauge.needs_probe + correcting
    used = {(i.name, tuple(c.find_bit(q).index for q in i.qubits)) for c in circuits for i in c}
    assert all(
        name == "barrier" or backend.target.instruction_supported(name, at) for name, at in used
    )


def test_an_amplified_plan_gets_a_probe_for_its_norm(cloud):
    problem = qode.example("swing")
    plan = next(p for p in alternatives(problem, method="taylor", epsilon=0.1, k=3) if p.rounds)
    result = submit(plan, DEVICE, force=True).result()
    main, _, probe, *_ = (item.circuit for item in cloud.jobs[0].program.items)
    assert probe.num_nonlocal_gates() < main.num_nonlocal_gates() / 2
    assert_solves_swing(result.x)


def test_nothing_is_sent_if_a_check_fails(cloud, plan, no_advice):
    backend = resolve_backend(DEVICE)
    with pytest.raises(LimitError, match="would return noise"):
        submit(make_plan(qode.example("swing")), backend)
    with pytest.raises(LimitError, match="shots are needed"):
        submit(plan, backend, shots=4)
    with pytest.raises(LimitError, match="the limit is 1,000 jobs"):
        submit(plan, backend, shots=10**12)
    with pytest.raises(InputError, match="cannot write"):
        submit(plan, backend, record="missing/run.json")
    assert cloud.jobs == [] and list(Path().iterdir()) == []


def test_failed_and_cancelled_jobs(cloud, plan):
    cloud.status = "Running"
    backend = resolve_backend(DEVICE)
    failed, cancelled = (submit(plan, backend, record=name) for name in ("a.json", "b.json"))
    cloud.jobs[0].status, cloud.jobs[0].reason = "Failed", f"the fridge\nis warm, {API_KEY}"
    cancelled.cancel()
    assert (failed.status(), cancelled.status()) == ("ERROR", "CANCELLED")
    with pytest.raises(QodeError, match=r"job-1 on \w+ failed: the fridge is warm, \*\*\*$"):
        resume("a.json").result()
    with pytest.raises(QodeError, match=r"job-2 on \w+ was cancelled"):
        resume("b.json").result()


def test_server_errors_while_polling(cloud, plan, monkeypatch):
    job = submit(plan, DEVICE)
    cloud.faults["GET /jobs/job-1"] = [500] * 100
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "PATIENCE", 0.0)
        with pytest.raises(QodeError, match="server error; the job is not lost"):
            job.result()
    cloud.faults["GET /jobs/job-1"] = [500, 502, 503] * 5  # more than the client retries
    assert_solves_swing(job.result().x)
    assert cloud.faults["GET /jobs/job-1"] == [] and len(cloud.jobs) == 1


@pytest.mark.parametrize(
    ("route", "status", "message"),
    [
        ("POST /identity/token", 400, "rejected the credentials"),
        ("POST /jobs", 401, "rejected the credentials"),
        ("GET /jobs/job-1", 401, "rejected the credentials"),
        ("GET /backends", 401, "check the API key"),
        ("POST /identity/token", 503, "server error"),
        ("POST /jobs", 403, r"could not submit.*a fault, for \*\*\*"),
    ],
)
@pytest.mark.filterwarnings("ignore:a duplicate")
def test_refusals_are_one_line_without_the_key(cloud, plan, route, status, message):
    cloud.faults[route] = [status] * 20
    with pytest.raises(QodeError, match=message) as caught:
        submit(plan, DEVICE).result()
    assert "\n" not in str(caught.value)
    assert API_KEY not in "".join(traceback.format_exception(caught.value))


def test_an_unknown_device_and_a_missing_account(cloud, monkeypatch):
    with pytest.raises(InputError, match="no 'ibm_atlantis'; it offers ibm_long_queue, ibm_short"):
        resolve_backend("ibm_atlantis")
    monkeypatch.delenv("QISKIT_IBM_TOKEN")
    with pytest.raises(InputError, match=r"no IBM account was found.*QISKIT_IBM_TOKEN"):
        resolve_backend(DEVICE)
