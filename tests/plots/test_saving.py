import re
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib import image, pyplot

import qode
from qode.cli import main
from qode.plots.saving import check_destination, save_solution

ROOT = Path(__file__).parents[2]
SWING = str(ROOT / "qode" / "examples" / "swing.json")


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_suffix_chooses_the_format(sampled, tmp_path, name, start):
    assert save_solution(sampled, tmp_path / name).read_bytes().startswith(start)
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert not pyplot.get_fignums()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("a.txt", "must end in"),
        ("png", "must end in"),
        ("missing/a.png", "there is no directory"),
        ("folder.png", "it is a directory"),
    ],
)
def test_a_bad_destination_is_refused(tmp_path, name, message):
    (tmp_path / "folder.png").mkdir()
    with pytest.raises(qode.InputError, match=message):
        check_destination(tmp_path / name)


def test_the_command_adds_the_trajectory_if_there_is_one(tmp_path):
    heights = []
    for method in ("taylor", "kernel"):
        path = str(tmp_path / f"{method}.png")
        assert not main(
            ["solve", SWING, "--backend", "emulator", "--method", method, "--plot", path]
        )
        heights.append(len(image.imread(path)))
    assert heights[1] == 2 * heights[0]


def test_the_command_refuses_a_bad_name_before_it_solves(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("qode.api.solve", lambda *_, **__: pytest.fail("solved"))
    assert main(["solve", SWING, "--plot", str(tmp_path / "a.gif")])
    assert "must end in .png, .svg or .pdf" in capsys.readouterr().err


def test_without_matplotlib_the_error_names_the_extra():
    code = "import sys; sys.modules['matplotlib'] = None; import qode.plots.saving"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert re.match(r"qode.errors.MissingExtraError: .*\[plot\]", run.stderr.splitlines()[-1])
