"""Sending circuits to IBM so that no job is lost and none is sent twice."""

import secrets
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit

from qode.errors import InputError, LimitError, QodeError
from qode.hardware import service as ibm
from qode.hardware.record import Part, Record
from qode.sampling.options import Options

MAX_EXECUTIONS = 10_000_000  # shots times circuits in one job
MAX_TWO_QUBIT_GATES = 5_000_000  # in one circuit
MAX_JOBS = 1_000
TWIRLING_SURPLUS = 64  # the client rounds the shots up to whole randomizations


def check_limits(backend: Any, circuits: int, two_qubit_gates: int) -> None:
    """Raise if the service would turn such circuits down, or return no measurements for them."""
    if backend.is_mock:
        raise InputError(f"{backend.name} is a mock that returns random data; choose a device")
    if two_qubit_gates > MAX_TWO_QUBIT_GATES:
        raise LimitError(
            f"the circuit has {two_qubit_gates:,} two-qubit gates, and IBM takes at most "
            f'{MAX_TWO_QUBIT_GATES:,}; raise epsilon, shorten T or use method="auto"'
        )
    if circuits > (most := getattr(backend.configuration(), "max_experiments", None) or circuits):
        raise LimitError(
            f"the measurements need {circuits} circuits, and {backend.name} takes at most {most}; "
            "ask for fewer observables or no tomography"
        )


def split(backend: Any, circuits: int, options: Options) -> list[Part]:
    """The fewest jobs within the service's limits; a job has one shot count for all circuits."""
    most = MAX_EXECUTIONS // circuits
    most = min(most, getattr(backend.configuration(), "max_shots", None) or most)
    most -= TWIRLING_SURPLUS * options.twirling
    shots = -(-options.shots // circuits)
    jobs = -(-shots // most)
    if jobs > MAX_JOBS:
        raise LimitError(
            f"{options.shots:,} shots need {jobs:,} jobs on {backend.name}; the limit is "
            f"{MAX_JOBS:,} jobs, or {MAX_JOBS * most * circuits:,} shots"
        )
    each, rest = divmod(shots, jobs)
    name = f"qode-{secrets.token_hex(8)}"
    return [Part(f"{name}-{index}", each + (index < rest)) for index in range(jobs)]


def recover(record: Record, path: Path, backend: Any) -> None:
    """Find the jobs that reached the service before their ids reached the record."""
    with ibm.explained("look for jobs that were already sent", backend.service):
        for part in record.parts:
            if part.id is None:
                part.id = ibm.find_job(backend.service, part.tag)
                record.write(path)


def send(
    record: Record, path: Path, backend: Any, circuits: Sequence[QuantumCircuit], options: Options
) -> None:
    """Send each part that has no id. The record is written first, and again after each."""
    record.write(path)
    service = backend.service
    try:
        with ibm.explained("submit", service), ExitStack() as stack:
            mode = backend
            if options.mode == "batch":
                mode = ibm.runtime().Batch(backend)
                stack.callback(mode.close)
            for part in record.parts:
                if part.id is not None:
                    continue
                tags = {"environment": {"job_tags": ["qode", part.tag]}}
                sampler = ibm.runtime().Sampler(mode, options=ibm.sampler_options(options) | tags)
                part.id = sent = sampler.run(circuits, shots=part.shots).job_id()
                record.write(path)
                with suppress(QodeError), ibm.explained("look for copies", service):
                    part.id = ibm.find_job(service, part.tag, known=sent)
                if part.id != sent:
                    record.write(path)
    except QodeError as error:
        raise type(error)(
            f"{error}; submitting again with the record {path} sends only what is missing"
        ) from None
