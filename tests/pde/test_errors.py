"""Bad input gets one line that names the cause and points into the text."""

import random

import numpy as np
import pytest

import qode

GOOD = {
    "equations": "u_t = u_xx",
    "domain": {"x": (0, 1, 8)},
    "initial": "1 + x",
    "T": 0.1,
    "boundary": "u = 0",
}
PLANE = {"x": (0, 1, 4), "y": (0, 1, 4)}
PAIR = {"equations": ["u_t = u_xx + v", "v_t = v_xx"], "initial": {"u": 1, "v": 1}}


def refusal(**changes):
    with pytest.raises(qode.InputError) as caught:
        qode.PDE(**GOOD | changes)
    assert "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("u_t = >>>D * u_xx", "unknown name 'D'"),
        ("u_t = >>>u_yy", "the axes are x"),
        ("u_t = >>>dy(u)", "unknown function 'dy'"),
        ("u_t = u_xx + >>>u**3", "this power of a field"),
        ("u_t = u_xx + >>>u * u * u", "three fields"),
        ("u_t = u_xx - >>>u * u_x", "a field and a derivative"),
        ("u_t = >>>dx(u**2)", "derivative of a nonlinear term"),
        ("u_t = >>>sin(u)", "sin of a field"),
        ("u_t = >>>1 / u", "a division by a field"),
        ("u_t = >>>abs(u)", "abs of a field"),
        ("u_t = t * u_xx + >>>u**2", "may depend on t"),
        ("u_t = u_xx + >>>sin(x * t)", "sum of products"),
        ("u_t = u_xx + >>>log(x - 0.5)", "not finite at x = 0.0625"),
        ("u_t = u_xx + >>>1 / (x - 0.3)", "not finite at x = 0.3"),
        ("u_t = dx(>>>1 / x * u_x)", "at x = 0, where it is not finite"),
        ("u_t = u_xx + >>>1 / (t - 0.05)", "not finite at t = 0.05"),
        ("u_t = u_xx + >>>log(t)", "not a finite number"),
        ("u_t = ->>>u_xx", "diffusion backward in time"),
        ("u_t + >>>dx((x - 0.5) * u_x) = 0", "diffusion backward in time"),
        ("u_t = cos(40 * t) * >>>u_xx", "diffusion backward in time"),
        ("u_t = >>>u_xxxx", "u_xxxx must nowhere be positive"),
        ("u_t = ->>>u_xxxx", "needs 2 boundary conditions"),
        ("(x - 0.5) * >>>u_t = u_xx", "must nowhere be 0"),
        ("u_t = >>>u_txx", "u_t may take a factor, but no"),
        (">>>u_t - u_t = u_xx", "cancels"),
        ("u_t + >>>v_t = u_xx", "one time derivative"),
        (">>>u_ttt = u", "first or second order"),
        (">>>u = u_xx", "needs a time derivative"),
        (">>>u_t - u_xx", "needs one '='"),
        ("u_t = u >>>= 1", "needs one '='"),
        (">>>x_t = 1", "both a field and an axis"),
        ('u_t = __import__(>>>"os")', "not allowed"),
        ("u_t = u>>>.real", "no attributes"),
        ("u_t = >>>9**9**9 * u", "not a finite number"),
        ("u_t = >>>u_xxxxxxxxx", "more than 8 derivatives"),
    ],
)
def test_a_bad_equation_is_pointed_at(marked, cause):
    message = refusal(equations=marked.replace(">>>", ""))
    assert cause in message
    assert f'"{marked}"' in message


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"boundary": None}, ["for u at the low end of x", ">>>u_xx"]),
        ({"boundary": ["u = 0", None]}, ["for u at the high end of x"]),
        ({"boundary": ["u = 0"]}, ["must list two conditions"]),
        ({"boundary": ["u = 0"] * 3}, ["must list two conditions", "got 3"]),
        ({"boundary": "u = 0; u_x = 0"}, ["takes 1 boundary condition", ">>> u_x"]),
        ({"boundary": {"x": "u = 0", "y": "u = 0"}}, ["a condition for 'y'"]),
        ({"boundary": ["periodic", "u = 0"]}, ["x is periodic", ">>>u = 0"]),
        ({"boundary": "dirichlet"}, ['"periodic" or an equation']),
        ({"boundary": 0}, ['"periodic" or an equation']),
        ({"boundary": "u**2 = 1"}, ["linear in u and u_x", ">>>u**2"]),
        ({"boundary": "1 = 0"}, ["has neither"]),
        ({"boundary": "u = >>>g".replace(">>>", "")}, ["unknown name 'g'", ">>>g"]),
        ({"boundary": "u_x = 16 * u"}, ["does not fix u at the high end"]),
        ({"domain": PLANE, "boundary": "u_x = 0"}, ["along y must be linear in u and u_y"]),
        (PAIR, ["boundary of v along x", "a mapping gives each field"]),
        (PAIR | {"boundary": {"u": "u = 0"}}, ["for v at the low end of x", ">>>v_xx"]),
        (PAIR | {"boundary": "periodic", "initial": 1}, ["initial lacks v"]),
        ({"equations": "u_tt = u_xx"}, ["initial lacks u_t"]),
        ({"equations": "u_tt = -u_xx"}, ["imaginary speed"]),
        ({"equations": ["u_t = u", "u_t = 1"]}, ["u has an equation already"]),
        ({"equations": []}, ["number of equations"]),
        ({"equations": 3}, ["must be text"]),
        ({"initial": {"u": 1, "u_t": 0}}, ["takes only u"]),
        ({"initial": "u + 1"}, ["must not depend on a field"]),
        ({"initial": "1 / (x - 0.5)"}, ["not finite at x = 0.5", ">>>1 /"]),
        ({"initial": [1, 2]}, ["a value for each cell"]),
        ({"initial": 0}, ["all zero"]),
        ({"initial": np.sin}, ["got a callable"]),
        ({"coefficients": {"u": 1}}, ["both a field and a coefficient"]),
        ({"coefficients": {"t": 1}}, ["t is the time"]),
        ({"equations": "u_t = a * u", "coefficients": {"a": "a"}}, ["defined by itself"]),
        ({"scheme": "spectral"}, ["needs periodic axes", ">>>u_xx"]),
        ({"scheme": "upwind", "equations": "u_t = 1j * u_x"}, ["real velocity"]),
        ({"scheme": "forward"}, ["'central', 'upwind', 'spectral'"]),
        ({"T": -1}, ["must not be negative"]),
    ],
)
def test_other_bad_input_names_its_cause(changes, words):
    message = refusal(**changes)
    assert [word for word in words if word not in message] == []


