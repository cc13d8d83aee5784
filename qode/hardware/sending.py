"""Sending circuits to IBM so that no job is lost and none is sent twice."""

from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit

from qode.errors import QodeError
from qode.hardware.connection import Connection, explained, runtime
from qode.hardware.duplicates import search_if_owed
from qode.hardware.record import Record
from qode.hardware.service import sampler_options
from qode.sampling.options import Options


def recover(record: Record, path: Path, backend: Any) -> None:
    """Find the jobs that reached the service before their ids reached the record."""
    connection = Connection(backend.service)
    for part in record.parts:
        search_if_owed(connection, backend.name, part, partial(record.write, path))


def send(
    record: Record, path: Path, backend: Any, circuits: Sequence[QuantumCircuit], options: Options
) -> None:
    """Send each part that has no id. The record is written first, and again after each."""
    unsent = [part for part in record.parts if part.id is None]
    for part in unsent:
        part.search_owed = True
    save = partial(record.write, path)
    save()
    connection = Connection(backend.service)
    try:
        with explained("submit", backend.service), ExitStack() as stack:
            mode = backend
            if options.mode == "batch":
                mode = runtime().Batch(backend)
                stack.callback(mode.close)
            for part in unsent:
                tags = {"environment": {"job_tags": ["qode", part.tag]}}
                sampler = runtime().Sampler(mode, options=sampler_options(options) | tags)
                part.id = sampler.run(circuits, shots=part.shots).job_id()
                save()
                search_if_owed(connection, backend.name, part, save)
    except QodeError as error:
        raise type(error)(
            f"{error}; submitting again with the record {path} sends only what is missing"
        ) from None
