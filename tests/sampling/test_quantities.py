"""Quantities from shots."""

import numpy as np
import pytest

import qode
from qode.sampling.arrangement import arrange
from qode.sampling.decoding import decode
from qode.sampling.exact import draw
from qode.sampling.options import Options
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
    settings = Options(shots=200_000, quantities=ASKED[:3], tomography=False)
    experiment, sources = arrange(plan, settings)
    states = {name: final_state(circuit) for name, circuit in sources.items()}
    seeded = (Options(shots=settings.shots, seed=seed) for seed in range(100))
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


def test_confidence_with_shots_needs_quantities():
    with pytest.raises(qode.InputError, match="confidence needs quantities"):
        qode.solve(PROBLEM, method="taylor", shots=100, confidence=0.9)
