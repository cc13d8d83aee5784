"""Averages over the accepted shots, with standard errors.

Each shot has a weight: 1 if it is accepted and 0 if not, or with readout mitigation an unbiased
estimate of that. An average is sum(weight * value) / sum(weight), and its error follows by the
delta method. Variances include Wilson's term (range / accepted shots)^2, so that an outcome
which was never seen is not reported as certain.
"""

from collections.abc import Sequence

import numpy as np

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
        eigenvalues = self._correction[:, 0] - self._correction[:, 1]
        factors = eigenvalues[np.arange(len(self.basis)), self._bits]
        values = np.empty((len(factors), len(paulis)))
        for column, pauli in enumerate(paulis):
            values[:, column] = factors[:, [letter != "I" for letter in pauli[::-1]]].prod(axis=1)
        means = (self._shots * self._weights) @ values / self.total
        residuals = (np.sqrt(self._shots) * self._weights)[:, None] * (values - means)
        wilson = np.diag([2.0 * (set(pauli) != {"I"}) for pauli in paulis])
        return means, np.vstack([residuals, wilson]) / self.total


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
