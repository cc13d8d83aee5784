"""Text with too many entries is refused before a number of it is parsed."""

import json

import numpy as np
import pytest

import qode
from qode.files import limits, tables

SIDE = 16
STENCIL = {"stencil": {"0": 1}, "num_qubits": 8, "boundary": "periodic"}


def square(side, delimiter):
    return (delimiter.join(["5"] * side) + "\n") * side


def nested(side):
    return json.dumps(np.full((side, side), 5).tolist())


def labelled(side):
    rows = [["", *range(side)]] + [[index, *[5] * side] for index in range(side)]
    return "\n".join(",".join(map(str, row)) for row in rows)


TEXTS = {
    "commas": ("A", lambda more: square(SIDE + more, ",")),
    "spaces": ("A", lambda more: square(SIDE + more, " ")),
    "labels": ("A", lambda more: labelled(SIDE + more)),
    "brackets": ("A", lambda more: nested(SIDE + more)),
    "problem": ("path", lambda more: f'{{"A": {nested(SIDE + more)}}}'),
    "column": ("x0", lambda more: "1\n" * (SIDE**2 + more)),
    "header": ("x0", lambda more: "x0\n# note\n\n" + "1\n" * (SIDE**2 + more)),
    "row": ("x0", lambda more: "1 " * (SIDE**2 + more)),
    "market": (
        "A",
        lambda more: (
            f"%%MatrixMarket matrix array real general\n{SIDE + more} {SIDE + more}\n"
            + "1\n" * (SIDE + more) ** 2
        ),
    ),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_the_limit_on_entries_is_exact_and_comes_first(tmp_path, monkeypatch, kind):
    (field, text), path = TEXTS[kind], tmp_path / "text"
    others = (
        {"A": STENCIL, "x0": "uniform", "T": 1} if field != "path" else {"x0": "uniform", "T": 1}
    )
    monkeypatch.setattr(limits, "MAX_ENTRIES", SIDE**2)
    path.write_text(text(0))
    assert qode.load(**others | {field: path}).size in (SIDE, SIDE**2)
    path.write_text(text(1))
    for module, name in [(np, "loadtxt"), (tables, "read_cells"), (json, "loads")]:
        monkeypatch.setattr(module, name, lambda *_, **__: pytest.fail("the parsing began"))
    with pytest.raises(qode.LimitError, match="limit for files is 256"):
        qode.load(**others | {field: path})


@pytest.mark.parametrize(
    "A", [STENCIL | {"num_qubits": 1001}, {"pauli": {"X" * 1001: 1}}, {"kronsum": [STENCIL] * 126}]
)
def test_too_many_qubits(A):
    with pytest.raises(qode.LimitError, match="1,000"):
        qode.load(A=A, x0="uniform", T=1)
