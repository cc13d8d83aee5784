"""A submitted run: its status and its result, in this process or a later one."""

from __future__ import annotations

import math
import os
import time
import warnings
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

from qode.errors import InputError, QodeError
from qode.hardware import sending
from qode.hardware import service as ibm
from qode.hardware.connection import Connection, Outage
from qode.hardware.duplicates import search_if_owed
from qode.hardware.forecasting import Forecast
from qode.hardware.places import copies
from qode.hardware.record import JobPart, Record
from qode.result import Result
from qode.sampling.decoding import decode
from qode.sampling.experiment import Counts
from qode.support import checks
from qode.support.atomic import as_path

FIRST_PAUSE, LONGEST_PAUSE = 0.5, 30.0  # seconds between polls
PATIENCE = 600.0  # seconds for which a wait outlasts an outage
LAST_ANSWER = 1.0  # seconds beyond a timeout in which the last poll may still be answered
MAX_EMPTY_ANSWERS = 5  # to the request for a finished job's result, before a wait ends


class Job:
    """What `submit` and `resume` return.

    Attributes:
        path: The job record, which is kept up to date; None if none has been written.
        forecast: That of the circuit that was sent to a device; None for a resumed job.
    """

    def __init__(
        self,
        record: Record,
        path: Path | None,
        service: Any = None,
        forecast: Forecast | None = None,
    ) -> None:
        self.path = path and path.absolute()
        self.forecast = forecast
        self._record = record
        self._connection = Connection(service)

    @property
    def backend(self) -> str:
        """The name of the backend."""
        return self._record.backend

    @property
    def ids(self) -> tuple[str, ...]:
        """The ids of the jobs on IBM's service; there are several if the shots were split."""
        return tuple(part.id for part in self._record.parts if part.id)

    def status(self) -> str:
        """One of "QUEUED", "RUNNING", "DONE", "ERROR" and "CANCELLED", or "UNSENT" if the
        submission was cut off."""
        self._catch_up()
        found = {self._poll(part) for part in self._record.parts}
        order = (*ibm.PENDING, "ERROR", "CANCELLED", "UNSENT", "DONE")
        return next(status for status in order if status in found)

    def result(self, timeout: float | None = None) -> Result:
        """Wait for the counts, for at most `timeout` seconds, and decode them.

        A `timeout` of 0 asks once. If only some parts of a split run succeeded, their shots are
        decoded, with a warning. Jobs that a long submission did not get to are sent first.
        """
        seconds = math.inf if timeout is None else checks.real("timeout", timeout)
        if seconds > 0:
            self._connection.deadline = time.monotonic() + seconds + LAST_ANSWER
        try:
            self._catch_up()
            if self._record.unsent and self.path:
                deadline = time.monotonic() + seconds
                sending.send_rest(self._record, self.path, self._connection, deadline)
            self._wait(seconds)
        finally:
            self._connection.deadline = math.inf
        parts = self._record.parts
        done = [part.counts for part in parts if part.counts is not None]
        if self._record.unsent and seconds < math.inf:
            raise QodeError(f"not all jobs could be sent to {self.backend} in time; {self._later}")
        if len(done) < len(parts):
            trouble = self._trouble(next(part for part in parts if part.counts is None))
            if not done:
                raise QodeError(trouble)
            message = f"only {len(done)} of {len(parts)} jobs returned shots: {trouble}"
            warnings.warn(message, stacklevel=2)
        pooled: list[Counts] = [
            sum(map(Counter, each), Counter()) for each in zip(*done, strict=True)
        ]
        return decode(self._record.experiment, pooled, self.backend)

    def cancel(self) -> None:
        """Cancel what has not ended. Shots that were already taken can still be fetched."""
        failures: list[QodeError] = []
        try:
            if self.path:
                sending.forget_unsent(self._record, self.path)
        except InputError as error:  # a folder that cannot be written must not keep jobs running
            failures.append(error)
        self._catch_up()
        for part in self._record.parts:
            try:
                self._cancel(part)
            except QodeError as error:  # the other jobs still cost money
                failures.append(error)
        if failures:
            raise failures[0]

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the job record, from which `qode.resume` continues, and keep it up to date."""
        self._catch_up()
        written = self._record.write(path)
        self.path = written.absolute()
        return written

    def __repr__(self) -> str:
        return f"<Job on {self.backend}: ids={list(self.ids)}, record={self.path}>"

    def _wait(self, timeout: float) -> None:
        start = answered = time.monotonic()
        pause, empty_answers, status = FIRST_PAUSE, 0, None
        while True:
            try:
                status = self.status()
            except Outage as outage:
                if time.monotonic() >= min(answered + PATIENCE, start + timeout):
                    seen = f" and was last seen {status.lower()}" if status else ""
                    raise Outage(f"{outage}; the job is not lost{seen}, {self._later}") from None
            else:
                answered = time.monotonic()
                late = answered >= start + timeout
                if status not in ibm.PENDING:
                    empty_answers += 1
                    empty = any(part.id and not part.ended for part in self._record.parts)
                    if not empty or late or empty_answers >= MAX_EMPTY_ANSWERS:
                        return
                elif late:
                    raise QodeError(
                        f"the job on {self.backend} is still {status.lower()}; {self._later}"
                    )
            time.sleep(max(min(pause, start + timeout - time.monotonic()), 0))
            pause = min(1.5 * pause, LONGEST_PAUSE)

    def _poll(self, part: JobPart) -> str:
        """The status of `part`; what the service tells of it goes into the record."""
        self._search(part)
        if part.ended:
            return "DONE" if part.failure is None else part.failure.partition(":")[0]
        if part.id is None:
            return "UNSENT"
        request = partial(ibm.outcome, job_id=part.id)
        status, part.counts, part.failure = self._connection.ask(f"fetch job {part.id}", request)
        if part.ended:
            self._update()
        return status

    def _cancel(self, part: JobPart) -> None:
        self._search(part)
        if part.id is not None and not part.ended:
            self._connection.ask(f"cancel job {part.id}", partial(ibm.cancel, job_id=part.id))

    def _search(self, part: JobPart) -> None:
        if part.search_owed or not part.ended:
            search_if_owed(self._connection, self.backend, part, self._update)

    def _catch_up(self) -> None:
        if self.path:
            self._record.catch_up(self.path)

    def _update(self) -> None:
        self._catch_up()
        try:
            for path in copies(self._record, self.path) if self.path else []:
                self._record.write(path)
        except InputError as error:  # the service still has everything
            warnings.warn(f"the job record was not updated: {error}", stacklevel=2)

    def _trouble(self, part: JobPart) -> str:
        if part.failure is None and part.id is not None:
            return (
                f"job {part.id} on {self.backend} has finished, but IBM's answer holds no result; "
                f"try to {self._later}"
            )
        if part.failure is None:
            return (
                f"the submission to {self.backend} was cut off; submit again with the record "
                f"{self.path}, which sends only what is missing"
            )
        if part.failure.startswith("CANCELLED"):
            reason = part.failure.removeprefix("CANCELLED")
            return f"job {part.id} on {self.backend} was cancelled{reason}"
        return f"job {part.id} on {self.backend} failed: {part.failure.removeprefix('ERROR: ')}"

    @property
    def _later(self) -> str:
        return f"fetch it later from the record {self.path}"


def resume(path: str | os.PathLike[str], *, service: Any = None) -> Job:
    """The job in a job record. This submits nothing, but see `Job.result`.

    Args:
        path: The record that `submit` or `Job.save` wrote.
        service: A `QiskitRuntimeService`, if the job belongs to an account other than the
            default one. Once the record holds the counts, no account is needed.
    """
    return Job(Record.read(path), as_path(path), service)
