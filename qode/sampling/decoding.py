"""From counts to a result."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from qode.errors import QodeError
from qode.result import Result
from qode.sampling import readout
from qode.sampling.estimates import Selection, expectation
from qode.sampling.experiment import Counts, Experiment, Setting
from qode.sampling.tomography import reconstruct

MAX_PROBABILITIES = 2**24
USEFUL_SHOTS = 100  # accepted shots a circuit, for errors of about a tenth


def decode(
    experiment: Experiment, counts: Sequence[Counts], backend: str, *, norm: float | None = None
) -> Result:
    """The result that `counts`, one for each setting of `experiment`, show.

    A `norm` that is given is taken as exact, and not read from the counts.
    """
    read = dict(zip(experiment.settings, counts, strict=True))
    solving = experiment.solving
    correction = _correction(experiment, read, "main")
    if correction is None:
        correction = readout.no_correction(experiment.widths["main"])
    selections = [Selection(setting.basis, read[setting], correction) for setting in solving]
    for setting, selection in zip(solving, selections, strict=True):
        if not selection.accepted or selection.total <= 0:
            raise _nothing_accepted(experiment, read, setting)

    size = experiment.plan.size
    errors: dict[str, np.ndarray | float] = {}
    trials = sum(sum(read[setting].values()) for setting in solving)
    success = min(sum(selection.total for selection in selections) / trials, 1.0)
    errors["success_probability"] = math.sqrt(trials * success * (1 - success) + 1) / trials
    errors["norm"] = 0.0
    if norm is None:
        norm, errors["norm"] = experiment.gauge.estimate(_ancilla_counts(experiment, read))

    probabilities = expectations = state = x = None
    if size <= MAX_PROBABILITIES:
        if (frequencies := selections[0].probabilities(size)) is None:
            raise _nothing_accepted(experiment, read, solving[0])
        probabilities, errors["probabilities"] = frequencies
    if experiment.observables:
        means = [expectation(terms, selections) for terms in experiment.observables]
        expectations, errors["expectations"] = np.array(means).T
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
        shots=sum(sum(tally.values()) for tally in counts),
        accepted_shots=sum(selection.accepted for selection in selections),
        probabilities=probabilities,
        expectations=expectations,
        standard_errors=errors,
    )


def shots_needed(experiment: Experiment, success_probability: float) -> int:
    """About the shots at which every circuit has enough accepted ones."""
    needed = len(experiment.settings) * USEFUL_SHOTS / max(success_probability, 1e-30)
    return int(float(f"{needed:.2g}"))


def _correction(
    experiment: Experiment, read: Mapping[Setting, Counts], source: str
) -> np.ndarray | None:
    if Setting(source, "0") not in read:
        return None
    zeros, ones = (read[Setting(source, value)] for value in "01")
    return readout.correction(zeros, ones, experiment.widths[source])


def _ancilla_counts(experiment: Experiment, read: Mapping[Setting, Counts]) -> dict[int, float]:
    """The outcomes of all qubits but the system's, in the circuits that gauge the norm."""
    source = "probe" if experiment.gauge.needs_probe else "main"
    qubits = experiment.num_system_qubits
    pooled: Counter[int] = Counter()
    for setting, counts in read.items():
        if setting.source == source and not setting.calibrates:
            for outcome, shots in counts.items():
                pooled[outcome >> qubits] += shots
    correction = _correction(experiment, read, source)
    return dict(pooled) if correction is None else readout.corrected(pooled, correction[qubits:])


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
