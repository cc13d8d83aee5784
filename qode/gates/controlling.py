"""A control on a whole run, at little more than the cost of the run.

A control on every gate would multiply the CX by about six. But a run starts from all zeros, so
where the control is 0 it only has to leave that one state alone. Three kinds of gate then need no
control, or next to none:

- A gate that leaves zeros alone, as a CX or a phase does.
- A gate that turns only one qubit of zeros. One CZ turns that qubit back where the control is 0.
- A gate and its later inverse, such as two queries, which cancel if nothing acts between them.
  The gates in between see a state that is not known, and do need a control.
"""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import CCXGate, CHGate, CZGate, ZGate

from qode.gates.block import Adjoint, Block, Builder, Op, cx_count, ops_of
from qode.gates.logic import Conditional, phase_if
from qode.gates.multiplexor import Multiplexor, diagonal, multiplex
from qode.gates.simulation import evolve
from qode.gates.stream import Stream
from qode.gates.toggle import Toggle
from qode.gates.unitary import switch

MAX_LISTED_CX = 4000  # beyond it, a block that states its cost is counted without being built
MAX_TRIED_CX, MAX_TRIED_QUBITS = 400, 12  # of a block that is tried on zeros
ROUNDING = 1e-14


class Switched(Block):
    """`base` where a last qubit is 1, global phase included, and nothing where it is 0.

    With `from_zero`, that "nothing" holds only for the state of all zeros. No qubit is needed but
    the control. Blocks that share `known` share their parts.
    """

    def __init__(
        self, base: Block, *, from_zero: bool, known: dict[tuple[int, bool], Switched] | None = None
    ) -> None:
        super().__init__(base.name, base.width + 1, base.num_work)
        self.base, self.from_zero, self._known = base, from_zero, {} if known is None else known

    def build(self, c: Builder) -> None:
        base, control = self.base, self.base.width
        whole = self._placed(Op(base, tuple(range(base.num_qubits))))
        c.num_work = self.num_work
        if self.from_zero and (image := _image_of_zeros(base)) is not None:
            c.ops.append(whole)
            _turn_back(c, image, 0, control)
        elif isinstance(base, Multiplexor):
            multiplex(c, base.axis, np.append(0 * base.angles, base.angles), 0, range(1, c.width))
            if base.flipped:
                c.add(CCXGate(), control, control - 1, 0)
        elif isinstance(base, Conditional):
            _apply_if(c, base.kind, base.angle, [*base.values, 1], range(self.num_qubits))
        elif isinstance(base, Toggle):
            _apply_if(c, "x", math.pi, [0] * (control - 1) + [1], range(self.num_qubits))
        else:
            ops = list(map(self._placed, base.body.ops))
            ways = [_pairs(ops), {}] if self.from_zero and not self._is_long else [_pairs(ops)]
            tried = (self._switched(ops, pairs, self.from_zero) for pairs in ways)
            best = min(tried, key=lambda each: sum(cx_count(op.gate) for op in each.ops))
            c.ops, c.phase = best.ops, best.phase
            phase_if(c, base.body.phase, {control: 1})

    def tally(self) -> Iterable[tuple[Gate, int]]:
        """A long sequence is estimated from its period, with one more for what its ends leave."""
        if not self._is_long:
            return super().tally()
        if isinstance(self.base, Stream):
            period, times = self.base.period()
            ops = list(map(self._placed, period))
            middle, ends = (self._switched(ops, pairs, False).ops for pairs in (_pairs(ops), {}))
            return [(op.gate, times) for op in middle] + [(op.gate, 1) for op in ends]
        parts = []
        for gate, times in self.base.tally():
            alone = self._placed(Op(gate, tuple(range(gate.num_qubits))))
            parts += [(op.gate, times) for op in self._switched([alone], {}, self.from_zero).ops]
        return parts

    @property
    def _is_long(self) -> bool:
        states_cost = type(self.base).tally not in (Block.tally, Multiplexor.tally)
        return states_cost and self.base.cx > MAX_LISTED_CX

    def _placed(self, op: Op) -> Op:
        """The control comes before the work qubits, which move up by one."""
        return Op(op.gate, tuple(q + (q >= self.base.width) for q in op.qubits))

    def _switched(self, ops: Sequence[Op], pairs: dict[int, int], from_zero: bool) -> Builder:
        """`ops` with a control, which the `pairs` of a gate and its inverse go without."""
        c, control = Builder(self.width), self.base.width
        # For each pair that is open: where it closes, and the qubits that may then not be 0.
        opened = [(len(ops), set() if from_zero else set(range(self.num_qubits)))]
        for index, op in enumerate(ops):
            closing, unknown = opened[-1]
            if index == closing:
                opened.pop()
                c.ops.append(op)
            elif not unknown.issuperset(_controls(op)):
                c.ops.append(op)
            elif index in pairs:
                opened.append((pairs[index], unknown | set(_operands(op))))
                c.ops.append(op)
            elif isinstance(op.gate, Block):
                count = op.gate.width
                gate = self._part(op.gate, unknown.isdisjoint(_operands(op)))
                c.ops.append(Op(gate, (*op.qubits[:count], control, *op.qubits[count:])))
            else:
                _switch_standard(c, op, control, from_zero=unknown.isdisjoint(op.qubits))
        return c

    def _part(self, block: Block, from_zero: bool) -> Block:
        if isinstance(block, Adjoint):
            return self._part(block.base, from_zero).adjoint
        key = id(block), from_zero  # the part holds the block, which keeps its id unique
        if key not in self._known:
            self._known[key] = Switched(block, from_zero=from_zero, known=self._known)
        return self._known[key]


