"""The counts of an experiment, and what they say before any extrapolation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from qode.sampling import readout
from qode.sampling.estimates import Selection, expectation
from qode.sampling.experiment import MAX_MITIGATED_QUBITS, Counts, Experiment, Setting


class Tally:
    """Counts for each setting, read with or without undoing the readout errors."""

    def __init__(
        self, experiment: Experiment, counts: Sequence[Counts], *, mitigated: bool
    ) -> None:
        self.experiment, self.mitigated = experiment, mitigated
        self.counts = dict(zip(experiment.settings, counts, strict=True))

    def selections(self, source: str = "main", stretch: int = 1) -> list[Selection]:
        """The accepted shots of each basis."""
        correction = self._correction(source)
        settings = self.experiment.running(source, stretch)
        return [Selection(setting.basis, self.counts[setting], correction) for setting in settings]

    def expectations(self, selections: Sequence[Selection]) -> np.ndarray:
        """A row with the mean of each observable, and a row with their standard errors."""
        return np.array([expectation(terms, selections) for terms in self.experiment.observables]).T

    def norm(self, stretch: int = 1) -> tuple[float, float]:
        """|x(T)| and its standard error."""
        experiment = self.experiment
        source, qubits = experiment.norm_source, experiment.num_system_qubits
        pooled: Counter[int] = Counter()
        for setting in experiment.running(source, stretch):
            for outcome, shots in self.counts[setting].items():
                pooled[outcome >> qubits] += shots
        if not self.mitigated:
            return experiment.gauge.estimate(pooled)
        if experiment.gauge.reference is None:  # only the outcome 0 matters, at any width
            accepted = sum(selection.total for selection in self.selections(source, stretch))
            return experiment.gauge.estimate({0: accepted, 1: pooled.total() - accepted})
        if experiment.widths[source] > MAX_MITIGATED_QUBITS:  # too wide for a histogram
            return experiment.gauge.estimate(pooled)
        correction = self._correction(source)[qubits:]
        return experiment.gauge.estimate(readout.corrected(pooled, correction))

    def redrawn(self, random: np.random.Generator) -> Tally:
        """The counts that another run might give, if these were the true frequencies."""
        counts = [_redrawn(each, random) for each in self.counts.values()]
        return Tally(self.experiment, counts, mitigated=self.mitigated)

    def _correction(self, source: str) -> np.ndarray:
        width = self.experiment.widths[source]
        if not self.mitigated:
            return readout.no_correction(width)
        zeros, ones = (self.counts[Setting(source, value)] for value in "01")
        return readout.correction(zeros, ones, width)


def _redrawn(counts: Counts, random: np.random.Generator) -> Counts:
    outcomes = sorted(counts)
    shots = np.array([counts[outcome] for outcome in outcomes])
    drawn = random.multinomial(shots.sum(), shots / shots.sum()).tolist()
    return {outcome: n for outcome, n in zip(outcomes, drawn, strict=True) if n}
