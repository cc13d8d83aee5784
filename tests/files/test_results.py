import dataclasses
import json
import math
from pathlib import Path

import numpy as np
import pytest

import qode

SAMPLE = Path(__file__).with_name("samples") / "result_version_1.json"


def refuse(constant):
    raise AssertionError(f"{constant} is not strict JSON")


@pytest.fixture
def result():
    rng = np.random.default_rng(0)
    edges = [complex(-0.0, 5e-324), complex(1e308, -0.0), complex(math.inf, -math.inf), 1 + 0j]
    plan = qode.load_result(SAMPLE).plan
    return qode.Result(
        plan=dataclasses.replace(plan, error_bound=math.inf, m=np.int64(3)),
        backend="fäke",
        emulated=True,
        state=rng.normal(size=(4, 2)) @ [1, 1j],
        x=np.array(edges),
        norm=np.float64(1 / 3),
        success_probability=0.7,
        times=np.array([0.0, 0.1]),
        trajectory=rng.normal(size=(2, 4, 2)) @ [1, 1j],
        trajectory_error_bound=1e-3,
        shots=100,
        accepted_shots=np.int64(70),
        probabilities=rng.random(4),
        expectations=np.array([]),
        standard_errors={"norm": math.inf, "probabilities": np.array([0.1, math.nan, 0, 1])},
    )


def test_every_field_round_trips_exactly(result, tmp_path):
    path = result.save(tmp_path / "result.json")
    assert json.loads(path.read_text(), parse_constant=refuse) == result.to_dict()
    loaded = qode.load_result(path)
    assert loaded.plan.to_dict() == result.plan.to_dict()
    np.testing.assert_equal(loaded.standard_errors, result.standard_errors)
    for name in {field.name for field in dataclasses.fields(result)} - {"plan", "standard_errors"}:
        before, after = (np.asarray(getattr(each, name)) for each in (result, loaded))
        assert (after.dtype, after.shape) == (before.dtype, before.shape)
        assert after.tobytes() == before.tobytes()


def test_other_programs_find_the_answer_at_the_top(result):
    values = result.to_dict()
    assert list(values)[:6] == ["format", "version", "x", "state", "norm", "success_probability"]
    assert np.array_equal(np.array(values["state"], dtype=complex), result.state)
    assert values["probabilities"] == result.probabilities.tolist()


def test_a_sampled_result_may_lack_the_state(result, tmp_path):
    loaded = qode.load_result(dataclasses.replace(result, x=None, state=None).save(tmp_path / "r"))
    assert loaded.x is loaded.state is None


def test_version_1_stays_readable():
    result = qode.load_result(SAMPLE)
    assert (result.plan.method, result.plan.size, result.plan.T) == ("kernel", 4, 3)
    np.testing.assert_allclose(result.x, qode.example("lindblad").expected, atol=2e-3)
    np.testing.assert_allclose(result.norm * result.state, result.x)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 2.*upgrade qode"),
        ({"format": "other"}, "not a saved result"),
        ({"norm": None}, "norm must be a real number"),
        ({"x": ["1+j2j"]}, "x holds '1.j2j'"),
        ({"trajectory": [[1], [1, 2]]}, "rows of trajectory differ"),
        ({"plan": {}}, "plan lacks the key 'method'"),
    ],
)
def test_a_fault_is_named(tmp_path, change, message):
    path = tmp_path / "result.json"
    path.write_text(json.dumps(json.loads(SAMPLE.read_text()) | change))
    with pytest.raises(qode.InputError, match=f"result.json: .*{message}"):
        qode.load_result(path)


@pytest.mark.parametrize(
    "value", [None, True, -1, 10**400, "j", [[]], [[[1]]], [1, [2]], {"a": {}}]
)
def test_any_value_gives_a_result_or_an_input_error(result, tmp_path, value):
    path, values = tmp_path / "result.json", result.to_dict()
    plans = [{"plan": values["plan"] | {key: value}} for key in values["plan"]]
    for change in [{key: value} for key in values] + plans:
        path.write_text(json.dumps(values | change))
        try:
            assert isinstance(qode.load_result(path), qode.Result)
        except qode.InputError as error:
            assert str(error).startswith(str(path))
