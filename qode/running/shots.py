"""`sample`: one entry for shots on every kind of backend."""

from __future__ import annotations

from typing import Any

from qode.hardware import Destination, backends, submit
from qode.planning.plan import Plan
from qode.result import Result
from qode.sampling.arrangement import arrange
from qode.sampling.decoding import decode
from qode.sampling.exact import aer_counts, emulated_result
from qode.sampling.options import IBM_OPTIONS, SamplingOptions


def sample(
    plan: Plan,
    backend: Any,
    *,
    shots: int | None = None,
    seed: int | None = None,
    observables: Any = None,
    **options: Any,
) -> Result:
    """Run `plan` with shots, and decode the counts.

    Args:
        plan: The plan to run.
        backend: None for noiseless Aer, "emulator", a Qiskit backend, or the name of an IBM one.
        shots: The shots of all circuits together; 10,000 by default.
        seed: Makes a simulation repeatable.
        observables: One or a list of Pauli labels, `SparsePauliOp`s or Hermitian matrices.
        **options: The further fields of `SamplingOptions`.
    """
    options |= {"shots": shots, "seed": seed, "observables": observables}
    settings = SamplingOptions.of(**options)
    destination = Destination.of(backend, settings.record)
    backend = destination.backend
    emulated = backend == "emulator"
    if not emulated and not backends.is_exact(backend):
        return submit(plan, destination, **options).result()
    settings.reject(IBM_OPTIONS, needs="an IBM backend")
    settings.reject(("record",), needs="a device, or qode.submit")
    if emulated:
        return emulated_result(plan, settings)
    experiment, sources = arrange(plan, settings)
    counts = aer_counts(experiment, sources, backend, settings)
    return decode(experiment, counts, "aer_simulator" if backend is None else backend.name)
