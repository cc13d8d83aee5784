"""The limits of IBM's job-limits guide, and the division of a run into jobs within them.

The `max_shots` and `max_experiments` of a device's configuration are not enforced, so not read.
"""

import secrets
from collections import Counter
from collections.abc import Sequence
from typing import Any

from qiskit import QuantumCircuit

from qode.errors import InputError, LimitError
from qode.hardware.record import JobPart
from qode.sampling.options import SamplingOptions

MAX_EXECUTIONS = 10_000_000  # shots times circuits in one job
MAX_TWO_QUBIT_GATES = 5_000_000  # in one circuit
MAX_INSTRUCTIONS = 26_800_000  # for the controller of one qubit, in one job
MAX_JOBS = 1_000  # qode's own, against a mistyped number of shots
TWIRLING_SURPLUS = 64  # the client rounds the shots up to whole randomizations

_INSTRUCTIONS = {"rz": 1, "delay": 1, "sx": 2, "x": 2, "cx": 5, "cz": 5, "ecr": 5, "measure": 10}
_AWAITED = ("cx", "cz", "ecr", "measure")
_DECOUPLING = 9  # two X gates, one of them between two rz, and three delays
_INITIALIZATION = 50  # instructions before each circuit
_ADVICE = "raise epsilon or shorten T"


def check_device(backend: Any) -> None:
    """Raise if `backend` would return no measurements."""
    if backend.is_mock:
        raise InputError(f"{backend.name} is a mock that returns random data; choose a device")


def check_length(two_qubit_gates: int) -> None:
    """Raise if the service would turn down a circuit of that length."""
    if two_qubit_gates > MAX_TWO_QUBIT_GATES:
        raise LimitError(
            f"the circuit has {two_qubit_gates:,} two-qubit gates, and IBM takes at most "
            f"{MAX_TWO_QUBIT_GATES:,}; {_ADVICE}"
        )


def check_circuits(circuits: Sequence[QuantumCircuit], *, decoupled: bool = False) -> None:
    """Raise if the service would turn down a job of these ISA circuits.

    It counts after dynamical decoupling, which can fill a wait before each gate on two qubits and
    before each measurement.
    """
    check_length(max(circuit.num_nonlocal_gates() for circuit in circuits))
    loads: Counter[object] = Counter()
    for circuit in circuits:
        for step in circuit.data:
            count = _INSTRUCTIONS.get(step.name, 0)
            for qubit in step.qubits:
                loads[qubit] += count + _DECOUPLING * (decoupled and step.name in _AWAITED)
    load = max(loads.values()) + _INITIALIZATION * len(circuits)
    if load > MAX_INSTRUCTIONS:
        raise LimitError(
            f"the {len(circuits):,} circuits take {load:,} control instructions on one qubit, and "
            f"IBM allows a job {MAX_INSTRUCTIONS:,}; ask for fewer observables or no tomography, "
            f"or {_ADVICE}"
        )


def split(circuits: int, options: SamplingOptions) -> list[JobPart]:
    """The fewest jobs within the limit; a job has one shot count for all its circuits."""
    most = MAX_EXECUTIONS // circuits - TWIRLING_SURPLUS * options.twirling
    if most < 1:
        raise LimitError(
            f"the measurements need {circuits:,} circuits, too many for the {MAX_EXECUTIONS:,} "
            "shots of one job; ask for fewer observables"
        )
    shots = -(-options.shots // circuits)
    jobs = -(-shots // most)
    if jobs > MAX_JOBS:
        raise LimitError(
            f"{options.shots:,} shots need {jobs:,} jobs; the limit is {MAX_JOBS:,} jobs, or "
            f"{MAX_JOBS * most * circuits:,} shots"
        )
    each, rest = divmod(shots, jobs)
    name = f"qode-{secrets.token_hex(8)}"
    return [JobPart(f"{name}-{index}", each + (index < rest)) for index in range(jobs)]
