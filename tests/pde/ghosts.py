"""The right-hand side of a PDE by padding arrays with ghost cells, written apart from qode's."""

import operator
import re

import numpy as np

from qode.problems.varying import terms_of


class Lazy:
    """An expression, as a function from offsets in half cells to its values in every row."""

    def __init__(self, at):
        self.at = at


def lifted(function):
    def apply(*args):
        return Lazy(lambda k: function(*(a.at(k) if isinstance(a, Lazy) else a for a in args)))

    return apply


for _name in ("add", "sub", "mul", "truediv", "pow", "lt", "gt"):
    _apply = lifted(getattr(operator, _name))
    setattr(Lazy, f"__{_name}__", _apply)
    setattr(Lazy, f"__r{_name}__", lambda a, b, apply=_apply: apply(b, a))
Lazy.__neg__ = lifted(operator.neg)
FUNCTIONS = {name: lifted(getattr(np, name)) for name in ("exp", "sin", "cos", "sqrt", "where")}


def evaluate(text, domain, fields, ends, t, arrays=None):
    """The values of `text`. `ends[field][axis]` is None on a ring, or for each end the texts
    (a, b, g) of the condition a u + b du/dx = g."""
    axes, shape = list(domain), [n for *_, n in domain.values()]
    h = [(stop - start) / n for start, stop, n in domain.values()]

    def along(i, values):
        return values.reshape([-1 if j == i else 1 for j in range(len(axes))])

    def centres(i, pad=0):
        return along(i, domain[axes[i]][0] + (np.arange(-pad, shape[i] + pad) + 0.5) * h[i])

    def padded(values, own):
        for i in reversed(range(len(axes))):
            if own[axes[i]] is None:
                values = np.take(values, np.arange(-3, shape[i] + 3), i, mode="wrap")
                continue
            layers = []
            for side, texts in enumerate(own[axes[i]]):
                place = {a: centres(j, 3 * (j > i)) for j, a in enumerate(axes)}
                place |= {axes[i]: domain[axes[i]][side], "t": t, **vars(np)}
                a, b, g = (eval(each, place) for each in texts)
                b = b * (2 * side - 1) / h[i]
                layers.append((g - (a / 2 - b) * np.take(values, [-side], i)) / (a / 2 + b))
            unknown = np.full_like(layers[0], np.nan)
            parts = [unknown, unknown, layers[0], values, layers[1], unknown, unknown]
            values = np.concatenate(parts, i)
        return values

    def field(values):
        def at(k):
            found = values
            for i, half in enumerate(k):
                rows = 3 + np.arange(shape[i])
                found = sum(np.take(found, rows + (half + s) // 2, i) for s in (0, 1)) / 2
            return found

        return Lazy(at)

    def derivative(i):
        def moved(k, s):
            return tuple(half + s * (j == i) for j, half in enumerate(k))

        return lambda F: Lazy(lambda k: (F.at(moved(k, 1)) - F.at(moved(k, -1))) / h[i])

    names = FUNCTIONS | {"t": t, "pi": np.pi}
    for i, axis in enumerate(axes):
        names[axis] = Lazy(lambda k, i=i: centres(i) + k[i] * h[i] / 2)
        names[f"d{axis}"] = derivative(i)
    names["laplace"] = lambda F: sum(derivative(i)(derivative(i)(F)) for i in range(len(axes)))
    names |= {name: field(padded(values, ends[name])) for name, values in fields.items()}
    for name, values in (arrays or {}).items():
        for i, own in enumerate(next(iter(ends.values())).values()):
            mode = "wrap" if own is None else "clip"
            values = np.take(values, np.arange(-3, shape[i] + 3), i, mode=mode)
        names[name] = field(values)
    for name, letters in re.findall(r"([a-z])_([a-z]+)", text):
        value = names[name]
        for letter in letters:
            value = names[f"d{letter}"](value)
        names[f"{name}_{letters}"] = value
    return np.broadcast_to(eval(text, names).at((0,) * len(axes)), shape)


def as_boundary(ends):
    """The same conditions as qode takes them."""
    return {
        name: {
            axis: "periodic"
            if pair is None
            else [f"({a}) * {name} + ({b}) * {name}_{axis} = {g}" for a, b, g in pair]
            for axis, pair in own.items()
        }
        for name, own in ends.items()
    }


def slope(pde, x, t):
    """A(t) x + b(t) of a linear PDE of first order."""
    A, b = pde.equation.entries()
    terms = [(M @ x, f) for M, f in A] + b
    return sum(value * (f(np.array(t)) if f else 1) for value, f in terms)


def signals(value):
    return [signal for _, signal in terms_of(value)]
