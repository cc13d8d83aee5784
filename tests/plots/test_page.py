import re
from pathlib import Path

import qode

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "plots.md").read_text(encoding="utf-8")


def test_the_table_lists_every_plot():
    assert sorted(re.findall(r"(?m)^\| `(\w+)\(", PAGE)) == qode.plots.__all__
