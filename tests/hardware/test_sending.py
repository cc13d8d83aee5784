"""No paid job is left unknown, and none is sent too soon."""

import threading
import time
from collections import deque
from pathlib import Path
from types import SimpleNamespace

import pytest
from qiskit import QuantumCircuit
from qiskit_ibm_runtime import QiskitRuntimeService

import qode
from qode.hardware import connection, job_limits, places, resolve_backend, sending
from qode.hardware.record import Record
from tests.hardware.loopback import STALL

DEVICE = "ibm_short_queue"
POST = "POST /jobs"

pytestmark = pytest.mark.usefixtures("one_layout")


def submit(plan, **options):
    return qode.submit(plan, DEVICE, shots=1400, record="run.json", correct_norm=False, **options)


def statuses(cloud):
    return sorted(job.status for job in cloud.jobs)


@pytest.fixture
def in_parts(monkeypatch):
    """Splits a run into seven jobs."""
    monkeypatch.setattr(job_limits, "MAX_EXECUTIONS", 201)
    monkeypatch.setattr(job_limits, "TWIRLING_SURPLUS", 0)


def test_copies_behind_failed_answers_are_found_and_cancelled(cloud, plan):
    cloud.status, cloud.on_accept = "Queued", lambda _: 502
    assert submit(plan).ids == ("job-1",)
    assert statuses(cloud) == ["Cancelled"] * 5 + ["Queued"]


def test_if_they_cannot_be_found_the_error_says_what_may_be_running(cloud, plan):
    cloud.status, cloud.on_accept, cloud.faults["GET /jobs"] = "Queued", lambda _: 502, [500] * 99
    with pytest.raises(qode.QodeError, match=r"tagged qode-\w+-0 may be running on ibm_short"):
        submit(plan)
    cloud.faults.clear()
    qode.resume("run.json").cancel()
    assert statuses(cloud) == ["Cancelled"] * 6


@pytest.mark.usefixtures("in_parts")
def test_jobs_keep_to_the_pace_and_outwait_a_429(cloud, plan, monkeypatch):
    monkeypatch.setattr(sending, "WINDOW", 1.5)
    monkeypatch.setattr(sending, "_SENT", deque(maxlen=5))
    arrivals, cloud.faults[POST] = [], [None] * 6 + [429]
    cloud.on_accept = lambda _: arrivals.append(time.monotonic())
    assert len(submit(plan).ids) == len(arrivals) > 6
    assert min(late - early for early, late in zip(arrivals, arrivals[5:], strict=False)) >= 1.5
    assert arrivals[6] - arrivals[5] >= 1.5
    assert [path.name for path in Path().iterdir()] == ["run.json"]


@pytest.mark.usefixtures("in_parts")
@pytest.mark.parametrize("wanted", [True, False])
def test_a_resumed_job_sends_the_rest_unless_it_is_cancelled(cloud, plan, wanted):
    cloud.faults[POST] = [None] * 2 + [429] * (sending.MAX_WAITS + 1)
    with pytest.raises(qode.QodeError, match=r"limit on requests a minute; 2 of \d jobs were sent"):
        submit(plan)
    job = qode.resume("run.json")
    assert job.status() == "UNSENT" and len(cloud.jobs) == 2
    if wanted:
        assert job.result().shots >= 1400
        assert len(cloud.jobs) == len(Record.read("run.json").parts)
    else:
        job.cancel()
        with pytest.warns(UserWarning, match="only 2 of"):
            qode.resume("run.json").result()
        assert len(cloud.jobs) == 2
    assert [path.name for path in Path().iterdir()] == ["run.json"]


def test_a_stalled_submission_ends_and_leaves_the_folder_free(cloud, plan, monkeypatch):
    backend, was_free = resolve_backend(DEVICE), threading.Event()
    monkeypatch.setattr(connection, "STALL", 3.0)
    cloud.faults[POST] = [STALL]

    def visit():
        while POST not in cloud.requests and not cloud.closing.wait(0.01):
            pass
        with places.locked(Path.cwd()):
            was_free.set()

    threading.Thread(target=visit, daemon=True).start()
    monkeypatch.setattr(sending, "search", lambda *_: was_free.is_set() or pytest.fail("locked"))
    with pytest.raises(qode.QodeError, match=r"did not answer in time; copies .* may be running"):
        qode.submit(plan, backend, shots=1000, record="run.json")


