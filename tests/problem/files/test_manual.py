import re
from pathlib import Path

PAGE = Path(__file__).parents[3] / "docs" / "files.md"


def test_the_examples_run_as_they_stand(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL):
        exec(code, names)
    assert names["data"]["format"] == "qode-circuit"
