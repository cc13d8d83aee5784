import re

import numpy as np
import pytest
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

import qode
from qode.errors import LimitError
from qode.hardware import compilation

SWING = qode.example("swing")


@pytest.mark.slow
def test_swing_fits_boston(boston):
    v = SWING.reference() / np.linalg.norm(SWING.reference())
    plan = qode.plan(SWING, 0.1, method="auto", backend=boston)
    job = qode.submit(plan, boston, shots=20_000, seed=1, observables=np.outer(v, v))
    result = job.result()
    assert job.forecast.two_qubit_gates <= 60
    assert result.expectations[0] >= 0.95  # <v|rho|v>
    assert abs(v @ result.state) ** 2 >= 0.95
    assert job.forecast.fidelity == pytest.approx(result.expectations[0], abs=0.1)


@pytest.mark.slow
def test_oscillator_is_refused_uncompiled_and_the_advice_holds(boston, monkeypatch, one_layout):
    problem, built, build = qode.example("oscillator"), [], qode.Plan.circuit

    def recorded(plan, **options):
        built.append(plan.method)
        return build(plan, **options)

    monkeypatch.setattr(qode.Plan, "circuit", recorded)
    with pytest.raises(LimitError, match=r"would return noise: the kernel.*force=True") as caught:
        qode.solve(problem, method="kernel", backend=boston)
    assert built and "kernel" not in built

    pattern = r'method="(\w+)", epsilon=([\d.]+) \(fidelity about ([\d.]+)\)'
    method, epsilon, fidelity = re.findall(pattern, str(caught.value))[-1]
    plan = qode.plan(problem, float(epsilon), method=method, backend=boston)
    forecast = qode.forecast(plan, boston)
    assert not forecast.is_noise and forecast.fidelity >= float(fidelity) - 0.01


@pytest.mark.slow
def test_a_refusal_says_so_if_nothing_fits(boston):
    with pytest.raises(LimitError, match="none was found that fits this device; shorten T"):
        qode.solve(qode.example("plate"), 0.3, backend=boston)


def test_a_circuit_that_only_compilation_shows_to_be_noise_is_refused(
    plan, boston, monkeypatch, no_advice
):
    noisy = compilation.Noise(40, 1e-5, 9.0, (0.0,) * 6)
    monkeypatch.setattr(compilation, "TRIAL_BUDGET", 0)
    monkeypatch.setattr(compilation, "noise_of", lambda *_: noisy)
    with pytest.raises(LimitError, match="the taylor circuit has 40 two-qubit gates"):
        qode.submit(plan, boston)


def test_the_options_that_were_given_are_kept(boston, one_layout):
    free = qode.plan(SWING, 0.1, method="taylor", backend=boston)
    fixed = qode.plan(SWING, 0.1, method="taylor", amplify=True, backend=boston)
    assert free.resources().cx < fixed.resources().cx
    assert free.success_probability < 0.5 <= fixed.success_probability
    assert max(free.error_bound, fixed.error_bound) <= 0.1


def test_a_device_too_narrow_for_every_plan():
    with pytest.raises(LimitError, match=r"needs \d+ qubits, but fake_manila has 5"):
        qode.plan(qode.example("oscillator"), method="taylor", backend=FakeManilaV2())


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    ("name", "least"), [("oscillator", 0.96), ("ising", 0.95), ("lindblad", 0.85)]
)
def test_the_successors_bring_more_problems_onto_boston(name, least, boston):
    problem = qode.example(name)
    size = np.linalg.norm(problem.reference())
    v = problem.reference() / size
    plan = qode.plan(problem, 0.1, method="auto", backend=boston)
    result = qode.solve(
        plan, backend=boston, shots=40_000, seed=1, observables=np.outer(v, v.conj())
    )
    assert result.expectations[0] >= least
    assert result.norm == pytest.approx(size, rel=0.1)


def test_a_loose_epsilon_is_not_all_spent_where_noise_allows_better(boston, one_layout):
    cheapest = qode.plan(SWING, 0.6, method="taylor", amplify=False)
    chosen = qode.plan(SWING, 0.6, method="taylor", backend=boston)
    assert chosen.epsilon == 0.6
    assert chosen.error_bound < cheapest.error_bound
    assert qode.forecast(chosen, boston).fidelity > qode.forecast(cheapest, boston).fidelity


def test_a_device_gets_shortened_transforms(boston, one_layout):
    ripple = qode.example("ripple")
    plan = qode.plan(ripple, 0.1, method="fourier", backend=boston)
    assert plan.design.cx < 0.8 * qode.plan(ripple, method="fourier").design.cx
    assert "computed" in plan.notes["gates"] and plan.error_bound <= 0.1
    assert qode.forecast(plan, boston).fidelity > 0.88


@pytest.mark.slow
def test_the_ripple_fits_boston_as_forecast(boston):
    ripple = qode.example("ripple")
    v = ripple.reference() / np.linalg.norm(ripple.reference())
    plan = qode.plan(ripple, 0.1, method="auto", backend=boston)
    job = qode.submit(
        plan, boston, shots=200_000, seed=1, observables=np.outer(v, v), correct_norm=False
    )
    fidelity = job.result().expectations[0]
    assert plan.method == "fourier" and fidelity >= 0.9
    assert job.forecast.fidelity == pytest.approx(fidelity, abs=0.05)


@pytest.mark.parametrize("method", ["taylor", "auto"])
def test_only_those_who_named_a_method_are_advised_to_try_auto(method, boston, one_layout):
    plan = qode.plan(SWING, 0.1, method=method, amplify=False)
    with pytest.raises(LimitError, match="max_work") as caught:
        qode.submit(plan, boston, max_work=1)
    assert ('"auto"' in str(caught.value)) == (method != "auto")


def test_a_circuit_that_is_both_noise_and_too_much_work_is_refused_for_its_noise(
    plan, boston, monkeypatch, no_advice, one_layout
):
    monkeypatch.setattr(compilation, "noise_of", lambda *_: compilation.Noise(40, 0, 9, (0.0,) * 6))
    with pytest.raises(LimitError, match="would return noise"):
        qode.submit(plan, boston, max_work=1)
    with pytest.raises(LimitError, match="max_work"):
        qode.submit(plan, boston, max_work=1, force=True)
