"""`plan` and `solve`."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

from qode import hardware
from qode.errors import InputError
from qode.estimation.request import Request
from qode.methods import registry
from qode.methods.options import Options
from qode.planning.choosing import make_plan
from qode.planning.plan import Plan
from qode.planning.tolerances import planned_for
from qode.problems.base import Problem, as_problem
from qode.problems.quantities import exact_quantities, labels_of
from qode.result import Result
from qode.running.dispatch import leaves_method_open, plan_to_simulate, plan_to_submit
from qode.running.shots import sample
from qode.running.trajectory import run_with_times
from qode.sampling.times import as_t_eval
from qode.simulation.estimator import Estimator
from qode.simulation.simulator import Simulator
from qode.support import checks


class _Default(float):
    """A default that can be told from the same number given."""


_EPSILON = _Default(Options.epsilon)
_PLAN_OPTIONS = frozenset(field.name for field in fields(Options))


def plan(
    problem: Problem,
    epsilon: float = _EPSILON,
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
    rounding: bool = True,
    backend: Any = None,
) -> Plan:
    """Choose the cheapest circuit that gives x(T)/|x(T)| to within `epsilon`, without building it.

    Args:
        problem: The equation.
        epsilon: The bound on the whole error.
        method: "kernel", "qsvt" or "lcu" to invert C; "taylor" for one long step; "chebyshev" for
            a Hermitian or anti-Hermitian A; "lchs" or "trotter" for a sum of evolutions; or
            "auto" for whichever costs the least for a successful sample.
        objective: What is minimized for a successful sample: "cx", "t_count" or "queries".
        parameters: "tight" bounds the real quantities; "paper" follows Theorem 9.
        amplify: Raise the success probability to 1/2. On unless a device is better off without.
        rescale: Let the planner change the units of the unknowns and weight the steps. The circuit
            and the result stay in your units. Off for `parameters="paper"`.
        weighted: Rescale the unknowns of C. On unless `parameters="paper"`.
        m: Fixes the number of steps.
        k: Fixes the Taylor order; the degree for "chebyshev" and "lchs", and the order of the
            product formula for "trotter".
        p: Fixes the number of copies of x(T).
        order: Fixes the Carleman order of a `QuadraticODE`.
        final_norm: A lower bound on |x(T)|. With it, nothing is solved classically.
        growth_rate: An upper bound on the eigenvalues of (A + A^dagger)/2, for an A that is only
            a circuit, or where you know a better bound than qode finds.
        rounding: False leaves floating-point rounding out of the budget, for counts alone. The
            plan then says how many bits its angles need, and builds no circuit.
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
        "rounding": rounding,
    } | ({} if amplify is None else {"amplify": amplify})
    backend = hardware.resolve_backend(backend)
    if hardware.is_device(backend):
        return hardware.plan_for_device(problem, backend, **options)
    chosen = make_plan(problem, **options)
    vars(chosen)["has_default_epsilon"] = epsilon is _EPSILON
    return chosen


