"""Whatever style an array is written in, it reads as itself or is refused."""

import io
import json
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import qode

INPUTS = Path(__file__).parent / "samples" / "inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_text())
NAMES = ["i", "j", "I", "J", "e", "E", "d", "inf", "nan", "NaN", "im", "S", "R", "x1", "e1", "pi"]
ROUNDS = 250


def read(path, values):
    if values.ndim == 2:
        return qode.load(A=path, x0="uniform", T=1).A
    return qode.load(A=np.eye(len(values)), x0=path, b="uniform", T=1).x0


@pytest.mark.parametrize("name", EXPECTED)
def test_each_sample_gives_its_value(name):
    values = np.array(EXPECTED[name], dtype=complex)
    assert np.array_equal(read(INPUTS / name, values), values)


def random_array(rng):
    """Small integers often, since they look most like labels."""
    size = rng.randint(1, 4)
    shape = rng.choice([(size,), (size, size)])
    draw = rng.choice(
        [
            lambda: rng.randint(0, 2),
            lambda: float(rng.randint(-1, 3)),
            lambda: rng.randint(-4000, 4000) / 8,
            lambda: complex(rng.randint(-8, 8) / 4, rng.randint(-2, 2)),
        ]
    )
    return np.reshape([draw() for _ in range(np.prod(shape))], shape)


def spelled(values, rng):
    """The rows of `values` as text, in one way of writing numbers."""
    if np.iscomplexobj(values):
        spell = rng.choice([str, lambda z: f"{z.real}{z.imag:+}i", lambda z: f"{z:.4e}"])
    else:
        exponent = rng.choice(["e", "D", "*^", "*10^"])
        spell = rng.choice(
            [str, str, lambda x: str(Fraction(x)), lambda x: f"{x:.7e}".replace("e", exponent)]
        )
    rows = values.reshape(rng.choice([len(values), len(values) if values.ndim == 2 else 1]), -1)
    return [[spell(entry) for entry in row] for row in rows.tolist()]


def delimited(rows, rng):
    delimiter = rng.choice([",", ";", "\t", " ", " | "])
    text = "\n".join(map(delimiter.join, rows))
    text = text.replace(".", ",") if delimiter == ";" and rng.random() < 0.5 else text
    return rng.choice(["", "", "# a comment\n", "Rates of the model\n\n"]) + text + "\n"


def named(values, rng):
    rows = spelled(values, rng)
    across = rng.sample(NAMES, len(rows[0]))
    down = across if values.ndim == 2 and rng.random() < 0.7 else rng.sample(NAMES, len(rows))
    header, labels = rng.choice([(True, True), (True, False), (False, True)])
    rows = [[label] * labels + row for label, row in zip(down, rows, strict=True)]
    corner = rng.choice([[], [""], [rng.choice(NAMES)]]) * labels
    return delimited([corner + across] * header + rows, rng)


def numbered(values, rng):
    """As pandas writes a frame whose index or columns are numbers."""
    rows = spelled(values, rng)
    step = rng.choice([1, 0.5])
    across, down = ([str(step * n) for n in range(count)] for count in (len(rows[0]), len(rows)))
    across = rng.choice([across, rng.sample(NAMES, len(across))])
    rows = [[label, *row] for label, row in zip(down, rows, strict=True)]
    return delimited([[rng.choice(["", rng.choice(NAMES)]), *across], *rows], rng)


def from_r(values, rng):
    rows = [[f'"{n}"', *row] for n, row in enumerate(spelled(values, rng), 1)]
    across = [f'"{name}"' for name in rng.sample([*NAMES, "1", "0.5"], len(rows[0]) - 1)]
    return delimited([rng.choice([[], ['""']]) + across, *rows], rng)


def displayed(values, rng):
    """As MATLAB shows it: under a common factor, in blocks of columns."""
    factor, width = rng.choice([1, 2, 0.25]), rng.randint(1, 4)
    rows = spelled(values / factor, rng)
    text = "A =\n\n" + f"   {factor:.1e} *\n\n" * (factor != 1)
    for start in range(0, len(rows[0]), width):
        end = min(start + width, len(rows[0]))
        text += f"  Columns {start + 1} through {end}\n\n" * (width < len(rows[0]))
        text += "".join(f"   {'   '.join(row[start:end])}\n" for row in rows) + "\n"
    return text


def printed(values, rng):
    with np.printoptions(linewidth=rng.choice([12, 30, 75])):
        return rng.choice([str, repr, lambda array: str(array.tolist())])(values)


def in_json(values, rng):
    entries = values.astype(str) if np.iscomplexobj(values) else values
    return json.dumps(entries.tolist(), indent=rng.choice([None, 0, 2]))


def in_a_script(values, rng):
    rows = map(rng.choice([" ", ", "]).join, spelled(values, rng))
    body = rng.choice(["; ", ";\n", "\n"]).join(rows)
    return f"{rng.choice([*NAMES, 'A'])} = [{body}];\n"


def saved(values, rng):
    text = io.StringIO()
    header = " ".join(rng.sample(NAMES, rng.randint(0, 2)))
    np.savetxt(text, values, delimiter=rng.choice(" ,\t"), header=header)
    return text.getvalue()


def plain(values, rng):
    return delimited(spelled(values, rng), rng)


LEAST_SHARE_READ = {named: 0.8, numbered: 0.5, from_r: 0.95, plain: 0.95} | dict.fromkeys(
    [displayed, printed, in_json, in_a_script, saved], 1
)


@pytest.mark.parametrize("style", LEAST_SHARE_READ, ids=lambda style: style.__name__)
def test_the_same_numbers_come_back_or_an_error(tmp_path, style):
    rng, path, refused = random.Random(style.__name__), tmp_path / "array", []
    for _ in range(ROUNDS):
        values = random_array(rng)
        path.write_text(text := style(values, rng))
        try:
            assert np.array_equal(read(path, values), values), text
        except qode.QodeError as error:
            refused.append((text, str(error)))
    assert len(refused) <= (1 - LEAST_SHARE_READ[style]) * ROUNDS, refused[:3]
