"""Choosing the plan that a device runs best, and naming such plans when one is refused."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qiskit.providers import BackendV2

from qode.errors import LimitError, QodeError
from qode.execution.hardware.backends import is_device, resolve_backend
from qode.execution.hardware.forecasting import Forecast, compiled_forecast, hopeless
from qode.planning.planner import alternatives, make_plan

if TYPE_CHECKING:
    from qode.planning.plan import Plan
    from qode.problem.ode import LinearODE

FINALISTS = 6
QUICK_TRIALS = 4
LOOSER_EPSILONS = (0.1, 0.3)


def plan_for_device(problem: LinearODE, backend: Any, **options: Any) -> Plan:
    """Of the plans that `options` allow, the one with the best forecast fidelity on `backend`.

    They differ in the encoding of A, in amplification unless `amplify` is given, and in the
    method if that is "auto". If all would return noise, this is the one with the fewest CX.
    """
    device = resolve_backend(backend)
    if not is_device(device):
        return make_plan(problem, **options)
    plans = sorted(alternatives(problem, **options), key=lambda plan: plan.resources().cx)
    fitting = [plan for plan in plans if plan.qubits <= device.num_qubits] or plans[:1]
    forecasts = {plan: _quick_forecast(plan, device) for plan in fitting[:FINALISTS]}
    useful = [plan for plan in forecasts if not forecasts[plan].is_noise]
    return max(useful, key=lambda plan: forecasts[plan].fidelity, default=fitting[0])


def refusal(plan: Plan, device: BackendV2, forecast: Forecast) -> LimitError:
    """The error for a plan that is forecast to return noise."""
    over = "" if forecast.compiled else "over "
    return LimitError(
        f"{device.name} would return noise: the {plan.method} circuit has {over}"
        f"{forecast.two_qubit_gates:,} two-qubit gates and a forecast fidelity of "
        f"{forecast.fidelity:.2f}. {_advice(plan, device)}; force=True (--force) submits it anyway"
    )


def _advice(plan: Plan, device: BackendV2) -> str:
    choices, last = [], None
    for epsilon in (plan.epsilon, *(e for e in LOOSER_EPSILONS if e > plan.epsilon)):
        try:
            cheaper = make_plan(plan.problem, method="taylor", epsilon=epsilon, amplify=False)
            forecast = _quick_forecast(cheaper, device)
        except QodeError:
            continue
        last = (
            f'method="taylor", epsilon={epsilon:g}, amplify=False '
            f"({forecast.two_qubit_gates:,} gates, fidelity {forecast.fidelity:.2f})"
        )
        if not forecast.is_noise:
            choices.append(last)
    if choices:
        return f'Cheaper: {" or ".join(choices[:2])}; method="auto" picks the best for the device'
    tried = f", though even {last} is noise" if last else ""
    return f'Cheaper: method="auto" with a larger epsilon{tried}; shorten T or use a simulator'


def _quick_forecast(plan: Plan, device: BackendV2) -> Forecast:
    return hopeless(plan, device, 1) or compiled_forecast(plan, device, 1, trials=QUICK_TRIALS)
