"""A plan: the parameters and promises of a circuit, and the way to build it."""

from __future__ import annotations

import cmath
import math
from dataclasses import fields
from functools import cached_property

from qiskit import QuantumCircuit, QuantumRegister

from qode.counting.resources import Resources, count_resources
from qode.errors import LimitError
from qode.gates.block import Block, Builder, Op, cheapest
from qode.gates.logic import equals, mark_if, rotate_if
from qode.inversion.gauge import NormGauge
from qode.methods.design import Design
from qode.methods.knowledge import Knowledge
from qode.methods.options import Options
from qode.planning.summary import PlanSummary
from qode.problems.linear import LinearODE

MAX_BUILT_QUERIES = 4_000_000


class Plan(PlanSummary):
    """What `qode.plan` returns. It has the fields of `PlanSummary`, and builds gates on demand."""

    def __init__(
        self, knowledge: Knowledge, options: Options, design: Design, rivals: dict[str, Design]
    ) -> None:
        solver = design.solver
        values = {
            "method": solver.method,
            "parameters": options.parameters,
            "encoding": solver.A.kind,
            "knowledge": knowledge.label,
            "size": knowledge.problem.size,
            "T": knowledge.problem.T,
            "epsilon": options.epsilon,
            "error_bound": float(design.error_bound),
            "degree": solver.queries,
            "rounds": design.amplification.rounds,
            "queries": solver.queries * design.amplification.runs,
            "success_probability": float(design.success_probability),
        }
        values |= {name: getattr(design, name) for name in ("m", "k", "p", "h")}
        self.__dict__.update(
            values, _knowledge=knowledge, _options=options, _design=design, _rivals=rivals
        )

    _knowledge: Knowledge
    _options: Options
    _design: Design
    _rivals: dict[str, Design]

    @property
    def problem(self) -> LinearODE:
        return self._knowledge.problem

    @cached_property
    def qubits(self) -> int:
        return self._design.solver.width + max(self._outline.num_work, 1 + self._flag.num_work)

    @property
    def errors(self) -> dict[str, float]:
        """The bound on the relative error of x(T) by source: truncation, inversion, rounding."""
        return {source: float(error) for source, error in self._design.errors.items()}

    @property
    def kappa(self) -> float | None:
        """The bound on alpha |C^-1| that the polynomial is made for; None without C."""
        return self._design.kappa

    @property
    def method_costs(self) -> dict[str, float]:
        """Expected CX for a successful sample, for each method that was considered and can run."""
        return {name: d.cx / d.success_probability for name, d in self._rivals.items()}

    @property
    def gauge(self) -> NormGauge:
        """The rule that turns counts into the norm of x(T)."""
        return self._design.solver.gauge(self._design.amplification, self._design.amplitude)

    def circuit(self, *, flag: bool = True) -> QuantumCircuit:
        """The circuit, from all zeros and without measurement.

        On success `system` holds x(T)/|x(T)| and `flag` reads 1. With `flag=False` that qubit and
        its gates are left out, and success is every qubit but `system` reading 0.
        """
        self._require_buildable()
        design = self._design
        width = design.solver.width
        c = Builder(width)
        c.inline(design.solver.run, *range(width))
        if self.rounds:
            c.inline(design.rounds, *range(width))
            c.phase -= cmath.phase(design.amplification.gain(sum(design.amplitude) / 2))
        c.ops += design.solver.restoration
        if not flag:
            return self._on_registers(c, {"work": c.num_work})
        spare = self.qubits - width - 1  # the flag serves as a work qubit until it is set
        c.width, c.ops = self.qubits, [*c.ops, *self._flag.body.ops]
        return self._on_registers(c, {"flag": 1, "work": spare})

    def probe_circuit(self) -> QuantumCircuit | None:
        """The circuit whose counts `gauge` needs, or None if it reads those of `circuit`."""
        return self._probe() if self.gauge.needs_probe else None

    def resources(self) -> Resources:
        """Qubits, gates and oracle calls of `circuit()`, counted without unrolling it."""
        return self._resources

    @cached_property
    def _resources(self) -> Resources:
        c = Builder(self.qubits)
        c.ops = [*self._outline.ops, Op(self._flag, tuple(range(self._flag.num_qubits)))]
        return count_resources(c.block("circuit"), self.qubits, self.epsilon)

    @cached_property
    def _outline(self) -> Builder:
        """The circuit up to the flag, with the first run and the rounds as one gate each."""
        design = self._design
        c = Builder(design.solver.width)
        for block in [design.solver.run, design.rounds] if self.rounds else [design.solver.run]:
            c.add(block, *range(c.width))
        c.ops += design.solver.restoration
        return c

    @cached_property
    def _flag(self) -> Block:
        """Sets the qubit after the solver's where all its qubits but the system are 0."""
        solver = self._design.solver
        success = equals(range(solver.registers["system"], solver.width))
        marked, turned = Builder(solver.width + 1), Builder(solver.width + 1)
        mark_if(marked, solver.width, success)
        rotate_if(turned, "y", math.pi, solver.width, success)
        return cheapest(marked.block("set_flag"), turned.block("set_flag"))

    def _probe(self) -> QuantumCircuit:
        self._require_buildable()
        probe = self._design.solver.probe
        return self._on_registers(probe.body, {"work": probe.num_work})

    def _on_registers(self, c: Builder, extra: dict[str, int]) -> QuantumCircuit:
        sizes = self._design.solver.registers | extra
        named = [QuantumRegister(size, name) for name, size in sizes.items() if size]
        return c.fill(QuantumCircuit(*named, name=f"qode_{self.method}"))

    def _require_buildable(self) -> None:
        if max(self.queries, self.rounds) > MAX_BUILT_QUERIES:
            obstacle = self._knowledge.obstacle()
            raise LimitError(
                f"the circuit has {self.queries:,} queries, and at most {MAX_BUILT_QUERIES:,} are "
                f"built{f'; {obstacle}' if obstacle else ''}; plan.resources() counts it unbuilt"
            )

    def _table(self) -> list[tuple[str, str]]:
        rows = super()._table()
        if len(self._rivals) > 1:
            costs = (f"{method} {cost:,.0f}" for method, cost in self.method_costs.items())
            rows.append(("CX per success", "; ".join(costs)))
        return rows

    def __repr__(self) -> str:
        shown = ("method", "m", "k", "p", "degree", "rounds", "queries")
        listed = ", ".join(f"{name}={getattr(self, name)!r}" for name in shown)
        return f"<Plan {listed}, error_bound={self.error_bound:.3g}>"

    def __getstate__(self) -> dict[str, object]:
        kept = {field.name for field in fields(PlanSummary)}
        kept |= {"_knowledge", "_options", "_design", "_rivals"}
        return {name: value for name, value in self.__dict__.items() if name in kept}
