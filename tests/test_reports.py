"""Models rebuilt from public reports; benchmarks/reports.py runs them on Aer."""

import json
from pathlib import Path

import numpy as np
import pytest

import qode
from tests.support import assert_promise, exact

FOLDER = Path(__file__).parent / "reports"
CASES = [
    ("disc", "chebyshev", "lift", 200_000),
    ("contact", "chebyshev", "lift", 400_000),
    ("inflow", "taylor", "lift", 80_000),
    ("lagging", "chebyshev", "time dependence", 1000),
    ("sink", "chebyshev", "receivers", 50_000),
    ("elements", "chebyshev", "mass", 500_000),
    ("slab", "chebyshev", "scaling", 300_000),
]


def truth(path):
    data = json.loads(path.read_text())
    if "expected" in data:
        return np.array(data["expected"])
    size = len(data["x0"])
    M, b = data.get("M", np.eye(size)), data.get("b", np.zeros(size))
    return exact(np.linalg.solve(M, data["A"]), data["x0"], data["T"], np.linalg.solve(M, b))


@pytest.mark.parametrize("automatic", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("name", "method", "topic", "budget"), CASES)
def test_each_model_is_answered_within_its_budget(name, method, topic, budget, automatic):
    path = FOLDER / f"{name}.json"
    result = qode.solve(qode.load(path), method="auto" if automatic else method, backend="emulator")
    assert_promise(result, truth(path), 1e-3)
    assert topic in result.plan.notes
    assert result.plan.resources().cx / result.success_probability <= budget
