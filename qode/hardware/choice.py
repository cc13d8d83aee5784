"""Choosing the plan that a device runs best, and naming such plans when one is refused."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from qiskit.providers import BackendV2

from qode.errors import LimitError, QodeError
from qode.hardware import forecasting
from qode.hardware.backends import is_device, resolve_backend
from qode.hardware.compilation import check_width
from qode.hardware.forecasting import (
    Forecast,
    compiled_forecast,
    rough_forecast,
)
from qode.methods import registry
from qode.planning.choosing import make_plan
from qode.planning.plan import Plan
from qode.planning.planner import alternatives

if TYPE_CHECKING:
    from qode.problems.base import Problem

FINALISTS = 3
QUICK_TRIALS = 2
LONGEST_BUILT = 20_000  # two-qubit gates, up to which a circuit is built just for its width
TIE = 0.02  # the typical error of a forecast; within it, the shorter circuit is the safer one
LOOSER_EPSILONS = (0.1, 0.3)
TIGHTER_EPSILONS = (0.1, 0.25)  # below the first, the algorithm costs under 0.005 of fidelity


def plan_for_device(problem: Problem, backend: Any, **options: Any) -> Plan:
    """Of the plans that `options` allow, the one with the best forecast fidelity on `backend`.

    They differ in the encoding of A, in their orders and steps, in amplification unless `amplify`
    is given, and in the method if that is "auto". A plan may stay well within epsilon where that
    gains more fidelity than its gates lose. Among those that tie, this has the fewest gates.
    """
    device = resolve_backend(backend)
    if not is_device(device):
        return make_plan(problem, **options)
    forecasts = _rough_forecasts(problem, device, **options)
    if useful := [plan for plan, forecast in forecasts.items() if not forecast.is_noise]:
        shortest = min(useful, key=lambda plan: forecasts[plan].two_qubit_gates)
        finalists = sorted(useful, key=lambda plan: -forecasts[plan].fidelity)[:FINALISTS]
        forecasts = {
            plan: compiled_forecast(plan, device, 1, trials=QUICK_TRIALS)
            for plan in dict.fromkeys([shortest, *finalists])
        }
    return _best(forecasts)


def require_fit(plan: Plan, device: BackendV2, shots: int | None = None) -> None:
    """Raise `LimitError` if `plan` is too wide for `device`, or is forecast to return noise."""
    if (expected := forecasting.forecast(plan, device, shots=shots)).is_noise:
        raise _noise_error(plan, device, expected)


def refusal(plan: Plan, device: BackendV2, forecast: Forecast) -> LimitError:
    """The error for a plan that is forecast to return noise, with plans that would not."""
    return LimitError(
        f"{_noise_error(plan, device, forecast)}. {_advice(plan, device)}; "
        "force=True (--force) submits it anyway"
    )


@contextmanager
def naming_the_cause(
    plan: Plan, backend: BackendV2, shots: int, *, guarded: bool
) -> Iterator[None]:
    """Refuses a circuit that is too long for its noise instead, if that would stop it anyway.

    Otherwise it adds the advice to try "auto", unless that is what the plan was made with.
    """
    try:
        yield
    except LimitError as error:
        if guarded and (expected := forecasting.forecast(plan, backend, shots=shots)).is_noise:
            raise refusal(plan, backend, expected) from None
        if plan.options.method == registry.AUTO:
            raise
        raise type(error)(f'{error}; method="auto" may find a shorter circuit') from None


def _noise_error(plan: Plan, device: BackendV2, forecast: Forecast) -> LimitError:
    return LimitError(
        f"{device.name} would return noise: the {plan.method} circuit has "
        f"{'' if forecast.compiled else 'over '}{forecast.two_qubit_gates:,} two-qubit gates and "
        f"a forecast fidelity of {forecast.fidelity:.2f}"
    )


def _rough_forecasts(problem: Problem, device: BackendV2, **options: Any) -> dict[Plan, Forecast]:
    """The plans that fit `device`."""
    plans = alternatives(problem, **options)
    settings = plans[0].options
    for epsilon in (e for e in TIGHTER_EPSILONS if e < 0.8 * settings.epsilon):
        with suppress(QodeError):
            tighter = alternatives(problem, **options | {"epsilon": epsilon})
            plans += [Plan(plan.design, settings) for plan in tighter if not plan.design.miss]
    forecasts = {plan: rough_forecast(plan, device) for plan in plans}
    widths = {plan: _width(plan, forecast, device) for plan, forecast in forecasts.items()}
    check_width(min(widths.values()), device)
    return {plan: forecasts[plan] for plan in widths if widths[plan] <= device.num_qubits}


def _width(plan: Plan, rough: Forecast, device: BackendV2) -> int:
    """The qubits that `plan` needs; leaving out the flag may be what makes it fit."""
    if plan.qubits <= device.num_qubits or rough.two_qubit_gates > LONGEST_BUILT:
        return plan.qubits
    return plan.circuit(flag=False).num_qubits


def _best(forecasts: dict[Plan, Forecast]) -> Plan:
    top = max(forecast.fidelity for forecast in forecasts.values())
    tied = [plan for plan, forecast in forecasts.items() if forecast.fidelity >= top - TIE]
    return min(tied, key=lambda plan: (forecasts[plan].is_noise, forecasts[plan].two_qubit_gates))


def _advice(plan: Plan, device: BackendV2) -> str:
    choices = []
    for epsilon in (plan.epsilon, *(e for e in LOOSER_EPSILONS if e > plan.epsilon)):
        try:
            forecasts = _rough_forecasts(
                plan.problem, device, method=registry.AUTO, epsilon=epsilon
            )
            forecast = forecasts[cheaper := _best(forecasts)]
            if not forecast.is_noise:
                forecast = compiled_forecast(cheaper, device, 1, trials=1)
        except QodeError:
            continue
        if not forecast.is_noise:
            choices.append(
                f'method="{cheaper.method}", epsilon={epsilon:g} '
                f"(fidelity about {forecast.fidelity:.2f})"
            )
        if len(choices) == 2:
            break
    if choices:
        return f"Cheaper: {' or '.join(choices)}"
    return (
        f"Of all methods, at an epsilon up to {max(plan.epsilon, *LOOSER_EPSILONS):g}, none was "
        "found that fits this device; shorten T or use a simulator"
    )
