import json

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp

import qode
from qode.cli import main
from qode.estimation.procedure import Procedure, ideal_source
from qode.estimation.request import Request
from qode.simulation.estimator import Estimator
from qode.simulation.simulator import Simulator
from tests.support import METHODS, exact

DATA = [[-1, 0.5], [0.5, -0.3]], [1, 0.5], 0.6, [0.3, -0.2]
PROBLEM = qode.LinearODE(*DATA)
MIXED = SparsePauliOp(["I", "X", "Z"], [0.7, 0.3, -0.4])


def truths(x, observables):
    state = x / np.linalg.norm(x)
    means = [np.vdot(state, SparsePauliOp(o).to_matrix() @ state).real for o in observables]
    return np.linalg.norm(x), np.array(means)


def covers(result, x, observables):
    norm, means = truths(x, observables)
    (low, high), rows = result.intervals["norm"], result.intervals["expectations"]
    return low <= norm <= high and (rows[:, 0] <= means).all() and (means <= rows[:, 1]).all()


@pytest.mark.parametrize("method", METHODS)
def test_every_method_meets_the_precision(method):
    observables = ["Z", MIXED, 2 * SparsePauliOp("I")]
    result = qode.solve(
        PROBLEM, method=method, observables=observables, precision=1e-3, backend="emulator", seed=0
    )
    norm, means = truths(exact(*DATA), observables)
    assert covers(result, exact(*DATA), observables)
    assert np.abs(result.intervals["norm"] - result.norm).max() <= 1e-3 * norm * 1.002
    assert np.abs(result.intervals["expectations"] - means[:, None]).max() <= 2e-3
    assert np.abs(result.expectations - means).max() <= 1e-3
    assert (result.emulated, result.x, result.confidence) == (True, None, 0.95)


@pytest.mark.parametrize(
    ("method", "data"),
    [
        ("kernel", ([[0, 1], [-30, 0]], [1, 0], 0.02)),
        ("qsvt", (-1, 1, 0.1, 0.5)),
        ("taylor", DATA),
        ("taylor", ([[0, 1], [-100, 0]], [1, 0], 0.1)),
        ("taylor", (np.eye(8, k=1) + np.eye(8, k=-1), np.arange(8), 1)),
    ],
)
def test_the_circuits_on_aer_have_the_amplitudes_that_the_emulator_takes(method, data):
    problem = qode.LinearODE(*data)
    plan = qode.plan(problem, 0.02, method=method)
    request = Request.of(problem, MIXED.expand(SparsePauliOp("I" * (plan.size // 4))), 0.2, None)
    procedure, estimator = Procedure(plan.design, request), Estimator(request, Simulator())
    draw = estimator._sampler(procedure, np.random.default_rng(0))
    amplitudes = estimator._emulated(plan, procedure)
    for name in procedure.names:
        for runs in (1, 3):
            expected = np.sin(runs * np.arcsin(amplitudes[name])) ** 2
            assert draw(name, runs, 10**9) / 1e9 == pytest.approx(expected, abs=0.02 * runs)


def test_a_whole_estimation_on_aer_is_saved_and_shown(tmp_path):
    result = qode.solve(PROBLEM, method="taylor", observables="X", precision=0.02, seed=1)
    assert covers(result, exact(*DATA), ["X"])
    assert result.total_queries > result.shots * result.plan.degree
    again = qode.load_result(result.save(tmp_path / "result.json"))
    assert again.to_dict() == result.to_dict()
    assert f"{result.total_queries:,} queries" in str(again)


@pytest.mark.parametrize("method", ["kernel", "taylor"])
def test_coverage_growth_and_prediction(method):
    x, spent = exact(*DATA), {}
    for precision, count in [(1e-2, 200), (1e-4, 21)]:
        request = Request.of(PROBLEM, "Z", precision, 0.8)
        plan = qode.plan(PROBLEM, request.epsilon, method=method)
        procedure = Procedure(plan.design, request)
        amplitudes = Estimator(request, Simulator("emulator"))._emulated(plan, procedure)
        runs = [
            procedure.run(ideal_source(amplitudes, np.random.default_rng(seed)))
            for seed in range(count)
        ]
        norm, (mean,) = truths(x, ["Z"])
        held = [
            r.norm.low <= norm <= r.norm.high
            and r.expectations[0].low <= mean <= r.expectations[0].high
            for r in runs
        ]
        assert np.mean(held) >= 0.8
        spent[precision] = np.median([r.runs for r in runs]) * plan.degree
        task = plan.resources(observables="Z", precision=precision, confidence=0.8).task
        assert 0.5 < task.total_queries / spent[precision] < 2
        assert task.t_count > task.total_queries
    assert 30 < spent[1e-4] / spent[1e-2] <= 400


def test_the_intervals_include_the_error_bound():
    """This circuit's own error is far above the width that its counts leave."""
    plan = qode.plan(PROBLEM, 0.02, method="taylor")
    bias = 2 * plan.error_bound
    result = qode.solve(plan, observables="Z", precision=1.15 * bias, backend="emulator", seed=0)
    assert np.ptp(result.intervals["norm"]) >= 2 * bias * result.norm * 0.99
    assert np.ptp(result.intervals["expectations"]) >= 2 * bias
    assert covers(result, exact(*DATA), ["Z"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"precision": 0}, "precision must be at least"),
        ({"precision": 1.5}, "below 1"),
        ({"precision": "fine"}, "precision must be a real number"),
        ({"precision": 0.1, "confidence": 95}, "confidence must be above 0 and below 1"),
        ({"confidence": 0.9}, "give precision too"),
        ({"precision": 1e-4, "epsilon": 1e-2}, "finer than epsilon allows"),
        ({"precision": 0.1, "shots": 100}, "precision needs a noiseless simulator and no shots"),
        ({"precision": 0.1, "t_eval": [0.1]}, "t_eval needs amplitudes"),
        ({"precision": 1e-9, "method": "taylor"}, "amplitude estimation on Aer.*emulator"),
    ],
)
def test_a_bad_request_is_named(options, cause):
    with pytest.raises(qode.QodeError, match=cause):
        qode.solve(PROBLEM, **options)


def test_the_commands_estimate_and_predict(capsys):
    flags = ["--example=short", "--method=taylor", "--observable=Z", "--precision=1e-4", "--json"]
    assert main(["solve", *flags, "--backend=emulator", "--seed=0"]) == 0
    spent = json.loads(capsys.readouterr().out)["total_queries"]
    assert main(["estimate", *flags]) == 0
    assert 0.3 < json.loads(capsys.readouterr().out)["task"]["total_queries"] / spent < 3
