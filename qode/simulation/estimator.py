"""Amplitude estimation on Aer, from its real circuits, or on the emulator."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from qiskit_aer import AerSimulator

from qode.estimation.cost import rehearsals
from qode.estimation.events import COPIES, SUCCESS, Name, as_circuit
from qode.estimation.procedure import Procedure, Source, ideal_source
from qode.estimation.request import Request
from qode.planning.plan import Plan
from qode.problems.observables import exact_expectations
from qode.problems.quantities import labels_of
from qode.result import Result
from qode.simulation import aer, emulator
from qode.simulation.accuracy import warn_if_coarse
from qode.simulation.amplitudes import decode
from qode.simulation.limits import require_work
from qode.simulation.simulator import Simulator
from qode.support.arrays import norm


@dataclass(frozen=True)
class Estimator:
    """Answers `request` from shots drawn on `simulator`."""

    request: Request
    simulator: Simulator

    @property
    def max_work(self) -> float | None:
        return self.simulator.max_work

    @property
    def progress(self) -> bool | None:
        return self.simulator.progress

    def admit(self, plan: Plan) -> float:
        """About the amplitude updates that `run` takes; a `LimitError` if it would be refused."""
        plan.options.require_rounding()
        procedure = Procedure(plan.design, self.request)
        if self.simulator.emulates:
            return self.simulator.admit(plan)
        each = aer.admit(plan, self.simulator.backend, math.inf) / plan.design.amplification.runs
        found = rehearsals(procedure)
        stages, width = found[len(found) // 2].stages, plan.design.layout.width
        work = sum(
            each * 2.0 ** (event.run.width - width) * sum({stage.runs for stage in stages[name]})
            for name, event in procedure.events.items()
        )
        require_work(work, self.simulator.max_work, "amplitude estimation on Aer")
        return work

    def run(self, plan: Plan, seed: int | None) -> Result:
        """The estimates are the midpoints of their intervals."""
        backend = self.simulator.backend
        if seed is None and isinstance(backend, AerSimulator):
            seed = backend.options.seed_simulator
        design, random = plan.design, np.random.default_rng(seed)
        procedure = Procedure(design, self.request)
        if self.simulator.emulates:
            found = procedure.run(ideal_source(self._emulated(plan, procedure), random))
        else:
            widest = max(event.run.width for event in procedure.events.values())
            warn_if_coarse(backend, widest, plan.epsilon)
            found = procedure.run(self._sampler(procedure, random))
        intervals = {"norm": np.array(found.norm)}
        if found.expectations:
            intervals["expectations"] = np.array(found.expectations)
        if found.quantities:
            intervals["quantities"] = np.array(found.quantities)
        means = {name: interval.mean(axis=-1) for name, interval in intervals.items()}
        if SUCCESS in found.amplitudes:
            amplitude = sum(found.amplitudes[SUCCESS]) / 2
        else:
            amplitude = min(1.0, sum(found.amplitudes[COPIES]) / 2 / design.solver.probe_gain)
        return Result(
            plan=plan,
            backend=self.simulator.name,
            emulated=self.simulator.emulates,
            state=None,
            x=None,
            norm=float(means["norm"]),
            success_probability=design.amplification.probability(amplitude),
            shots=found.shots,
            total_queries=found.runs * design.solver.queries,
            expectations=means.get("expectations"),
            quantities=means.get("quantities"),
            quantity_labels=labels_of(self.request.quantities),
            intervals=intervals,
            confidence=self.request.confidence,
        )

    def _emulated(self, plan: Plan, procedure: Procedure) -> dict[Name, float]:
        exact, amplitude = emulated_run(plan, self.simulator.progress)
        assert exact.state is not None
        given = [observable.given for observable in self.request.observables]
        means = [each.mean(exact.state) for each in procedure.quantities]
        return procedure.ideal(amplitude, exact.norm, exact_expectations(exact.state, given), means)

    def _sampler(self, procedure: Procedure, random: np.random.Generator) -> Source:
        """Each circuit is simulated once, and its shots are drawn from its amplitudes."""

        @cache
        def probability(name: Name, runs: int) -> float:
            event = procedure.events[name]
            state = self.simulator.final_state(as_circuit(event.circuit(runs)))
            return min(1.0, float(np.sum(np.abs(state[event.occurs(np.arange(len(state)))]) ** 2)))

        return lambda name, runs, shots: int(random.binomial(shots, probability(name, runs)))


def emulated_run(plan: Plan, progress: bool | None) -> tuple[Result, float]:
    """The emulator's result for an admitted plan, and the success amplitude of a single run."""
    observed = emulator.observe(plan, progress)
    good = plan.design.task.reduction.readout.kept(plan.design.solver.read(observed).good)
    return decode(plan, observed, None, backend="emulator"), norm(good)
