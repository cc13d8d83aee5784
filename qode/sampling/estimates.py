"""Averages over the accepted shots, with standard errors.

Each shot has a weight: 1 if it is accepted and 0 if not, or with readout mitigation an unbiased
estimate of that. An average is sum(weight * value) / sum(weight), and its error follows by the
delta method. Variances include Wilson's term (range / accepted shots)^2, so that an outcome
which was never seen is not reported as certain.
"""

import math
from collections.abc import Sequence

import numpy as np

from qode.problems.observables import OUTCOMES
from qode.sampling import readout
from qode.sampling.bases import measures
from qode.sampling.experiment import Counts


class Selection:
    """The shots of one basis, post-selected on every ancilla being 0.

    Attributes:
        accepted: The shots whose ancillas all read 0.
        total: The sum of the weights, which is `accepted` without mitigation.
        is_empty: Whether there is nothing to average.
    """

    def __init__(self, basis: str, counts: Counts, correction: np.ndarray) -> None:
        qubits = len(basis)
        bits = readout.bits_of(counts, len(correction))
        shots = np.array(list(counts.values()), dtype=float)
        ancillas = np.arange(qubits, len(correction))
        weights = correction[ancillas, 0, bits[:, qubits:]].prod(axis=1)
        kept = weights != 0
        self.basis = basis
        self.accepted = sum(n for outcome, n in counts.items() if not outcome >> qubits)
        self.total = float(shots @ weights)
        self.is_empty = not self.accepted or self.total <= 0
        self._trials = float(shots.sum())
        self._correction = correction[:qubits]
        self._bits, self._shots, self._weights = bits[kept, :qubits], shots[kept], weights[kept]

    def probabilities(self, size: int) -> tuple[np.ndarray, np.ndarray] | None:
        """The frequencies of the first `size` outcomes, and their errors; None if none came."""
        outcomes = self._bits @ (1 << np.arange(len(self.basis)))
        weights = self._weights * (outcomes < size)  # only noise reaches the padding
        first, second = (
            np.bincount(outcomes, self._shots * weights**power, 2 ** len(self.basis))
            for power in (1, 2)
        )
        frequencies = readout.apply(self._correction, first)[:size].clip(min=0)
        if not frequencies.any():
            return None
        p = frequencies / frequencies.sum()
        squares = readout.apply(self._correction**2, second)[:size]
        cross = readout.apply(self._correction, second)[:size]
        spread = squares - 2 * p * cross + p**2 * second.sum()
        return p, np.sqrt(spread.clip(min=0) + 1) / frequencies.sum()

    def parities(self, paulis: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        """The mean of each Pauli string, and a matrix R with R^T R their covariance."""
        values = np.ones((len(self._bits), len(paulis)))
        for column, pauli in enumerate(paulis):
            for qubit, letter in enumerate(pauli[::-1]):
                if letter != "I":
                    values[:, column] *= self._values(qubit, letter)
        means = (self._shots * self._weights) @ values / self.total
        residuals = (np.sqrt(self._shots) * self._weights)[:, None] * (values - means)
        wilson = np.diag([2.0 * (set(pauli) != {"I"}) for pauli in paulis])
        return means, np.vstack([residuals, wilson]) / self.total

    def mean(self, table: np.ndarray) -> tuple[float, float]:
        """The mean of a function of the outcome, which is 0 past its `table`, and its error."""
        padded = np.pad(table, (0, 2 ** len(self.basis) - len(table)))
        outcomes = self._bits @ (1 << np.arange(len(self.basis)))
        values = readout.apply(self._correction.swapaxes(1, 2), padded)[outcomes]
        mean = (self._shots * self._weights) @ values / self.total
        spread = self._shots @ (self._weights * (values - mean)) ** 2
        return mean, math.sqrt(spread + np.ptp(padded) ** 2) / self.total

    def parity(self) -> tuple[float, float]:
        """The mean of +-1 for qubit 0, over all shots with 0 for a rejected one, and its error."""
        return self._over_all_shots(self._weights * self._values(0, "Z"), span=2)

    def share(self) -> tuple[float, float]:
        """The share of shots that are accepted, and its error."""
        return self._over_all_shots(self._weights, span=1)

    def _values(self, qubit: int, letter: str) -> np.ndarray:
        """What each outcome says of one qubit's letter, once the readout is corrected."""
        return (OUTCOMES[letter] @ self._correction[qubit])[self._bits[:, qubit]]

    def _over_all_shots(self, values: np.ndarray, span: float) -> tuple[float, float]:
        mean = self._shots @ values / self._trials
        spread = max(self._shots @ values**2 - self._trials * mean**2, 0)
        return mean, math.sqrt(spread + span**2) / self._trials


class PauliMeans:
    """Means of Pauli strings, each pooled over all the bases that measure it.

    Attributes:
        values: One mean for each string.
    """

    def __init__(self, paulis: Sequence[str], selections: Sequence[Selection]) -> None:
        shares = np.array([[s.total * measures(s.basis, p) for p in paulis] for s in selections])
        shares /= shares.sum(axis=0)
        self.values = np.zeros(len(paulis))
        self._roots = []
        for selection, share in zip(selections, shares, strict=True):
            seen = np.flatnonzero(share)
            means, root = selection.parities([paulis[index] for index in seen.tolist()])
            self.values[seen] += share[seen] * means
            self._roots.append((seen, root * share[seen]))

    def errors(self, jacobian: np.ndarray) -> np.ndarray:
        """The standard errors of `jacobian @ values`; for a complex entry, of its distance."""
        terms = (np.abs(root @ jacobian[:, seen].T) ** 2 for seen, root in self._roots)
        return np.sqrt(sum(term.sum(axis=0) for term in terms))


def expectation(terms: dict[str, float], selections: Sequence[Selection]) -> tuple[float, float]:
    """The mean of a sum of Pauli strings, and its standard error."""
    means = PauliMeans(list(terms), selections)
    coefficients = np.array(list(terms.values()))
    return float(coefficients @ means.values), float(means.errors(coefficients[None])[0])
