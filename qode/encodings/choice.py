"""Which encodings suit an operator."""

from typing import Any

from qode.encodings.dense import DenseEncoding
from qode.gates.encoding import Encoding
from qode.problem.operators import Operator, as_operator, to_sparse


def candidates(A: Operator) -> list[Encoding]:
    """Every sensible encoding of A."""
    return [A] if isinstance(A, Encoding) else [DenseEncoding(to_sparse(A).toarray())]


def encode(A: Any) -> Encoding:
    """The cheapest block encoding of A."""
    return min(candidates(as_operator(A)), key=lambda e: e.alpha * e.cost(controlled=True))
