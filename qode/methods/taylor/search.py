"""The search over shifts and orders for the one-step series."""

from __future__ import annotations

import numpy as np

from qode.encodings.source import Oracles
from qode.gates.encoding import Encoding
from qode.inversion.amplification import Interval
from qode.methods.design import Design, shortlist
from qode.methods.options import MAX_SERIES_ORDER
from qode.methods.task import ROUNDOFF, LinearTask
from qode.methods.taylor.layers import ORDERS, PEAK
from qode.methods.taylor.solver import KeptTerms, Taylor, series_terms

# Beyond the centre of A, in units of the norm that is left there. The amplitude that the series
# loses is exp((|A + sI| - s) T), which falls with s while the order grows.
SHIFTS = (0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.4, 2, 2.8, 4)
SHIFT_RATIO = 1.3
MAX_EXPONENT = 300
MANY_CX = 5e6  # beyond it the gates matter more than the width, and both forms are tried
LAYER_ROUNDING = 8 * ROUNDOFF  # that each angle of `SeriesLayers` may leave in its polynomial


def series_designs(task: LinearTask, A: Encoding, oracles: Oracles) -> list[Design]:
    """The best few candidates for one encoding, and the one with the shortest circuit."""
    centred = -A.center
    shifts = [0.0, centred] if centred else [0.0]
    radius, T = A.shifted(centred).alpha, task.problem.T
    # In a plain sum of terms, alpha grows as fast as the shift, and nothing is gained.
    if radius * T and (A.tight or A.shifted(centred + radius).alpha < 1.999 * radius):
        sizes = list(SHIFTS)
        while sizes[-1] < min(2 * radius * T, MAX_SERIES_ORDER / (radius * T)):
            sizes.append(sizes[-1] * SHIFT_RATIO)
        shifts += [centred + radius * size for size in sizes]
    found = []
    for shift in shifts:
        form = A.shifted(shift)
        if design := _design(task, form, shift, oracles, may_layer=True):
            found.append(design)
            if design.estimated_cx > MANY_CX and "signal" in design.solver.registers:
                found += filter(None, [_design(task, form, shift, oracles, may_layer=False)])
    return shortlist(found)


def _design(
    task: LinearTask, A: Encoding, shift: complex, oracles: Oracles, *, may_layer: bool
) -> Design | None:
    knowledge, options = task.knowledge, task.options
    T, final = task.problem.T, knowledge.answer
    if A.alpha * T > MAX_SERIES_ORDER or abs(A.alpha - shift.real) * T > MAX_EXPONENT:
        return None
    gamma, beta = series_terms(A.alpha, shift, T)
    sources = (knowledge.x0_norm, gamma), (knowledge.b_norm, beta * T)
    terms = np.array([norm * row for norm, row in sources if norm])
    if options.k:
        terms = np.pad(terms, [(0, 0), (0, max(0, options.k + 1 - terms.shape[1]))])

    # What each order can add to x(T), relative to its norm.
    reach = 1.0 if A.tight or not A.alpha else min(1.0, knowledge.shifted_norm(shift) / A.alpha)
    magnitudes = np.abs(terms).sum(axis=0)
    shares = magnitudes * reach ** np.arange(len(magnitudes)) / final.low
    below = np.append(0.0, np.cumsum(shares))
    above = np.append(np.cumsum(shares[::-1])[::-1][1:], 0.0)
    rounding = ROUNDOFF * (len(shares) / 2) * float(magnitudes.sum()) / final.low
    rounding += A.roundoff * float(magnitudes @ np.arange(1, len(shares) + 1)) / final.low
    allowed = max(task.budget - task.charged(rounding), task.budget / 2)

    last = options.k or int(np.argmax(above <= allowed))
    if not options.k and below[1] <= allowed / 3:  # leave room to drop the lowest orders too
        last = int(np.argmax(above <= allowed * 2 / 3))
    first = int(np.clip(np.searchsorted(below, allowed - above[last], side="right") - 1, 0, last))
    error = float(below[first] + above[last])
    kept = terms[:, first : last + 1]
    total = float(np.abs(kept).sum())
    if not total > 1e-200:
        return None

    of_layers = LAYER_ROUNDING * kept.shape[1] * total / final.low
    layered = (
        may_layer
        and kept.shape[1] in ORDERS
        and not (shift.imag and knowledge.b_norm)  # so that each row has one phase
        and bool(np.abs(kept).sum(axis=1).min() > 1e-200)
        and task.charged(of_layers) < min(allowed - error, 0.01 * allowed)
    )
    rounding += layered * of_layers
    series = KeptTerms(shift, first, kept * knowledge.unit)
    solver = Taylor(oracles, A, series, layered=layered)
    total /= PEAK if layered else 1

    counting = 3 * A.num_ancillas + 1 if A.num_ancillas and last > 2 else 0
    queries = (last - first) * A.cost(controlled=True) + (
        first and first * A.cost(controlled=False)
    )
    both = solver.registers["source"]
    selection = 2 * both * kept.shape[1] if layered else 2 << solver.registers["order"] + both
    certain = solver.width == A.num_system_qubits and knowledge.keeps_all  # nothing can fail
    summed = knowledge.series_norm(A.alpha, shift, np.pad(kept, [(0, 0), (first, 0)]))
    size, spread = (Interval(summed, summed), 0.0) if summed else (final, error)
    return Design.of(
        task,
        solver,
        Interval(1, 1) if certain else Interval(size.low / total, size.high / total),
        {"truncation": error, "rounding": rounding},
        queries + last * counting + selection + oracles.cx,
        spread=0.0 if certain else spread + task.charged(rounding),
        k=last,
    )
