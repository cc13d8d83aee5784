"""The options of a sampled run."""

from __future__ import annotations

import difflib
import os
from dataclasses import dataclass, fields, replace
from typing import Any

from qode.errors import InputError
from qode.estimation.request import as_confidence
from qode.support import checks

DEFAULT_SHOTS = 10_000
IBM_OPTIONS = ("dynamical_decoupling", "twirling", "mode")


@dataclass(frozen=True, kw_only=True)
class SamplingOptions:
    """How a plan is sampled.

    Attributes:
        shots: The shots of all circuits together.
        seed: Makes a simulation repeatable.
        observables: What `as_observables` takes.
        quantities: What `as_quantities` takes; by default, the problem's own.
        confidence: The probability that the intervals of all quantities hold.
        t_eval: The times of the trajectory. Each has circuits of its own.
        tomography: Whether to measure the state; by default, for up to two system qubits.
        readout_mitigation: Whether to measure the readout errors and undo them.
        correct_norm: Whether a noisy backend's norm is extrapolated to no noise; by default,
            if there are enough shots to share.
        correct_expectations: The same for the expectations and the quantities. By default
            the quantities are corrected as the norm is, and the expectations are not.
        dynamical_decoupling: Whether idle qubits get XpXm pulses (IBM backends).
        twirling: Whether gates and measurements are Pauli-twirled (IBM backends).
        mode: "job" or "batch" (IBM backends).
        force: Whether to run a circuit that is forecast to return noise.
        record: Where the job record is written.
        max_work: The limit on the work of a simulation.
        progress: Whether a simulation shows a progress bar.
    """

    shots: int = DEFAULT_SHOTS
    seed: int | None = None
    observables: Any = None
    quantities: Any = None
    confidence: float | None = None
    t_eval: Any = None
    tomography: bool | None = None
    readout_mitigation: bool = False
    correct_norm: bool | None = None
    correct_expectations: bool | None = None
    dynamical_decoupling: bool = False
    twirling: bool = False
    mode: str = "job"
    force: bool = False
    record: str | os.PathLike[str] | None = None
    max_work: float | None = None
    progress: bool | None = None

    @classmethod
    def of(cls, **given: Any) -> SamplingOptions:
        """Check the options that a user gave; None stands for the default."""
        known = [field.name for field in fields(cls)]
        for name in given.keys() - known:
            close = difflib.get_close_matches(name, known, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"sampling takes {', '.join(known)}"
            raise InputError(f"unknown option {name!r}; {hint}")
        checked = {name: _checked(name, given[name]) for name in given if given[name] is not None}
        return cls(**checked)

    def seeded_by(self, backend: Any) -> SamplingOptions:
        """These options, with the backend's own `seed_simulator` unless they have a seed."""
        own = getattr(getattr(backend, "options", None), "seed_simulator", None)
        return self if self.seed is not None else replace(self, seed=own)

    def reject(self, names: tuple[str, ...], *, needs: str) -> None:
        """Raise if one of `names` is set, since the backend at hand would ignore it."""
        for name in names:
            if (value := getattr(self, name)) != getattr(SamplingOptions, name):
                raise InputError(f"{name}={checks.brief(value)} needs {needs}")


def _checked(name: str, value: Any) -> Any:
    match name:
        case "shots":
            return checks.integer(name, value, 1, 10**15)
        case "seed":
            return checks.integer(name, value, 0)
        case "mode":
            return checks.choice(name, value, ("job", "batch"))
        case "record" if not isinstance(value, str | os.PathLike):
            raise InputError(f"record must be a path, got {checks.brief(value)}")
        case "max_work" if value != float("inf"):
            return checks.positive(name, value)
        case "confidence":
            return as_confidence(value)
        case "observables" | "quantities" | "t_eval" | "record" | "max_work":
            return value
    return checks.boolean(name, value)
