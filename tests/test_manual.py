"""The code in the README and the manual runs, and their links lead somewhere."""

import re
from pathlib import Path

import matplotlib
import pytest
from matplotlib import image

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "circuits" / "README.md"]
DOCS = ROOT / "docs"
CHECKED_APART = ("export.md", "operators.md", "plots.md")
EXAMPLES = [page for page in sorted(DOCS.glob("*.md")) if page.name not in CHECKED_APART]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def code_of(page):
    return re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def run(page):
    matplotlib.use("Agg")
    names = {"__name__": "__main__"}
    for code in code_of(page):
        exec(compile(code, page.name, "exec"), names)
    return names


def test_the_readme_example_solves_its_problem():
    names = run(ROOT / "README.md")
    assert names["result"].x == pytest.approx(names["problem"].reference(), rel=2e-3)


@pytest.mark.parametrize("page", list(filter(code_of, EXAMPLES)), ids=lambda p: p.name)
def test_the_examples_run_as_they_stand(page):
    assert set(run(page)) > {"__name__", "__builtins__"}


def test_the_page_on_export_decodes_its_file():
    assert run(DOCS / "export.md")["data"]["format"] == "qode-circuit"


def test_the_page_on_operators_verifies_its_encoding():
    assert run(DOCS / "operators.md")["error"] < 1e-12


def test_the_page_on_plots_draws_a_picture_like_the_stored_one():
    run(DOCS / "plots.md")
    stored = DOCS / "images" / "oscillator.png"
    assert image.imread("oscillator.png").shape == image.imread(stored).shape
    assert stored.stat().st_size < 60_000


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files_and_headings(page):
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text()):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
