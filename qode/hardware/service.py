"""IBM's service, through qiskit-ibm-runtime, with its failures as one-line errors.

The client finds the credentials by itself. They are read here only to keep them out of messages.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any

from qiskit.exceptions import QiskitError
from qiskit.providers.exceptions import QiskitBackendNotFoundError

from qode.errors import InputError, QodeError, require
from qode.sampling.options import Options

ACCOUNT_HELP = (
    "save an account with QiskitRuntimeService.save_account, or set QISKIT_IBM_TOKEN and "
    "QISKIT_IBM_INSTANCE"
)
_PROGRESS = {"DONE": 3, "RUNNING": 2, "ERROR": 0, "CANCELLED": 0}  # a queued job ranks 1


class Outage(QodeError):
    """The service cannot be reached or answers with a server error, which may pass."""


def runtime() -> ModuleType:
    """The client's package."""
    return require("qiskit_ibm_runtime", "ibm")


def connect() -> Any:
    """The `QiskitRuntimeService` of the saved account or of the environment variables."""
    with explained("log in"):
        return runtime().QiskitRuntimeService()


def find_backend(name: str | None) -> Any:
    """The device `name`, or for None the working device with the shortest queue."""
    service = connect()
    with explained("list the backends", service):
        try:
            backend = service.backend(name) if name else service.least_busy()
        except QiskitBackendNotFoundError:
            offered = ", ".join(backend.name for backend in service.backends())
            raise InputError(
                f"IBM offers this account no {repr(name) if name else 'working device'}; "
                + (f"it offers {offered}" if offered else "check the API key and the instance")
            ) from None
        backend.target  # noqa: B018  (fetches the calibration while failures are explained)
    return backend


def sampler_options(options: Options) -> dict[str, dict[str, Any]]:
    """The error suppression in `options`, as the client's `Sampler` takes it."""
    return {
        "dynamical_decoupling": {"enable": options.dynamical_decoupling, "sequence_type": "XpXm"},
        "twirling": {"enable_gates": options.twirling, "enable_measure": options.twirling},
    }


def counts_of(job: Any) -> list[dict[int, int]]:
    """The shots by outcome, for each circuit of a `Sampler` job."""
    return [circuit.join_data().get_int_counts() for circuit in job.result()]


def find_job(service: Any, tag: str, known: str | None = None) -> str | None:
    """The id of the job with this tag. Of copies, all but the furthest along are cancelled.

    The client repeats a submission after a server error, though the first may have arrived.
    """
    jobs = service.jobs(job_tags=[tag], descending=False)
    kept = known or (jobs[0].job_id() if jobs else None)
    if any(job.job_id() != kept for job in jobs):
        stages = {job.job_id(): _PROGRESS.get(job.status(), 1) for job in jobs}
        kept = max([kept, *stages], key=lambda name: stages.get(name, 1))
    for job in jobs:
        if job.job_id() != kept:
            cancel(job)
    return kept


def cancel(job: Any) -> None:
    """Cancel `job`, unless it has ended."""
    with suppress(runtime().exceptions.RuntimeInvalidStateError):
        job.cancel()


@contextmanager
def explained(action: str, service: Any = None) -> Iterator[None]:
    """Turn what the client raises while trying to `action` into a `QodeError`."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Unable to retrieve IBM Cloud access token")
            yield
    except QodeError:
        raise
    except (QiskitError, OSError, ValueError) as error:
        # The client's own exceptions may quote a request, so they are not chained.
        raise _explanation(error, action, service) from None


def redacted(text: object, service: Any) -> str:
    """`text` on one line of bounded length, without the API key."""
    line = " ".join(str(text).split())
    account = service.active_account() if service is not None else {}
    for secret in filter(None, (account.get("token"), os.environ.get("QISKIT_IBM_TOKEN"))):
        line = line.replace(secret, "***")
    return line if len(line) <= 300 else line[:297] + "..."


def _explanation(error: BaseException, action: str, service: Any) -> QodeError:
    causes = [error]
    while (cause := causes[-1].__cause__ or causes[-1].__context__) and cause not in causes:
        causes.append(cause)
    names = {type(cause).__name__ for cause in causes}
    codes = [code for cause in causes if (code := getattr(cause, "status_code", -1)) > 0]
    if "AccountNotFoundError" in names:
        return InputError(
            f"no IBM account was found; {ACCOUNT_HELP} (a backend such as fake_boston needs none)"
        )
    unreachable = names & {"ConnectionError", "RetryError", "ReadTimeout", "ConnectTimeout"}
    if unreachable or any(code >= 500 or code == 429 for code in codes):
        return Outage(f"could not {action}: IBM's service is unreachable or has a server error")
    if names & {"IBMNotAuthorizedError", "InvalidAccountError"}:
        return InputError(f"could not {action}: IBM rejected the credentials; {ACCOUNT_HELP}")
    return QodeError(f"could not {action}: {redacted(getattr(error, 'message', error), service)}")
