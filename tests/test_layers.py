import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import qode

PACKAGE = Path(qode.__file__).parent
LAYERS = [
    *("errors", "support", "gates", "counting", "formulas", "operators", "problems", "signals"),
    *("pde", "system", "encodings", "inversion", "loading", "methods", "estimation", "reductions"),
    *("planning", "result", "files", "examples", "simulation", "sampling", "hardware", "running"),
    *("api", "batch", "plots", "cli", "__main__"),
]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", sorted({p.stem for p in PACKAGE.glob("*")} & set(LAYERS)))
def test_imports_point_one_way(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    for path in [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]:
        used = {name.split(".")[1] for name in imported(path) if name.startswith("qode.")}
        assert used <= set(allowed), path


@pytest.mark.parametrize("folder", ["methods", "running"])
def test_the_shared_files_import_each_other_in_no_circle(folder):
    files = {f"qode.{folder}.{path.stem}": path for path in (PACKAGE / folder).glob("*.py")}
    uses = {
        module: {
            other
            for other in files
            for name in imported(path)
            if f"{name}.".startswith(f"{other}.")
        }
        for module, path in files.items()
    }
    assert len(list(TopologicalSorter(uses).static_order())) == len(files)


def test_every_module_has_a_layer():
    names = {path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")}
    assert {name.removesuffix(".py") for name in names} == {*LAYERS, "__init__"}


@pytest.mark.parametrize("name", qode.__all__)
def test_each_public_name_is_in_the_manual(name):
    assert getattr(qode, name).__doc__
    assert f"`{name}" in (PACKAGE.parent / "docs" / "api.md").read_text()
