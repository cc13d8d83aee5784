import re
from pathlib import Path

from qode.encodings.choice import KINDS

PAGE = Path(__file__).parents[2] / "docs" / "operators.md"


def test_every_encoding_is_listed():
    assert set(KINDS) <= set(re.findall(r'^\| `"(\w+)"`', PAGE.read_text(), re.MULTILINE))
