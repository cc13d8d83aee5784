"""The job record: a versioned JSON file with all that fetching and decoding need."""

from __future__ import annotations

import cmath
import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qode.errors import InputError
from qode.estimation.request import as_confidence
from qode.files.documents import read_document
from qode.files.reading import located
from qode.sampling.bases import measures, tomography_paulis
from qode.sampling.experiment import (
    MAX_TOMOGRAPHY_QUBITS,
    STRETCH,
    UNCONTROLLED,
    Counts,
    Experiment,
    Setting,
    quantity_source,
)
from qode.sampling.times import as_t_eval
from qode.support import checks
from qode.support.atomic import as_path, write_atomically
from qode.support.values import dumps, to_json

FORMAT = "qode-job"
VERSION = 3
MAX_WIDTH = 10_000
LOCAL = "local"  # the tag of a run that cost nothing


@dataclass
class JobPart:
    """One job of the backend, which samples every setting.

    Attributes:
        tag: A unique name, chosen before sending, by which the service can find the job.
        shots: The shots asked of each circuit.
        id: The service's name for the job, once it has one.
        counts: What came back for each setting, once it has been fetched.
        failure: "ERROR" or "CANCELLED" with any reason after a colon, once that is known.
        search_owed: Whether the service may hold a job with this tag besides the one in `id`.
    """

    tag: str
    shots: int
    id: str | None = None
    counts: list[Counts] | None = None
    failure: str | None = None
    search_owed: bool = False

    @property
    def ended(self) -> bool:
        """Whether the service has nothing more to tell."""
        return self.counts is not None or self.failure is not None


