"""Quantities from shots."""

import numpy as np
import pytest

import qode
from qode.sampling.arrangement import arrange
from qode.sampling.decoding import decode
from qode.sampling.exact import draw
from qode.sampling.extrapolation import _fit, _steadied
from qode.sampling.options import SamplingOptions
from qode.simulation.aer import final_state
from tests.estimation.test_quantities import ASKED, PROBLEM, VALUES, inside

FADING = qode.LinearODE([[-0.5, 1j], [0.5, -3]], [0.1, -1j], 0.8)


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (PROBLEM, {"method": "chebyshev"}),
        (PROBLEM.until(0.05), {"method": "kernel", "epsilon": 0.05}),
        (FADING, {"method": "taylor", "epsilon": 0.01}),  # with rounds
        (FADING, {"method": "taylor", "epsilon": 0.05, "final_norm": 0.1}),  # damped ones
    ],
)
@pytest.mark.thinned(2)
def test_errors_match_the_spread_of_counts_from_the_real_circuits(problem, options):
    plan = qode.plan(problem, **options)
    settings = SamplingOptions(shots=200_000, quantities=ASKED[:3], tomography=False)
    experiment, sources = arrange(plan, settings)
    states = {name: final_state(circuit) for name, circuit in sources.items()}
    seeded = (SamplingOptions(shots=settings.shots, seed=seed) for seed in range(100))
    results = [decode(experiment, draw(experiment, states, each), "test") for each in seeded]
    ideal = qode.solve(plan, quantities=ASKED[:3], backend="emulator").quantities
    found = np.array([result.quantities for result in results])
    errors = np.mean([result.standard_errors["quantities"] for result in results], axis=0)
    assert found.std(axis=0) == pytest.approx(errors, rel=0.3)
    assert (abs(found.mean(axis=0) - ideal) < errors / 2).all()
    exact = [q.value(problem.reference()) for q in problem.checked_quantities(ASKED[:3])]
    assert np.mean([inside(np.array(exact), r.intervals["quantities"]) for r in results]) >= 0.95


def test_rounds_of_amplification_narrow_a_quantity():
    options = {"method": "taylor", "quantities": [1, 0], "shots": 10**5, "backend": "emulator"}
    with_rounds, without = (qode.solve(FADING, amplify=a, seed=0, **options) for a in (True, False))
    assert with_rounds.plan.rounds
    errors = [each.standard_errors["quantities"][0] for each in (with_rounds, without)]
    assert errors[0] < errors[1] / 2


@pytest.mark.parametrize("shots", [300, 30_000])
def test_intervals_cover_with_few_shots_and_many(shots):
    plan = qode.plan(PROBLEM, method="chebyshev")
    options = {"quantities": ASKED, "shots": shots, "confidence": 0.9, "backend": "emulator"}
    results = [qode.solve(plan, seed=seed, **options) for seed in range(40)]
    assert np.mean([inside(VALUES, r.intervals["quantities"]) for r in results]) >= 0.9
    assert results[0].confidence == 0.9 and "standard error" in str(results[0])


def corrected(random, truth, kept, shots):
    """Extrapolations of a signal that noise multiplies by `kept`, and the accepted share by 0.9."""
    error = np.full(2000, (0.5 / shots) ** 0.5)
    plain, stretched = (
        np.array([random.normal(truth * kept**s, e), e, np.full(2000, 0.5 * 0.9**s)])
        for s, e in ((1, error), (3, 2 * error))
    )
    return _fit(plain, _steadied(plain, stretched)[0]), _fit(plain, stretched[:2])


def test_the_accepted_share_steadies_a_faint_signal_and_yields_to_clear_counts():
    random = np.random.default_rng(0)
    steady, plain = corrected(random, 0.14, 0.87, 5000)
    assert steady.std() < 0.75 * plain.std() and steady.mean() == pytest.approx(0.14, rel=0.04)
    # Here most of the noise only dephases the control, which the accepted share does not show.
    steady, _ = corrected(random, 0.14, 0.7, 10**7)
    assert steady.mean() == pytest.approx(0.14, rel=0.01)


@pytest.mark.parametrize(("observables", "least"), [(None, 0.65), ("ZZZZ", 0.5)])
def test_a_quantity_gets_most_of_the_shots_under_noise(observables, least):
    plan = qode.plan(qode.example("ripple"), 0.1, method="fourier", amplify=False)
    options = SamplingOptions(quantities=np.ones(16), observables=observables)
    settings = arrange(plan, options, noisy=True).experiment.settings
    assert np.mean([s.source == "quantity 0" and not s.calibrates for s in settings]) >= least


def test_confidence_with_shots_needs_quantities():
    with pytest.raises(qode.InputError, match="confidence needs quantities"):
        qode.solve(PROBLEM, method="taylor", shots=100, confidence=0.9)