def test_a_cancelled_job_keeps_its_reason(cloud, plan):
    cloud.status = "Cancelled"
    cloud.on_accept = lambda job: setattr(job, "reason", "the instance is out of time")
    with pytest.raises(qode.QodeError, match="was cancelled: the instance is out of time"):
        submit(plan).result()
    assert qode.resume("run.json").status() == "CANCELLED"


def test_a_job_is_found_by_its_tag_after_its_device_has_gone(cloud, plan):
    submit(plan)
    record = Record.read("run.json")
    record.parts[0].id, record.parts[0].search_owed = None, True
    record.write("run.json")
    del cloud.devices[DEVICE]
    assert qode.resume("run.json").result().shots >= 1400


def test_paused_devices_and_a_mock_are_no_server_error(cloud, monkeypatch):
    cloud.devices = {DEVICE: {"status": {"name": "paused"}}, "ibm_long_queue": {"class": "mock"}}
    with pytest.raises(qode.InputError, match=f"no working device.*{DEVICE}, but none is online"):
        resolve_backend("least_busy")
    monkeypatch.delattr(QiskitRuntimeService, "_get_api_clients")
    with pytest.raises(qode.QodeError, match="does not say which"):
        resolve_backend("least_busy")


def test_instructions_are_counted_after_dynamical_decoupling(monkeypatch):
    circuit = QuantumCircuit(2)
    for _ in range(100):
        circuit.cz(0, 1)
    monkeypatch.setattr(job_limits, "MAX_INSTRUCTIONS", 1000)
    job_limits.check_circuits([circuit])
    with pytest.raises(qode.LimitError, match="1,450 control instructions"):
        job_limits.check_circuits([circuit], decoupled=True)


@pytest.mark.usefixtures("in_parts")
@pytest.mark.parametrize("moment", [2, 7])
def test_cancelling_from_elsewhere_stops_a_submission_that_is_under_way(cloud, plan, moment):
    def cancel_once(_):
        if len(cloud.jobs) == moment:
            cloud.unlisted = (f"job-{moment}",)
            qode.resume("run.json").cancel()

    cloud.status, cloud.on_accept = "Queued", cancel_once
    with pytest.raises(qode.QodeError, match="cancelled while its jobs were being sent"):
        submit(plan)
    assert statuses(cloud) == ["Cancelled"] * moment


@pytest.mark.usefixtures("in_parts")
def test_an_old_view_of_the_record_loses_no_job_and_sends_none_twice(cloud, plan):
    views = []
    cloud.status = "Queued"
    cloud.on_accept = lambda _: views.append((qode.resume("run.json"), Record.read("run.json")))
    ids = submit(plan).ids
    job, record = views[1]
    job.cancel()
    assert statuses(cloud) == ["Cancelled"] * 7 and qode.resume("run.json").ids == ids
    record.write("run.json")
    with pytest.warns(UserWarning, match="nothing was submitted"):
        assert submit(plan).ids == ids


def test_a_429_after_a_lost_answer_does_not_send_the_job_again(cloud, plan):
    cloud.on_accept, cloud.faults[POST] = lambda _: 502, [None, 429]
    assert submit(plan).ids == ("job-1",) and len(cloud.jobs) == 1


def test_a_job_that_waits_after_a_429_can_be_cancelled(cloud, plan, monkeypatch):
    cloud.faults[POST] = [429]
    waiting = SimpleNamespace(
        monotonic=time.monotonic, sleep=lambda _: qode.resume("run.json").cancel()
    )
    monkeypatch.setattr(sending, "time", waiting)
    with pytest.raises(qode.QodeError, match="was cancelled"):
        submit(plan)
    assert not cloud.jobs
