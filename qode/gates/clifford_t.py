"""Circuits as Clifford and T gates, with each rotation from Qiskit's Ross-Selinger synthesis."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.synthesis import OneQubitEulerDecomposer, gridsynth_rz

from qode.errors import LimitError
from qode.gates.block import Block, Op, ops_of

MIN_ROTATION_ERROR = 1e-14  # an angle in double precision says no more
GRIDSYNTH_SLACKS = 1.7, 1.0, 0.3  # its epsilon is nearly twice the distance between the unitaries

_GATES = get_standard_gate_name_mapping()
_EIGHTHS = [(), ("t",), ("s",), ("s", "t"), ("z",), ("z", "t"), ("sdg",), ("tdg",)]
_TO_Z = {"x": (("h",), ("h",)), "y": (("sdg", "h"), ("h", "s")), "z": ((), ())}


class Turn(NamedTuple):
    """A rotation about "x", "y" or "z"."""

    axis: str
    angle: float

    @property
    def eighths(self) -> int | None:
        """The angle in units of pi / 4, modulo 8; None if it is no multiple."""
        ratio = self.angle * 4 / math.pi
        return round(ratio) % 8 if abs(ratio - round(ratio)) < 1e-12 else None


def turns(gate: Gate) -> list[Turn]:
    """Rotations that make up a one-qubit gate, up to a phase; none for an X or an H."""
    if gate.name in ("x", "h"):
        return []
    if gate.name in ("rx", "ry", "rz", "p"):
        return [Turn(gate.name[-1].replace("p", "z"), float(gate.params[0]))]
    theta, phi, lam = OneQubitEulerDecomposer("U").angles(gate.to_matrix())
    if abs(math.sin(theta)) < 1e-12:
        return [Turn("y", theta), Turn("z", phi + lam * round(math.cos(theta)))]
    return [Turn("z", lam), Turn("y", theta), Turn("z", phi)]


def t_per_rotation(error: float) -> int:
    """The T gates of a typical rotation within `error` (Ross and Selinger, arXiv:1403.2975)."""
    return math.ceil(3 * math.log2(1 / min(error, 0.5)))


def to_clifford_t(circuit: QuantumCircuit, error: float) -> QuantumCircuit:
    """`circuit` in h, s, sdg, t, tdg, x, z and cx, within `error` in norm, global phase included.

    The errors of the rotations add at worst, so each gets an equal part.
    """
    phases = [float(circuit.global_phase)]
    ops = list(_elementary(ops_of(circuit), range(circuit.num_qubits), phases))
    singles = {_key(gate): gate for gate, _ in ops if gate.num_qubits == 1}
    counts = {key: sum(t.eighths is None for t in turns(gate)) for key, gate in singles.items()}
    each = error / max(1, sum(counts[_key(gate)] for gate, _ in ops if gate.num_qubits == 1))
    if each < MIN_ROTATION_ERROR and any(counts.values()):
        raise LimitError(
            f"each rotation would have to be within {each:.1g}, which is beyond double precision; "
            'plan with objective="t_count" and a larger epsilon'
        )
    words = {key: _word(gate, each) for key, gate in singles.items()}
    compiled = QuantumCircuit(*circuit.qregs, name=circuit.name)
    qubits = compiled.qubits
    for gate, at in ops:
        names, phase = words[_key(gate)] if gate.num_qubits == 1 else (["cx"], 0.0)
        phases.append(phase)
        wires = [qubits[q] for q in at]
        for name in names:
            compiled._append(CircuitInstruction(_GATES[name], wires))
    compiled.global_phase = math.fsum(phases)
    return compiled


def _elementary(ops: Sequence[Op], wires: Sequence[int], phases: list[float]) -> Iterator[Op]:
    """The one-qubit gates and CX; the global phases on the way are added to `phases`."""
    for gate, at in ops:
        placed = tuple(wires[q] for q in at)
        if isinstance(gate, Block):
            phases.append(gate.body.phase)
            yield from _elementary(gate.body.ops, placed, phases)
        elif gate.num_qubits == 1 or gate.name == "cx":
            yield Op(gate, placed)
        else:
            phases.append(float(gate.definition.global_phase))
            yield from _elementary(ops_of(gate.definition), placed, phases)


def _key(gate: Gate) -> tuple[str, bytes]:
    return gate.name, np.asarray(gate.params).tobytes()


def _word(gate: Gate, error: float) -> tuple[list[str], float]:
    """The gates for a one-qubit gate, and the global phase that they lack."""
    names = [gate.name] if gate.name in ("x", "h") else []
    for turn in turns(gate):
        if turn.eighths != 0:
            before, after = _TO_Z[turn.axis]
            middle = _rz(turn.angle, error) if turn.eighths is None else _EIGHTHS[turn.eighths]
            names += [*before, *middle, *after]
    return names, cmath.phase(np.vdot(_product(names), gate.to_matrix()))


@lru_cache(maxsize=2**14)
def _rz(angle: float, error: float) -> tuple[str, ...]:
    if angle < 0:  # as the exact inverse, so that a block and its adjoint still undo each other
        return tuple(_GATES[name].inverse().name for name in reversed(_rz(-angle, error)))
    # gridsynth keeps pi at the precision of its first call, so it only gets angles below pi / 4.
    if quarters := math.ceil(angle / (math.pi / 2) - 0.5):
        return (*_EIGHTHS[2 * quarters % 8], *_rz(angle - quarters * (math.pi / 2), error))
    target = np.diag(np.exp([-0.5j * angle, 0.5j * angle]))
    for slack in GRIDSYNTH_SLACKS:
        names = tuple(each.name for each in gridsynth_rz(angle, slack * error).data)
        product = _product(names)
        overlap = np.vdot(product, target)
        missed = np.linalg.norm(product * overlap / abs(overlap) - target, 2)
        if missed <= error + 2.0**-53 * len(names):  # which is how well it can be checked
            return names
    raise LimitError(
        f"Qiskit's synthesis misses the rotation by {angle:.6g} by {missed:.1g}, where "
        f"{error:.1g} is allowed; compile in a new process, or with a larger epsilon"
    )


def _product(names: Sequence[str]) -> np.ndarray:
    return reduce(lambda done, name: _GATES[name].to_matrix() @ done, names, np.eye(2))