def test_what_only_looks_wrong_is_taken():
    for text in ("1j * u_t = -u_xx", "-u_t = -u_xx", "u_t = 2 * u_xx - x * u_xx", "u_t = 0 * u**3"):
        pde = qode.PDE(**GOOD | {"equations": text.replace("**3", "")})
        assert np.isfinite(pde.reference()).all()
    turned = qode.PDE(
        ["a_t = -b_xx", "b_t = a_xx"], GOOD["domain"], {"a": "x", "b": 0}, 1, boundary="periodic"
    )
    assert np.linalg.norm(turned.reference()) == pytest.approx(np.linalg.norm(turned.grid["x"]))


ATOMS = [
    "u",
    "u",
    "u_x",
    "u_xx",
    "u_t",
    "u_y",
    "v",
    "x",
    "y",
    "t",
    "c",
    "0",
    "1",
    "0.5",
    "1j",
    "1e300",
]
FORMS = [
    *("({} + {})", "({} - {})", "{} * {}", "{} * {}", "{} / {}", "({})**{}", "({} < {})", "-{}"),
    *("dx({})", "dy({})", "laplace({})", "exp({})", "sin({})", "log({})", "abs({})", "sqrt({})"),
    *("max({}, {})", "where({}, {}, {})"),
]


def random_text(rng, depth):
    if depth == 0 or rng.random() < 0.2:
        return rng.choice(ATOMS)
    text = rng.choice(FORMS).format(*(random_text(rng, depth - 1) for _ in range(3)))
    if rng.random() < 0.02:
        cut = rng.randrange(len(text))
        text = text[:cut] + rng.choice("()=;,_*.\0\n[") + text[cut + 1 :]
    return text


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.slow) for s in range(1, 6))]
)
def test_random_text_is_solved_or_refused_in_one_line(seed):
    rng, accepted = random.Random(seed), 0
    for _ in range(120):
        rate = rng.choice(["u_t", "u_t", "u_tt"])
        texts = dict.fromkeys(("side", "end", "start", "quantity"), "")
        texts[rng.choice(["side", *texts])] = f" + {random_text(rng, 3)}"
        try:
            pde = qode.PDE(
                f"{rate} = u_xx{texts['side']}",
                {"x": (0, 1, rng.choice([1, 3, 4])), "y": (-1, 1, 2)},
                {"u": f"1{texts['start']}"} | ({"u_t": 0} if rate == "u_tt" else {}),
                rng.choice([0, 0.01, 0.01]),
                boundary={
                    "x": f"u = 1{texts['end']}" if texts["end"] else "periodic",
                    "y": "periodic",
                },
                coefficients={"c": "1 + x * y"},
                scheme=rng.choice(["central", "central", "upwind", "spectral"]),
            )
            quantity = pde.quantity(f"u{texts['quantity']}", x=rng.choice([0, 0.3, (0.1, 1)]))
            assert np.isfinite(quantity.value(np.ones(pde.size)))
            accepted += 1
        except qode.QodeError as error:
            assert "\n" not in str(error)
    assert 15 < accepted < 110
