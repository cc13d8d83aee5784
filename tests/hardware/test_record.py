import json
from pathlib import Path

import numpy as np
import pytest

import qode
from qode.errors import InputError

# 20,000 shots of `swing` on fake_boston. Records like it exist on users' disks: never rewrite it.
SAMPLE = Path(__file__).parent / "samples" / "job_version_1.json"


def test_a_version_1_record_decodes_without_an_account():
    job = qode.resume(SAMPLE)
    assert (job.backend, job.status()) == ("fake_boston", "DONE")
    result = job.result()
    np.testing.assert_allclose(result.x, -qode.example("swing").reference(), atol=0.1)

    sample = json.loads(SAMPLE.read_text())
    in_z, in_x = sample["parts"][0]["counts"]
    accepted = sum(counts[outcome] for counts in (in_z, in_x) for outcome in "01")
    assert (result.shots, result.accepted_shots) == (20_000, accepted)
    scale = sample["experiment"]["gauge"]["scale"]
    assert result.norm == pytest.approx(scale * (accepted / 20_000) ** 0.5)
    assert result.expectations == pytest.approx([(in_x["0"] - in_x["1"]) / (in_x["0"] + in_x["1"])])
    assert (result.plan.method, result.plan.epsilon) == ("taylor", 0.1)


@pytest.mark.parametrize(
    ("record", "result"),
    [
        ("probe_job_version_1.json", "probe_result_version_1.json"),  # a probe, and mitigation
        ("job_version_2.json", "job_result_version_2.json"),  # corrections for noise
    ],
)
def test_an_older_record_decodes_as_it_did(record, result):
    found = qode.resume(SAMPLE.with_name(record)).result()
    stored = qode.load_result(SAMPLE.with_name(result))
    assert found.plan.to_dict() == stored.plan.to_dict()
    for name, error in stored.standard_errors.items():
        np.testing.assert_allclose(getattr(found, name), getattr(stored, name), rtol=1e-9)
        np.testing.assert_allclose(found.standard_errors[name], error, rtol=1e-9, atol=1e-12)


def test_a_version_1_record_is_saved_whole_as_version_3():
    def holds(new, old):
        if isinstance(old, dict):
            return all(holds(new[key], value) for key, value in old.items())
        if isinstance(old, list):  # a setting has gained its stretch
            return len(new) >= len(old) and all(map(holds, new, old))
        return new == old

    written = json.loads(qode.resume(SAMPLE).save("copy.json").read_text())
    assert holds(written, json.loads(SAMPLE.read_text()) | {"version": 3})


@pytest.mark.parametrize(
    ("keys", "value", "cause"),
    [
        (["format"], "qode-result", "is not a job record"),
        (["version"], 4, "version 4, but this qode reads up to version 3"),
        (["parts"], [], "damaged: it lists no job"),
        (["parts", 0, "counts"], [{"0": 1}], "counts for 2 circuits"),
        (["parts", 0, "counts", 0, "0"], -1, "a count must be at least 1"),
        (["parts", 0, "counts", 0, "4096"], 1, "an outcome must be"),
        (["parts", 0, "counts", 0], {}, "damaged"),
        (["parts", 0, "failure"], 3, "damaged"),
        (["experiment"], {}, "damaged: it lacks 'plan'"),
        (["experiment", "gauge", "scale"], "large", "damaged"),
        (["experiment", "plan", "size"], 5, "damaged"),
        (["experiment", "settings", 1, 1], "Q", "damaged"),
        (["experiment", "settings", 1, 0], "probe", "damaged"),
        (["experiment", "observables"], [{"Y": 1}], "damaged"),
        (["experiment", "observables"], [{"X": None}], "damaged"),
        (["experiment", "real"], False, "damaged"),
    ],
)
def test_a_damaged_record_names_the_cause(keys, value, cause):
    place = document = json.loads(SAMPLE.read_text())
    for key in keys[:-1]:
        place = place[key]
    place[keys[-1]] = value
    Path("run.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=cause):
        qode.resume("run.json").result()


def test_a_missing_and_a_truncated_record():
    with pytest.raises(InputError, match=r"run\.json: cannot read it"):
        qode.resume("run.json")
    Path("run.json").write_text(SAMPLE.read_text()[:200])
    with pytest.raises(InputError, match="is not a job record"):
        qode.resume("run.json")
