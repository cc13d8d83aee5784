from dataclasses import replace

import numpy as np
import pytest
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

import qode
from qode.errors import InputError, LimitError
from qode.hardware.calibration import Noise
from qode.hardware.compilation import compile_circuit
from qode.hardware.forecasting import predict

pytestmark = pytest.mark.usefixtures("one_layout")


def test_the_forecast_matches_a_simulated_noisy_device():
    problem, device = qode.example("growing"), FakeManilaV2()
    plan = qode.plan(problem, 0.1, method="taylor", backend=device)
    v = problem.reference() / np.linalg.norm(problem.reference())
    forecast = qode.forecast(plan, device, shots=20_000)
    job = qode.submit(plan, device, shots=20_000, seed=1, observables=np.outer(v, v.conj()))
    result = job.result()
    assert job.forecast == forecast
    assert result.expectations[0] < 0.95  # the noise is not negligible
    assert forecast.fidelity == pytest.approx(result.expectations[0], abs=0.1)
    assert forecast.accepted_shots == pytest.approx(result.accepted_shots, rel=0.25)


def test_fidelity_falls_from_that_of_the_plan_to_that_of_a_random_state(plan, boston):
    forecasts = [
        predict(plan, boston, Noise(0, 0.0, faults, (0.0,) * 6), 1000)
        for faults in (0, 0.1, 1, 6, 1e6)
    ]
    fidelities = [forecast.fidelity for forecast in forecasts]
    assert fidelities == sorted(fidelities, reverse=True)
    assert fidelities[0] >= 1 - plan.error_bound**2 and fidelities[-1] == 0.5
    assert forecasts[0].success_probability == plan.success_probability
    assert forecasts[-1].success_probability == 2**-5
    assert [forecast.is_noise for forecast in forecasts] == [False, False, False, True, True]


def test_a_hopeless_circuit_is_forecast_without_being_built(boston, monkeypatch):
    plan = qode.plan(qode.example("oscillator"))
    monkeypatch.setattr(qode.Plan, "circuit", None)
    forecast = qode.forecast(plan, boston)
    assert forecast.is_noise and not forecast.compiled
    assert f"over {plan.resources().cx:,}" in str(forecast) and "(noise)" in str(forecast)


def test_a_forecast_says_that_it_is_an_estimate(plan):
    text = str(qode.forecast(plan, "FakeAlgiers", shots=1234))
    assert "fake_algiers, estimated from its calibration" in text and "of 1,234" in text


@pytest.mark.parametrize(
    ("backend", "error", "cause"),
    [
        (None, InputError, "needs a backend with a calibration"),
        (AerSimulator(), InputError, "needs a backend with a calibration"),
        ("fake_bostn", InputError, "the closest name is 'fake_boston'"),
        (GenericBackendV2(2, seed=1), LimitError, "qubits, but generic_backend_2q has 2"),
    ],
)
def test_unfit_backends(plan, backend, error, cause):
    with pytest.raises(error, match=cause):
        qode.forecast(plan, backend)


@pytest.mark.parametrize("function", ["forecast", "submit"])
def test_a_problem_is_not_a_plan(function, boston):
    with pytest.raises(InputError, match=r"must come from qode\.plan"):
        getattr(qode, function)(qode.example("swing"), boston)


def test_faults_on_the_system_alone_are_not_rejected(boston):
    plan = qode.plan(qode.example("lindblad"), 0.1, method="taylor", amplify=False)
    noise = compile_circuit(plan.circuit(flag=False), boston, trials=1).noise
    assert 0.2 < noise.unwatched < 0.5
    watched = predict(plan, boston, replace(noise, unwatched=0.0), 1000)
    found = predict(plan, boston, noise, 1000)
    assert found.fidelity < watched.fidelity - 0.05
    assert found.accepted_shots > watched.accepted_shots


def test_damping_rejects_most_early_faults_on_the_system(boston):
    plan = qode.plan(qode.example("ripple"), method="fourier", amplify=False)
    noise = compile_circuit(plan.circuit(flag=False), boston, trials=1).noise
    assert 0.3 < noise.early < noise.unwatched
    unfiltered, found = (predict(plan, boston, n, 1000) for n in (replace(noise, early=0), noise))
    assert found.fidelity > unfiltered.fidelity + 0.03
    assert found.success_probability < unfiltered.success_probability
