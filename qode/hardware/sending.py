"""Sending circuits to IBM so that no job is lost, none is sent twice, and none too soon."""

import hashlib
import io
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


def recover(record: Record, path: Path, connection: Connection) -> None:
    """Find the jobs that reached the service before their ids reached the record."""
    for part in record.parts:
        search_if_owed(connection, record.backend, part, partial(record.write, path))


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
    """
    unsent = [part for part in record.parts if part.id is None]
    save = partial(record.write, path)
    if len(unsent) > 1 and not record.unsent:
        _keep(record, path, circuits, settings)
    connection = Connection(backend.service, patience=1 + sum(map(len, circuits)) // GATES_A_STALL)
    with ExitStack() as stack:
        mode = backend
        if settings["mode"] == "batch":
            mode = connection.ask("open a batch", lambda _: runtime().Batch(backend))
            stack.callback(_close, connection, mode)
        for part in unsent:
            if not _in_turn(deadline):
                return
            part.search_owed = True
            save()
            options = settings["sampler"] | {"environment": {"job_tags": ["qode", part.tag]}}
            try:
                _post(
                    connection, runtime().Sampler(mode, options=options), circuits, part, deadline
                )
            except Throttled as error:
                _keep(record, path, circuits, settings)
                part.search_owed = False  # the service has said that it took nothing
                save()
                raise Throttled(f"{error}; {_state(record, path)}") from None
            except QodeError as error:
                # The service may have taken it all the same, once for each of the client's tries.
                with suppress(QodeError):
                    search(connection, record.backend, part, save)
                if part.id is None:
                    raise type(error)(f"{error}; {_state(record, path, part)}") from None
            save()
            search_if_owed(connection, record.backend, part, save)
    forget_unsent(record, path)


def send_rest(record: Record, path: Path, connection: Connection, deadline: float) -> None:
    """Go on with a submission that stopped early, from the circuits kept beside its record."""
    with places.claimed(path, wait=deadline == math.inf) as ours:
        if not ours:  # another process is sending them
            return
        stored = Record.read(path)
        record.parts, record.unsent = stored.parts, stored.unsent
        if not record.unsent or not (file := _circuits_file(record, path)).is_file():
            return
        if hashlib.sha256(data := file.read_bytes()).hexdigest() != record.unsent["sha256"]:
            raise InputError(f"{file} no longer holds the circuits of the job record {path}")
        recover(record, path, connection)
        backend = connection.ask("list the backends", partial(service.device, name=record.backend))
        send(record, path, backend, qpy.load(io.BytesIO(data)), record.unsent, deadline)


def forget_unsent(record: Record, path: Path) -> None:
    """Drop the kept circuits, so that nothing more is sent from this record alone."""
    if record.unsent:
        record.unsent = None
        record.write(path)
        _circuits_file(record, path).unlink(missing_ok=True)


def _post(
    connection: Connection,
    sampler: Any,
    circuits: Sequence[QuantumCircuit],
    part: JobPart,
    deadline: float,
) -> None:
    for waits in range(MAX_WAITS + 1):
        try:
            part.id = connection.ask(
                "submit", lambda _: sampler.run(circuits, shots=part.shots).job_id()
            )
            return
        except Throttled:  # other programs share the limit
            if waits == MAX_WAITS or time.monotonic() + WINDOW > deadline:
                raise
            time.sleep(WINDOW)
        finally:
            _SENT.append(time.monotonic())


def _in_turn(deadline: float) -> bool:
    """Wait until one more job keeps to the pace, unless that is after the deadline."""
    turn = _SENT[0] + WINDOW if len(_SENT) == JOBS_A_WINDOW else -math.inf
    if (pause := turn - time.monotonic()) <= 0:
        return True
    if turn <= deadline:
        time.sleep(pause)
    return turn <= deadline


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
