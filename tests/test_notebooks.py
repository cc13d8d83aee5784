import re

import nbformat
import pytest

from notebooks.execute import NOTEBOOKS, execute, without_progress_bars

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def kinds_of_output(notebook):
    """For each cell, the kinds of its outputs: "stdout", "image/png", "error" and so on."""
    return [
        {kind for o in cell.outputs for kind in o.get("data", [o.get("name", o.output_type)])}
        for cell in code_cells(notebook)
    ]


def test_the_index_links_every_notebook():
    index = NOTEBOOKS[0].with_name("README.md").read_text(encoding="utf-8")
    assert re.findall(r"\((\w+\.ipynb)\)", index) == [path.name for path in NOTEBOOKS]
    assert len(NOTEBOOKS) == 7


@each_notebook
def test_a_stored_notebook_was_run_from_top_to_bottom(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    counts = [cell.execution_count for cell in code_cells(notebook)]
    assert counts == list(range(1, len(counts) + 1))
    kinds = set().union(*kinds_of_output(notebook))
    assert "image/png" in kinds
    assert not kinds & {"error", "stderr"}


@each_notebook
def test_a_stored_notebook_is_small_and_says_nothing_of_its_machine(path):
    notebook = nbformat.read(path, as_version=4)
    assert path.stat().st_size < 400_000
    for cell in code_cells(notebook):
        assert not cell.metadata
        for output in cell.outputs:
            text = output.get("text") or output.data["text/plain"]
            assert not re.search(r"\r|%\||(?<![\w/])/\w+/\w| at 0x|\d\d:\d\d", text)


@each_notebook
def test_a_notebook_uses_only_public_names_and_no_real_device(path):
    code = "\n".join(cell.source for cell in code_cells(nbformat.read(path, as_version=4)))
    assert not re.search(r"\._[a-z]|from qode|import qode\.", code)
    assert not re.search(r"ibm_|least_busy|RuntimeService", re.sub(r"#.*", "", code))


@each_notebook
def test_a_notebook_runs_without_warnings_and_shows_what_is_stored(path):
    fresh = execute(path)
    for cell in code_cells(fresh):
        assert not any("Warning" in output.get("text", "") for output in cell.outputs)
    shown = [kinds - {"stderr"} for kinds in kinds_of_output(fresh)]  # matplotlib's first-run note
    assert shown == kinds_of_output(nbformat.read(path, as_version=4))


def test_progress_bars_are_not_stored():
    def streams(*texts):
        return [nbformat.v4.new_output("stream", name="stdout", text=text) for text in texts]

    bar = ("\rAer:  10%|#   |", "\rAer:  90%|### |", "\r      \r")
    assert without_progress_bars(streams(*bar)) == []
    assert without_progress_bars(streams("a\n", *bar, "b\n")) == streams("a\nb\n")
