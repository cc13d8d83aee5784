"""A formula for the CX of a run, which ranks schemes before any of their gates is built.

A multiplexed rotation takes a CX for each of its angles, and a condition on q qubits about
`AND_CX` q: it computes and uncomputes a chain of logical ands.
"""

from __future__ import annotations

from qode.encodings.clock import Clock
from qode.encodings.source import Oracles
from qode.gates.encoding import Encoding

AND_CX = 6
INCREMENT_CX = AND_CX + 1  # a bit: its carry, and its flip


def run_cx(
    clock: Clock, A: Encoding, query_cx: float, oracles: Oracles, queries: int, sources: float
) -> tuple[float, int]:
    """The CX and qubits of `queries` uses of C with their phases, and `sources` uses of z."""
    ancillas = 2 + max(1, A.num_ancillas)
    qubits = A.num_system_qubits + clock.num_qubits + ancillas
    phase = AND_CX * ancillas
    spread = AND_CX * clock.step_bits if oracles.problem.b_norm else 0
    reflection = AND_CX * qubits / 2  # about all zeros, between two uses of z
    source = oracles.cx + spread + reflection
    return queries * (query_cx + _clock_cx(clock) + phase) + sources * source, qubits


def _clock_cx(clock: Clock) -> float:
    """What `SystemEncoding.build` spends besides A's encoding."""
    taylor, scheme = clock.taylor_bits, clock.scheme
    terms = 2 << scheme.k.bit_length()  # a controlled rotation for each Taylor term
    # The links are one table over `taylor` and two more qubits, or a comparison of j with p.
    split = min(4 << taylor, terms + AND_CX * taylor * (1 + scheme.p.bit_count()))
    erasure = AND_CX * taylor  # asks whether j is 0
    start = AND_CX * clock.step_bits / 2 if clock.first_step else 0  # tests about half the bits
    return split + terms + erasure + start + INCREMENT_CX * clock.num_qubits
