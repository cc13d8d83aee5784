"""The circuits of a sampled run, and all that is needed to decode their counts."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from qiskit import QuantumCircuit

from qode.errors import InputError, LimitError
from qode.estimation.request import DEFAULT_CONFIDENCE
from qode.files.results import checked_grid
from qode.inversion.gauge import NormGauge
from qode.planning.summary import PlanSummary
from qode.problems.observables import labelled_terms
from qode.result import grid_of
from qode.sampling.bases import covering_bases, tomography_paulis
from qode.sampling.options import Options
from qode.support.arrays import qubits_for

if TYPE_CHECKING:
    from qode.planning.plan import Plan

Counts: TypeAlias = dict[int, int]  # shots by outcome; bit i of an outcome is qubit i

DEFAULT_TOMOGRAPHY_QUBITS = 2
MAX_TOMOGRAPHY_QUBITS = 5
MAX_MITIGATED_QUBITS = 24
MIN_CORRECTED_SHOTS = 200  # a circuit, below which a correction adds more error than it removes
MAX_REPEATS = 4  # of an interference circuit in the list of settings
STRETCH = 3  # G G^dagger G in place of each gate G has three times its noise
UNCONTROLLED = "runs"  # the source with the runs of the interference circuits, and no control


class Setting(NamedTuple):
    """One circuit to sample.

    Attributes:
        source: "main" for the plan's circuit, or "probe" for the one that measures the norm;
            or `UNCONTROLLED`, a `quantity_source` or an `earlier_source`.
        basis: That of the system register, or of an interference circuit's control. "0" or "1"
            stands for the circuit that calibrates the readout of `source`, by preparing that
            value on all of its qubits.
        stretch: 1, or `STRETCH` for a copy with that many times the noise.
    """

    source: str
    basis: str
    stretch: int = 1

    @property
    def calibrates(self) -> bool:
        """Whether this measures the readout errors."""
        return self.basis in ("0", "1")


class Reading(NamedTuple):
    """What decoding needs to know of a quantity.

    Attributes:
        norm: |c| as it is loaded, or the largest |w|.
        loading: A bound on the distance of that c from the user's.
        bases: Those in which the control of its interference circuit is measured, if it has one.
        weights: Every entry of w, for a weighted square.
    """

    label: str
    constant: complex
    norm: float
    loading: float = 0.0
    bases: str = ""
    weights: list[float] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Experiment:
    """What is measured, without the gates.

    Attributes:
        plan: The plan, or its summary.
        gauge: Turns the counts of the ancillas into the norm.
        settings: The circuits. Each measures every qubit of its source. All get the same shots,
            as in a job on a device, so one that deserves more is listed several times.
        widths: The qubits of each source.
        observables: For each, the coefficients by Pauli label.
        tomography: Whether the settings determine the state.
        real: Whether the problem, and so the state, is known to be real.
        readout_mitigation: Whether every estimate is corrected for readout errors.
        extrapolated: Which of "norm", "expectations" and "quantities" are corrected for all noise.
        density_matrix: Whether x is one, so that each expectation is multiplied by |x|^2.
        readings: One for each quantity.
        runs: Of the solver, in each interference circuit.
        success_source: The source that gives the success probability of those, if that is needed.
        confidence: Of the quantities' intervals.
        times: Those of the trajectory, if one is asked for.
        earlier: An experiment for each time before T. Their settings follow this one's own.
        grid: The `domain` and `field_names` of a PDE's result.
    """

    plan: PlanSummary
    gauge: NormGauge
    settings: tuple[Setting, ...]
    widths: dict[str, int]
    observables: tuple[dict[str, float], ...]
    tomography: bool
    real: bool
    readout_mitigation: bool = False
    extrapolated: tuple[str, ...] = ()
    density_matrix: bool = False
    readings: tuple[Reading, ...] = ()
    runs: int = 1
    success_source: str | None = None
    confidence: float = DEFAULT_CONFIDENCE
    times: list[float] | None = None
    earlier: tuple[Experiment, ...] = ()
    grid: dict[str, Any] = field(default_factory=dict)

    @property
    def num_system_qubits(self) -> int:
        """The qubits that hold the solution, which are the lowest bits of an outcome."""
        return qubits_for(self.plan.size)

    @property
    def distinct(self) -> tuple[Setting, ...]:
        """The settings, each once."""
        return tuple(dict.fromkeys(self.settings))

    @property
    def solving(self) -> list[Setting]:
        """The settings that measure the solution; the computational basis is first."""
        return self.running("main")

    @property
    def norm_source(self) -> str:
        """The source whose counts the gauge reads."""
        return "probe" if self.gauge.needs_probe else "main"

    def running(self, source: str, stretch: int = 1) -> list[Setting]:
        """The settings that run the gates of `source`."""
        same = (s for s in self.distinct if (s.source, s.stretch) == (source, stretch))
        return [setting for setting in same if not setting.calibrates]

    def share(self, shots: int) -> list[int]:
        """`shots`, divided evenly among the settings."""
        each, rest = divmod(shots, len(self.settings))
        return [each + (index < rest) for index in range(len(self.settings))]

    def at_times(self, times: list[float], earlier: Sequence[Experiment]) -> Experiment:
        """This experiment and those for the earlier times, as one."""
        settings, widths = list(self.settings), dict(self.widths)
        for index, each in enumerate(earlier):
            settings += [s._replace(source=earlier_source(index, s.source)) for s in each.settings]
            widths |= {earlier_source(index, name): n for name, n in each.widths.items()}
        return replace(
            self, settings=tuple(settings), widths=widths, times=times, earlier=tuple(earlier)
        )

    def to_dict(self) -> dict[str, Any]:
        """The experiment as values that `to_json` takes."""
        return vars(self) | {
            "plan": self.plan.to_dict(),
            "gauge": asdict(self.gauge),
            "readings": [reading._asdict() for reading in self.readings],
            "earlier": [each.to_dict() for each in self.earlier],
        }

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Experiment:
        """The inverse of `to_dict`; older values may lack any field after `real`."""
        plan = PlanSummary(**values["plan"])
        settings = tuple(Setting(*setting) for setting in values["settings"])
        calibrated = any(setting.calibrates for setting in settings)
        return cls(
            plan=plan,
            gauge=NormGauge(**values["gauge"]),
            settings=settings,
            widths=dict(values["widths"]),
            observables=tuple(dict(terms) for terms in values["observables"]),
            tomography=values["tomography"],
            real=values["real"],
            readout_mitigation=values.get("readout_mitigation", calibrated),
            extrapolated=tuple(values.get("extrapolated", ())),
            density_matrix=bool(values.get("density_matrix")),
            readings=tuple(_reading(**each) for each in values.get("readings", ())),
            runs=values.get("runs", 1),
            success_source=values.get("success_source"),
            confidence=values.get("confidence", DEFAULT_CONFIDENCE),
            times=values.get("times"),
            earlier=tuple(map(cls.from_dict, values.get("earlier", ()))),
            grid=checked_grid(plan.size, **values.get("grid", {})),
        )


def quantity_source(index: int) -> str:
    """The name of a quantity's interference circuit."""
    return f"quantity {index}"


