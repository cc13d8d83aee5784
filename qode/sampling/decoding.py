"""From counts to a result."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from qode.errors import QodeError
from qode.result import Result, as_density_matrix
from qode.sampling.experiment import Counts, Experiment, Setting
from qode.sampling.extrapolation import extrapolated
from qode.sampling.tally import Tally
from qode.sampling.tomography import reconstruct

MAX_PROBABILITIES = 2**24
USEFUL_SHOTS = 100  # accepted shots a circuit, for errors of about a tenth


def decode(
    experiment: Experiment, counts: Sequence[Counts], backend: str, *, norm: float | None = None
) -> Result:
    """The result that `counts`, one for each setting of `experiment`, show.

    A `norm` that is given is taken as exact, and not read from the counts.
    """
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
        standard_errors=errors,
        total_queries=_queries(experiment, read),
        density_matrix=as_density_matrix(x)
        if experiment.density_matrix and x is not None
        else None,
    )


def shots_needed(experiment: Experiment, success_probability: float) -> int:
    """About the shots at which every circuit has enough accepted ones."""
    needed = len(experiment.settings) * USEFUL_SHOTS / max(success_probability, 1e-30)
    return int(float(f"{needed:.2g}"))


def _queries(experiment: Experiment, read: Mapping[Setting, Counts]) -> int:
    """Over all shots. A probe is one run, and a stretched circuit repeats every gate."""
    each = {"main": experiment.plan.queries, "probe": experiment.plan.degree}
    running = (setting for setting in read if not setting.calibrates)
    return sum(each[s.source] * s.stretch * sum(read[s].values()) for s in running)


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
