"""Functions on [0, 1] of each kind that the loaders take."""

from qode.formulas.syntax import FUNCTIONS

REAL = {
    "pulse": "exp(-((x - 0.35) / 0.12)**2)",
    "kink": "max(0.4 - x, 0)",
    "box": "0.2 < x < 0.55",
    "front": "2 + tanh(30 * (x - 0.4))",
    "root": "sqrt(x) * cos(5 * x)",
    "needle": "0.01 + sech(3000 * (x - 0.6172))",
    "ratio": "sin(9 * (x - 0.3)) / (x - 0.3)",
}
COMPLEX = {
    "packet": "exp(-((x - 0.3) / 0.1)**2 + 20j * x)",
    "fast packet": "exp(-((x - 0.3) / 0.1)**2 + 3000j * (x - 0.1))",
    "branch": "sqrt(x - 0.5 + 0.1j) * (x > 0.1)",
}


def random_text(rng, depth, axes="x"):
    """A random real formula, which may or may not be finite."""
    if not depth:
        return f"({rng.choice(axes)} - {rng.uniform(-0.5, 1):.3f})"
    a, b, c = (random_text(rng, rng.randrange(depth), axes) for _ in range(3))
    names = [name for name, count in FUNCTIONS.items() if count == 1]
    return rng.choice(
        [
            f"({a} {rng.choice('+-**')} {b})",
            f"{rng.choice(names)}({rng.choice([1, 1, 4])} * {a})",
            f"{rng.choice(['sqrt', 'log', 'acosh'])}({rng.choice([0.01, 1.1])} + {a}**2)",
            f"{rng.choice(['min', 'max'])}({a}, {b})",
            f"where({a} < 0, {b}, {c})",
            f"({a} / (0.01 + {b}**2))",
            f"abs({a})**{rng.choice([0.5, 1.5, 3])}",
        ]
    )
