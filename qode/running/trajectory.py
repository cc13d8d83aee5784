"""The solution at chosen times, from amplitudes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qode.planning.plan import Plan
from qode.planning.planner import cheapest
from qode.result import Result, trajectory_of
from qode.sampling.times import earlier_plan, earlier_times, require_few_times
from qode.simulation.simulator import Simulator
from qode.support.progress import progress_bar


def run_with_times(plan: Plan, times: np.ndarray | None, simulator: Simulator) -> Result:
    """The result with x at `times`. If the circuit holds only x(T), each takes a run of its own."""
    if times is None:
        return simulator.run(plan)
    before = earlier_times(times, plan.T)
    if plan.design.dense_error is None:
        require_few_times(before, plan.T, simulator.admit(plan), simulator.max_work)
    result = simulator.run(plan, times)
    if result.times is times:
        return result
    found, quiet = {plan.T: result}, replace(simulator, progress=False)
    with progress_bar("Solving at earlier times", len(before), simulator.progress) as bar:
        for t in before:  # amplitudes are read as they are, so these runs need no amplification
            if earlier := earlier_plan(plan, t, cheapest, amplify=False):
                found[t] = quiet.run(earlier)
            bar.update()
    return trajectory_of(found, times, lambda each: each.x)
