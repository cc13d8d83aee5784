import re
from pathlib import Path

from qode.encodings.choice import KINDS

PAGE = Path(__file__).parents[2] / "docs" / "operators.md"


def test_the_examples_run_as_they_stand():
    names = {}
    for code in re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL):
        exec(code, names)
    assert names["error"] < 1e-12


def test_every_encoding_is_listed():
    assert set(KINDS) <= set(re.findall(r'^\| `"(\w+)"`', PAGE.read_text(), re.MULTILINE))
