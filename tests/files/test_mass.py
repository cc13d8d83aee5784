import json

import numpy as np
import pytest
from scipy import io, linalg

import qode
from qode.cli import main

A, M = np.array([[-2.0, 1], [1, -3]]), np.array([[2.0, 0.5], [0.5, 1]])
PLAIN = {"A": A, "x0": [1.0, 0], "T": 1.0}


def assert_has_mass(problem, mass):
    assert np.allclose(problem.reference(), linalg.expm(np.linalg.solve(mass, A))[:, 0])


def saved(path, **variables):
    io.savemat(path, variables) if path.suffix == ".mat" else np.savez(path, **variables)
    return path


@pytest.mark.parametrize(
    ("mass", "matrix"), [(2, 2 * np.eye(2)), ([2, 3], np.diag([2, 3])), (M, M)]
)
def test_a_problem_file_states_m_and_a_lift(tmp_path, mass, matrix):
    stated = {name: np.array(v).tolist() for name, v in (PLAIN | {"M": mass}).items()}
    (tmp_path / "p.json").write_text(json.dumps(stated | {"lift": [1, 1], "version": 3}))
    assert_has_mass(problem := qode.load(tmp_path / "p.json"), matrix)
    assert list(problem.lift) == [1, 1]


def test_flags_state_m(capsys):
    flags = "solve --A -1 --x0 1 --T 1 --M 2 --lift 0.8 --method auto --json"
    assert main(flags.split()) == 0
    assert json.loads(capsys.readouterr().out)["x"] == pytest.approx([0.606531], rel=2e-3)


@pytest.mark.parametrize("name", ["w.mat", "w.npz"])
def test_a_workspace_gives_m_only_if_it_fits(tmp_path, name):
    assert_has_mass(qode.load(saved(tmp_path / name, **PLAIN, M=M)), M)
    others = {"M": 100, "m": 3, "E": 2e11, "lift": 0.4}
    assert_has_mass(qode.load(saved(tmp_path / name, **PLAIN, **others)), np.eye(2))


@pytest.mark.parametrize("name", ["w.mat", "w.npz"])
def test_e_beside_a_is_refused_with_the_way_to_say_what_it_is(tmp_path, name):
    with pytest.raises(qode.InputError, match=r"'E'.*mass matrix.*FILE:E"):
        qode.load(saved(tmp_path / name, A=-1.0, E=2.0, x0=1.0, T=1.0))
    path = saved(tmp_path / name, **PLAIN, E=M)
    with pytest.raises(qode.InputError, match="FILE:E"):
        qode.load(path)
    assert_has_mass(qode.load(path, M=f"{path}:E"), M)
    assert_has_mass(qode.load(path, M=1), np.eye(2))
