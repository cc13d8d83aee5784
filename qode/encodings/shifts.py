"""The terms of a stencil: a step up and a step down that share one adder.

Subtraction is addition between two complements of the register, each a fan of CX gates.
"""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from qode.encodings.combination import Summand
from qode.gates.arithmetic import add_constant, adder_work, increment
from qode.gates.block import Builder
from qode.gates.logic import phase_if, rotate_if
from qode.gates.multiplexor import diagonal, multiplex
from qode.operators.symbols import mirrored_norm


class ShiftPair(Summand):
    """up |x + distance><x| + down |x - distance><x|, with one ancilla for the direction.

    Unless the register is periodic, a last ancilla takes the overflow, which leaves the block.
    """

    def __init__(
        self, up: complex, down: complex, distance: int, support: Sequence[int], *, periodic: bool
    ) -> None:
        ancillas = bool(up and down) + (not periodic)
        work = adder_work(distance, len(support) + (not periodic))
        super().__init__("steps", abs(up) + abs(down), support, ancillas, work)
        self.up, self.down, self.distance, self.periodic = up, down, distance, periodic

    def build(self, c: Builder) -> None:
        bits, control = len(self.support), self.width - 1
        register = [*range(bits), *([] if self.periodic else [control - 1])]
        if not (self.up and self.down):
            add_constant(c, self.distance if self.up else -self.distance, register, control)
            phase_if(c, cmath.phase(self.up or self.down), {control: 1})
            return
        direction = bits
        c.ry(_split(self.up, self.down), direction)
        for bit in range(bits):
            c.cx(direction, bit)
        opening = list(c.ops)
        add_constant(c, self.distance, register, control)
        phases = [0, 0, cmath.phase(self.up), cmath.phase(self.down)]
        diagonal(c, np.array(phases), [direction, control])
        c.undo(opening)


class Neighbors(Summand):
    """`ShiftPair` of distance 1 both ways, with one bit fewer in the adder.

    Either step flips the lowest bit. An ancilla says whether the step carries, and the lowest
    bit then gives its direction. With `spend_control` an overflow clears the control and needs
    no ancilla; that is right when the control is an ancilla and the only other term a constant.
    """

    def __init__(
        self,
        up: complex,
        down: complex,
        support: Sequence[int],
        *,
        periodic: bool,
        spend_control: bool = False,
    ) -> None:
        ancillas = 1 if periodic or spend_control else 2
        work = adder_work(1, len(support) - periodic)
        super().__init__("neighbors", abs(up) + abs(down), support, ancillas, work)
        self.up, self.down, self.periodic = up, down, periodic

    def build(self, c: Builder) -> None:
        carry, control = len(self.support), self.width - 1
        register = [*range(1, carry), *([] if self.periodic else [carry + 1])]
        angles = [0, 0, _split(self.up, self.down), _split(self.down, self.up)]
        multiplex(c, "y", np.array(angles), carry, [0, control], fresh=True)
        opening = list(c.ops)

        c.x(0)
        for bit in register[:-1]:  # the top bit is only ever flipped, so it needs no complement
            c.cx(0, bit)
        complement = c.ops[len(opening) :]
        c.add(increment(len(register)), *register, carry)
        c.undo(complement)

        # A step down is one where `carry` and the lowest bit differ; it gains the phase `lag`.
        lag = cmath.phase(self.down) - cmath.phase(self.up)
        diagonal(c, np.array([0, 0, lag, -lag]), [0, carry])
        c.undo(opening)
        c.rz(lag / 2, 0)
        c.cx(control, 0)
        c.rz(-lag / 2, 0)
        phase_if(c, cmath.phase(self.up) + lag / 2, {control: 1})


class Mirrored(Summand):
    """`ShiftPair` between mirrors, where a step past the edge turns back.

    The grid and its mirror image form a ring, on which the direction is the top bit, so one
    addition makes both steps and both turns. The direction starts as (1, 1) / sqrt(2) and is
    read as (up, down) normalized, so the weight is |up| + |down| if the moduli are equal.

    A turn at the low and at the high end gains its sign of `signs`. A turn flips the direction,
    so a Z before and after negates both. The turn at the low end alone overflows the ring, and a
    further bit in the state (1, -1) / sqrt(2) makes that a sign.
    """

    def __init__(
        self,
        up: complex,
        down: complex,
        distance: int,
        support: Sequence[int],
        signs: tuple[int, int] = (1, 1),
    ) -> None:
        self.odd, self.mixed = signs[1] < 0, signs[0] != signs[1]
        work = adder_work(distance, len(support) + 1 + self.mixed) + self.mixed
        super().__init__("mirrored", mirrored_norm(up, down), support, 1, work)
        self.up, self.down, self.distance = up, down, distance

    def build(self, c: Builder) -> None:
        direction, control = len(self.support), self.width - 1
        c.ry(math.pi / 2, direction)
        for bit in range(direction):
            c.cx(direction, bit)
        fan = c.ops[1:]
        with c.work(int(self.mixed)) as overflow:
            start = len(c.ops)
            for qubit in overflow:
                c.ry(-math.pi / 2, qubit)
            phase_if(c, math.pi * self.odd, {direction: 1})
            signing = c.ops[start:]
            add_constant(c, self.distance, [*range(direction + 1), *overflow], control)
            c.undo(signing)
        c.undo(fan)
        lag = cmath.phase(self.down) - cmath.phase(self.up)
        rotate_if(c, "z", lag, direction, {control: 1})
        phase_if(c, cmath.phase(self.up) + lag / 2, {control: 1})
        tilt = math.pi / 2 - 2 * math.atan2(abs(self.down), abs(self.up))
        rotate_if(c, "y", tilt, direction, {control: 1})
        c.ry(-math.pi / 2, direction)


def _split(zero: complex, one: complex) -> float:
    """The RY angle that shares probability between 0 and 1 in the ratio of the two moduli."""
    return 2 * math.atan2(math.sqrt(abs(one)), math.sqrt(abs(zero)))
