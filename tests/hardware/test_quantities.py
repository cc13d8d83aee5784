"""Quantities and earlier times on devices, and in their job records."""

import json
from pathlib import Path

import numpy as np
import pytest
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error

import qode
from qode.errors import InputError
from qode.problems.quantities import Quantity

pytestmark = pytest.mark.usefixtures("one_layout")

SWING = qode.example("swing")
ASKED = [Quantity([1, 1j], 2 - 1j, label="mixed"), Quantity(weight=qode.diagonal([1.0, 3.0]))]
TIMES = [SWING.T / 2, SWING.T]


def noisy():
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(0.01, 2), "cx")
    noise.add_all_qubit_readout_error(ReadoutError([[0.99, 0.01], [0.03, 0.97]]))
    return AerSimulator(noise_model=noise)


@pytest.fixture(scope="module")
def recorded(plan, tmp_path_factory):
    """A run with every kind of circuit, on a noisy simulator, and the text of its record."""
    path = tmp_path_factory.mktemp("records") / "run.json"
    options = {"quantities": ASKED, "t_eval": TIMES, "record": path, "seed": 0}
    job = qode.submit(plan, noisy(), shots=300_000, **options)
    return job.result(), path.read_text()


def test_a_record_alone_gives_the_quantities_and_the_trajectory(recorded):
    result, text = recorded
    Path("run.json").write_text(text)
    assert qode.resume("run.json").result().to_dict() == result.to_dict()
    exact = np.array(
        [quantity.value(SWING.reference()) for quantity in SWING.checked_quantities(ASKED)]
    )
    low, high = result.intervals["quantities"].T
    assert (low.real < exact.real).all() and (exact.real < high.real).all()
    assert low[0].imag < exact[0].imag < high[0].imag
    assert result.quantity_labels == ["mixed", ""]
    assert abs(result.trajectory) == pytest.approx(abs(SWING.reference(TIMES)), abs=0.12)


def test_the_correction_removes_most_of_the_noise(recorded, plan):
    ideal = qode.solve(plan, quantities=ASKED).quantities
    options = {"shots": 40_000, "seed": 0, "correct_norm": False, "tomography": False}
    plain = qode.solve(plan, backend=noisy(), quantities=ASKED, **options).quantities
    assert (abs(recorded[0].quantities - ideal) < abs(plain - ideal) / 3).all()


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        (["readings", 0, "bases"], "X"),
        (["readings", 0, "constant"], "much"),
        (["readings", 0, "norm"], None),
        (["readings", 0, "label"], 3),
        (["readings", 1, "weights"], [1.0]),
        (["readings"], []),
        (["success_source"], "runs"),
        (["confidence"], 95),
        (["times"], [SWING.T]),
        (["times"], None),
        (["earlier"], []),
        (["earlier", 0, "gauge", "scale"], -1),
        (["grid"], {"domain": {"x": [0, 1, 3]}, "field_names": ["u"]}),
    ],
)
def test_a_damaged_record_is_refused(recorded, keys, value):
    document = json.loads(recorded[1])
    place = document["experiment"]
    for key in keys[:-1]:
        place = place[key]
    place[keys[-1]] = value
    Path("run.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="is damaged"):
        qode.resume("run.json")


def test_all_times_go_in_one_job_and_other_quantities_are_another_run(cloud, plan):
    options = {"shots": 8000, "t_eval": TIMES, "record": "run.json", "correct_norm": False}
    options["tomography"] = False
    job = qode.submit(plan, "ibm_short_queue", quantities=[1, 0], **options)
    result = qode.resume("run.json").result()
    assert len(job.ids) == len(cloud.jobs) == 1
    assert result.trajectory.shape == (2, 2)
    assert result.quantities == pytest.approx(SWING.reference()[:1], abs=0.15)
    with pytest.raises(InputError, match="record of another run"):
        qode.submit(plan, "ibm_short_queue", quantities=[2, 0], **options)


def test_too_few_shots_for_the_correction_are_named(plan):
    with pytest.warns(UserWarning, match="noise is not corrected in the quantities.*1,600 shots"):
        qode.solve(plan, backend=noisy(), quantities=[1, 0], shots=900, tomography=False, seed=0)
