"""A plan's circuit in outline: a few blocks on whole registers, with counts for what repeats."""

from __future__ import annotations

from typing import NamedTuple

from qode.planning.plan import Plan

# In this order, the registers of every block are neighbours.
_ORDER = ("system", "taylor", "step", "branch", "ancilla", "signal", "index", "order", "source")
_STATE, _SYSTEM = _ORDER[:3], _ORDER[:5]


class Box(NamedTuple):
    """A block. Its `role` is "state", "query", "phase", "run" or "plain"."""

    label: str
    role: str
    targets: tuple[str, ...]
    controls: tuple[str, ...] = ()


class Stage(NamedTuple):
    """Columns of blocks, applied `times` times."""

    columns: list[list[Box]]
    times: int = 1


class Outline(NamedTuple):
    """The registers with their sizes, the stages of one run, and the stages that follow it."""

    registers: dict[str, int]
    run: list[Stage]
    rest: list[Stage]


def outline(plan: Plan) -> Outline:
    """The outline of `plan.circuit()`, without its work qubits. No gate is built."""
    sizes = plan._design.solver.registers
    registers = {name: sizes[name] for name in sorted(sizes, key=_ORDER.index) if sizes[name]}
    everything, others = tuple(registers), tuple(registers)[1:]
    rounds = [
        [Box("phase\nif good", "phase", others)],
        [Box(r"run$^\dagger$", "run", everything)],
        [Box("phase\nif all 0", "phase", everything)],
        [Box("run", "run", everything)],
    ]
    flag = Box("$X$", "plain", ("flag",), others)
    run = {"kernel": _kernel, "qsvt": _qsvt, "lcu": _lcu, "taylor": _taylor}[plan.method](plan)
    registers["flag"] = 1
    basis = [Box("$W$", "state", ("system",))] if plan._design.solver.A.basis else []
    rest = [Stage(rounds, plan.rounds), Stage([[*basis, flag]])]
    return Outline(registers, _present(run, registers), _present(rest, registers))


_FORWARD = Box("$U_C$", "query", _SYSTEM)
_BACKWARD = Box(r"$U_C^\dagger$", "query", _SYSTEM)
_PHASE = Box("phase", "phase", ("branch", "ancilla", "signal"))
_HADAMARD = Box("$H$", "plain", ("signal",))
_COLLECT = Box("collect\ncopies", "state", ("taylor", "step"))


def _kernel(plan: Plan) -> list[Stage]:
    start = Box(f"prepare\nspare\nslot\n\n{_oracles(plan)}", "state", _STATE)
    excluding = Box(f"phase,\nexcept\non $z$\n\n{_oracles(plan)}", "phase", (*_SYSTEM, "signal"))
    return [
        Stage([[start, _HADAMARD]]),
        Stage([[_FORWARD], [excluding], [_BACKWARD], [_PHASE]], plan.degree // 2),
        Stage([[_COLLECT, _HADAMARD]]),
    ]


def _qsvt(plan: Plan) -> list[Stage]:
    return [
        Stage([[_source(plan), _HADAMARD]]),
        Stage([[_BACKWARD]]),
        Stage([[_PHASE], [_FORWARD], [_PHASE], [_BACKWARD]], plan.degree // 2),
        Stage([[_COLLECT, Box("$R_z$, $H$", "plain", ("signal",))]]),
    ]


def _lcu(plan: Plan) -> list[Stage]:
    reflect = Box("reflect", "phase", ("branch", "ancilla"), ("index",))
    return [
        Stage([[_source(plan), Box("load", "state", ("index",))]]),
        Stage([[_BACKWARD]]),
        Stage([[reflect], [_FORWARD], [reflect], [_BACKWARD]], plan.degree // 2),
        Stage([[_COLLECT, Box("unload", "state", ("index",))]]),
    ]


def _taylor(plan: Plan) -> list[Stage]:
    query = Box("$O_A$", "query", ("system", "ancilla"), ("order",))
    return [
        Stage([[Box("load", "state", ("order", "source"))]]),
        Stage([[Box(_oracles(plan), "state", ("system",), ("source",))]]),
        Stage([[query]], plan.degree),
        Stage([[Box("unload", "state", ("order", "source"))]]),
    ]


def _source(plan: Plan) -> Box:
    return Box(f"prepare\n$z$\n\n{_oracles(plan)}", "state", _STATE)


def _oracles(plan: Plan) -> str:
    norms = {"$O_x$": plan.problem.x0_norm, "$O_b$": plan.problem.b_norm}
    basis = "\n$W^\\dagger$" if plan._design.solver.A.basis else ""
    return ", ".join(name for name, norm in norms.items() if norm) + basis


def _present(stages: list[Stage], registers: dict[str, int]) -> list[Stage]:
    """The stages without the registers that this plan lacks, or the blocks that need them."""

    def among(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in names if name in registers)

    def kept(column: list[Box]) -> list[Box]:
        boxes = (b._replace(targets=among(b.targets), controls=among(b.controls)) for b in column)
        return [box for box in boxes if box.targets]

    trimmed = (Stage(list(filter(None, map(kept, columns))), times) for columns, times in stages)
    return [stage for stage in trimmed if stage.columns and stage.times]
