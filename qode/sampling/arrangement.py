"""All the circuits of a sampled run: for x(T), for the quantities, and for the times before T."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from qiskit import QuantumCircuit

from qode.errors import InputError, LimitError
from qode.estimation.events import as_circuit
from qode.estimation.interference import Interference, Overlap
from qode.methods.options import Options
from qode.planning.plan import Plan
from qode.planning.planner import cheapest
from qode.problems.base import Problem
from qode.problems.quantities import Quantity
from qode.sampling.experiment import (
    MAX_MITIGATED_QUBITS,
    UNCONTROLLED,
    Experiment,
    Reading,
    earlier_source,
    quantity_source,
)
from qode.sampling.options import SamplingOptions
from qode.sampling.settings import design, source_circuits
from qode.sampling.times import as_t_eval, earlier_plan, earlier_times, require_few_times


@dataclass(frozen=True)
class TimeCircuits:
    """What is run for one time.

    Attributes:
        overlaps: The vector of each quantity that needs an interference circuit, by its source.
        noisy: Whether the backend is. Its interference circuits then have a single run.
    """

    plan: Plan
    overlaps: dict[str, Overlap]
    noisy: bool

    @property
    def interference(self) -> Interference:
        design = self.plan.design
        return Interference(design) if self.noisy else Interference.amplified(design)

    @property
    def success_source(self) -> str | None:
        """The source that has the runs of the interference circuits without their control."""
        runs = self.interference.runs
        if not self.overlaps or (runs == 1 and self.plan.gauge.reference is None):
            return None
        return UNCONTROLLED if self.plan.rounds else "main"

    def circuits(self) -> dict[str, QuantumCircuit]:
        found, interference = source_circuits(self.plan, noisy=self.noisy), self.interference
        for name, overlap in self.overlaps.items():
            found[name] = as_circuit(interference.circuit(overlap), 1)
        if self.success_source == UNCONTROLLED:
            qubits = self.plan.problem.num_qubits
            found[UNCONTROLLED] = as_circuit(interference.run, qubits)
        return found


class Arrangement(NamedTuple):
    """An experiment, and by the name of each source its circuit or what stands in for that."""

    experiment: Experiment
    sources: dict[str, Any]


def arrange(
    plan: Plan,
    options: SamplingOptions,
    *,
    noisy: bool = False,
    build: Callable[[TimeCircuits], dict[str, Any]] = TimeCircuits.circuits,
    planner: Callable[[Problem, Options], Plan] = cheapest,
) -> Arrangement:
    """The circuits that give what `options` ask for.

    Args:
        build: Gives the sources for one time, each with its `num_qubits`.
        planner: Gives the plan for an earlier time.
    """
    quantities = plan.problem.checked_quantities(options.quantities)
    if options.confidence is not None and not quantities:
        raise InputError("confidence needs quantities, or a noiseless simulator and no shots")
    times = None if options.t_eval is None else as_t_eval(options.t_eval, plan.T)
    before = [] if times is None else earlier_times(times, plan.T)
    if options.shots <= len(before):
        raise InputError(
            f"each of the {len(before) + 1:,} times needs circuits of its own, so "
            f"{options.shots:,} shots are too few"
        )
    require_few_times(before, plan.T, 0.0, options.max_work)
    each = replace(options, shots=options.shots // (len(before) + 1))

    def single(
        plan: Plan, quantities: tuple[Quantity, ...], options: SamplingOptions
    ) -> Arrangement:
        overlaps = [Overlap.of(quantity, plan.design) for quantity in quantities]
        named = {quantity_source(i): overlap for i, overlap in enumerate(overlaps) if overlap}
        sources = TimeCircuits(plan, named, noisy)
        built = build(sources)
        widths = {name: source.num_qubits for name, source in built.items()}
        readings = tuple(
            _reading(*pair, plan.size) for pair in zip(quantities, overlaps, strict=True)
        )
        found = design(plan, widths, options, readings, sources.success_source, noisy=noisy)
        return Arrangement(replace(found, runs=sources.interference.runs), built)

    experiment, sources = single(plan, quantities, each)
    if times is None:
        return Arrangement(experiment, sources)
    if options.tomography is None and not experiment.tomography:
        warnings.warn(
            "without tomography, counts show only the moduli |x(t)|, which the trajectory then "
            "holds; pass tomography=True for the signs, or tomography=False to accept that",
            stacklevel=4,
        )
    plain = replace(each, observables=None, correct_expectations=None)
    plans = (earlier_plan(plan, t, planner) for t in before)
    earlier = [single(found, (), plain) for found in plans if found]
    for index, (_, built) in enumerate(earlier):
        sources |= {earlier_source(index, name): source for name, source in built.items()}
    return Arrangement(experiment.at_times(times.tolist(), [e for e, _ in earlier]), sources)


def _reading(quantity: Quantity, overlap: Overlap | None, size: int) -> Reading:
    if overlap:
        return Reading(
            quantity.label, quantity.constant, overlap.norm, overlap.distance, overlap.bases
        )
    if quantity.weight is None:
        return Reading(quantity.label, quantity.constant, 0.0)
    if size > 2**MAX_MITIGATED_QUBITS:
        raise LimitError(
            f"shots give a weighted square for up to {2**MAX_MITIGATED_QUBITS:,} unknowns, and "
            f"this problem has {size:,}; use atol in place of shots"
        )
    weights = quantity.entries(size).tolist()
    return Reading(quantity.label, quantity.constant, max(map(abs, weights)), weights=weights)
