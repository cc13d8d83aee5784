"""Sparse matrices, as sums of terms that have at most one entry in each row and column."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching

from qode.encodings.combination import Combination, Constant, Summand
from qode.encodings.diagonal import DiagonalEncoding
from qode.encodings.regions import runs_encoding
from qode.gates.arithmetic import add_constant, adder_work
from qode.gates.block import Builder
from qode.gates.encoding import Encoding
from qode.gates.permutation import permute
from qode.gates.scaling import needs_ancilla, scale
from qode.support.arrays import qubits_for

MAX_TABLED_BAND = 1024


class _Weighted(Summand):
    """A term whose only entry in column j is `values[j]`."""

    def __init__(self, name: str, values: np.ndarray, num_work: int = 0) -> None:
        weight, support = float(np.abs(values).max()), range(qubits_for(len(values)))
        super().__init__(name, weight, support, int(needs_ancilla(values)), num_work)
        self.values = values


class Band(_Weighted):
    """`values[j]` at (j + step, j), with the row taken modulo the size."""

    def __init__(self, values: np.ndarray, step: int) -> None:
        # A long band that is constant but for its ends takes comparators in place of a table.
        self.regions = runs_encoding(values) if len(values) > MAX_TABLED_BAND else None
        work = self.regions.controlled_gate.num_work if self.regions else 0
        super().__init__("band", values, max(work, adder_work(step, qubits_for(len(values)))))
        self.step = step

    def build(self, c: Builder) -> None:
        control = self.width - 1
        if self.regions:
            self.regions.build(c, control)
        else:
            scale(c, self.values, self.support, len(self.support), control)
        add_constant(c, self.step, self.support, control)


class Matching(_Weighted):
    """`values[j]` at (`rows[j]`, j), for a permutation `rows`."""

    def __init__(self, values: np.ndarray, rows: np.ndarray) -> None:
        super().__init__("matching", values)
        self.rows = rows

    @property
    def estimate(self) -> float:
        return self.cx if len(self.rows) <= 64 else matching_cx(len(self.support))

    def build(self, c: Builder) -> None:
        control = self.width - 1
        signs = permute(c, self.rows, self.support, control)
        images = (self.values * signs)[np.argsort(self.rows)]
        scale(c, images, self.support, len(self.support), control)


class SparseEncoding(Combination):
    """A diagonal plus `terms` that sum to `rest`; alpha is the sum of each one's largest entry."""

    def __init__(
        self, kind: str, main: DiagonalEncoding, rest: sparse.csr_array, terms: Sequence[Summand]
    ) -> None:
        self.kind, self._main, self._rest, self._terms = kind, main, rest, terms
        values = main.padded
        constant = (values == values[0]).all()
        first = Constant(values[0]) if constant else Band(values, 0)
        super().__init__([first, *terms], main.num_system_qubits)

    @property
    def size(self) -> int:
        return self._main.size

    @property
    def center(self) -> complex:
        return self._main.center

    def _shifted(self, s: complex) -> Encoding:
        main = DiagonalEncoding(self._main.entries + s)
        return SparseEncoding(self.kind, main, self._rest, self._terms)

    def matrix(self) -> sparse.csr_array:
        return self._rest + self._main.matrix()


def banded_encoding(matrix: sparse.csr_array) -> Encoding:
    """One term for each diagonal: its entries as rotations, and its offset by arithmetic."""
    main, rest = _split(matrix)
    entries, size = rest.tocoo(), rest.shape[0]
    steps, band = np.unique((entries.row - entries.col) % size, return_inverse=True)
    table = np.zeros((len(steps), size), dtype=entries.dtype)
    table[band, entries.col] = entries.data
    bands = [Band(values, step) for values, step in zip(table, steps.tolist(), strict=True)]
    return SparseEncoding("banded", main, rest, bands)


def sparse_encoding(matrix: sparse.csr_array) -> Encoding:
    """As many terms as the fullest row or column has entries, each a weighted permutation."""
    main, rest = _split(matrix)
    return SparseEncoding("sparse", main, rest, list(matchings(rest)))


def term_counts(matrix: sparse.csr_array) -> tuple[int, int]:
    """The terms beside the diagonal in the banded encoding, and in the sparse one."""
    rest = _split(matrix)[1]
    entries = rest.tocoo()
    return len(np.unique((entries.row - entries.col) % rest.shape[0])), _sparsity(rest)


def matching_cx(num_qubits: int) -> int:
    """The CX gates of a real matching with no structure."""
    return (2 * num_qubits + 1) << num_qubits


def _split(matrix: sparse.csr_array) -> tuple[DiagonalEncoding, sparse.csr_array]:
    """The diagonal, and the rest padded with zeros."""
    main = DiagonalEncoding(matrix.diagonal())
    rest = sparse.csr_array(sparse.triu(matrix, 1) + sparse.tril(matrix, -1))
    rest.resize((2**main.num_system_qubits,) * 2)
    return main, rest


def _sparsity(matrix: sparse.csr_array) -> int:
    return int(max((matrix != 0).sum(axis=axis).max() for axis in (0, 1)))


def matchings(matrix: sparse.csr_array) -> Iterator[Matching]:
    """Split the entries into the fewest matchings (Koenig's theorem)."""
    size = matrix.shape[0]
    columns = np.arange(size)
    for sparsity in range(_sparsity(matrix), 0, -1):
        # A perfect matching of this graph takes an entry from every full row and column.
        pattern = sparse.csr_array(matrix != 0, dtype=float)
        spare_columns, spare_rows = (
            sparse.diags_array(1.0 * (pattern.sum(axis=axis) < sparsity)) for axis in (0, 1)
        )
        graph = sparse.block_array([[pattern, spare_rows], [spare_columns, pattern.T]]).tocsr()
        graph.eliminate_zeros()
        rows = maximum_bipartite_matching(graph, perm_type="row")[:size]
        matched = rows < size
        rows[~matched] = np.setdiff1d(columns, rows)
        values = matrix[rows, columns] * matched
        yield Matching(values, rows)
        matrix = matrix - sparse.csr_array((values, (rows, columns)), shape=matrix.shape)
