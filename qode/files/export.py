"""A plan's circuit as a file for other tools, with all that decoding its counts needs."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit

from qode.errors import InputError, LimitError
from qode.files.formats.flat import flattened, to_flat_openqasm
from qode.files.formats.openqasm import to_openqasm
from qode.files.formats.qpy import to_qpy
from qode.files.formats.routines import Program
from qode.planning.plan import Plan
from qode.support import checks
from qode.support.atomic import as_path, write_atomically
from qode.support.values import dumps, to_json

FORMAT = "qode-circuit"
VERSION = 2
MAX_GATES = 1_000_000

_NESTED = "export .qasm without flat, which defines repeated blocks once, "


def export(
    plan: Plan,
    path: str | os.PathLike[str],
    *,
    flag: bool = True,
    flat: bool = False,
    clifford_t: bool = False,
    max_gates: float = MAX_GATES,
) -> list[Path]:
    """Write `plan.circuit(flag=flag)` as OpenQASM 3 (.qasm) or QPY (.qpy); return the files.

    The register layout and decoding data are JSON in the first comment of the OpenQASM text, and
    `metadata` in QPY. If the norm needs a probe circuit, that is the second circuit of the QPY
    file, or NAME.probe.qasm beside NAME.qasm.

    Args:
        flat: Write nothing but h, x, ry, rz and cx, for tools that read no gate definitions:
            OpenQASM 2 in a .qasm file, and OpenQASM 3 with cz for cx in a .qasm3 file.
        clifford_t: Write the circuit compiled to Clifford and T gates, which keeps epsilon.
        max_gates: An export that is estimated to build more gates than this is refused.
    """
    if not isinstance(plan, Plan):
        raise InputError(f"export needs a plan from qode.plan, got {type(plan).__name__}")
    target = as_path(path)
    suffix = target.suffix.lower()
    if suffix not in (".qasm", ".qasm3", ".qpy"):
        raise InputError(f"the name of an export must end in .qasm or .qpy, got {str(target)!r}")
    flat = checks.boolean("flat", flat)
    limit = checks.positive("max_gates", max_gates)
    if checks.boolean("clifford_t", clifford_t):
        _check_compiled_size(plan, limit)
    else:
        _check_size(plan, limit, unrolled=flat or suffix == ".qpy")
    circuits = {"solution": plan.circuit(flag=checks.boolean("flag", flag), clifford_t=clifford_t)}
    if (probe := plan.probe_circuit(clifford_t=clifford_t)) is not None:
        circuits["probe"] = probe
    if flat and not clifford_t:
        circuits = {role: flattened(circuit) for role, circuit in circuits.items()}
    described = [(c, _decoding_data(plan, role, c)) for role, c in circuits.items()]
    if suffix == ".qpy":
        return [write_atomically(target, to_qpy([(Program(c), data) for c, data in described]))]
    texts = [_text(circuit, data, suffix, flat=flat) for circuit, data in described]
    paths = [target, target.with_suffix(f".probe{target.suffix}")]
    return [write_atomically(file, text) for file, text in zip(paths, texts, strict=False)]


def _text(circuit: QuantumCircuit, data: dict[str, Any], suffix: str, *, flat: bool) -> str:
    if not flat:
        return to_openqasm(Program(circuit), dumps(data))
    data = data | {"global_phase": 0.0, "omitted_phase": data["global_phase"]}
    return to_flat_openqasm(circuit, dumps(data), version=3 if suffix == ".qasm3" else 2)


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
            "omitted_phase": 0.0,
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
        remedy = _NESTED if distinct <= limit else ""
        raise LimitError(
            f"the export would build about {gates:,} gates, above the limit of {limit:,.0f}; "
            f"{remedy}loosen epsilon, or raise max_gates (--max-gates)"
        )


def _check_compiled_size(plan: Plan, limit: float) -> None:
    """A rotation becomes about one and a half Clifford gates for each of its T gates."""
    resources = plan.resources()
    gates = (1 + plan.gauge.needs_probe) * (resources.cx + 5 * resources.t_count // 2)
    if gates > limit:
        raise LimitError(
            f"the export would build about {gates:,} gates, above the limit of {limit:,.0f}; "
            'plan with objective="t_count", loosen epsilon, or raise max_gates (--max-gates)'
        )


def _unrolled_gates(plan: Plan) -> int:
    """Every occurrence of every block, with about one other gate to each CX or rotation."""
    resources = plan.resources()
    return 2 * max(resources.cx, resources.rotations)


def _distinct_gates(plan: Plan) -> int:
    """Each oracle once, and a reflection for each round and for each phase of the polynomial."""
    resources = plan.resources()
    oracles = sum(
        (counts.cx + counts.rotations) // resources.calls[name]
        for name, counts in resources.components.items()
        if resources.calls.get(name)
    )
    return 2 * oracles + 4 * plan.qubits * (plan.design.solver.distinct_steps + plan.rounds)