def _operands(op: Op) -> tuple[int, ...]:
    return op.qubits[: getattr(op.gate, "width", len(op.qubits))]


def _controls(op: Op) -> Sequence[int]:
    """Qubits that must all be 1 for the gate to do anything."""
    gate = op.gate.base if isinstance(op.gate, Adjoint) else op.gate
    if isinstance(gate, Conditional) and gate.kind != "mark":
        return [q for q, value in zip(_operands(op)[1:], gate.values, strict=True) if value]
    if gate.name in ("cx", "ccx"):
        return op.qubits[:-1]
    return op.qubits if gate.name in ("cz", "cp", "p") else ()


def _pairs(ops: Sequence[Op]) -> dict[int, int]:
    """For gates that a later one undoes, its position. Pairs nest, and dear gates choose first."""

    def identity(gate: Gate) -> Hashable:
        return id(gate) if isinstance(gate, Block) else (gate.name, *gate.params)

    groups = defaultdict(list)
    for index, op in enumerate(ops):
        own, inverse = identity(op.gate), identity(op.gate.inverse())
        groups[frozenset((own, inverse)), _operands(op)].append((index, own, inverse))
    pairs: dict[int, int] = {}
    enclosing = np.zeros(len(ops), dtype=int)  # the number of the innermost pair around each gate
    for group in sorted(groups.values(), key=lambda group: -cx_count(ops[group[0][0]].gate)):
        waiting: dict[int, tuple[int, Hashable]] = {}
        for index, own, inverse in group:
            level = int(enclosing[index])
            first, found = waiting.pop(level, (0, None))
            if found != inverse:
                waiting[level] = index, own
                continue
            pairs[first] = index
            inside = enclosing[first + 1 : index]
            inside[inside == level] = len(pairs)
    return pairs


def _image_of_zeros(gate: Gate) -> np.ndarray | None:
    """The state in which `gate` leaves its qubit 0, if it is known to leave the others at 0."""
    if isinstance(gate, Multiplexor):
        return gate.matrices()[0, :, 0]
    if not isinstance(gate, Block):
        image = gate.to_matrix()[:, 0]
    elif isinstance(gate, Toggle) or gate.num_qubits > MAX_TRIED_QUBITS or gate.cx > MAX_TRIED_CX:
        return None
    else:
        image = evolve(gate, np.eye(1, 2**gate.num_qubits))[0]
    return image[:2] if np.linalg.norm(image[2:]) < ROUNDING else None


def _turn_back(c: Builder, state: np.ndarray, qubit: int, control: int) -> None:
    """Where `control` is 0, take `qubit` from `state` to 0, by a reflection that costs one CZ."""
    low, high = state
    phase = cmath.phase(low if abs(low) > ROUNDING else high)
    if abs(high) > ROUNDING:
        high *= cmath.exp(-1j * phase)
        sign = math.copysign(1, high.real)
        start = len(c.ops)
        c.rz(-cmath.phase(sign * high) * (abs(high.imag) > ROUNDING), qubit)
        c.ry(-math.atan2(sign * abs(high), abs(low)), qubit)
        opening = c.ops[start:]
        c.add(ZGate(), qubit)
        c.add(CZGate(), control, qubit)
        c.undo(opening)
    if abs(phase) > ROUNDING:
        c.phase -= phase
        phase_if(c, phase, {control: 1})


def _switch_standard(c: Builder, op: Op, control: int, *, from_zero: bool) -> None:
    """One of Qiskit's standard gates, with a control."""
    gate, qubits = op
    matrix = gate.to_matrix()
    if gate.name in ("x", "cx", "ccx"):
        _apply_if(c, "x", math.pi, [1] * len(qubits), (qubits[-1], *qubits[:-1], control))
    elif from_zero and (image := _image_of_zeros(gate)) is not None:
        c.ops.append(op)
        _turn_back(c, image, qubits[0], control)
    elif gate.name in ("ry", "rz"):
        multiplex(c, gate.name[1], np.array([0, *gate.params]), qubits[0], [control])
    elif gate.name == "rx":
        c.h(*qubits)
        multiplex(c, "z", np.array([0, *gate.params]), qubits[0], [control])
        c.h(*qubits)
    elif gate.name == "h":
        c.add(CHGate(), control, *qubits)
    elif np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal()):
        phases = np.angle(matrix.diagonal())
        diagonal(c, np.append(0 * phases, phases), [*qubits, control])
    elif len(qubits) == 1:
        switch(c, np.eye(2), matrix, qubits, control)
    else:
        for part, wires in ops_of(gate.definition):
            _switch_standard(c, Op(part, tuple(qubits[q] for q in wires)), control, from_zero=False)
        phase_if(c, float(gate.definition.global_phase), {control: 1})


def _apply_if(
    c: Builder, kind: str, angle: float, values: Sequence[int], qubits: Sequence[int]
) -> None:
    """A `Conditional` on `qubits`; as a table of angles if they hold no work qubit for it."""
    gate = Conditional("x" if kind == "mark" else kind, angle, values)
    if gate.num_qubits <= len(qubits):
        c.ops.append(Op(gate, tuple(qubits[: gate.num_qubits])))
        return
    target, *controls = qubits
    angles = np.zeros(2 ** len(controls))
    angles[sum(value << bit for bit, value in enumerate(values))] = angle
    if gate.kind in "yz":
        multiplex(c, gate.kind, angles, target, controls)
        return
    for_flip = [target] * (gate.kind == "x")
    for qubit in for_flip:
        c.h(qubit)
    diagonal(c, np.append(0 * angles, angles), [*controls, target])
    for qubit in for_flip:
        c.h(qubit)
