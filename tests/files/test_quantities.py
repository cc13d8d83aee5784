"""Quantities and state-space models in problem files, workspaces and saved results."""

import json

import numpy as np
import pytest
from scipy.io import savemat

import qode
from tests.problems.test_state_space import TIMES, X0, A, B, C, D, T, U, Y, outputs

MODEL = {"A": A, "B": B, "C": C, "D": D, "x0": X0, "T": T}
LISTED = {name: np.asarray(value).tolist() for name, value in MODEL.items()}
LINEAR = {"A": A.tolist(), "x0": X0, "T": T}
X = qode.LinearODE(A, X0, T).reference()
ROD = {"equations": "u_t = u_xx", "domain": {"x": [0, 1, 4]}, "boundary": "u = 0", "T": 0.05}
ROD["initial"] = "x"


@pytest.fixture
def written(tmp_path):
    def write(values, name="problem.json"):
        (tmp_path / name).write_text(values if isinstance(values, str) else json.dumps(values))
        return tmp_path / name

    return write


@pytest.mark.parametrize("lower", [False, True])
def test_a_model_in_a_problem_file(written, lower):
    values = LISTED | {"u": [{"sinusoid": 3}, -0.7]}
    problem = qode.load(written({k.lower() if lower else k: v for k, v in values.items()}))
    assert outputs(problem) == pytest.approx(Y[-1], abs=1e-5)


@pytest.mark.parametrize("suffix", ["mat", "npz"])
def test_a_workspace_is_a_model_once_u_is_given(tmp_path, written, suffix):
    def saved(**more):
        path, values = tmp_path / f"model.{suffix}", MODEL | {"d": 5, "e": 2.7, "M": 3} | more
        savemat(path, values) if suffix == "mat" else np.savez(path, **values)
        return path

    with pytest.raises(qode.InputError, match=r"give its input u \(--input\)"):
        qode.load(saved())
    table = np.column_stack([TIMES, U])[::20]
    rows = written("t,force,heat\n" + "\n".join(",".join(map(str, row)) for row in table), "u.csv")
    for u in '[{"sinusoid": 3}, -0.7]', rows, [qode.signals.Sinusoid(3), -0.7]:
        assert outputs(qode.load(saved(), u=u)) == pytest.approx(Y[-1], abs=1e-5)
    assert outputs(qode.load(saved(u=table))) == pytest.approx(Y[-1], abs=1e-5)
    steady = outputs(qode.state_space((A, B, C, D), [1, 2], X0, T))
    doubled = saved(A=2 * A, B=2 * B, E=2 * np.eye(3))
    assert outputs(qode.load(doubled, u="1, 2")) == pytest.approx(steady)
    assert qode.load(saved(u=[1, 2], b=[1, 2, 3]), M=1).b.tolist() == [1, 2, 3]
    with pytest.raises(qode.InputError, match="u must be a number for each of the 2 input"):
        qode.load(saved(u=U))


def test_B_without_u_is_still_the_source(written):
    path = written(LINEAR | {"B": [0, 1, 0]})
    assert qode.load(path).b.tolist() == [0, 1, 0]
    assert qode.load(path, b="1 0 0").b.tolist() == [1, 0, 0]
    assert qode.load(path, u=2).b.tolist() == [0, 2, 0]
    with pytest.raises(qode.InputError, match="both b and B"):
        qode.load(written(LISTED | {"u": 1, "b": [1, 0, 0]}))


def test_every_form_of_a_quantity_in_a_file(written):
    written("1,0,0\n0,2,0\n", "rows.csv")
    forms = [[1, "2j", 0], "basis:2", "rows.csv", {"state": "uniform", "norm": 3**0.5}]
    forms += [{"of": "0 1 0", "constant": -4, "label": "level"}, {"weight": [1, 0, 2]}]
    path = written(LINEAR | {"quantities": forms})
    expected = [X[0] + 2j * X[1], X[2], X[0], 2 * X[1], X.sum(), X[1] - 4, X**2 @ [1, 0, 2]]
    assert outputs(qode.load(path)) == pytest.approx(expected)
    assert len(qode.load(path, T=1).quantities) == 7
    assert outputs(qode.load(path, quantities=[0, 1, 0])) == pytest.approx([X[1]])
    assert outputs(qode.load(path, quantities=np.eye(3))) == pytest.approx(X)


def test_a_PDE_takes_expressions_and_vectors(written):
    forms = ["2*u", {"of": "u", "x": [0, 0.5], "mean": True}, "basis:1", "1 0 0 -1", [0, 0, 1, 0]]
    problem = qode.load(written(ROD | {"quantities": forms}))
    u = problem.reference()
    assert outputs(problem) == pytest.approx([u.sum() / 2, u[:2].mean(), u[1], u[0] - u[3], u[2]])


@pytest.mark.parametrize(
    ("values", "asked", "cause"),
    [
        (LINEAR, [[1, 2]], "length 3 to match x"),
        (LINEAR, ["u"], "neither numbers nor the name of a file"),
        (LINEAR, [{"of": [1, 0, 0], "x": 1}], "unknown key 'x'"),
        (LINEAR, [{"weight": [1, "1j", 0]}], "must be real"),
        (LINEAR, [{"of": [1, 0, 0], "label": 3}], "label of quantity 0 must be text"),
        (ROD, [{"of": "u", "x": 2}], "outside"),
    ],
)
def test_bad_quantities_are_named(written, values, asked, cause):
    with pytest.raises(qode.InputError, match=rf"problem\.json.*{cause}"):
        qode.load(written(values | {"quantities": asked}))


def test_a_saved_result_keeps_its_quantities_and_its_fields(written, tmp_path):
    plate = ROD | {"equations": "u_t = laplace(u)", "domain": {"x": [0, 1, 4], "y": [-1, 1, 2]}}
    problem = qode.load(written(plate | {"quantities": ["u", "1j*u"]}))
    result = qode.solve(problem, method="chebyshev", backend="emulator")
    loaded = qode.load_result(result.save(tmp_path / "result.json"))
    assert np.array_equal(loaded.fields["u"], result.x.reshape(4, 2))
    assert (loaded.domain, loaded.quantity_labels) == (problem.domain, result.quantity_labels)
    assert np.array_equal(loaded.intervals["quantities"], result.intervals["quantities"])
    assert np.array_equal(loaded.quantities, result.quantities)
    assert result.quantity_labels[1] in str(loaded)
    for damage in {"field_names": ["u", "v"]}, {"quantities": [1]}, {"intervals": None}:
        with pytest.raises(qode.InputError, match=r"do not (have|match)"):
            qode.load_result(written(result.to_dict() | damage))
