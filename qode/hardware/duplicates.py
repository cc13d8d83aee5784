"""The search for jobs that reached IBM's service unknown to their record.

An answer to a submission can be lost. The client also repeats a submission after a server error,
though the first may have arrived. So each part carries a tag, and owes a search for that tag from
before it is sent until one search has succeeded.
"""

import warnings
from collections.abc import Callable
from functools import partial

from qode.errors import QodeError
from qode.hardware import service as ibm
from qode.hardware.connection import Connection
from qode.hardware.record import JobPart

_PROGRESS = {"FETCHED": 5, "DONE": 4, "UNWANTED": 3, "RUNNING": 2, "QUEUED": 1}


def search(connection: Connection, backend: str, part: JobPart, save: Callable[[], object]) -> None:
    """Give `part` the id of its job that is furthest along, and cancel the others.

    If its known job was cancelled, only a finished duplicate takes that job's place.
    """
    found = connection.ask("look for sent jobs", partial(ibm.tagged, backend=backend, tag=part.tag))
    stages = {} if part.id is None else {part.id: _stage(part, found.get(part.id, "QUEUED"))}
    stages |= {name: status for name, status in found.items() if name != part.id}
    if not stages:
        return
    kept = max(stages, key=lambda name: _PROGRESS.get(stages[name], 0))
    if kept != part.id:
        part.id, part.failure = kept, None
        save()
    for name, status in (stages | found).items():  # the list may lack the job that was known
        if name != kept and status in ibm.PENDING:
            connection.ask(f"cancel the duplicate job {name}", partial(ibm.cancel, job_id=name))
    if kept in found or part.ended:  # a list that lacks the job itself lags behind
        part.search_owed = False
        save()


def search_if_owed(
    connection: Connection, backend: str, part: JobPart, save: Callable[[], object]
) -> None:
    """Make the search that `part` may owe; if its id is known, a failure is only a warning."""
    if part.id is None:
        if part.search_owed:  # or else it has never been sent
            search(connection, backend, part, save)
    elif part.search_owed:
        try:
            search(connection, backend, part, save)
        except QodeError as error:
            warnings.warn(
                f"a duplicate of job {part.id} may be queued on {backend}, with the tag "
                f"{part.tag} ({error}); qode looks again whenever this job is polled, fetched or "
                "cancelled",
                stacklevel=2,
            )


def _stage(part: JobPart, status: str) -> str:
    if part.counts is not None:
        return "FETCHED"
    if part.failure is not None:
        status = part.failure.partition(":")[0]
    return "UNWANTED" if status == "CANCELLED" else status
