"""The requests that qode makes of IBM's service, through qiskit-ibm-runtime.

A function that takes a `service` is meant for `Connection.ask`, which explains its failures.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qiskit.providers.exceptions import QiskitBackendNotFoundError

from qode.errors import InputError, QodeError
from qode.hardware.connection import Connection, Outage, redacted, runtime
from qode.sampling.experiment import Counts
from qode.sampling.options import SamplingOptions

PENDING = ("RUNNING", "QUEUED")
_TOO_LONG = "it ran longer than the maximum execution time, and IBM stopped it"


def find_backend(name: str | None) -> Any:
    """The device `name`, or for None the working device with the shortest queue."""

    def calibrated(service: Any) -> Any:
        backend = device(service, name)
        backend.target  # noqa: B018  (fetches the calibration while failures are explained)
        return backend

    return Connection().ask("list the backends", calibrated)


def device(service: Any, name: str | None) -> Any:
    """As `find_backend`; this also makes the device's instance the one whose jobs are listed.

    The client reports any failure of a look-up as a missing device. Its requests are then
    repeated one by one, to let the real cause through.
    """
    with suppress(QiskitBackendNotFoundError):
        return service.backend(name) if name else service.least_busy()
    if not hasattr(service, "_get_api_clients"):  # it is private, and may go
        raise QodeError(
            f"could not find {repr(name) if name else 'a working device'}: either IBM offers this "
            "account none, or its service has an error; this qiskit-ibm-runtime does not say which"
        )
    offered: dict[str, Any] = {}
    for client in service._get_api_clients().values():
        for listed in client.list_backends():
            if listed.get("class") == "mock":  # the client never chooses one
                continue
            offered[listed["name"]] = None
            if listed["name"] == name if name else listed["status"]["name"] == "online":
                client.backend_configuration(listed["name"])
                raise Outage("could not list the backends: IBM's service had a server error")
    listing = f"it offers {', '.join(offered)}{'' if name else ', but none is online'}"
    raise InputError(
        f"IBM offers this account no {repr(name) if name else 'working device'}; "
        + (listing if offered else "check the instance")
    )


def sampler_options(options: SamplingOptions) -> dict[str, dict[str, Any]]:
    """The error suppression in `options`, as the client's `Sampler` takes it."""
    return {
        "dynamical_decoupling": {"enable": options.dynamical_decoupling, "sequence_type": "XpXm"},
        "twirling": {"enable_gates": options.twirling, "enable_measure": options.twirling},
    }


def job_settings(options: SamplingOptions) -> dict[str, Any]:
    """All that sending a job needs beside its circuits and shots, as JSON values."""
    return {"mode": options.mode, "sampler": sampler_options(options)}


def outcome(service: Any, job_id: str) -> tuple[str, list[Counts] | None, str | None]:
    """The status of a job, its counts if they have come, and its failure as a record states it."""
    job = service.job(job_id)
    status = _status(job)
    if status == "ERROR":
        return status, None, f"ERROR: {redacted(_reason(job), service)}"
    if status == "CANCELLED":
        reason = getattr(job, "_reason", None)  # the client has no public way to it
        return status, None, f"{status}: {redacted(reason, service)}" if reason else status
    return status, _counts(job) if status == "DONE" else None, None


def tagged(service: Any, backend: str, tag: str) -> dict[str, str]:
    """The status of each job with this tag, by id, oldest first."""
    instances: list[str | None] = [None]
    try:
        device(service, backend)
    except Outage:
        raise
    except QodeError:  # the device is no longer listed, so any instance may hold its jobs
        instances = [each["crn"] for each in service.instances()] or instances
    options = {"job_tags": [tag], "descending": False, "limit": None}
    jobs = (job for crn in instances for job in service.jobs(instance=crn, **options))
    return {job.job_id(): _status(job) for job in jobs}


def cancel(service: Any, job_id: str) -> None:
    """Cancel a job, unless it has ended."""
    with suppress(runtime().exceptions.RuntimeInvalidStateError):
        service.job(job_id).cancel()


def _counts(job: Any) -> list[Counts] | None:
    """The shots by outcome, for each circuit of a `Sampler` job; None for an empty answer."""
    try:
        result = job.result()
    except TypeError:  # the client's decoder trips over text that is not JSON
        raise Outage(f"could not fetch job {job.job_id()}: the download was cut off") from None
    return None if result is None else [each.join_data().get_int_counts() for each in result]


def _status(job: Any) -> str:
    status = job.status()
    if status == "CANCELLED - RAN TOO LONG":
        return "ERROR"
    return status if status in ("RUNNING", "DONE", "ERROR", "CANCELLED") else "QUEUED"


def _reason(job: Any) -> str:
    if job.status() != "ERROR":
        return _TOO_LONG
    try:
        job.result()
    except runtime().exceptions.RuntimeJobMaxTimeoutError as error:
        return f"{_TOO_LONG} ({error.message})"
    except runtime().exceptions.RuntimeJobFailureError:
        pass
    message = job.error_message().removeprefix(f"Job {job.job_id()} has failed:")
    return message.strip() or "IBM gave no reason"
