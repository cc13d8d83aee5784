"""From counts to a result."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from qode.errors import QodeError
from qode.problems.quantities import labels_of
from qode.result import Result, as_density_matrix, trajectory_of
from qode.sampling.experiment import Counts, Experiment, Setting, earlier_source
from qode.sampling.extrapolation import extrapolated
from qode.sampling.quantities import read_quantities, signals
from qode.sampling.tally import Tally
from qode.sampling.tomography import reconstruct

MAX_PROBABILITIES = 2**24
USEFUL_SHOTS = 100  # accepted shots a circuit, for errors of about a tenth


def decode(
    experiment: Experiment,
    counts: Sequence[Counts],
    backend: str,
    *,
    norms: Mapping[float, float] | None = None,
) -> Result:
    """The result that `counts`, one for each setting of `experiment`, show.

    A norm that `norms` gives for a time is taken as exact, and not read from the counts.
    """
    found: dict[Setting, Counter[int]] = {setting: Counter() for setting in experiment.distinct}
    for setting, each in zip(experiment.settings, counts, strict=True):
        found[setting].update(each)
    norms, results = norms or {}, {}
    for index, earlier in enumerate(experiment.earlier):
        names = (s._replace(source=earlier_source(index, s.source)) for s in earlier.settings)
        own = [found.pop(setting) for setting in names]
        results[earlier.plan.T] = _at_end(earlier, own, backend, norms.get(earlier.plan.T))
    T, final = experiment.plan.T, replace(experiment, settings=tuple(found))
    results[T] = _at_end(final, list(found.values()), backend, norms.get(T))
    if experiment.times is None:
        return results[T]
    times = np.array(experiment.times, dtype=float)
    spreads = trajectory_of(results, times, lambda each: _row(each)[1]).trajectory
    assert spreads is not None
    return replace(
        trajectory_of(results, times, lambda each: _row(each)[0]),
        shots=sum(sum(each.values()) for each in counts),
        standard_errors=(results[T].standard_errors or {}) | {"trajectory": spreads},
    )


def _row(result: Result) -> tuple[np.ndarray, np.ndarray]:
    """x, or without tomography its moduli; and their standard errors."""
    errors = result.standard_errors or {}
    if result.x is not None:
        return result.x, np.asarray(errors["x"])
    assert result.probabilities is not None
    moduli = np.sqrt(result.probabilities)
    spread = np.sqrt(result.probabilities + errors["probabilities"]) - moduli
    return result.norm * moduli, np.hypot(result.norm * spread, errors["norm"] * moduli)


def _at_end(
    experiment: Experiment, counts: Sequence[Counts], backend: str, norm: float | None
) -> Result:
    """The result at the final time of the experiment's own plan."""
    tally = Tally(experiment, counts, mitigated=experiment.readout_mitigation)
    read, solving, selections = tally.counts, experiment.solving, tally.selections()
    for setting, selection in zip(solving, selections, strict=True):
        if selection.is_empty:
            raise _nothing_accepted(experiment, read, setting)
    mitigated = Tally(experiment, counts, mitigated=True)
    found = {name: extrapolated(mitigated, name) for name in experiment.extrapolated}
    corrected = {name: rows for name, rows in found.items() if rows is not None}

    size = experiment.plan.size
    errors: dict[str, np.ndarray | float] = {}
    trials = sum(sum(read[setting].values()) for setting in solving)
    success = min(sum(selection.total for selection in selections) / trials, 1.0)
    errors["success_probability"] = math.sqrt(trials * success * (1 - success) + 1) / trials
    errors["norm"] = 0.0
    if "norm" in corrected:
        norm, errors["norm"] = corrected["norm"].ravel().tolist()
    if norm is None:
        norm, errors["norm"] = tally.norm()

    probabilities = expectations = state = x = None
    if size <= MAX_PROBABILITIES:
        if (frequencies := selections[0].probabilities(size)) is None:
            raise _nothing_accepted(experiment, read, solving[0])
        probabilities, errors["probabilities"] = frequencies
    if "expectations" in corrected:
        expectations, errors["expectations"] = corrected["expectations"]
    elif experiment.observables:
        expectations, errors["expectations"] = tally.expectations(selections)
    if experiment.density_matrix and expectations is not None:
        spread = errors["expectations"] * norm, 2 * expectations * errors["norm"]
        expectations, errors["expectations"] = expectations * norm**2, norm * np.hypot(*spread)
    if experiment.tomography:
        state, errors["state"] = reconstruct(selections, size, real=experiment.real)
        x = norm * state
        errors["x"] = np.hypot(norm * errors["state"], errors["norm"] * np.abs(state))
    quantities = intervals = None
    if experiment.readings:
        seen = corrected["quantities"] if "quantities" in corrected else signals(tally)
        quantities, errors["quantities"], intervals = read_quantities(
            experiment, seen, norm, float(errors["norm"])
        )

    return Result(
        plan=experiment.plan,
        backend=backend,
        state=state,
        x=x,
        norm=norm,
        success_probability=success,
        shots=sum(sum(each.values()) for each in counts),
        accepted_shots=sum(selection.accepted for selection in selections),
        probabilities=probabilities,
        expectations=expectations,
        quantities=quantities,
        quantity_labels=labels_of(experiment.readings),
        standard_errors=errors,
        intervals=None if intervals is None else {"quantities": intervals},
        confidence=None if intervals is None else experiment.confidence,
        total_queries=_queries(experiment, read),
        density_matrix=as_density_matrix(x)
        if experiment.density_matrix and x is not None
        else None,
        **experiment.grid,
    )


def shots_needed(experiment: Experiment, success_probability: float) -> int:
    """About the shots at which every circuit has enough accepted ones."""
    needed = len(experiment.settings) * USEFUL_SHOTS / max(success_probability, 1e-30)
    return int(float(f"{needed:.2g}"))


def _queries(experiment: Experiment, read: Mapping[Setting, Counts]) -> int:
    """Over all shots. A probe is one run, and a stretched circuit repeats every gate."""
    each = {"main": experiment.plan.queries, "probe": experiment.plan.degree}
    running = (setting for setting in read if not setting.calibrates)
    others = experiment.runs * experiment.plan.degree
    return sum(each.get(s.source, others) * s.stretch * sum(read[s].values()) for s in running)


def _nothing_accepted(
    experiment: Experiment, read: Mapping[Setting, Counts], setting: Setting
) -> QodeError:
    shots = sum(read[setting].values())
    planned = experiment.plan.success_probability
    needed = shots_needed(experiment, min(planned, 1 / max(shots, 1)))
    return QodeError(
        f"none of the {shots:,} shots in the basis {setting.basis} was accepted (without noise "
        f"the success probability is at least {planned:.2g}); about {needed:,} shots are needed "
        f"for {USEFUL_SHOTS} accepted ones in each circuit"
    )