@dataclass
class Record:
    """A run, split into parts at the service's limits. It holds no credential and no gate.

    Attributes:
        backend: The backend's name.
        fingerprint: A hash of the circuits and the options, by which a retry is recognized.
        experiment: What is measured.
        parts: The jobs.
        unsent: While circuits are kept beside the record to be sent later, their hash and settings.
    """

    backend: str
    fingerprint: str
    experiment: Experiment
    parts: list[JobPart]
    unsent: dict[str, Any] | None = None

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Write the record, atomically, but never over that of another run on a device."""
        if paid_tags(as_path(path)) - {part.tag for part in self.parts}:
            raise InputError(
                f"{path} is the record of another run on a device, and is left as it is; "
                "choose another path for the record"
            )
        document = {
            "format": FORMAT,
            "version": VERSION,
            "backend": self.backend,
            "fingerprint": self.fingerprint,
            "experiment": self.experiment.to_dict(),
            "parts": [vars(part) for part in self.parts],
            "unsent": self.unsent,
        }
        return write_atomically(path, dumps(to_json(document)))

    def catch_up(self, path: Path) -> None:
        """Learn of the jobs that another process has sent since, and recorded at `path`."""
        if all(part.id or part.ended for part in self.parts):
            return
        with suppress(InputError):
            stored = Record.read(path)
            if [part.tag for part in stored.parts] == [part.tag for part in self.parts]:
                self.unsent = stored.unsent
                for part, other in zip(self.parts, stored.parts, strict=True):
                    if part.id is None:
                        vars(part).update(vars(other))

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Record:
        """The record that `write` wrote."""
        file = as_path(path)
        with located(file):
            found = read_document(file, "a job record", FORMAT, VERSION)
        try:
            experiment = Experiment.from_dict(found["experiment"])
            _check_experiment(experiment)
            parts = [_part(values, experiment) for values in found["parts"]]
            if not parts:
                raise ValueError("it lists no job")
            if unsent := found.get("unsent"):
                unsent = {key: unsent[key] for key in ("mode", "sampler", "sha256")}
            return cls(str(found["backend"]), str(found["fingerprint"]), experiment, parts, unsent)
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise InputError(f"the job record {file} is damaged: {cause}") from error


def paid_tags(path: Path) -> set[str]:
    """The tags of the jobs on a device that the file records; none for any other file."""
    try:
        found = json.loads(path.read_bytes()) if path.is_file() else {}
        return {part["tag"] for part in found["parts"] if found["format"] == FORMAT} - {LOCAL}
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return set()


def _check_experiment(experiment: Experiment) -> None:
    """Raise unless the settings measure what decoding will ask of them."""
    qubits = experiment.num_system_qubits
    checks.positive("the scale", experiment.gauge.scale)
    _check_times(experiment)
    controlled = {quantity_source(index) for index in range(len(experiment.readings))}
    for source, basis, stretch in experiment.settings:
        checks.integer("a stretch", stretch, 1, STRETCH)
        checks.integer("a width", experiment.widths[source], qubits, MAX_WIDTH)
        count = 1 if source in controlled else qubits
        if not re.fullmatch(f"[01]|[XYZ]{{{count}}}", basis):
            raise ValueError(f"{checks.brief(basis)} is no basis of {count} qubit(s)")
    observed = [pauli for terms in experiment.observables for pauli in terms]
    for terms in experiment.observables:
        for coefficient in terms.values():
            checks.real("a coefficient", coefficient)
    anything = ["I" * qubits]
    needed = [("main", 1, ["Z" * qubits, *observed]), (experiment.norm_source, 1, anything)]
    if experiment.tomography:
        checks.integer("the qubits of a tomography", qubits, 1, MAX_TOMOGRAPHY_QUBITS)
        needed.append(("main", 1, tomography_paulis(qubits, real=experiment.real)))
    uses = {"norm": [(experiment.norm_source, anything)], "expectations": [("main", observed)]}
    uses["quantities"] = _used_by_quantities(experiment)
    needed += [(source, 1, paulis) for source, paulis in uses["quantities"]]
    for name in experiment.extrapolated:
        used = uses[checks.choice("an extrapolation", name, uses)]
        needed += [(source, STRETCH, paulis) for source, paulis in used]
    for source, stretch, paulis in needed:
        bases = [setting.basis for setting in experiment.running(source, stretch)]
        for pauli in paulis:
            if not any(measures(basis, pauli) for basis in bases):
                raise ValueError(f"no {source} circuit of stretch {stretch} measures {pauli}")
        calibrations = {Setting(source, "0"), Setting(source, "1")}
        if (experiment.readout_mitigation or stretch > 1) and calibrations - {*experiment.settings}:
            raise ValueError(f"no circuits calibrate the readout of {source}")


def _check_times(experiment: Experiment) -> None:
    if experiment.times is None and not experiment.earlier:
        return
    times = as_t_eval(experiment.times, experiment.plan.T).tolist()
    sources = {
        "main",
        "probe",
        UNCONTROLLED,
        *map(quantity_source, range(len(experiment.readings))),
    }
    own = replace(experiment, settings=tuple(s for s in experiment.settings if s.source in sources))
    if own.at_times(times, experiment.earlier).settings != experiment.settings:
        raise ValueError("its circuits are not those of its earlier times")
    for earlier in experiment.earlier:
        if earlier.plan.T not in times or earlier.plan.size != experiment.plan.size:
            raise ValueError(f"it has circuits for a time {earlier.plan.T} that it does not list")
        _check_experiment(earlier)


def _used_by_quantities(experiment: Experiment) -> list[tuple[str, list[str]]]:
    """Check the readings, and list the sources that they need with what those must measure."""
    as_confidence(experiment.confidence)
    checks.integer("the number of runs", experiment.runs, 1)
    computational = ["Z" * experiment.num_system_qubits]
    used = [(experiment.success_source, computational)] if experiment.success_source else []
    for index, reading in enumerate(experiment.readings):
        for number in (reading.norm, reading.loading, *(reading.weights or ())):
            checks.real("each number of a quantity", number)
        if not (isinstance(reading.label, str) and cmath.isfinite(reading.constant)):
            raise ValueError("a quantity needs a text as its label and a finite constant")
        bases = checks.choice("a quantity's bases", reading.bases, ("", "X", "XY"))
        if [setting.basis for setting in experiment.running(quantity_source(index))] != [*bases]:
            raise ValueError(f"the circuits of quantity {index} are not in the bases {bases!r}")
        if reading.weights is None:
            used.append((quantity_source(index), list(bases)))
        elif bases or len(reading.weights) != experiment.plan.size:
            raise ValueError(f"quantity {index} needs one weight for each unknown, and no bases")
        else:
            used.append(("main", computational))
    return [(source, paulis) for source, paulis in used if paulis]


def _part(values: dict[str, Any], experiment: Experiment) -> JobPart:
    part = JobPart(**values)
    if not all(isinstance(text, str | None) for text in (part.tag, part.id, part.failure)):
        raise ValueError("the tag, id and failure of a job must be text")
    # Version 1 does not say whether the search was made.
    part.search_owed = checks.boolean("search_owed", values.get("search_owed", not part.ended))
    if part.counts is not None:
        if len(part.counts) != len(experiment.settings) or not all(part.counts):
            raise ValueError(f"it needs counts for {len(experiment.settings)} circuits")
        part.counts = [
            {
                checks.integer("an outcome", int(outcome), 0, 2 ** experiment.widths[source] - 1): (
                    checks.integer("a count", shots, 1)
                )
                for outcome, shots in counts.items()
            }
            for counts, (source, *_) in zip(part.counts, experiment.settings, strict=True)
        ]
    return part
