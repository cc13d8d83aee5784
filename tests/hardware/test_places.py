"""No record of a paid job is lost, and no retry pays twice, wherever the record lies."""

import json
from pathlib import Path

import pytest

import qode
from tests.hardware import loopback
from tests.hardware.conftest import command

pytestmark = pytest.mark.usefixtures("one_layout")
DEVICE = "ibm_short_queue"


def ids(path):
    return tuple(part["id"] for part in json.loads(Path(path).read_text())["parts"])


def lengthen_the_queue(monkeypatch):
    monkeypatch.setitem(loopback.DEVICES, DEVICE, (loopback.DEVICES[DEVICE][0], 99))


def test_saving_does_not_replace_the_record_of_another_job(cloud, plan):
    first = qode.submit(plan, DEVICE, shots=1000, record="run.json")
    second = qode.submit(plan, DEVICE, shots=2000)
    with pytest.raises(qode.InputError, match="another run"):
        second.save("run.json")
    assert (ids("run.json"), ids(second.path)) == (first.ids, second.ids)


def test_a_run_that_cost_nothing_may_be_replaced(plan, boston):
    for shots in (200, 400):
        qode.submit(plan, boston, shots=shots).save("run.json")
    assert qode.resume("run.json").result().shots == 400


def test_fetching_from_a_saved_copy_frees_the_default_record(cloud, plan):
    first = qode.submit(plan, DEVICE, shots=1000)
    qode.resume(first.save("run.json")).result()
    assert qode.submit(plan, DEVICE, shots=1000).ids != first.ids


def test_a_record_stays_where_it_was_written(cloud, plan, monkeypatch, tmp_path):
    job, path = qode.submit(plan, DEVICE, shots=1000, record="run.json"), Path("run.json").resolve()
    monkeypatch.chdir(tmp_path)
    job.result()
    assert not Path("run.json").exists()
    assert json.loads(path.read_text())["parts"][0]["counts"]


@pytest.mark.slow
def test_two_commands_at_once_pay_once(cloud):
    cloud.status = "Queued"
    arguments = "--example", "swing", "--method", "taylor", "--epsilon", "0.1", "--backend", DEVICE
    for process in [command("submit", *arguments) for _ in range(2)]:
        _, errors = process.communicate()
        assert process.returncode == 0, errors
    assert tuple(job.id for job in cloud.jobs) == ids("swing.job.json")


def test_a_retry_on_the_least_busy_device_finds_its_default_record(cloud, plan, monkeypatch):
    first = qode.submit(plan, "least_busy", shots=1000)
    lengthen_the_queue(monkeypatch)
    with pytest.warns(UserWarning, match="nothing was submitted"):
        again = qode.submit(plan, "least_busy", shots=1000)
    assert (again.ids, again.backend, len(cloud.jobs)) == (first.ids, DEVICE, 1)


def test_solve_keeps_the_recorded_device(cloud, plan, monkeypatch):
    options = {"backend": "least_busy", "shots": 1000, "record": "run.json"}
    qode.solve(plan, **options)
    lengthen_the_queue(monkeypatch)
    with pytest.warns(UserWarning, match="nothing was submitted"):
        assert qode.solve(plan, **options).backend == DEVICE
    assert len(cloud.jobs) == 1


def test_of_two_copies_the_finished_one_is_kept(cloud, plan):
    def finish_the_first_but_report_a_fault(job):
        if job.id != "job-1":
            return None
        job.status = "Completed"
        return 502

    cloud.status, cloud.on_accept = "Queued", finish_the_first_but_report_a_fault
    job = qode.submit(plan, DEVICE)
    assert job.ids == ids(job.path) == ("job-1",)
    assert [sent.status for sent in cloud.jobs] == ["Completed", "Cancelled"]


def test_solve_runs_on_the_least_busy_device_that_it_planned_for(cloud, monkeypatch):
    choose = qode.hardware.plan_for_device

    def while_the_queue_grows(*arguments, **options):
        lengthen_the_queue(monkeypatch)
        return choose(*arguments, **options)

    monkeypatch.setattr(qode.hardware, "plan_for_device", while_the_queue_grows)
    result = qode.solve(qode.example("short"), 0.1, method="taylor", backend="least_busy")
    assert result.backend == DEVICE
