"""What a circuit, or a whole task, costs."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from qode.counting.physical import Physical
from qode.support import tables


@dataclass(frozen=True, kw_only=True)
class GateCounts:
    """Gates after decomposition to one-qubit gates and CX.

    Attributes:
        cx: CX gates, those inside Toffolis included, less the neighbouring pairs that cancel.
        toffoli: Toffoli gates, exact or up to a relative phase.
        rotations: One-qubit rotations by angles that are not multiples of pi/4.
        t_count: An estimate of T gates: 7 for an exact Toffoli, 4 for one with a relative phase,
            and 3 log2(1/delta) for a rotation, where the deltas add up to what epsilon allows.
    """

    cx: int
    toffoli: int
    rotations: int
    t_count: int


@dataclass(frozen=True, kw_only=True)
class TaskCost:
    """The predicted cost of an amplitude estimation, over all its circuits and shots.

    Attributes:
        precision: Of the norm and the observables, if they are asked for.
        atol: Of each quantity, if there are any.
        epsilon: That of the plan whose runs are counted.
        runs: Of the solver, which amplitude estimation repeats.
        longest_queries: The queries of the longest circuit.
        qubits: The width of the widest.
    """

    precision: float | None
    atol: list[float] | None
    epsilon: float
    confidence: float
    shots: int
    runs: int
    total_queries: int
    longest_queries: int
    cx: int
    t_count: int
    qubits: int

    def rows(self) -> list[tuple[str, str]]:
        asked = [f"precision {self.precision:g}"] if self.precision else []
        if self.atol:
            listed = ", ".join(f"{atol:g}" for atol in dict.fromkeys(self.atol))
            asked.append(f"atol {listed} (epsilon = {self.epsilon:.2g})")
        queries = f"{self.total_queries:,}; {self.longest_queries:,} in the longest circuit"
        return [
            ("task", f"{' and '.join(asked)} at confidence {self.confidence:g}, predicted"),
            ("shots", f"{self.shots:,} on {self.qubits:,} qubits, with {self.runs:,} runs in all"),
            *[("queries", queries)] * bool(self.total_queries),
            ("gates", f"{self.cx:,} CX and {self.t_count:,} T"),
        ]


@dataclass(frozen=True, kw_only=True)
class Resources(GateCounts):
    """The cost of a whole circuit.

    Attributes:
        depth: An upper bound, in one-qubit gates and CX with all qubits connected.
        calls: Uses of O_A, O_x and O_b, inverses included.
        components: The gate counts by the part of the algorithm that they serve.
        task: The cost of a whole estimation, if a precision or an atol was given.
        physical: A fault-tolerant machine for that task, or else for one circuit, if asked for.
    """

    qubits: int
    depth: int
    calls: dict[str, int]
    components: dict[str, GateCounts]
    task: TaskCost | None = None
    physical: Physical | None = None

    def to_dict(self) -> dict[str, Any]:
        """The counts as JSON values."""
        return {name: value for name, value in asdict(self).items() if value is not None}

    @property
    def _title(self) -> str:
        return f"{self.qubits:,} qubits, depth at most {self.depth:,}"

    @property
    def _further(self) -> list[list[tuple[str, str]]]:
        return [part.rows() for part in (self.task, self.physical) if part]

    def _rows(self) -> list[list[str]]:
        rows = [["", "calls", "CX", "Toffoli", "rotations", "T (estimated)"]]
        for name, part in [*self.components.items(), ("total", self)]:
            calls = f"{self.calls[name]:,}" if name in self.calls else ""
            counts = part.cx, part.toffoli, part.rotations, part.t_count
            rows.append([name, calls, *(f"{count:,}" for count in counts)])
        return rows

    def __str__(self) -> str:
        further = "".join(f"\n\n{tables.as_text(rows)}" for rows in self._further)
        return f"{self._title}\n{tables.as_text(self._rows(), numeric=True)}{further}"

    def _repr_html_(self) -> str:
        further = "".join(tables.as_html("", rows) for rows in self._further)
        return tables.as_html(self._title, self._rows(), numeric=True) + further
