"""A plan's circuit as a file for other tools, with all that decoding its counts needs."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit

from qode import checks
from qode.atomic import as_path, write_atomically
from qode.errors import InputError, LimitError
from qode.files.formats.openqasm import to_openqasm
from qode.files.formats.qpy import to_qpy
from qode.files.formats.routines import Program
from qode.planning.plan import Plan
from qode.values import dumps, to_json

FORMAT = "qode-circuit"
VERSION = 1
MAX_GATES = 1_000_000


def export(
    plan: Plan, path: str | os.PathLike[str], *, flag: bool = True, max_gates: float = MAX_GATES
) -> list[Path]:
    """Write `plan.circuit(flag=flag)` as OpenQASM 3 (.qasm) or QPY (.qpy); return the files.

    The register layout and decoding data are JSON in the first comment of the OpenQASM text, and
    `metadata` in QPY. If the norm needs a probe circuit, that is the second circuit of the QPY
    file, or NAME.probe.qasm beside NAME.qasm.

    Args:
        max_gates: An export that is estimated to build more gates than this is refused.
    """
    if not isinstance(plan, Plan):
        raise InputError(f"export needs a plan from qode.plan, got {type(plan).__name__}")
    target = as_path(path)
    suffix = target.suffix.lower()
    if suffix not in (".qasm", ".qasm3", ".qpy"):
        raise InputError(f"the name of an export must end in .qasm or .qpy, got {str(target)!r}")
    _check_size(plan, checks.positive("max_gates", max_gates), unrolled=suffix == ".qpy")
    circuits = {"solution": plan.circuit(flag=checks.boolean("flag", flag))}
    if (probe := plan.probe_circuit()) is not None:
        circuits["probe"] = probe
    programs = [(Program(c), _decoding_data(plan, role, c)) for role, c in circuits.items()]
    if suffix == ".qpy":
        return [write_atomically(target, to_qpy(programs))]
    texts = [to_openqasm(program, dumps(data)) for program, data in programs]
    paths = [target, target.with_suffix(f".probe{target.suffix}")]
    return [write_atomically(file, text) for file, text in zip(paths, texts, strict=False)]


def _decoding_data(plan: Plan, role: str, circuit: QuantumCircuit) -> dict[str, Any]:
    registers = {
        register.name: [circuit.find_bit(qubit).index for qubit in register]
        for register in circuit.qregs
    }
    zeros = {name: 0 for name in registers if name != "system"}
    success = {"flag": 1} if "flag" in registers else zeros
    return to_json(
        {
            "format": FORMAT,
            "version": VERSION,
            "role": role,
            "registers": registers,
            "success": success if role == "solution" else None,
            "size": plan.size,
            "global_phase": float(circuit.global_phase),
            "gauge": asdict(plan.gauge),
            "plan": plan.to_dict(),
        }
    )


def _check_size(plan: Plan, limit: float, *, unrolled: bool) -> None:
    """Refuse, before any gate is built, an export that would take minutes."""
    circuits = 1 + plan.gauge.needs_probe
    distinct = circuits * _distinct_gates(plan)
    gates = max(circuits * _unrolled_gates(plan), distinct) if unrolled else distinct
    if gates > limit:
        remedy = "export .qasm, which defines repeated blocks once, " if distinct <= limit else ""
        raise LimitError(
            f"the export would build about {gates:,} gates, above the limit of {limit:,.0f}; "
            f"{remedy}loosen epsilon, or raise max_gates (--max-gates)"
        )


def _unrolled_gates(plan: Plan) -> int:
    """QPY stores every occurrence of a block, and there is about one other gate to each CX."""
    return 2 * plan.resources().cx


def _distinct_gates(plan: Plan) -> int:
    """Each oracle once, and a reflection for each round and for each phase of the polynomial."""
    resources = plan.resources()
    oracles = sum(
        (counts.cx + counts.rotations) // resources.calls[name]
        for name, counts in resources.components.items()
        if resources.calls.get(name)
    )
    return 2 * oracles + 4 * plan.qubits * (plan.design.solver.distinct_steps + plan.rounds)
