import json

import numpy as np
import pytest

import qode
from qode.cli import main
from tests.support import METHODS

DRIVEN = qode.LinearODE([[-1, 0.5], [0.5, -0.3]], [0, 0], 1.5, [1, -0.5])
TIMES = [0, 0.13, 0.13, 0.8, 1.5]


def assert_follows(result, problem, times):
    assert result.times.tolist() == list(times)
    errors = np.linalg.norm(result.trajectory - problem.reference(times), axis=1)
    scale = np.linalg.norm(problem.reference(times), axis=1).max()
    assert errors.max() <= result.trajectory_error_bound < 0.05 * scale


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_the_times_asked_for(method):
    result = qode.solve(DRIVEN, method=method, t_eval=TIMES, backend="emulator")
    assert_follows(result, DRIVEN, TIMES)


@pytest.mark.parametrize("method", ["kernel", "taylor"])
def test_on_aer_in_the_users_units_and_x_stays_at_T(method):
    problem = qode.LinearODE([[0, 1], [-100, 0]], [1, 0], 0.1)
    result = qode.solve(problem, method=method, t_eval=[0.01, 0.057])
    assert_follows(result, problem, [0.01, 0.057])
    assert result.x == pytest.approx(problem.reference(), abs=0.02)


def test_the_slots_of_C_need_no_second_run(monkeypatch):
    monkeypatch.delattr("qode.running.trajectory.earlier_plan")
    settled = qode.LinearODE(-1, 0, 500, 1)
    times = np.array([0.2, 3.3, 40, 499])
    assert_follows(qode.solve(settled, t_eval=times, backend="emulator"), settled, times)


def test_final_norm_speaks_only_of_T():
    result = qode.solve(DRIVEN, method="taylor", final_norm=0.5, t_eval=TIMES)
    assert_follows(result, DRIVEN, TIMES)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"t_eval": [0, 2]}, "between 0 and T"),
        ({"t_eval": []}, "between 0 and T"),
        ({"t_eval": [-1]}, "t_eval.*negative"),
        ({"t_eval": [1, 0.5]}, "sorted"),
        ({"t_eval": [np.nan]}, "t_eval must be finite"),
        ({"t_eval": [1], "precision": 0.1}, "not amplitude estimation"),
        ({"t_eval": [0.1, 0.2, 0.3], "shots": 3}, "4 times needs circuits of its own"),
        ({"t_eval": [1, 0.5], "shots": 100}, "sorted"),
    ],
)
def test_bad_times_are_named(options, cause):
    with pytest.raises(qode.InputError, match=cause):
        qode.solve(DRIVEN, **options)


@pytest.mark.parametrize("flag", ["0,0.25,0.5", "0 0.25 0.5", "0:0.25:0.5"])
def test_the_command_takes_times(flag, capsys):
    command = ["solve", "--A=-1", "--x0=1", "--T=1", "--method=taylor", "--t-eval", flag]
    assert main([*command, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert np.ravel(found["trajectory"]) == pytest.approx(np.exp([0, -0.25, -0.5]), abs=2e-3)
    assert main(command) == 0
    assert "x(0.25)" in capsys.readouterr().out


@pytest.mark.parametrize("shots", [None, 10**6])
def test_too_many_times_are_refused_before_any_is_planned(shots, monkeypatch):
    monkeypatch.delattr("qode.running.trajectory.earlier_plan")
    monkeypatch.delattr("qode.sampling.arrangement.earlier_plan")
    times = np.linspace(0, DRIVEN.T, 100_000)
    with pytest.raises(qode.LimitError, match=r"each of 100,000 times.*max_work.*fewer times"):
        qode.solve(DRIVEN, method="lchs", t_eval=times, backend="emulator", shots=shots)


@pytest.mark.parametrize(("method", "backend"), [("taylor", None), ("kernel", "emulator")])
def test_shots_give_each_time_up_to_its_sign(method, backend):
    options = {"method": method, "backend": backend, "shots": 10**6, "seed": 0}
    result = qode.solve(DRIVEN, 0.01, t_eval=TIMES, **options)
    exact, spread = DRIVEN.reference(TIMES), result.standard_errors["trajectory"]
    assert result.times.tolist() == TIMES and result.shots == 10**6
    assert not result.trajectory[0].any() and np.array_equal(result.trajectory[-1], result.x)
    allowed = result.trajectory_error_bound + 4 * spread
    assert (abs(result.trajectory - exact) <= allowed).all() and allowed.max() < 0.03


def test_without_tomography_shots_give_the_moduli_and_say_so():
    problem = qode.LinearODE(-np.diag(np.arange(8.0)), (-1.0) ** np.arange(8), 0.3)
    options = {"method": "taylor", "backend": "emulator", "shots": 10**6, "t_eval": [0.1, 0.2]}
    with pytest.warns(UserWarning, match="only the moduli"):
        result = qode.solve(problem, seed=0, **options)
    assert result.x is None
    assert result.trajectory == pytest.approx(abs(problem.reference([0.1, 0.2])), abs=0.02)
    assert np.array_equal(
        qode.solve(problem, seed=0, tomography=False, **options).trajectory, result.trajectory
    )
