"""What the service answers on a bad day, as the real client passes it on."""

import json
import time
from pathlib import Path

import pytest

import qode
from qode.errors import QodeError
from qode.hardware import connection, resolve_backend
from tests.hardware.loopback import CUT, SHORT, STALL

DEVICE = "ibm_short_queue"
RESULTS = "GET /jobs/job-1/results"

pytestmark = pytest.mark.usefixtures("one_layout")


def statuses(cloud):
    return [job.status for job in cloud.jobs]


def is_owed():
    return json.loads(Path("run.json").read_text())["parts"][0]["search_owed"]


@pytest.fixture
def twice(cloud, plan):
    """A job that was queued twice, while jobs cannot be listed."""
    cloud.status = "Queued"
    cloud.on_accept = lambda job: 502 if job.id == "job-1" else None
    cloud.faults["GET /jobs"] = [500] * 1000
    with pytest.warns(UserWarning, match="a duplicate of job job-2 may be queued"):
        job = qode.submit(plan, DEVICE, shots=1000, record="run.json")
    assert statuses(cloud) == ["Queued", "Queued"] and is_owed()
    return job


def test_every_contact_makes_the_search_that_is_owed(cloud, plan, twice):
    cloud.faults.clear()
    owing = Path("run.json").read_text()
    as_version_1 = owing.replace('"version": 2', '"version": 1').replace(
        ', "search_owed": true', ""
    )
    assert "search_owed" not in as_version_1

    def submit_again():
        with pytest.warns(UserWarning, match="nothing was submitted"):
            qode.submit(plan, DEVICE, shots=1000, record="run.json")

    for text, contact, left in [
        (owing, lambda: qode.resume("run.json").status(), "Queued"),
        (as_version_1, lambda: qode.resume("run.json").status(), "Queued"),
        (owing, submit_again, "Queued"),
        (owing, twice.cancel, "Cancelled"),
    ]:
        Path("run.json").write_text(text)
        cloud.jobs[0].status = "Queued"
        contact()
        assert statuses(cloud) == ["Cancelled", left] and not is_owed()

    cloud.requests.clear()
    twice.status()
    assert "GET /jobs" not in cloud.requests


def test_a_duplicate_does_not_outlive_a_cancelled_job(cloud, twice):
    with pytest.warns(UserWarning, match="a duplicate"):
        twice.cancel()
    cloud.faults.clear()
    cloud.jobs[0].status = "Running"
    assert qode.resume("run.json").status() == "CANCELLED"
    assert statuses(cloud) == ["Cancelled", "Cancelled"]


def test_the_search_is_still_owed_once_the_counts_have_come(cloud, twice):
    cloud.jobs[1].status = "Completed"
    with pytest.warns(UserWarning, match="a duplicate"):
        first = twice.result()
    cloud.faults.clear()
    assert qode.resume("run.json").result().norm == first.norm
    assert statuses(cloud) == ["Cancelled", "Completed"]


def test_an_empty_result_is_asked_for_again_and_loses_nothing(cloud, plan):
    job = qode.submit(plan, DEVICE, shots=1000, record="run.json")
    cloud.faults[RESULTS] = [204] * 100
    assert job.status() == "DONE"
    job.cancel()
    with pytest.raises(QodeError, match=r"job-1 .* holds no result; try to fetch it later"):
        job.result()
    cloud.faults[RESULTS] = [204] * 2
    assert qode.resume("run.json").result().shots == 1000


def test_a_download_that_is_cut_off_is_repeated(cloud, plan):
    cloud.faults[RESULTS] = [CUT, SHORT]
    assert qode.submit(plan, DEVICE, shots=1000).result().shots == 1000
    assert cloud.requests.count(RESULTS) == 3


def test_a_stalled_connection_is_left_behind(cloud, plan, monkeypatch):
    job = qode.submit(plan, DEVICE, shots=1000)
    cloud.faults[RESULTS] = [STALL] * 2
    start = time.monotonic()
    with pytest.raises(QodeError, match="did not answer in time; the job is not lost"):
        job.result(timeout=0.1)
    assert time.monotonic() - start < connection.STALL / 2
    monkeypatch.setattr(connection, "STALL", 1.0)
    assert qode.resume(job.path).result().shots == 1000


def test_a_failure_always_has_a_reason(cloud, plan):
    cloud.status = "Running"
    job = qode.submit(plan, DEVICE, record="run.json")
    pending, sent = job.path.read_text(), cloud.jobs[0]
    for sent.status, sent.reason, sent.reason_code, reason in [
        ("Cancelled", "RAN TOO LONG", 1305, r"it ran longer than the maximum .*1305; RAN TOO"),
        ("Cancelled - Ran too long", None, None, "it ran longer than the maximum"),
        ("Failed", None, None, "IBM gave no reason"),
    ]:
        job.path.write_text(pending)
        with pytest.raises(QodeError, match=f"job-1 on {DEVICE} failed: {reason}"):
            qode.resume("run.json").result()


@pytest.mark.parametrize(
    ("name", "route", "faults"),
    [
        (DEVICE, "GET /backends", 100),
        (DEVICE, "GET /backends", 12),  # over by the time that the cause is looked for
        ("least_busy", "GET /backends", 100),
        (DEVICE, "GET /backends/.*/configuration", 100),
    ],
)
def test_a_server_error_is_not_blamed_on_the_account(cloud, capfd, name, route, faults):
    cloud.faults[route] = [503] * faults
    with pytest.raises(connection.Outage, match=r"could not list the backends.*server error"):
        resolve_backend(name)
    assert "Invalid instance" not in capfd.readouterr().err


def test_a_job_that_the_list_lacks_is_cancelled_when_its_duplicate_is_kept(cloud, twice):
    cloud.faults.clear()
    cloud.jobs[0].status, cloud.unlisted = "Running", ("job-2",)
    assert twice.status() == "RUNNING"
    assert statuses(cloud) == ["Running", "Cancelled"]