def solve(
    problem: Problem | Plan,
    epsilon: float | None = None,
    *,
    backend: Any = None,
    shots: int | None = None,
    seed: int | None = None,
    observables: Any = None,
    quantities: Any = None,
    t_eval: Any = None,
    precision: float | None = None,
    atol: Any = None,
    confidence: float | None = None,
    decompose: bool = False,
    max_work: float | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Result:
    """Plan, run and decode.

    With no `method`, this runs "kernel". If that is refused it runs the cheapest method that is
    not, and says so with a `MethodWarning`.

    Args:
        problem: The equation, or a plan for it.
        epsilon: The bound on the whole error; 1e-3 if not given.
        backend: None for Aer, "emulator", your own `AerSimulator`, any Qiskit backend, or the
            name of an IBM device or of a fake one.
        shots: Sample this many times. Without shots, a noiseless backend gives amplitudes.
        seed: Makes sampling on a simulator repeatable.
        observables: Pauli strings or `SparsePauliOp`s whose expectations to return.
        quantities: Vectors c for sum(c * x(T)), or what `pde.quantity` returns; by default the
            problem's own, such as the outputs of a state-space model.
        t_eval: Sorted times between 0 and T, at which `result.trajectory` gives the solution.
        precision: Estimate the norm to this relative error, and the observables to this absolute
            one, by amplitude estimation. Unless given, `epsilon` is made small enough for it.
        atol: Estimate the quantities to this absolute error, one number or one for each, by
            amplitude estimation. Unless given, `epsilon` is made small enough for it.
        confidence: The probability that all the intervals hold; 0.95 if not given.
        decompose: Have Aer run only one-qubit gates and CX. By default it runs arithmetic and
            multiplexor blocks as their ideal action, which is several times faster.
        max_work: The amplitude updates beyond which a simulation is refused; 2e11 if not given.
        progress: Whether long work shows a bar; by default, on a terminal or in a notebook.
        **options: Those of `qode.plan`, and with shots those for sampling and devices.
    """
    planning = {name: options.pop(name) for name in _PLAN_OPTIONS & set(options)}
    planning = {name: v for name, v in (planning | {"epsilon": epsilon}).items() if v is not None}
    if isinstance(problem, Plan) and planning:
        raise InputError(f"a plan has fixed {min(planning)} already; pass it to qode.plan")
    if seed is not None:
        checks.integer("seed", seed, 0)
    destination = hardware.Destination.of(backend, options.get("record"))
    if shots is not None or not Simulator.takes(destination.backend):
        needs = "a noiseless simulator and no shots"
        _reject(needs, precision=precision, atol=atol, decompose=decompose or None)
        chosen = _plan_for_shots(problem, planning, destination.backend, shots, max_work, options)
        options |= {"seed": seed, "observables": observables, "max_work": max_work}
        options |= {"quantities": quantities, "confidence": confidence, "t_eval": t_eval}
        return sample(chosen, destination, shots=shots, progress=progress, **options)
    if options:
        raise InputError(
            f"solve has no option {min(options)!r} without shots; the options of a plan are "
            + ", ".join(sorted(_PLAN_OPTIONS))
        )
    simulator = Simulator(destination.backend, max_work, progress, decompose)
    equation = as_problem(problem.problem if isinstance(problem, Plan) else problem)
    if any(value is not None for value in (precision, atol, confidence)):
        _reject("amplitudes or shots, and not amplitude estimation", t_eval=t_eval)
        request = Request.of(equation, observables, precision, confidence, quantities, atol)
        return _estimate(problem, planning, request, simulator, seed)
    times = None if t_eval is None else as_t_eval(t_eval, equation.T)
    measured, asked = equation.observables(observables), equation.checked_quantities(quantities)
    result = run_with_times(plan_to_simulate(problem, planning, simulator), times, simulator)
    assert result.x is not None
    found: dict[str, Any] = {}
    if observables is not None:
        found["expectations"] = equation.expectations(result.x, measured)
    if asked:
        found["quantities"], ends = exact_quantities(asked, result.x, result.plan.error_bound)
        found |= {"intervals": {"quantities": ends}, "quantity_labels": labels_of(asked)}
    return replace(result, **found)


def _estimate(
    problem: Problem | Plan,
    planning: dict[str, Any],
    request: Request,
    simulator: Simulator,
    seed: int | None,
) -> Result:
    def chosen(known: Request, options: dict[str, Any]) -> tuple[Estimator, Plan]:
        estimator = Estimator(known, simulator)
        return estimator, plan_to_simulate(problem, options, estimator)

    if isinstance(problem, Plan):
        estimator, plan = chosen(request, {})
    else:
        estimator, plan = planned_for(request, problem, planning, chosen)
    return estimator.run(plan, seed)


def _reject(needs: str, **given: Any) -> None:
    for name, value in given.items():
        if value is not None:
            raise InputError(f"{name} needs {needs}")


def _plan_for_shots(
    problem: Problem | Plan,
    planning: dict[str, Any],
    backend: Any,
    shots: int | None,
    max_work: float | None,
    options: dict[str, Any],
) -> Plan:
    if Simulator.takes(backend):
        return plan_to_simulate(problem, planning, Simulator(backend, max_work))
    if isinstance(problem, Plan):
        return problem
    if hardware.is_device(backend) and leaves_method_open(planning) and not options.get("force"):
        return plan_to_submit(problem, planning, backend, shots)
    return plan(problem, backend=backend, **planning)
