"""The functions of time in a `Varying`: named shapes, samples and callables."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from qode.errors import InputError, LimitError
from qode.problems.curves import Curve, resolve
from qode.support import checks
from qode.support.arrays import as_vector

MAX_TURNS = 2**19  # |rate| T of an exponential or a sinusoid
FIRST_PIECES = 64  # on which a callable is sampled


class Signal(ABC):
    """A real or complex function of time.

    Attributes:
        breaks: The times at which it is known to jump.
        probes: The further times at which a pulse is looked for, if it could hide one.
    """

    breaks: tuple[float, ...] = ()
    probes = 0

    @abstractmethod
    def __call__(self, t: Any) -> np.ndarray:
        """The values at an array of times."""

    def with_breaks(self, breaks: tuple[float, ...]) -> Signal:
        """The signal, told of times at which it may jump."""
        return self

    def knots(self, T: float) -> np.ndarray:
        """Times between which one polynomial is expected to match it."""
        return np.zeros(0)

    def curve(self, T: float, name: str = "a signal") -> Curve:
        """The signal as polynomial pieces on [0, T]; `name` is for the messages."""

        def finite(t: np.ndarray) -> np.ndarray:
            with np.errstate(all="ignore"):
                values = self(t)
            if not (good := np.isfinite(values)).all():
                raise InputError(
                    f"{name} must be finite, but it is NaN or infinite at t = {t[~good].min():.6g}"
                )
            return values if values.imag.any() else values.real

        known = vars(self).setdefault("_curves", {})
        if T not in known:
            edges = np.concatenate([[0, T], self.breaks, self.knots(T)])
            known[T] = resolve(name, finite, np.unique(edges.clip(0, T)), self.probes)
        return known[T]

    def jumps(self, T: float) -> np.ndarray:
        """The times that steps must not cross."""
        return np.array(self.breaks)

    def generator(self, T: float) -> tuple[np.ndarray, np.ndarray] | None:
        """G and u(0) for which the signal is the first entry of u, with du/dt = G u; if known."""
        return None

    def __str__(self) -> str:
        return type(self).__name__.lower()


class Shape(Signal):
    """A signal with a formula, which a problem file can state by its name and fields."""

    def __post_init__(self) -> None:
        for field in fields(self):  # type: ignore[arg-type]
            name, value = f"the {field.name} of a {self}", getattr(self, field.name)
            if field.type == "float":
                value = checks.real(name, value)
            else:
                value = _numbers(name, value)
                if field.type == "complex" and len(value) > 1:
                    raise InputError(f"{name} must be one number, got {len(value)}")
            vars(self)[field.name] = value[0] if field.type == "complex" else value


@dataclass(frozen=True)
class Polynomial(Shape):
    """coefficients[0] + coefficients[1] t + coefficients[2] t^2 + ..."""

    coefficients: tuple[complex, ...]

    def __call__(self, t: Any) -> np.ndarray:
        return polynomial.polyval(np.asarray(t), self.coefficients)

    def generator(self, T: float) -> tuple[np.ndarray, np.ndarray]:
        """Entry n of u is the n-th derivative times T^n / n!, so that all have one unit."""
        n = np.arange(len(self.coefficients))
        return np.diag(n[1:] / T, 1), self.coefficients * T**n


@dataclass(frozen=True)
class Sinusoid(Shape):
    """amplitude sin(omega t + phase)."""

    omega: float
    amplitude: complex = 1.0
    phase: float = 0.0

    def __call__(self, t: Any) -> np.ndarray:
        return self.amplitude * np.sin(self.omega * np.asarray(t) + self.phase)

    def knots(self, T: float) -> np.ndarray:
        return _even_knots(self.omega, T)

    def generator(self, T: float) -> tuple[np.ndarray, np.ndarray]:
        start = self.amplitude * np.array([math.sin(self.phase), math.cos(self.phase)])
        return self.omega * np.array([[0.0, 1], [-1, 0]]), start


@dataclass(frozen=True)
class Exponential(Shape):
    """amplitude exp(rate t); the rate may be complex."""

    rate: complex
    amplitude: complex = 1.0

    def __call__(self, t: Any) -> np.ndarray:
        return self.amplitude * np.exp(self.rate * np.asarray(t))

    def knots(self, T: float) -> np.ndarray:
        return _even_knots(self.rate, T)

    def generator(self, T: float) -> tuple[np.ndarray, np.ndarray]:
        return np.array([[self.rate]]), np.array([self.amplitude])


@dataclass(frozen=True)
class Step(Shape):
    """`before` until `time`, and `after` from then on."""

    time: float
    before: complex = 0.0
    after: complex = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self)["breaks"] = (self.time,)

    def __call__(self, t: Any) -> np.ndarray:
        return np.where(np.asarray(t) < self.time, self.before, self.after)


SHAPES = {shape.__name__.lower(): shape for shape in (Polynomial, Sinusoid, Exponential, Step)}


class Function(Signal):
    """A callable of t. It is called with one time at once, so it need not take arrays."""

    probes = 2**14

    def __init__(self, f: Callable[[float], complex], breaks: tuple[float, ...] = ()) -> None:
        self.f, self.breaks = f, breaks

    def __call__(self, t: Any) -> np.ndarray:
        values = [self._value(time) for time in np.ravel(t).tolist()]
        return np.reshape(values, np.shape(t))

    def with_breaks(self, breaks: tuple[float, ...]) -> Signal:
        merged = tuple(sorted({*self.breaks, *breaks}))
        return self if merged == self.breaks else Function(self.f, merged)

    def knots(self, T: float) -> np.ndarray:
        return T * (np.arange(FIRST_PIECES) + 1 / math.sqrt(3)) / FIRST_PIECES

    def jumps(self, T: float) -> np.ndarray:
        return np.append(self.breaks, self.curve(T).corners)

    def _value(self, t: float) -> complex:
        try:
            value = self.f(t)
        except Exception as error:
            raise InputError(
                f"a signal must be a function of t alone, defined on all of [0, T], but {self} "
                f"raised {type(error).__name__} at t = {t:.6g}: {error}"
            ) from error
        if isinstance(value, float | complex):
            return value
        if np.size(value) != 1 or np.asarray(value).dtype.kind not in "biufc":
            raise InputError(
                f"a signal must return one number, but {self} returned {checks.brief(value)}; "
                "write a matrix or vector as a sum, Varying([A0, (A1, f1), (A2, f2)])"
            )
        return np.asarray(value).item() * 1.0

    def __str__(self) -> str:
        return getattr(self.f, "__name__", type(self.f).__name__)


class _Weight(Signal):
    """f(t) times the conjugate of g(t); None stands for 1."""

    def __init__(self, f: Signal | None, g: Signal) -> None:
        self.f, self.g, self._parts = f, g, [each for each in (f, g) if each]
        self.breaks = tuple(sorted({time for each in self._parts for time in each.breaks}))

    def __call__(self, t: Any) -> np.ndarray:
        values = np.conj(self.g(t))
        if self.f is self.g:
            return np.abs(values) ** 2
        return values * self.f(t) if self.f else values

    def knots(self, T: float) -> np.ndarray:
        return np.concatenate([each.curve(T).edges for each in self._parts])

    def jumps(self, T: float) -> np.ndarray:
        return np.concatenate([each.jumps(T) for each in self._parts])

    def __str__(self) -> str:
        return f"{self.f or 1} times the conjugate of {self.g}"


def times_conjugate(f: Signal | None, g: Signal | None) -> Signal | None:
    """The signal f(t) conj(g(t)), where None stands for 1."""
    if g is None:
        return f
    if isinstance(g, Exponential) and isinstance(f, Exponential | None):
        rate, amplitude = (f.rate, f.amplitude) if f else (0.0, 1.0)
        return Exponential(rate + g.rate.conjugate(), amplitude * g.amplitude.conjugate())
    return _Weight(f, g)


def _numbers(name: str, value: Any) -> tuple[complex, ...]:
    count = len(value) if isinstance(value, list | tuple) else np.size(value)
    if not count:
        raise InputError(f"{name} must not be empty")
    return tuple(as_vector(name, value, count).tolist())


def _even_knots(rate: complex, T: float) -> np.ndarray:
    """Pieces with |rate| length <= 8, on which interpolation errs by under 1e-26 of the peak."""
    if abs(rate) * T > MAX_TURNS:
        raise LimitError(
            f"a signal's rate times T is {abs(rate) * T:.3g}, above the limit of {MAX_TURNS:,}; "
            "shorten T"
        )
    return np.linspace(0, T, math.ceil(abs(rate) * T / 8) + 1)
