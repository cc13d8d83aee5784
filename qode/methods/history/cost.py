"""A formula for the CX of a run, which ranks schemes before any of their gates is built.

A multiplexed rotation takes a CX for each of its angles, and a condition on q qubits about
`AND_CX` q: it computes and uncomputes a chain of logical ands.
"""

from __future__ import annotations

from qode.encodings.system import SystemEncoding
from qode.gates.arithmetic import increment
from qode.system.scheme import Scheme

AND_CX = 6


def query_cx(system: SystemEncoding) -> float:
    """What one use of C spends besides A's encoding."""
    scheme = system.scheme
    taylor, low = scheme.taylor_bits, scheme.k.bit_length()
    terms = (2 << low) - 2 - low  # the state of the weights, under a control
    if scheme.is_weighted:  # one table over `taylor`, and a state that may be a product
        is_product = scheme.k + 1 == 1 << taylor and scheme.has_equal_steps and not scheme.taper
        choice = (1 << taylor) + 4 + (taylor if is_product else terms)
    else:  # one table over `taylor` and two more qubits, or a comparison of j with p
        compared = terms + AND_CX * taylor * (1 + scheme.p.bit_count())
        choice = min(4 << taylor, compared) + terms + AND_CX
    counting = increment(taylor + 1, flag=True).cx + increment(scheme.step_bits, flag=True).cx
    return choice + counting + _start_cx(scheme) + system.table_cx


def zeros_cx(qubits: int) -> int:
    """Of a phase where this many qubits, three or more, are 0."""
    return AND_CX * (qubits - 2)


def _start_cx(scheme: Scheme) -> int:
    """Of the test that cuts off the values of `step` before the first."""
    zeros = scheme.step_bits - 1 - (scheme.first_step - 1).bit_count()
    return max(3, AND_CX * zeros - 4) if scheme.first_step else 0
