"""The numbers that describe a plan, apart from its gates."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

from qode.support import tables


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanSummary:
    """What a plan chose and promises. Results read from a file carry this in place of the plan.

    Attributes:
        method: Its name.
        parameters: "tight" or "paper".
        encoding: How A is encoded, such as "dense" or "stencil".
        knowledge: Where the norms and condition numbers came from: "computed" classically,
            "a priori" from bounds and `final_norm`, or "mixed" (computed norms of the solution,
            a-priori bounds on A).
        size: N.
        T: The final time.
        epsilon: The error that was asked for.
        error_bound: The error that is guaranteed without noise.
        m: Time steps.
        k: Taylor order.
        p: Padding steps.
        h: Step length.
        degree: Degree of the polynomial that one run applies.
        rounds: Rounds of amplitude amplification.
        queries: Uses of A's encoding or its inverse in the whole circuit.
        qubits: Width of the circuit.
        success_probability: A lower bound on the probability that the flag reads 1.
        objective: What the planner minimized.
        notes: Further choices, such as the units of the unknowns, as text by topic.
    """

    method: str
    parameters: str
    encoding: str
    knowledge: str
    size: int
    T: float
    epsilon: float
    error_bound: float
    m: int
    k: int
    p: int
    h: float
    degree: int
    rounds: int
    queries: int
    qubits: int
    success_probability: float
    objective: str = "cx"
    notes: dict[str, str] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """The summary as JSON values; `PlanSummary(**values)` restores it."""
        return {each.name: getattr(self, each.name) for each in fields(PlanSummary)}

    def rows(self) -> list[tuple[str, str]]:
        """What was chosen, as the rows of a table."""
        parameters = f"m = {self.m:,}, k = {self.k:,}, p = {self.p:,}, h = {self.h:.4g}"
        return [
            ("error bound", f"{self.error_bound:.2e} (epsilon = {self.epsilon:g})"),
            ("method", f"{self.method}, {self.encoding} encoding of A"),
            ("parameters", f"{parameters} ({self.parameters}; {self.knowledge} norms)"),
            *self.notes.items(),
            ("qubits", f"{self.qubits:,}"),
            ("queries", f"{self.queries:,} (degree {self.degree:,}, {self.rounds:,} rounds)"),
        ]

    def _table(self) -> list[tuple[str, str]]:
        return [*self.rows(), ("success probability", f"at least {self.success_probability:.3g}")]

    def __str__(self) -> str:
        return tables.as_text(self._table())

    def _repr_html_(self) -> str:
        return tables.as_html(f"Plan for N = {self.size:,}, T = {self.T:g}", self._table())
