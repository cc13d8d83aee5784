"""A plan: the parameters and promises of a circuit, and the way to build it."""

from __future__ import annotations

import cmath
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, QuantumRegister

from qode.counting.physical import estimate_physical
from qode.counting.resources import Resources
from qode.errors import LimitError
from qode.estimation.cost import task_cost
from qode.estimation.procedure import Procedure
from qode.estimation.request import Request
from qode.gates.block import Builder
from qode.gates.clifford_t import to_clifford_t
from qode.inversion.gauge import NormGauge
from qode.methods.design import Design
from qode.methods.options import Options
from qode.planning import objective
from qode.planning.finalists import Finalists
from qode.planning.summary import PlanSummary
from qode.planning.tolerances import planned_for
from qode.problems.base import Problem
from qode.support import checks

MAX_BUILT_QUERIES = 4_000_000
MAX_COMPARED_SIZE = 16  # up to this N, a printed plan searches the methods that could not win
MAX_COMPILED_GATES = 5_000_000


class Plan(PlanSummary):
    """What `qode.plan` returns. It has the fields of `PlanSummary`, and builds gates on demand."""

    design: Design
    options: Options
    has_default_epsilon = False  # whether the user left it open, so that an atol may choose it
    _rivals: Finalists | None

    def __init__(self, design: Design, options: Options, rivals: Finalists | None = None) -> None:
        solver, reduction = design.solver, design.task.reduction
        basis = {"basis": "A is queried in its eigenbasis"} if solver.basis else {}
        values = {
            "method": solver.method,
            "parameters": options.parameters,
            "objective": options.objective,
            "encoding": solver.encoding,
            "knowledge": "mixed" if reduction.is_solved else design.task.knowledge.label,
            "size": reduction.problem.size,
            "T": reduction.problem.T,
            "epsilon": options.epsilon,
            "error_bound": float(design.error_bound),
            "degree": solver.queries,
            "rounds": design.amplification.rounds,
            "queries": design.queries,
            "success_probability": float(design.success_probability),
            "notes": reduction.notes | basis | design.notes,
        }
        values |= {name: getattr(design, name) for name in ("m", "k", "p", "h")}
        self.__dict__.update(values, design=design, options=options, _rivals=rivals)

    @property
    def problem(self) -> Problem:
        return self.design.task.reduction.problem

    @property
    def qubits(self) -> int:
        return self.design.layout.whole.num_qubits

    @property
    def errors(self) -> dict[str, float]:
        """The bound on the relative error of x(T) by source: truncation, inversion, rounding."""
        return {source: float(error) for source, error in self.design.all_errors.items()}

    @property
    def kappa(self) -> float | None:
        """The bound on alpha |C^-1| that the polynomial is made for; None without C."""
        return self.design.kappa

    @property
    def scaling(self) -> np.ndarray | None:
        """The unit that each unknown has inside the circuit; None if they are the user's."""
        return self.design.task.reduction.scaling

    @property
    def order(self) -> int | None:
        """The order of the Carleman linearization; None for a linear equation."""
        return self.design.task.reduction.order

    @property
    def method_costs(self) -> dict[str, float]:
        """The objective's cost of a successful sample, for each method that was considered."""
        return _costs(self._rivals.all() if self._rivals else {self.method: [self.design]})

    @property
    def gauge(self) -> NormGauge:
        """The rule that turns counts into the norm of x(T)."""
        return self.design.gauge

    def circuit(self, *, flag: bool = True, clifford_t: bool = False) -> QuantumCircuit:
        """The circuit, from all zeros and without measurement.

        On success `system` holds x(T)/|x(T)| and `flag` reads 1. With `flag=False` that qubit and
        its gates are left out, and success is every qubit but `system` reading 0.
        With `clifford_t` it is compiled to Clifford and T gates, and still keeps epsilon.
        """
        if checks.boolean("clifford_t", clifford_t):
            return self._compiled(lambda: self.circuit(flag=flag))
        self._require_buildable()
        design, layout = self.design, self.design.layout
        c = layout.joined("circuit", layout.sequence).body
        if self.rounds:
            c.phase -= cmath.phase(design.amplification.gain(sum(design.amplitude) / 2))
        if not flag:
            return self._on_registers(c, {"work": c.num_work})
        c.width, c.ops = self.qubits, [*c.ops, *layout.block(layout.stages[-1]).body.ops]
        return self._on_registers(c, {"flag": 1, "work": self.qubits - layout.width - 1})

    def probe_circuit(
        self, *, always: bool = False, clifford_t: bool = False
    ) -> QuantumCircuit | None:
        """The circuit whose counts `gauge` needs, or None if it reads those of `circuit`.

        With `always`, one unamplified run stands in for that None.
        """
        if not (always or self.gauge.needs_probe):
            return None
        self._require_buildable()
        probe = self.design.layout.probe
        circuit = self._on_registers(probe.body, {"work": probe.num_work})
        return self._compiled(lambda: circuit) if clifford_t else circuit

    def noted(self, topic: str, text: str) -> Plan:
        """The same plan, with one more row in its table."""
        plan = Plan(self.design, self.options, self._rivals)
        plan.__dict__["notes"] = self.notes | {topic: text}
        return plan

    def resources(
        self,
        *,
        observables: Any = None,
        quantities: Any = None,
        precision: float | None = None,
        atol: Any = None,
        confidence: float | None = None,
        error_rate: float | None = None,
        gate_time: float | None = None,
    ) -> Resources:
        """Qubits, gates and oracle calls of `circuit()`, counted without unrolling it.

        Args:
            observables: With `precision` and `confidence`, as `qode.solve` takes them. The field
                `task` then predicts the cost of the whole estimation.
            quantities: With `atol`, likewise. If `atol` needs a smaller epsilon than the default
                that this plan has, the task is costed with a plan for that.
            error_rate: Of a physical gate, 1e-3 if only `gate_time` is given. The field `physical`
                then estimates a fault-tolerant machine, for the task or else for one circuit.
            gate_time: Of a physical gate, in seconds; 50e-9 if only `error_rate` is given.
        """
        found = self.design.resources
        asked = observables, precision, confidence, quantities, atol
        if any(value is not None for value in asked):
            found = replace(
                found, task=task_cost(self._procedure(Request.of(self.problem, *asked)))
            )
        if error_rate is None and gate_time is None:
            return found
        whole, shots = found.task or found, found.task.shots if found.task else 1
        machine = estimate_physical(whole.qubits, whole.t_count, shots, error_rate, gate_time)
        return replace(found, physical=machine)

    def _procedure(self, request: Request) -> Procedure:
        needed = request.knowing(self.design.task).epsilon
        if not (self.has_default_epsilon and request.quantities and needed < self.epsilon):
            return Procedure(self.design, request)
        from qode.planning.choosing import make_plan  # which imports this module

        given = {name: value for name, value in vars(self.options).items() if name != "epsilon"}
        return planned_for(
            request,
            self.problem,
            given,
            lambda known, options: Procedure(make_plan(self.problem, **options).design, known),
        )

    def _compiled(self, build: Callable[[], QuantumCircuit]) -> QuantumCircuit:
        counts = self.resources()
        if counts.t_count + counts.cx > MAX_COMPILED_GATES:
            raise LimitError(
                f"the circuit has about {counts.t_count:,} T gates and {counts.cx:,} CX, and at "
                f"most {MAX_COMPILED_GATES:,} are compiled; plan.resources() counts it unbuilt"
            )
        return to_clifford_t(build(), self.design.synthesis_error)

    def _on_registers(self, c: Builder, extra: dict[str, int]) -> QuantumCircuit:
        sizes = self.design.layout.registers | extra
        named = [QuantumRegister(size, name) for name, size in sizes.items() if size]
        return c.fill(QuantumCircuit(*named, name=f"qode_{self.method}"))

    def _require_buildable(self) -> None:
        self.options.require_rounding()
        if max(self.queries, self.rounds) > MAX_BUILT_QUERIES:
            obstacle = self.design.task.knowledge.obstacle()
            raise LimitError(
                f"the circuit has {self.queries:,} queries, and at most {MAX_BUILT_QUERIES:,} are "
                f"built{f'; {obstacle}' if obstacle else ''}; plan.resources() counts it unbuilt"
            )

    def _table(self) -> list[tuple[str, str]]:
        rows = super()._table()
        if self._rivals and len(self._rivals.floors) > 1:
            found = self._rivals.all() if self.size <= MAX_COMPARED_SIZE else self._rivals.searched
            costs = [f"{name} {cost:,.0f}" for name, cost in _costs(found).items()]
            if dear := self._rivals.unsearched():
                costs.append(f"plainly more for {', '.join(dear)}")
            rows.append((f"{objective.UNITS[self.objective]} per success", "; ".join(costs)))
        return rows

    def __repr__(self) -> str:
        shown = ("method", "m", "k", "p", "degree", "rounds", "queries")
        listed = ", ".join(f"{name}={getattr(self, name)!r}" for name in shown)
        return f"<Plan {listed}, error_bound={self.error_bound:.3g}>"


def _costs(finalists: dict[str, list[Design]]) -> dict[str, float]:
    return {name: objective.cost(objective.best(found)) for name, found in finalists.items()}
