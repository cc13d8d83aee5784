"""The circuits of a sampled run, and all that is needed to decode their counts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

from qode.estimation.request import DEFAULT_CONFIDENCE
from qode.files.results import checked_grid
from qode.inversion.gauge import NormGauge
from qode.planning.summary import PlanSummary
from qode.support.arrays import qubits_for

Counts: TypeAlias = dict[int, int]  # shots by outcome; bit i of an outcome is qubit i

MAX_TOMOGRAPHY_QUBITS = 5
MAX_MITIGATED_QUBITS = 24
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
