"""`submit`: from a plan to a job, with every check made before anything is paid for."""

from __future__ import annotations

import warnings
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

from qode.errors import InputError, LimitError
from qode.hardware import backends, job_limits, local, places, sending, service
from qode.hardware.choice import naming_the_cause, plan_for_device, refusal
from qode.hardware.compilation import compile_circuit, measurement_circuits
from qode.hardware.connection import Connection
from qode.hardware.destination import Destination
from qode.hardware.fingerprint import fingerprint
from qode.hardware.forecasting import Forecast, check_plan, hopeless, predict
from qode.hardware.job import Job
from qode.hardware.record import LOCAL, JobPart, Record
from qode.sampling.arrangement import arrange
from qode.sampling.decoding import USEFUL_SHOTS, shots_needed
from qode.sampling.exact import aer_counts
from qode.sampling.experiment import Experiment
from qode.sampling.options import IBM_OPTIONS, SamplingOptions
from qode.simulation.accuracy import warn_if_coarse
from qode.support.atomic import as_path

if TYPE_CHECKING:
    from qode.methods.options import Options
    from qode.planning.plan import Plan
    from qode.problems.base import Problem

MIN_ACCEPTED_SHOTS = 3  # expected in each circuit; below it, one may well have none


def submit(plan: Plan, backend: Any, *, shots: int | None = None, **options: Any) -> Job:
    """Compile `plan` for `backend`, check the forecast, and start the run.

    On an IBM device this returns once the service has the job, and always writes a job record.
    Any other backend has finished by the time this returns.

    Args:
        plan: What `qode.plan` returned.
        backend: A Qiskit backend, or a name: "fake_boston", "ibm_boston", "least_busy".
        shots: The shots of all circuits together; 10,000 by default.
        **options: `record` (the path of the job record; if it holds this run already, only what
            is missing is sent), `force`, `mode`, `observables`, `quantities`, `confidence`,
            `t_eval`, `tomography`, `seed`, `readout_mitigation`, `correct_norm`,
            `correct_expectations`, `dynamical_decoupling`, `twirling`, `max_work`, `progress`.

    Raises:
        LimitError: If the circuit is forecast to return noise, unless `force` is set.
    """
    check_plan(plan)
    settings = SamplingOptions.of(shots=shots, **options)
    path = None if settings.record is None else as_path(settings.record)
    backend, any_device = Destination.of(backend, path)
    _check_backend(backend, settings)
    guarded = backends.is_device(backend) and not settings.force
    if guarded and (forecast := hopeless(plan, backend, settings.shots)):
        raise refusal(plan, backend, forecast)

    noisy = not backends.is_exact(backend)
    experiment, sources = arrange(plan, settings, noisy=noisy, planner=partial(_planned, backend))
    widths = experiment.widths
    record = Record(backend.name, fingerprint(experiment, sources, settings), experiment, [])
    if backends.is_ibm(backend):
        return _submit_to_ibm(
            plan, Destination(backend, any_device), sources, record, path, settings
        )
    if path is not None and path.is_file():
        return _repeated(_earlier(record, path), path)

    shares = experiment.share(settings.shots)
    if not noisy:
        counts, forecast = aer_counts(experiment, sources, backend, settings), None
    else:
        with naming_the_cause(plan, backend, settings.shots, guarded=guarded):
            local.admit(backend, widths["main"], [plan.resources().cx], shares[:1], settings)
        warn_if_coarse(backend, max(widths.values()), plan.epsilon)
        circuits, forecast = _compile(plan, backend, sources, experiment, settings)
        counts = local.run(backend, circuits, shares, settings.seeded_by(backend))
    record.parts = [JobPart(LOCAL, max(shares), counts=counts)]
    return Job(record, None if path is None else record.write(path), forecast=forecast)


def _planned(backend: BackendV2, problem: Problem, options: Options) -> Plan:
    """The plan for an earlier time, which a device may amplify or not whatever T's plan does."""
    given = asdict(options)
    del given["amplify"]
    return plan_for_device(problem, backend, **given)


