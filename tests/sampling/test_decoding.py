from dataclasses import replace

import numpy as np
import pytest

import qode
from qode.errors import QodeError
from qode.planning.choosing import make_plan
from qode.problems.observables import as_observables, exact_expectations
from qode.sampling.decoding import decode
from qode.sampling.exact import draw
from qode.sampling.options import SamplingOptions
from qode.sampling.settings import design, source_circuits
from qode.simulation.aer import final_state

COMPLEX = qode.LinearODE(
    [[-0.2, 0.5j, 0.1], [0.3, -0.1j, 0.4], [-0.2j, 0.2, -0.3]], [0.5, 1.5, -0.7j], 0.5
)
RUNS = 300


def experiment_of(problem, plan_options=None, **options):
    plan = make_plan(problem, **(plan_options or {"method": "taylor", "amplify": False}))
    sources = source_circuits(plan)
    widths = {name: circuit.num_qubits for name, circuit in sources.items()}
    return design(plan, widths, SamplingOptions.of(**options)), sources


def misread(counts, width, random, rates):
    """Counts after each 0 is read as 1 with probability rates[0], and each 1 as 0 with rates[1]."""
    outcomes = np.repeat(list(counts), list(counts.values()))
    for qubit in range(width):
        outcomes ^= (random.random(len(outcomes)) < np.take(rates, outcomes >> qubit & 1)) << qubit
    return {int(k): int(n) for k, n in zip(*np.unique(outcomes, return_counts=True), strict=True)}


def assert_covered(results, problem, observables):
    """Two-sided 95% intervals hold the truth at that rate, within 3.5 sigma of the binomial."""
    x = problem.reference()
    x = x / np.sign(x[np.abs(x).argmax()])
    norm = np.linalg.norm(x)
    truths = {
        "norm": norm,
        "probabilities": np.abs(x / norm) ** 2,
        "expectations": exact_expectations(
            x / norm, as_observables(observables, problem.num_qubits)
        ),
        "state": x / norm,
        "x": x,
    }
    for name, truth in truths.items():
        scores = np.array(
            [abs(getattr(r, name) - truth) / r.standard_errors[name] for r in results]
        )
        np.testing.assert_allclose(np.sqrt(np.mean(scores**2, axis=0)), 1, atol=0.15, err_msg=name)
        if np.isrealobj(truth):
            slack = 3.5 * np.sqrt(0.95 * 0.05 / len(results))
            np.testing.assert_allclose((scores < 1.96).mean(axis=0), 0.95, atol=slack, err_msg=name)


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    ("problem", "plan_options", "observables"),
    [
        (qode.example("swing"), {"method": "taylor", "amplify": False}, ["X", {"Y": 1, "Z": 2}]),
        (qode.example("swing"), {"method": "kernel"}, ["X"]),
        (COMPLEX, {"method": "taylor", "amplify": False}, ["YZ", {"XI": 1, "XX": -0.5, "II": 3}]),
    ],
    ids=["taylor", "kernel", "complex"],
)
def test_intervals_cover_the_truth(problem, plan_options, observables):
    plan_options = plan_options | {"epsilon": 1e-3}
    experiment, sources = experiment_of(problem, plan_options, observables=observables)
    states = {name: final_state(circuit) for name, circuit in sources.items()}
    draws = (
        draw(experiment, states, SamplingOptions(shots=10_000, seed=seed)) for seed in range(RUNS)
    )
    assert_covered([decode(experiment, counts, "test") for counts in draws], problem, observables)


@pytest.mark.slow
def test_intervals_cover_the_truth_after_readout_mitigation():
    problem = qode.example("swing")
    experiment, sources = experiment_of(problem, observables="X", readout_mitigation=True)
    states, width = {"main": final_state(sources["main"])}, experiment.widths["main"]
    random, rates = np.random.default_rng(0), (0.01, 0.04)
    calibration = [misread({value: 10**6}, width, random, rates) for value in (0, 2**width - 1)]
    results = []
    for seed in range(RUNS):
        exact = draw(experiment, states, SamplingOptions(shots=6000, seed=seed))[:-2]
        counts = [misread(each, width, random, rates) for each in exact] + calibration
        results.append(decode(experiment, counts, "test"))
    assert_covered(results, problem, "X")


def test_rejected_shots_and_the_padding_are_left_out():
    experiment, _ = experiment_of(COMPLEX, tomography=False, observables="ZI")
    result = decode(experiment, [{0: 30, 1: 10, 2: 40, 3: 20, 0b100: 60, 0b1001: 40}], "test")
    assert (result.shots, result.accepted_shots, result.success_probability) == (200, 100, 0.5)
    np.testing.assert_allclose(result.probabilities, [3 / 8, 1 / 8, 4 / 8])
    np.testing.assert_allclose(result.expectations, [-0.2])
    assert result.norm == pytest.approx(experiment.gauge.scale * 0.5**0.5)
    assert result.state is None and result.x is None


def test_an_outcome_that_never_came_is_not_certain():
    experiment, _ = experiment_of(qode.example("swing"), tomography=False, observables="Z")
    errors = decode(experiment, [{0: 50}], "test").standard_errors
    np.testing.assert_allclose(errors["probabilities"], 1 / 50)
    np.testing.assert_allclose(errors["expectations"], 2 / 50)


def test_outcomes_may_be_wider_than_a_machine_word():
    experiment, _ = experiment_of(qode.example("swing"), tomography=False)
    wide = replace(experiment, widths={"main": 100})
    result = decode(wide, [{0: 1, 1: 3, 2**99: 4}], "test")
    np.testing.assert_allclose(result.probabilities, [0.25, 0.75])


def test_no_accepted_shot_says_how_many_are_needed():
    experiment, _ = experiment_of(qode.example("swing"))
    with pytest.raises(QodeError, match=r"none of the 50 shots in the basis X .* 10,000 shots"):
        decode(experiment, [{0: 1, 2: 49}, {2: 50}], "test")


def test_a_qubit_that_cannot_be_read_is_named():
    experiment, _ = experiment_of(qode.example("swing"), readout_mitigation=True)
    stuck = 2 ** experiment.widths["main"] - 1 - 0b10
    with pytest.raises(QodeError, match="qubit 1 "):
        decode(experiment, [{0: 9}, {0: 9}, {0: 9}, {stuck: 9}], "test")
