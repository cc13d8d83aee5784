"""The decay g = max |x(t)| / |x(T)| of Theorems 7 and 9, which the paper takes as known."""

import numpy as np
from scipy import linalg

from qode.errors import InputError
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.support.arrays import norm

SAMPLES_PER_STEP = 8
MAX_SAMPLES = 2**16
MAX_WORK = 2**32  # samples times N^2


def decay(problem: LinearODE, m: int) -> tuple[float, float]:
    """g and |x(T)|, for m steps that each have |Ah| <= 1.

    The maximum is over a grid, and then over a finer one about its highest point.
    """
    final, size = norm(problem.reference()), problem.size
    x0, b = (states.to_vector(state, size) for state in (problem.x0, problem.b))
    carrier = problem.T * problem.b_norm or 1.0  # a constant unknown that carries b
    A = problem.operator.matrix.toarray()
    generator = np.block([[A, b[:, None] / carrier], [np.zeros(size + 1)]])

    count = min(SAMPLES_PER_STEP * m + 64, MAX_SAMPLES, MAX_WORK // size**2)
    highest, start, span = final, np.append(x0, carrier), problem.T
    for samples in (count, 64):
        step = linalg.expm(generator * (span / samples))
        path = [start]
        for _ in range(samples):
            path.append(step @ path[-1])
        norms = [norm(state[:size]) for state in path]
        peak = int(np.argmax(norms))
        highest = max(highest, norms[peak])
        start, span = path[min(max(peak - 1, 0), samples - 2)], 2 * span / samples
    if not final > 1e-100 * highest:
        raise InputError("the solution decays beyond reach: |x(T)| is zero to rounding")
    return highest / final, final
