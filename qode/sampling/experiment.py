"""The circuits of a sampled run, and all that is needed to decode their counts."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from qiskit import QuantumCircuit

from qode.arrays import qubits_for
from qode.errors import InputError, LimitError
from qode.inversion.gauge import NormGauge
from qode.planning.summary import PlanSummary
from qode.problems.observables import as_observables
from qode.sampling.bases import covering_bases, tomography_paulis
from qode.sampling.options import Options

if TYPE_CHECKING:
    from qode.planning.plan import Plan

Counts: TypeAlias = dict[int, int]  # shots by outcome; bit i of an outcome is qubit i

DEFAULT_TOMOGRAPHY_QUBITS = 2
MAX_TOMOGRAPHY_QUBITS = 5
MAX_MITIGATED_QUBITS = 24


class Setting(NamedTuple):
    """One circuit to sample.

    Attributes:
        source: "main" for the plan's circuit, or "probe" for the one that measures the norm.
        basis: The basis of the system register. "0" or "1" stands for the circuit that
            calibrates the readout of `source`, by preparing that value on all of its qubits.
    """

    source: str
    basis: str

    @property
    def calibrates(self) -> bool:
        """Whether this measures the readout errors."""
        return self.basis in ("0", "1")


@dataclass(frozen=True, eq=False, kw_only=True)
class Experiment:
    """What is measured, without the gates.

    Attributes:
        plan: The plan, or its summary.
        gauge: Turns the counts of the ancillas into the norm.
        settings: The circuits. Each measures every qubit of its source.
        widths: The qubits of each source.
        observables: For each, the coefficients by Pauli label.
        tomography: Whether the settings determine the state.
        real: Whether the problem, and so the state, is known to be real.
    """

    plan: PlanSummary
    gauge: NormGauge
    settings: tuple[Setting, ...]
    widths: dict[str, int]
    observables: tuple[dict[str, float], ...]
    tomography: bool
    real: bool

    @property
    def num_system_qubits(self) -> int:
        """The qubits that hold the solution, which are the lowest bits of an outcome."""
        return qubits_for(self.plan.size)

    @property
    def solving(self) -> list[Setting]:
        """The settings that measure the solution; the computational basis is first."""
        return [s for s in self.settings if s.source == "main" and not s.calibrates]

    def share(self, shots: int) -> list[int]:
        """`shots`, divided evenly among the settings."""
        each, rest = divmod(shots, len(self.settings))
        return [each + (index < rest) for index in range(len(self.settings))]

    def to_dict(self) -> dict[str, Any]:
        """The experiment as JSON values."""
        return vars(self) | {"plan": self.plan.to_dict(), "gauge": asdict(self.gauge)}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Experiment:
        """The inverse of `to_dict`."""
        return cls(
            plan=PlanSummary(**values["plan"]),
            gauge=NormGauge(**values["gauge"]),
            settings=tuple(Setting(*setting) for setting in values["settings"]),
            widths=dict(values["widths"]),
            observables=tuple(dict(terms) for terms in values["observables"]),
            tomography=values["tomography"],
            real=values["real"],
        )


def source_circuits(plan: Plan, *, noisy: bool = False) -> dict[str, QuantumCircuit]:
    """The circuits to be measured, by the name that settings know them by.

    Noise lowers an amplified success probability, and undoing the amplification would magnify
    that loss. So a `noisy` backend reads the norm from one unamplified run.
    """
    probe = plan.probe_circuit()
    if probe is None and noisy and plan.rounds:
        probe = plan.probe_circuit(always=True)
    return {"main": plan.circuit(flag=False)} | ({} if probe is None else {"probe": probe})


def design(plan: Plan, widths: dict[str, int], options: Options) -> Experiment:
    """The settings that give what `options` ask for, from sources of these widths."""
    qubits = plan.problem.num_qubits
    observables = tuple(
        {label: float(value.real) for label, value in observable.to_list()}
        for observable in as_observables(options.observables, qubits)
    )
    paulis = [label for terms in observables for label in terms]
    tomography = options.tomography
    if tomography is None:
        tomography = qubits <= DEFAULT_TOMOGRAPHY_QUBITS
    if tomography and qubits > MAX_TOMOGRAPHY_QUBITS:
        raise LimitError(
            f"tomography takes up to {MAX_TOMOGRAPHY_QUBITS} system qubits, and this problem has "
            f"{qubits}; ask for observables instead"
        )
    real = tomography and plan.problem.is_real
    if tomography:
        paulis += tomography_paulis(qubits, real=real)

    settings = [Setting("main", basis) for basis in covering_bases(paulis, qubits)]
    gauge = plan.gauge
    if "probe" in widths:
        settings.append(Setting("probe", "Z" * qubits))
        gauge = replace(gauge, needs_probe=True, rounds=0, damping=0.0)
    if options.readout_mitigation:
        if max(widths.values()) > MAX_MITIGATED_QUBITS:
            raise LimitError(
                f"readout_mitigation takes up to {MAX_MITIGATED_QUBITS} qubits, "
                f"and this circuit has {max(widths.values())}"
            )
        settings += [Setting(name, value) for name in widths for value in "01"]
    if options.shots < len(settings):
        raise InputError(
            f"shots are divided among {len(settings)} circuits, so at least {len(settings)} "
            f"shots are needed, got {options.shots}"
        )
    return Experiment(
        plan=plan,
        gauge=gauge,
        settings=tuple(settings),
        widths=widths,
        observables=observables,
        tomography=tomography,
        real=real,
    )
