import re

import pytest
from qiskit import QuantumCircuit

import qode

# A million radians to within 1e-12 is beyond double precision.
TURNING = qode.LinearODE(qode.Stencil({-1: 5e5, 1: -5e5}, 20, "dirichlet"), QuantumCircuit(20), 1)
OPTIONS = {"epsilon": 1e-12, "final_norm": 1.0}


@pytest.mark.parametrize("method", ["kernel", "chebyshev", "lchs"])
def test_counts_without_rounding_say_how_many_bits_they_need(method):
    with pytest.raises(qode.QodeError, match="rounding=False"):
        qode.plan(TURNING, method=method, **OPTIONS)
    plan = qode.plan(TURNING, method=method, rounding=False, **OPTIONS)
    assert plan.errors["rounding"] == 0
    assert plan.error_bound <= 1e-12
    assert 53 + 10 < int(re.search(r"(\d+) bits", plan.notes["rounding"])[1]) < 100
    assert plan.resources().cx > plan.queries > 1e6


def test_such_a_plan_builds_and_runs_nothing(tmp_path):
    plan = qode.plan(qode.example("swing"), method="taylor", rounding=False)
    uses = (
        plan.circuit,
        lambda: qode.solve(plan),
        lambda: qode.solve(plan, backend="emulator", shots=100),
        lambda: qode.solve(qode.example("swing"), rounding=False),
        lambda: qode.export(plan, tmp_path / "circuit.qasm"),
    )
    for use in uses:
        with pytest.raises(qode.InputError, match="for counts alone"):
            use()
