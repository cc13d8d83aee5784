"""Sending circuits to IBM so that no job is lost, none is sent twice, and none too soon."""

import hashlib
import io
import itertools
import math
import time
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit, qpy

from qode.errors import InputError, QodeError
from qode.hardware import places, service
from qode.hardware.connection import Connection, Throttled, runtime
from qode.hardware.duplicates import search, search_if_owed
from qode.hardware.record import JobPart, Record
from qode.support.atomic import write_atomically

JOBS_A_WINDOW, WINDOW = 5, 61.0  # IBM takes five jobs a minute; in seconds
MAX_WAITS = 10  # windows, for one job that the service turns away as too soon
GATES_A_STALL = 100_000  # so many gates may take as long to prepare and upload as a stall

_SENT: deque[float] = deque(maxlen=JOBS_A_WINDOW)  # when this process sent its latest jobs


class _Cancelled(QodeError):
    """The run was cancelled while its jobs were being sent."""


def recover(record: Record, path: Path, connection: Connection) -> None:
    """Find the jobs that reached the service before their ids reached the record.

    A record may be an old copy, which does not know that a part was tried. The parts are sent in
    order, so those that seem untried are looked for until one is missing.
    """
    save, looking = partial(record.write, path), True
    for part in record.parts:
        if looking and part.id is None and not part.search_owed:
            search(connection, record.backend, part, save)
            looking = part.id is not None
        else:
            search_if_owed(connection, record.backend, part, save)


def send(
    record: Record,
    path: Path,
    backend: Any,
    circuits: Sequence[QuantumCircuit],
    settings: dict[str, Any],
    deadline: float = math.inf,
) -> None:
    """Send each part that has no id, as far as the pace allows before `deadline`.

    The record is written before and after each. `settings` are those of `service.job_settings`.
    Whenever there is a wait, the circuits are kept beside the record. `Job.cancel`, in any process,
    stops the submission by deleting them.
    """
    unsent = [part for part in record.parts if part.id is None]
    save, keep = partial(record.write, path), partial(_keep, record, path, circuits, settings)
    if not record.unsent and (len(unsent) > 1 or _pause() > 0):
        keep()
    connection = Connection(backend.service, patience=1 + sum(map(len, circuits)) // GATES_A_STALL)

    def stop_if_cancelled() -> None:
        if record.unsent and not _circuits_file(record, path).exists():
            record.unsent = None
            save()
            for part in unsent:  # the other process may not have seen the latest of them
                if part.id:
                    connection.ask(f"cancel job {part.id}", partial(service.cancel, job_id=part.id))
            raise _Cancelled(f"the run in {path} was cancelled while its jobs were being sent")

    def post(part: JobPart, sampler: Any) -> None:
        for waits in itertools.count():
            try:
                if waits:  # a try before the one that was turned away may have arrived
                    search(connection, record.backend, part, save)
                part.id = part.id or connection.ask(
                    "submit", lambda _: sampler.run(circuits, shots=part.shots).job_id()
                )
                return
            except Throttled:  # other programs share the limit
                if not record.unsent:
                    keep()
                if waits == MAX_WAITS or time.monotonic() + WINDOW > deadline:
                    raise
            finally:
                _SENT.append(time.monotonic())
            time.sleep(WINDOW)
            stop_if_cancelled()

    with ExitStack() as stack:
        mode = backend
        if settings["mode"] == "batch":
            mode = connection.ask("open a batch", lambda _: runtime().Batch(backend))
            stack.callback(_close, connection, mode)
        for part in unsent:
            if not _in_turn(deadline):
                return
            stop_if_cancelled()
            part.search_owed = True
            save()
            options = settings["sampler"] | {"environment": {"job_tags": ["qode", part.tag]}}
            try:
                post(part, runtime().Sampler(mode, options=options))
            except _Cancelled:
                raise
            except QodeError as error:
                # The service may have taken it all the same, once for each of the client's tries.
                doubtful: JobPart | None = part
                with suppress(QodeError):
                    search(connection, record.backend, part, save)
                    doubtful = None if isinstance(error, Throttled) else part
                if part.id is None:
                    raise type(error)(f"{error}; {_state(record, path, doubtful)}") from None
            save()
            search_if_owed(connection, record.backend, part, save)
        stop_if_cancelled()
    forget_unsent(record, path)


def send_rest(record: Record, path: Path, connection: Connection, deadline: float) -> None:
    """Go on with a submission that stopped early, from the circuits kept beside its record."""
    with places.claimed(path, wait=deadline == math.inf) as ours:
        if not ours:  # another process is sending them
            return
        record.catch_up(path)
        if not record.unsent or not (file := _circuits_file(record, path)).is_file():
            record.unsent = None
            return
        if hashlib.sha256(data := file.read_bytes()).hexdigest() != record.unsent["sha256"]:
            raise InputError(f"{file} no longer holds the circuits of the job record {path}")
        recover(record, path, connection)
        backend = connection.ask("list the backends", partial(service.device, name=record.backend))
        send(record, path, backend, qpy.load(io.BytesIO(data)), record.unsent, deadline)


def forget_unsent(record: Record, path: Path) -> None:
    """Drop the kept circuits, so that nothing more is sent from this record alone."""
    try:
        _circuits_file(record, path).unlink(missing_ok=True)
    except OSError as error:
        if record.unsent:
            raise InputError(f"cannot delete {error.filename}: {error.strerror}") from None
    record.catch_up(path)
    if record.unsent:
        record.unsent = None
        record.write(path)


def _pause() -> float:
    """The seconds until one more job keeps to the pace."""
    return _SENT[0] + WINDOW - time.monotonic() if len(_SENT) == JOBS_A_WINDOW else 0.0


def _in_turn(deadline: float) -> bool:
    """Wait until one more job keeps to the pace, unless that is after the deadline."""
    if (pause := _pause()) > 0:
        if time.monotonic() + pause > deadline:
            return False
        time.sleep(pause)
    return True


def _keep(
    record: Record, path: Path, circuits: Sequence[QuantumCircuit], settings: dict[str, Any]
) -> None:
    qpy.dump(list(circuits), data := io.BytesIO())
    write_atomically(_circuits_file(record, path), data.getvalue())
    record.unsent = settings | {"sha256": hashlib.sha256(data.getvalue()).hexdigest()}
    record.write(path)


def _circuits_file(record: Record, path: Path) -> Path:
    return path.with_name(f"{hashlib.sha256(record.parts[0].tag.encode()).hexdigest()[:16]}.qpy")


def _close(connection: Connection, batch: Any) -> None:
    with suppress(QodeError):  # IBM closes an idle batch by itself
        connection.ask("close the batch", lambda _: batch.close())


def _state(record: Record, path: Path, doubtful: JobPart | None = None) -> str:
    """What may be running after a failure, and how to go on."""
    clauses = []
    if sent := sum(part.id is not None for part in record.parts):
        clauses.append(f"{sent} of {len(record.parts)} jobs were sent, and stay queued")
    if doubtful:
        clauses.append(
            f"copies of the job tagged {doubtful.tag} may be running on {record.backend}"
        )
    if clauses:
        clauses.append(f"qode.resume({str(path)!r}).cancel() stops them all")
    if record.unsent:
        clauses.append("result() of the resumed job sends the rest")
    return "; ".join(
        [*clauses, f"submitting again with the record {path} sends only what is missing"]
    )
