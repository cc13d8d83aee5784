"""A lift for the constant boundary values of a PDE that is of second order in time.

Take u_tt + C u_t + K u = f, and a constant w that meets the boundary values. Then y = u - w solves

    y_tt + C y_t + K y = f - K w,    y(0) = u(0) - w,    y_t(0) = u_t(0),

whose source no longer has the size 1 / h^2. A second half of the unknowns holds w, on which K does
not act, and the readout adds the two halves.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.methods.task import Task
from qode.operators.algebra import diagonal, kron, padded
from qode.operators.diagonals import Identity
from qode.pde.lowering import lifts_of
from qode.pde.problem import PDE
from qode.pde.slots import Slots
from qode.problems import states
from qode.problems.second_order import SecondOrderODE
from qode.problems.states import State
from qode.reductions.frames import frame_of
from qode.reductions.linear import POLYNOMIALS
from qode.reductions.waves import friction_of, wave_task

MAX_SIZE = 2**12  # since K w is formed as an array
METHODS = (*POLYNOMIALS, "fourier")  # those that apply functions of K


def lifted_wave_tasks(problem: PDE, options: Options, reduction: Reduction) -> list[Task]:
    """The tasks that apply functions of K to u - w; none if the equation has no such form."""
    wave, N, n = problem.equation, problem.size, problem.num_qubits
    if not (isinstance(wave, SecondOrderODE) and wave.T and options.method in METHODS):
        return []
    if N > MAX_SIZE or wave.is_varying or wave.M is not None or wave.f is None:
        return []
    system, friction = problem.system, friction_of(wave)
    lifts = lifts_of(system.extensions, system.cells)
    slots = Slots(system.fields, [], system.cells, defaultdict(lambda: 1.0))
    if friction is None or list(lifts) != [None] or (lift := slots.state(lifts[None])) is None:
        return []

    def vector(state: State | None) -> np.ndarray:
        return np.zeros(N) if state is None else states.to_vector(state, N)

    K, w = wave.stiffness, vector(lift)
    # K w nearly cancels f, so the difference is taken in extended precision.
    rest = vector(wave.f) - K.matrix @ w.astype(np.result_type(w, np.longdouble))
    both = SecondOrderODE(
        kron(diagonal([1.0, 0.0]), padded(K)),
        states.stacked(vector(wave.u0) - w, w, n),
        states.stacked(wave.v0, None, n),
        wave.T,
        C=friction * Identity(2 ** (n + 1)),
        f=states.stacked(rest.astype(complex if np.iscomplexobj(rest) else float), None, n),
    )
    added = replace(
        reduction,
        readout=reduction.readout.adding(n, 1.0),
        notes=reduction.notes | {"lift": "meets the boundary values; added back in the circuit"},
    )
    frame = frame_of(both, both.stiffness, rescale=False)  # no units may come after a lift
    if not frame or frame.symmetry.turned or frame.symmetry.constant:
        return []
    return [wave_task(both, replace(options, growth_rate=None), added, frame, friction)]
