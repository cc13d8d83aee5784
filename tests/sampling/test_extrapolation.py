"""The correction of the norm and the expectations for noise."""

import numpy as np
import pytest

import qode
from tests.sampling.test_driver import noisy

PLAN = qode.plan(qode.example("swing"), 0.01, method="taylor", amplify=False)
OBSERVABLES = ["X", {"Z": 1, "I": 2}]
EXACT = qode.solve(PLAN, observables=OBSERVABLES)
BACKEND = noisy(0.008, readout=[[0.99, 0.01], [0.03, 0.97]])


def sampled(seed=1, shots=100_000, **options):
    return qode.solve(PLAN, backend=BACKEND, shots=shots, seed=seed, tomography=False, **options)


def test_the_norm_is_corrected_by_default_and_its_error_grows_to_cover_that():
    raw, corrected = sampled(correct_norm=False), sampled()
    assert raw.norm < 0.92 * EXACT.norm
    assert corrected.norm == pytest.approx(EXACT.norm, rel=0.03)
    assert abs(corrected.norm - EXACT.norm) < 2 * corrected.standard_errors["norm"]
    assert corrected.standard_errors["norm"] > 2 * raw.standard_errors["norm"]


def test_expectations_are_corrected_on_request():
    raw, corrected = (
        sampled(observables=OBSERVABLES, correct_expectations=c) for c in (False, True)
    )
    before, after = (np.abs(r.expectations - EXACT.expectations) for r in (raw, corrected))
    assert before[0] > 4 * raw.standard_errors["expectations"][0]
    assert (after < 3 * corrected.standard_errors["expectations"]).all()
    assert after[0] < before[0] / 2


def test_few_shots_all_go_to_the_circuit_itself():
    result = sampled(shots=300)
    assert result.total_queries == 300 * PLAN.queries
    assert sampled(shots=4000).total_queries == 1000 * (1 + 3) * PLAN.queries


def test_a_correction_of_no_observable_is_an_error():
    with pytest.raises(qode.InputError, match="needs observables"):
        sampled(correct_expectations=True)
