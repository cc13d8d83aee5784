"""A plan's own phases and amplification, applied with sparse matrices in place of gates."""

from __future__ import annotations

import numpy as np

from qode.planning.plan import Plan
from qode.result import Result
from qode.simulation.amplitudes import decode
from qode.simulation.limits import MIN_PASS, require_memory, require_work
from qode.support.progress import progress_bar

BYTES_PER_ENTRY = 64  # of C and its adjoint, while they are built
BYTES_PER_AMPLITUDE = 128


def emulate(
    plan: Plan,
    *,
    times: np.ndarray | None = None,
    max_work: float | None = None,
    progress: bool | None = None,
) -> Result:
    """What Aer would return, computed in the subspace that the circuit never leaves."""
    admit(plan, max_work)
    return decode(plan, observe(plan, progress), None, backend="emulator", times=times)


def observe(plan: Plan, progress: bool | None) -> np.ndarray:
    """The amplitudes that the solver reads after its core."""
    solver = plan.design.solver
    with progress_bar("Emulating", 2 * solver.emulation_passes, progress) as bar:
        return solver.emulate(bar.update)


def admit(plan: Plan, max_work: float | None) -> float:
    """The amplitude updates that `emulate` takes; a `LimitError` if it would be refused."""
    solver, what = plan.design.solver, f"emulating N = {plan.size:,}"
    amplitudes = float(solver.emulation_size * plan.design.task.problem.size)
    require_memory(amplitudes * BYTES_PER_AMPLITUDE, what)
    entries = solver.emulation_entries
    require_memory(amplitudes * BYTES_PER_AMPLITUDE + entries * BYTES_PER_ENTRY, what)
    work = solver.emulation_passes * max(entries, MIN_PASS) + plan.rounds * MIN_PASS
    require_work(work, max_work, what)
    return work
