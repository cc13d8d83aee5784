"""The cost of an estimation, predicted without building or running its circuits."""

from __future__ import annotations

import numpy as np

from qode.counting.resources import TaskCost
from qode.counting.tally import count_resources
from qode.estimation.procedure import Estimates, Procedure, ideal_source

REHEARSALS = 15


def rehearsals(procedure: Procedure) -> list[Estimates]:
    """The procedure on drawn counts, at the planned amplitude and norm; the cheapest first.

    Each observable is taken to be at its centre; at an end of its range it costs up to 1.5 times
    as much. A sum is taken to be half of |c| |x|. With `final_norm`, the amplitude is the least
    that it allows.
    """
    design, known = procedure.design, procedure.design.task.knowledge
    centres = np.array([observable.center for observable in procedure.request.observables])
    norm = known.answer.low * known.unit * known.readout.scale
    means = [each.weight.center if each.weight else 0.5 for each in procedure.quantities]
    amplitudes = procedure.ideal(design.amplitude.low, norm, centres, means)
    source = ideal_source(amplitudes, np.random.default_rng(0))
    return sorted((procedure.run(source) for _ in range(REHEARSALS)), key=lambda each: each.runs)


def task_cost(procedure: Procedure) -> TaskCost:
    """The cost of the median rehearsal.

    Every Grover step reuses one synthesis of the run, whose error is then part of the run's own.
    So a rotation needs no more accuracy than in the plan's circuit.
    """
    design, typical = procedure.design, rehearsals(procedure)[REHEARSALS // 2]
    error = design.synthesis_error / design.amplification.runs
    cx = t_count = qubits = 0
    for name, event in procedure.events.items():
        stages = typical.stages[name]
        shots = sum(stage.shots for stage in stages)
        steps = sum(stage.shots * (stage.runs // 2) for stage in stages)
        run, step = count_resources(event.circuit(1), error), count_resources(event.step, 2 * error)
        cx += shots * run.cx + steps * step.cx
        t_count += shots * run.t_count + steps * step.t_count
        qubits = max(qubits, step.qubits)
    longest = max(stage.runs for stages in typical.stages.values() for stage in stages)
    return TaskCost(
        precision=procedure.request.asked,
        atol=list(procedure.request.atol) or None,
        epsilon=design.task.options.epsilon,
        confidence=procedure.request.confidence,
        shots=typical.shots,
        runs=typical.runs,
        total_queries=typical.runs * design.solver.queries,
        longest_queries=longest * design.solver.queries,
        cx=cx,
        t_count=t_count,
        qubits=qubits,
    )
