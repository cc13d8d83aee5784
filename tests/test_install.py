"""qode installed outside the checkout, with the packages of its extras out of reach."""

import os
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = ("matplotlib", "pylatexenc", "qiskit_ibm_runtime", "dask", "distributed", "nlft_qsp")


def call(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)


@pytest.fixture(params=["wheel", pytest.param("git", marks=pytest.mark.slow)])
def installed(request, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "qode", source / "qode", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    pip, offline = (
        (sys.executable, "-m", "pip"),
        ("--no-deps", "--no-build-isolation", "--no-index"),
    )
    if request.param == "wheel":
        call(*pip, "wheel", *offline, "-w", tmp_path, source, check=True)
        (package,) = tmp_path.glob("*.whl")
    else:
        author = "-c", "user.name=test", "-c", "user.email=test@localhost"
        for step in (["init"], ["add", "."], [*author, "commit", "-m", "Test"]):
            call("git", *step, cwd=source, check=True)
        package = f"git+{source.as_uri()}"
    call(*pip, "install", *offline, "--target", site, package, check=True)
    shutil.rmtree(source / "qode")
    for name in EXTRAS:
        (site / f"{name}.py").write_text(f"raise ModuleNotFoundError(name={name!r})")
    return site


def test_the_installed_command_solves_and_names_missing_extras(installed, tmp_path):
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(installed)}}
    where = call(sys.executable, "-c", "import qode; print(qode.__file__)", **outside)
    assert Path(where.stdout.strip()).parent == installed / "qode"
    assert (installed / "qode" / "py.typed").exists()
    solve = installed / "bin" / "qode", "solve", "--example", "short"
    assert "[0.67" in call(*solve, check=True, **outside).stdout
    for flags, extra in [(["--plot", "x.png"], "plot"), (["--backend", "fake_boston"], "ibm")]:
        refused = call(*solve, *flags, **outside)
        assert refused.returncode == 1
        advice = refused.stderr.partition("run: pip install ")[2].partition(" (")[0]
        assert sorted(shlex.split(advice)) == sorted(PROJECT["optional-dependencies"][extra])