def _check_backend(backend: Any, options: SamplingOptions) -> None:
    if not isinstance(backend, BackendV2):
        raise InputError(
            f'submit needs a backend such as "fake_boston", got {backend or "aer"!r}; '
            "use qode.solve for a plain simulation"
        )
    if not (backends.is_ibm(backend) or backends.is_fake(backend)):
        options.reject(IBM_OPTIONS, needs="an IBM backend")


def _submit_to_ibm(
    plan: Plan,
    destination: Destination,
    sources: dict[str, QuantumCircuit],
    record: Record,
    path: Path | None,
    options: SamplingOptions,
) -> Job:
    backend = destination.backend
    job_limits.check_device(backend)
    with naming_the_cause(plan, backend, options.shots, guarded=False):
        job_limits.check_length(plan.resources().cx)

    @cache
    def compiled() -> tuple[list[QuantumCircuit], Forecast | None]:
        circuits, forecast = _compile(plan, backend, sources, record.experiment, options)
        job_limits.check_circuits(circuits, decoupled=options.dynamical_decoupling)
        return circuits, forecast

    # The folder is locked only while the record gets its name, and no job is sent meanwhile.
    with places.locked(path.parent if path else Path.cwd()):
        elsewhere = places.unfetched_path(record) if destination.is_open and not path else None
        path = elsewhere or path or places.default_path(record)
        if is_new := not path.is_file():
            record.parts = job_limits.split(len(record.experiment.settings), options)
            compiled()
            record.write(path)
    if elsewhere:
        backend = backends.resolve_backend(Record.read(path).backend)
        record.backend = backend.name
    with places.claimed(path):
        record = _earlier(record, path)
        if not is_new or any(part.id or part.search_owed for part in record.parts):
            sending.recover(record, path, Connection(backend.service))
        if all(part.id for part in record.parts):
            sending.forget_unsent(record, path)
            return _repeated(record, path, backend.service)
        record.unsent = None  # its kept circuits may be gone, and those in hand take their place
        sending.send(record, path, backend, compiled()[0], service.job_settings(options))
    return Job(record, path, backend.service, compiled()[1])


def _compile(
    plan: Plan,
    backend: BackendV2,
    sources: dict[str, QuantumCircuit],
    experiment: Experiment,
    options: SamplingOptions,
) -> tuple[list[QuantumCircuit], Forecast | None]:
    """The circuits to run and a device's forecast, unless that speaks against running them."""
    compiled = {name: compile_circuit(circuit, backend) for name, circuit in sources.items()}
    forecast = None
    if backends.is_device(backend):
        forecast = predict(plan, backend, compiled["main"].noise, options.shots, experiment)
    if forecast and not options.force:
        if forecast.is_noise:
            raise refusal(plan, backend, forecast)
        if forecast.accepted_shots < MIN_ACCEPTED_SHOTS * len(experiment.solving):
            raise LimitError(
                f"only {forecast.accepted_shots} of {options.shots:,} shots are forecast to be "
                f"accepted; about {shots_needed(experiment, forecast.success_probability):,} "
                f"shots are needed for {USEFUL_SHOTS} accepted ones in each circuit; "
                "force=True (--force) submits it anyway"
            )
    return measurement_circuits(experiment, compiled, backend.target), forecast


def _earlier(record: Record, path: Path) -> Record:
    """The record at `path`, which must be of the same run."""
    earlier = Record.read(path)
    if (earlier.backend, earlier.fingerprint) != (record.backend, record.fingerprint):
        raise InputError(
            f"{path} is the record of another run, on {earlier.backend}, and is left as it is; "
            "fetch that run from it, or choose another path for the record"
        )
    return Record(
        record.backend, record.fingerprint, record.experiment, earlier.parts, earlier.unsent
    )


def _repeated(record: Record, path: Path, account: Any = None) -> Job:
    failed = ", which failed or was cancelled" * any(part.failure for part in record.parts)
    warnings.warn(
        f"{path} holds this run already{failed}, so nothing was submitted; "
        "choose another path for the record to run it again",
        stacklevel=2,
    )
    return Job(record, path, account)
