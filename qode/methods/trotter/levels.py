"""The spaces in which nested commutators of a splitting's groups are expanded, one a depth.

Each has a basis of operators of norm at most 1, each times a power of k: Pauli strings, or for
a stencil the products of its groups' shares of H and L. Once a basis would be too large, the
deeper levels keep only a bound on the norm for each power.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy import sparse

from qode.encodings.pauli import X, Y, Z
from qode.methods.trotter.splitting import Splitting

MAX_PRODUCTS = 400_000  # of two strings of 64 qubits, that are formed for one level
MAX_PAIRS = 3e7  # that are tested to find them
MAX_WORDS = 20_000


@dataclass(frozen=True, eq=False)
class Level:
    """One depth of commutators.

    Attributes:
        powers: That of k in each element of the basis.
        maps: For each group G, the matrix of i [G, .] from the level before, or unless `exact`
            one that bounds the moduli. At depth 0 it is G itself, as a column.
    """

    powers: np.ndarray
    maps: list[sparse.coo_array]
    exact: bool = True

    def commuted(self, group: int, columns: np.ndarray) -> np.ndarray:
        return self.maps[group] @ (columns if self.exact else np.abs(columns))

    def norms(self, moduli: np.ndarray, length: int) -> np.ndarray:
        """The sum of `moduli` for each power of k below `length`."""
        return np.bincount(self.powers, moduli, length)


def levels(splitting: Splitting, unit: float) -> Iterator[Level]:
    """Those of (H + k L) / unit, from depth 0 on and without end."""
    terms = _Terms(splitting, unit)
    exact = _words(terms) if splitting.has_frames else _strings(terms)
    level = next(exact)
    for depth in count(1):
        yield level
        level = next(exact, None) or _bounds(terms, level.powers, depth)


class _Terms:
    """The real multiples of strings in H, with power 0, and in L, with power 1."""

    def __init__(self, splitting: Splitting, unit: float) -> None:
        sizes = [sum(len(part.values) for part in group) for group in splitting.groups]
        both = np.array([splitting.values.imag, splitting.values.real]) / unit
        self.powers, rows = np.nonzero(both)
        self.values, self.num_groups = both[self.powers, rows], len(sizes)
        self.groups = np.repeat(np.arange(len(sizes)), sizes)[rows]
        self.letters = np.vstack([part.letters for part in splitting.parts])[rows]
        self.is_local = not splitting.has_frames

    def summed(self, shares: np.ndarray) -> np.ndarray:
        """By group and power, the sums of |value| times each term's row of `shares`."""
        sums = np.zeros((self.num_groups, 2, shares.shape[1]))
        np.add.at(sums, (self.groups, self.powers), np.abs(self.values)[:, None] * shares)
        return sums

    @property
    def norms(self) -> np.ndarray:
        """Bounds on each group's share of H and of L."""
        return self.summed(np.ones((len(self.values), 1)))[..., 0]


def _strings(terms: _Terms) -> Iterator[Level]:
    """In the basis X^x Z^z. Strings that anticommute have [P, Q] = 2 P Q, and others have 0."""
    own_x, own_z = (_packed(terms.letters & letter > 0) for letter in (X, Z))
    values = terms.values * np.array([1, 1j, -1, -1j])[(terms.letters == Y).sum(axis=1) % 4]
    x, z, powers = own_x, own_z, terms.powers
    own = np.arange(len(values))
    yield Level(powers, _by_group(terms, own, values, own, 0 * own, (len(own), 1)))
    while len(own) * x.size <= MAX_PAIRS:
        found = [np.flatnonzero(_parity(x & own_z[t] ^ z & own_x[t])) for t in own]
        if sum(map(len, found)) * x.shape[1] > MAX_PRODUCTS:
            return
        term, old = np.repeat(own, list(map(len, found))), np.concatenate(found)
        entries = np.where(_parity(own_z[term] & x[old]), -2j, 2j) * values[term]
        raised = (powers[old] + terms.powers[term]).astype(np.uint64)
        keys, new = _distinct(np.column_stack([x[old] ^ own_x[term], z[old] ^ own_z[term], raised]))
        maps = _by_group(terms, term, entries, new, old, (len(keys), len(x)))
        x, z = map(np.ascontiguousarray, np.split(keys[:, :-1], 2, axis=1))
        powers = keys[:, -1].astype(int)
        yield Level(powers, maps)


def _words(terms: _Terms) -> Iterator[Level]:
    """In the basis of products of the groups' shares of H and L, each over its norm."""
    groups, own_powers = np.nonzero(terms.norms)
    owned = groups == np.arange(terms.num_groups)[:, None]
    columns = [sparse.coo_array(row[:, None]) for row in owned * terms.norms[groups, own_powers]]
    powers = own_powers
    yield Level(powers, columns)
    while len(powers) * len(own_powers) <= MAX_WORDS:
        same = sparse.eye_array(len(powers))
        maps = [(1j * (sparse.kron(G, same) - sparse.kron(same, G))).tocoo() for G in columns]
        powers = np.add.outer(own_powers, powers).ravel()
        yield Level(powers, maps)


def _bounds(terms: _Terms, powers: np.ndarray, depth: int) -> Level:
    """|[G, P]| is at most twice the sum of the moduli of G's strings that overlap P."""
    rates = terms.norms
    if terms.is_local:
        length = 1 + depth * (np.count_nonzero(terms.letters, axis=1).max() - 1)  # the most in P
        rates = np.minimum(rates, length * terms.summed(terms.letters > 0).max(axis=2))
    at = np.append(powers, powers + 1), np.tile(np.arange(len(powers)), 2)
    shape = depth + 2, len(powers)
    maps = [sparse.coo_array((np.repeat(2 * rate, len(powers)), at), shape) for rate in rates]
    return Level(np.arange(depth + 2), maps, exact=False)


def _by_group(
    terms: _Terms,
    term: np.ndarray,
    entries: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    shape: tuple[int, int],
) -> list[sparse.coo_array]:
    """A matrix for each group, of the entries that come from its terms."""
    groups = terms.groups[term]
    own = (np.flatnonzero(groups == group) for group in range(terms.num_groups))
    return [sparse.coo_array((entries[i], (rows[i], columns[i])), shape) for i in own]


def _packed(bits: np.ndarray) -> np.ndarray:
    """Each row as words of 64 bits."""
    padded = np.pad(bits, [(0, 0), (0, -bits.shape[1] % 64)])
    return np.ascontiguousarray(np.packbits(padded, axis=1)).view(np.uint64)


def _parity(words: np.ndarray) -> np.ndarray:
    return np.bitwise_count(np.bitwise_xor.reduce(words, axis=1)) & 1


def _distinct(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct rows, and each row's place among them; far quicker than `np.unique`."""
    order = np.lexsort(keys.T)
    keys = keys[order]
    fresh = np.ones(len(keys), dtype=bool)
    fresh[1:] = (keys[1:] != keys[:-1]).any(axis=1)
    places = np.empty_like(order)
    places[order] = np.cumsum(fresh) - 1
    return keys[fresh], places
