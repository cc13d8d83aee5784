"""Half of a reflection about zeros, at 3 CX a qubit."""

from __future__ import annotations

from functools import cache

from qode.gates.block import Block, Builder, Op
from qode.gates.logic import AND, equals, fold, phase_if


class Toggle(Block):
    """Flips qubit 0 where the `count` qubits after it are all 0, until its adjoint follows.

    Meanwhile those qubits and the work qubit are scrambled, and the states have signs. So the
    gates in between must leave them alone, borrow no work qubit, and be diagonal on qubit 0.
    """

    def __init__(self, count: int) -> None:
        super().__init__("toggle", count + 1, int(count > 2))

    def build(self, c: Builder) -> None:
        tested = range(1, self.width)
        c.x(*tested)
        if len(tested) > 2:
            with c.work(1) as (work,):
                c.add(AND, 0, *fold(c, tested, work))
        elif len(tested) == 2:
            c.add(AND, 0, *tested)
        elif tested:
            c.cx(1, 0)
        else:
            c.x(0)


toggle = cache(Toggle)


class PhaseUnless(Block):
    """The phase exp(i angle) where the first `count` qubits are 0, unless the `others` are too."""

    def __init__(self, angle: float, count: int, others: int) -> None:
        super().__init__("phase_unless", count + others, 2 + (count > 2))
        self.angle, self.count = angle, count

    def build(self, c: Builder) -> None:
        test = toggle(self.width - self.count)
        with c.work(2) as (excepted, work):
            testing = Op(test, (excepted, *range(self.count, self.width), work)[: test.num_qubits])
            c.ops.append(testing)
            phase_if(c, self.angle, equals([excepted, *range(self.count)]))
            c.undo([testing])
