"""OpenQASM 3 text that defines each routine once, with angles that read back exactly.

Routines that differ only in a few angles, such as the reflections of a QSVT sequence, share one
definition with parameters. Qiskit's exporter would write each out and drop the global phases.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from qode.files.formats.routines import Names, Program, Routine

_MAX_PARAMETERS = 4
_MIN_FAMILY = 4  # fewer routines read better written out


class _Use(NamedTuple):
    """The gate that a statement names, and its arguments."""

    name: str
    angles: tuple[float, ...]


def to_openqasm(program: Program, comment: str) -> str:
    """The text of `program`, which begins with `comment`."""
    writer = _Writer()
    by_height = sorted(program.routines, key=lambda routine: routine.height)
    for _, level in groupby(by_height, key=lambda routine: routine.height):
        for family in writer.families(level):
            writer.define(family)
    wires = [f"{name}[{i}]" for name, size in program.registers.items() for i in range(size)]
    sections = [
        ["OPENQASM 3.0;", 'include "stdgates.inc";'],
        [f"// {line}" for line in comment.splitlines()],
        *writer.definitions,
        [f"qubit[{size}] {name};" for name, size in program.registers.items()],
        writer.statements(program.main, map(repr, writer.angles(program.main)), wires),
    ]
    return "\n\n".join("\n".join(section) for section in sections) + "\n"


class _Writer:
    def __init__(self) -> None:
        self.definitions: list[list[str]] = []
        self._names = Names()
        self._defined: dict[Routine, _Use] = {}

    def families(self, routines: Iterable[Routine]) -> Iterable[list[Routine]]:
        """Groups of routines that are equal but for their angles."""
        groups = defaultdict(list)
        for routine in routines:
            calls = zip(self._uses(routine), routine.calls, strict=True)
            shape = tuple((use.name, call.qubits) for use, call in calls)
            groups[routine.stem, routine.num_qubits, bool(routine.phase), shape].append(routine)
        return groups.values()

    def define(self, family: list[Routine]) -> None:
        """Write one definition for the family, or one for each member."""
        parameters, expressions = _parametrize([self.angles(routine) for routine in family])
        if len(parameters) > _MAX_PARAMETERS or 1 < len(family) < _MIN_FAMILY:
            for routine in family:
                self.define([routine])
            return
        name = self._names.new(family[0].stem)
        wires = [f"q{index}" for index in range(family[0].num_qubits)]
        head = _statement(name, [f"a{index}" for index in range(len(parameters))], wires)
        body = self.statements(family[0], iter(expressions), wires)
        self.definitions.append([f"gate {head} {{", *(f"  {line}" for line in body), "}"])
        for index, routine in enumerate(family):
            self._defined[routine] = _Use(name, tuple(values[index] for values in parameters))

    def angles(self, routine: Routine) -> list[float]:
        """Any global phase, and then the arguments of all its statements, in order."""
        phase = [routine.phase] if routine.phase else []
        return phase + [angle for use in self._uses(routine) for angle in use.angles]

    def statements(self, routine: Routine, angles: Iterator[str], wires: list[str]) -> list[str]:
        """The body of `routine`, with the given text for each of its angles."""
        lines = [f"gphase({next(angles)});"] if routine.phase else []
        for use, call in zip(self._uses(routine), routine.calls, strict=True):
            arguments = [next(angles) for _ in use.angles]
            lines.append(_statement(use.name, arguments, [wires[q] for q in call.qubits]) + ";")
        return lines

    def _uses(self, routine: Routine) -> Iterator[_Use]:
        for gate, angles, _ in routine.calls:
            yield self._defined[gate] if isinstance(gate, Routine) else _Use(gate, angles)


def _parametrize(rows: list[list[float]]) -> tuple[list[tuple[float, ...]], list[str]]:
    """The distinct columns that vary, up to sign, and an expression for every column."""
    parameters: dict[tuple[float, ...], str] = {}
    expressions = []
    for column in zip(*rows, strict=True):
        negated = tuple(-angle for angle in column)
        if len(set(column)) == 1:
            expressions.append(repr(column[0]))
        elif negated in parameters:
            expressions.append(f"-{parameters[negated]}")
        else:
            expressions.append(parameters.setdefault(column, f"a{len(parameters)}"))
    return list(parameters), expressions


def _statement(name: str, arguments: Sequence[str], wires: Sequence[str]) -> str:
    return name + (f"({', '.join(arguments)}) " if arguments else " ") + ", ".join(wires)
