"""`plan` and `solve`."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

from qode import checks, hardware
from qode.errors import InputError
from qode.hardware.backends import is_least_busy
from qode.hardware.submission import recorded_choice
from qode.methods import registry
from qode.methods.options import Options
from qode.planning.plan import Plan
from qode.planning.planner import make_plan
from qode.problems.base import Problem
from qode.result import Result
from qode.sampling.observables import as_observables, exact_expectations
from qode.shots import sample
from qode.simulation.aer import is_noiseless, simulate
from qode.simulation.emulator import emulate

_PLAN_OPTIONS = frozenset(field.name for field in fields(Options))


def plan(
    problem: Problem,
    epsilon: float = 1e-3,
    *,
    method: str = registry.DEFAULT,
    objective: str = "cx",
    parameters: str = "tight",
    amplify: bool | None = None,
    rescale: bool = True,
    weighted: bool | None = None,
    m: int | None = None,
    k: int | None = None,
    p: int | None = None,
    order: int | None = None,
    final_norm: float | None = None,
    growth_rate: float | None = None,
    backend: Any = None,
) -> Plan:
    """Choose the cheapest circuit that gives x(T)/|x(T)| to within `epsilon`, without building it.

    Args:
        problem: The equation.
        epsilon: The bound on the whole error.
        method: "kernel", "qsvt" or "lcu" to invert C; "taylor" for one long step; or "auto" for
            whichever takes the fewest CX for a successful sample.
        objective: What is minimized for a successful sample: "cx", "t_count" or "queries".
        parameters: "tight" bounds the real quantities; "paper" follows Theorem 9.
        amplify: Raise the success probability to 1/2. On unless a device is better off without.
        rescale: Let the planner change the units of the unknowns and weight the steps. The circuit
            and the result stay in your units. Off for `parameters="paper"`.
        weighted: Rescale the unknowns of C. On unless `parameters="paper"`.
        m: Fixes the number of steps.
        k: Fixes the Taylor order.
        p: Fixes the number of copies of x(T).
        order: Fixes the Carleman order of a `QuadraticODE`.
        final_norm: A lower bound on |x(T)|. With it, nothing is solved classically.
        growth_rate: An upper bound on the eigenvalues of (A + A^dagger)/2, for an A that is only
            a circuit, or where you know a better bound than qode finds.
        backend: A device, or its name, to choose for by expected fidelity.
    """
    options = {
        "epsilon": epsilon,
        "method": method,
        "objective": objective,
        "parameters": parameters,
        "rescale": rescale,
        "order": order,
        "weighted": weighted,
        "m": m,
        "k": k,
        "p": p,
        "final_norm": final_norm,
        "growth_rate": growth_rate,
    } | ({} if amplify is None else {"amplify": amplify})
    backend = hardware.resolve_backend(backend)
    if hardware.is_device(backend):
        return hardware.plan_for_device(problem, backend, **options)
    return make_plan(problem, **options)


def solve(
    problem: Problem | Plan,
    epsilon: float | None = None,
    *,
    backend: Any = None,
    shots: int | None = None,
    seed: int | None = None,
    observables: Any = None,
    max_work: float | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Result:
    """Plan, run and decode.

    Args:
        problem: The equation, or a plan for it.
        epsilon: The bound on the whole error; 1e-3 if not given.
        backend: None for Aer, "emulator", your own `AerSimulator`, any Qiskit backend, or the
            name of an IBM device or of a fake one.
        shots: Sample this many times. Without shots, a noiseless backend gives amplitudes.
        seed: Makes sampling on a simulator repeatable.
        observables: Pauli strings or `SparsePauliOp`s whose expectations to return.
        max_work: The amplitude updates beyond which a simulation is refused; 2e11 if not given.
        progress: Whether long work shows a bar; by default, on a terminal or in a notebook.
        **options: Those of `qode.plan`, and with shots those for sampling and devices.
    """
    planning = {name: options.pop(name) for name in _PLAN_OPTIONS & set(options)}
    if epsilon is not None:
        planning["epsilon"] = epsilon
    named = backend
    backend = hardware.resolve_backend(recorded_choice(named, options.get("record")))
    emulated = isinstance(backend, str)
    exact = shots is None and (backend is None or emulated or is_noiseless(backend))
    if exact and options:
        raise InputError(
            f"solve has no option {min(options)!r} without shots; the options of a plan are "
            + ", ".join(sorted(_PLAN_OPTIONS))
        )
    if not isinstance(problem, Plan):
        chosen = plan(problem, backend=backend, **planning)
    elif planning:
        raise InputError(f"a plan has fixed {min(planning)} already; pass it to qode.plan")
    else:
        chosen = problem
    limits: dict[str, Any] = {"max_work": max_work, "progress": progress}
    if not exact:
        backend = named if is_least_busy(named) else backend  # so that a retry finds its device
        return sample(
            chosen, backend, shots=shots, seed=seed, observables=observables, **limits, **options
        )
    if seed is not None:
        checks.integer("seed", seed, 0)
    if observables is not None:
        observables = as_observables(observables, chosen.problem.num_qubits)
    result = emulate(chosen, **limits) if emulated else simulate(chosen, backend, **limits)
    if observables is None or result.state is None:
        return result
    return replace(result, expectations=exact_expectations(result.state, observables))
