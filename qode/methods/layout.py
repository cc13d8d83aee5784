"""A design's circuit as named stages, which the circuit, its counts, Aer and the diagram read."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from qode.gates.block import Block, Builder, Op, cheapest
from qode.gates.logic import equals, mark_if, rotate_if
from qode.inversion.amplification import Amplification, Rounds
from qode.methods.diagram import Box, Panel
from qode.methods.readout import Readout
from qode.methods.solver import Solver


class Stage(NamedTuple):
    """A part of the circuit; `Layout.block` builds its gates.

    Attributes:
        name: "core", "collect", "basis", "units", "amplify" or "flag".
        repeated: Whether it is part of the run that amplification repeats.
    """

    name: str
    repeated: bool
    panels: list[Panel]


class Layout:
    """A solver's gates, then the readout, the rounds of amplification and the flag.

    Attributes:
        registers: The size of each register but `flag` and `work`, from the lowest qubit up.
        width: Their sum. Success is all of them but `system` reading 0.
    """

    def __init__(self, solver: Solver, readout: Readout, amplification: Amplification) -> None:
        self.solver, self.readout, self.amplification = solver, readout, amplification
        (_, unknowns), *others = solver.registers.items()
        sizes = {"system": readout.num_qubits, "block": unknowns - readout.num_qubits}
        sizes |= dict(others) | {"units": int(readout.weights is not None)}
        self.registers = {name: size for name, size in sizes.items() if size}
        self.width = sum(self.registers.values())

    @cached_property
    def stages(self) -> list[Stage]:
        """In order. No gate is built for this list."""
        solver, everything = self.solver, tuple(self.drawn_registers)[:-1]
        others = everything[1:]
        # A change of basis commutes with the rounds, unless a readout has to follow it.
        gathers = self.readout.places is not None
        reads_out = gathers or bool({"block", "units"} & set(self.registers))
        basis = Stage("basis", reads_out, [Panel([[Box("$W$", "state", ("system", "block"))]])])
        weighing = [[Box("$D$", "plain", ("units",), ("system",))]] * ("units" in self.registers)
        adding = [[Box("add\nlift", "plain", ("block",))]] * bool(self.readout.lift)
        gathering = [[Box("gather", "plain", ("system", "block"))]] * gathers
        units = Stage("units", True, [Panel(weighing + adding + gathering)])
        turns = [
            [Box("phase\nif good", "phase", others)],
            [Box(r"run$^\dagger$", "run", everything)],
            [Box("phase\nif all 0", "phase", everything)],
            [Box("run", "run", everything)],
        ]
        stages = [
            Stage("core", True, _with_block(solver.core_panels())),
            Stage("collect", True, _with_block(solver.collection_panels())),
            *([basis] if solver.basis and reads_out else []),
            *([units] if units.panels[0].columns else []),
            Stage("amplify", False, [Panel(turns, self.amplification.rounds)]),
            *([basis] if solver.basis and not reads_out else []),
            Stage("flag", False, [Panel([[Box("$X$", "plain", ("flag",), others)]])]),
        ]
        return [stage for stage in stages if stage.name != "amplify" or self.amplification.rounds]

    @property
    def drawn_registers(self) -> dict[str, int]:
        """The registers and the flag, in an order in which those of every box are neighbours."""
        order = ("system", "block", *self.solver.drawing_order, "units")
        return {name: self.registers[name] for name in order if name in self.registers} | {
            "flag": 1
        }

    def block(self, stage: Stage) -> Block:
        """The gates of a stage, on the lowest qubits. Its work qubits are any that are 0."""
        match stage.name:
            case "core":
                return self.solver.core
            case "collect":
                return self.solver.collection
            case "basis":
                assert self.solver.basis
                return self.solver.basis
            case "units":
                return self._units
            case "amplify":
                return self._amplify
        return self._flag

    def joined(self, name: str, blocks: Iterable[Block]) -> Block:
        """The gates of `blocks` in turn, as one."""
        c = Builder(self.width)
        for block in blocks:
            if block is self.solver.basis:
                c.add(block, *range(block.width))
            else:
                c.inline(block, *range(block.width))
        return c.block(name)

    @cached_property
    def run(self) -> Block:
        """The repeated stages."""
        return self.joined("run", (self.block(stage) for stage in self.stages if stage.repeated))

    @cached_property
    def sequence(self) -> list[Block]:
        """The run, and the stages that follow it up to the flag."""
        return [self.run, *(self.block(s) for s in self.stages[:-1] if not s.repeated)]

    @cached_property
    def answer(self) -> Block:
        """One run that ends in the basis of the problem."""
        stages = (s for s in self.stages if s.repeated or s.name == "basis")
        return self.joined("run", map(self.block, stages))

    @cached_property
    def probe(self) -> Block:
        """The unamplified circuit whose counts give the norm where the amplified one's do not."""
        if self.solver.probe is None:
            return self.run
        readout = (self.block(stage) for stage in self.stages[2:] if stage.repeated)
        return self.joined("probe", [self.solver.probe, *readout])

    @cached_property
    def whole(self) -> Block:
        """All stages. The flag is the qubit after `width`, and is a work qubit until it is set."""
        inner = Builder(self.width)
        for block in self.sequence:
            inner.add(block, *range(block.width))
        c = Builder(self.width + max(inner.num_work, 1 + self._flag.num_work))
        c.ops = [*inner.ops, Op(self._flag, tuple(range(self._flag.num_qubits)))]
        return c.block("circuit")

    @cached_property
    def _units(self) -> Block:
        c = Builder(self.width)
        if self.readout.gate:
            c.add(self.readout.gate, *self.readout.weighted_qubits, self.width - 1)
        if lift := self.readout.lift:
            c.ry(-2 * lift.angle, lift.qubit)
        if gathering := self.readout.gathering:
            c.add(gathering, *range(gathering.width))
        return c.block("readout")

    @cached_property
    def _amplify(self) -> Block:
        return Rounds(self.run, self.registers["system"], self.amplification)

    @cached_property
    def _flag(self) -> Block:
        success = equals(range(self.registers["system"], self.width))
        marked, turned = Builder(self.width + 1), Builder(self.width + 1)
        mark_if(marked, self.width, success)
        rotate_if(turned, "y", math.pi, self.width, success)
        return cheapest(marked.block("set_flag"), turned.block("set_flag"))


def _with_block(panels: list[Panel]) -> list[Panel]:
    """A solver's `system` is the registers `system` and `block` together."""

    def widened(box: Box) -> Box:
        if box.targets[0] != "system":
            return box
        return box._replace(targets=("system", "block", *box.targets[1:]))

    return [Panel([list(map(widened, column)) for column in p.columns], p.times) for p in panels]