def earlier_source(index: int, name: str) -> str:
    """The name that a source of an earlier time has in the whole experiment."""
    return f"time {index}: {name}"


def _reading(constant: float | str, **others: Any) -> Reading:
    return Reading(constant=complex(constant) if isinstance(constant, str) else constant, **others)


def source_names(plan: Plan, *, noisy: bool) -> list[str]:
    """The names by which settings know the circuits to be measured.

    Noise lowers an amplified success probability, and undoing the amplification would magnify
    that loss. So a `noisy` backend reads the norm from one unamplified run.
    """
    return ["main", "probe"] if plan.gauge.needs_probe or (noisy and plan.rounds) else ["main"]


def source_circuits(plan: Plan, *, noisy: bool = False) -> dict[str, QuantumCircuit]:
    """The circuits to be measured, by name."""
    return {
        name: plan.circuit(flag=False) if name == "main" else plan.probe_circuit(always=True)
        for name in source_names(plan, noisy=noisy)
    }


def design(
    plan: Plan,
    widths: dict[str, int],
    options: Options,
    readings: tuple[Reading, ...] = (),
    success_source: str | None = None,
    *,
    noisy: bool = False,
) -> Experiment:
    """The settings that give what `options` ask for at T, from sources of these widths."""
    qubits = plan.problem.num_qubits
    observables = tuple(map(labelled_terms, plan.problem.state_observables(options.observables)))
    if options.correct_expectations and not (observables or readings):
        raise InputError("correct_expectations=True needs observables or quantities")
    observed = [label for terms in observables for label in terms]
    tomography = options.tomography
    if tomography is None:
        tomography = qubits <= DEFAULT_TOMOGRAPHY_QUBITS
    if tomography and qubits > MAX_TOMOGRAPHY_QUBITS:
        raise LimitError(
            f"tomography takes up to {MAX_TOMOGRAPHY_QUBITS} system qubits, and this problem has "
            f"{qubits}; ask for observables instead"
        )
    real = tomography and plan.problem.is_real
    paulis = observed + (tomography_paulis(qubits, real=real) if tomography else [])

    settings = [Setting("main", basis) for basis in covering_bases(paulis, qubits)]
    gauge, norm_source = plan.gauge, "main"
    if "probe" in widths:
        settings.append(Setting(norm_source := "probe", "Z" * qubits))
        gauge = replace(gauge, needs_probe=True, rounds=0, damping=0.0)
    needed = [Setting(quantity_source(i), b) for i, each in enumerate(readings) for b in each.bases]
    needed += [Setting("main", "Z" * qubits) for each in readings if each.weights is not None]
    needed += [Setting(success_source, "Z" * qubits)] if success_source else []
    settings = list(dict.fromkeys(settings + needed))
    stretched = {}
    enough = MIN_CORRECTED_SHOTS * (len(settings) + 3 + 3 * len(set(needed)))
    corrects = options.shots >= enough if options.correct_norm is None else options.correct_norm
    if noisy and corrects and widths[norm_source] > qubits:  # else no shot can fail
        stretched["norm"] = [Setting(norm_source, "Z" * qubits, STRETCH)]
    if noisy and options.correct_expectations and observables:
        bases = covering_bases(observed, qubits)
        stretched["expectations"] = [Setting("main", basis, STRETCH) for basis in bases]
    corrects = corrects if options.correct_expectations is None else options.correct_expectations
    if noisy and corrects and needed:
        stretched["quantities"] = [setting._replace(stretch=STRETCH) for setting in needed]
    elif noisy and needed and options.correct_norm is options.correct_expectations is None:
        warnings.warn(
            f"noise is not corrected in the quantities, and may move them beyond their intervals: "
            f"that takes {enough:,} shots, or correct_expectations=True",
            stacklevel=6,
        )
    settings += dict.fromkeys(setting for each in stretched.values() for setting in each)
    calibrated = {setting.source for setting in settings if setting.stretch > 1}
    if options.readout_mitigation:
        if max(widths.values()) > MAX_MITIGATED_QUBITS:
            raise LimitError(
                f"readout_mitigation takes up to {MAX_MITIGATED_QUBITS} qubits, "
                f"and this circuit has {max(widths.values())}"
            )
        calibrated = set(widths)
    settings += [Setting(name, value) for name in widths if name in calibrated for value in "01"]
    if options.shots < len(settings):
        raise InputError(
            f"shots are divided among {len(settings)} circuits, so at least {len(settings)} "
            f"shots are needed, got {options.shots}"
        )
    further = _repeats(settings, needed)
    if options.shots >= MIN_CORRECTED_SHOTS * len(settings + further):
        settings += further
    return Experiment(
        plan=plan,
        gauge=gauge,
        settings=tuple(settings),
        widths=widths,
        observables=observables,
        tomography=tomography,
        real=real,
        readout_mitigation=options.readout_mitigation,
        extrapolated=tuple(stretched),
        density_matrix=plan.problem.holds_density_matrix,
        readings=readings,
        success_source=success_source,
        confidence=options.confidence or DEFAULT_CONFIDENCE,
        grid=grid_of(plan),
    )


def _repeats(settings: list[Setting], needed: list[Setting]) -> list[Setting]:
    """Further copies of the interference circuits, which give them about half of the shots.

    A stretched circuit gets half as many, since it weighs less in the extrapolation.
    """
    own = [setting for setting in needed if setting.source not in ("main", UNCONTROLLED)]
    stretched = [s for setting in own if (s := setting._replace(stretch=STRETCH)) in settings]
    count = min(MAX_REPEATS, (len(settings) - len(own)) // max(len(own), 1))
    return own * (count - 1) + stretched * (count // 2 - 1)
