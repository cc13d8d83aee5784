"""Qubits and time on a fault-tolerant machine, from Microsoft's resource estimator (qdk)."""

from __future__ import annotations

import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from typing import Any

from qode.errors import InputError, LimitError, require
from qode.support import checks

ERROR_RATE = 1e-3  # the default, and the highest that qdk's tables of factories cover
RATES = (ERROR_RATE, *(float(f"{d}e-{e}") for e in range(4, 10) for d in range(9, 0, -1)))
GATE_TIME = 50e-9
MEASUREMENT_GATES = 2  # a measurement takes as long as this many gates
FAILURE = 0.01  # the probability of any logical fault
MAX_DISTANCE = 51
MAX_T_COUNT = 10**16  # qdk's run times are 64-bit integers, which overflow silently


@dataclass(frozen=True, kw_only=True)
class Physical:
    """An estimate for a surface code with magic-state factories, which fails once in 100 runs.

    Attributes:
        error_rate: Of a physical gate.
        gate_time: Of a physical gate, in seconds.
        qubits: Physical qubits, factories included.
    """

    error_rate: float
    gate_time: float
    qubits: int
    code_distance: int
    seconds: float

    def rows(self) -> list[tuple[str, str]]:
        machine = f"error rate {self.error_rate:g}, gates of {self.gate_time:g} s"
        hours = f" ({self.seconds / 3600:,.1f} hours)" if self.seconds > 360 else ""
        return [
            ("machine", f"{machine}; estimated by qdk"),
            ("physical qubits", f"{self.qubits:,} at code distance {self.code_distance}"),
            ("run time", f"{self.seconds:.3g} s{hours}"),
        ]


def estimate_physical(
    qubits: int, t_count: int, shots: int, error_rate: float | None, gate_time: float | None
) -> Physical:
    """The machine with the least product of qubits and time, for shots that run in turn."""
    error_rate = checks.positive("error_rate", ERROR_RATE if error_rate is None else error_rate)
    gate_time = checks.positive("gate_time", GATE_TIME if gate_time is None else gate_time)
    if error_rate > ERROR_RATE:
        raise InputError(
            f"error_rate must be at most {ERROR_RATE:g}, where qdk's factories end, "
            f"got {error_rate:g}"
        )
    if gate_time > 1:
        raise InputError(f"gate_time is in seconds, such as 50e-9, got {gate_time:g}")
    if t_count > MAX_T_COUNT:
        raise LimitError(f"qdk estimates up to {MAX_T_COUNT:.0e} T gates, got {t_count:.1e}")
    counts = {"numQubits": qubits, "tCount": t_count, "measurementCount": qubits * shots}
    with _without_telemetry():
        found = _best_machine(counts, error_rate)
    if found is None:
        raise LimitError(
            f"qdk finds no machine for {t_count:.1e} T gates at error_rate = {error_rate:g}; "
            "state a lower one"
        )
    physical, gates, distance = found
    return Physical(
        error_rate=error_rate,
        gate_time=gate_time,
        qubits=physical,
        code_distance=distance,
        seconds=gates * gate_time,
    )


def _best_machine(counts: dict[str, int], error_rate: float) -> tuple[int, int, int] | None:
    """Qubits, time in gates and code distance; neither of the first two rises as the rate falls.

    qdk's factories are tabulated for two error rates, so its best machine for a rate between them
    can be larger than that for the worse one. But a machine still works with better gates. So this
    goes down the rates of one digit, and takes a new machine only if it is no worse in either way.
    """
    best = None
    for rate in (rate for rate in RATES if rate >= error_rate * (1 - 1e-9)):
        found = _frontier(counts, rate)
        if best is not None:
            found = [best, *(new for new in found if new[0] <= best[0] and new[1] <= best[1])]
        best = min(found, key=lambda machine: machine[0] * machine[1], default=None)
    return best


def _frontier(counts: dict[str, int], error_rate: float) -> list[tuple[int, int, int]]:
    """Qubits, time in gates and code distance of each machine that no other beats."""
    qre, models, application, estimator = (
        require(f"qdk.{name}", "qdk")
        for name in ("qre", "qre.models", "qre.application", "estimator")
    )
    code = models.SurfaceCode.q(distance=list(range(3, MAX_DISTANCE + 1, 2)))
    chatter = io.StringIO()  # about an empty frontier, which the caller reports
    with redirect_stdout(chatter), redirect_stderr(chatter), warnings.catch_warnings(record=True):
        table = qre.estimate(
            application.QSharpApplication(estimator.LogicalCounts(counts)),
            models.GateBased(
                error_rate=error_rate, gate_time=1, measurement_time=MEASUREMENT_GATES
            ),
            code * models.Litinski19Factory.q(),
            qre.PSSPC.q() * qre.LatticeSurgery.q(slow_down_factor=1.0),
            max_error=FAILURE,
        )
    surgery, distance = qre.instruction_ids.LATTICE_SURGERY, qre.property_keys.DISTANCE
    return [(e.qubits, e.runtime, e.source[surgery].instruction[distance]) for e in table]


@contextmanager
def _without_telemetry() -> Iterator[None]:
    """qdk reads the variable when it is imported; if that has happened, its own switch is set."""
    os.environ["QDK_PYTHON_TELEMETRY"] = "none"
    loaded: Any = sys.modules.get("qdk.telemetry")
    enabled = getattr(loaded, "TELEMETRY_ENABLED", False)
    try:
        if enabled:
            loaded.TELEMETRY_ENABLED = False
        yield
    finally:
        if enabled:
            loaded.TELEMETRY_ENABLED = True
