import re
from pathlib import Path

from matplotlib import image

import qode

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "plots.md").read_text(encoding="utf-8")


def test_the_examples_run_and_draw_a_picture_like_the_stored_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL):
        exec(code, names)
    stored = DOCS / "images" / "oscillator.png"
    assert image.imread("oscillator.png").shape == image.imread(stored).shape
    assert stored.stat().st_size < 60_000


def test_the_table_lists_every_plot():
    assert sorted(re.findall(r"(?m)^\| `(\w+)\(", PAGE)) == qode.plots.__all__
