"""Estimates without noise, from circuits with their own noise and with three times as much.

With f expected faults a shot is intact with probability exp(-f), so a signal that faults destroy
falls as v(s) = v0 exp(-c s) with the stretch s, and v0 = v(1) sqrt(v(1) / v(3)). Where the signal
does not clearly fall, the straight line v0 = (3 v(1) - v(3)) / 2 is the safer fit. Both are right
to first order in the noise. Stretching leaves readout errors alone, so those are undone first.

A standard error has two parts. One is the spread of v0 over redrawn counts, those that calibrate
the readout included. The other is the size of the second order, (v0 - v(1))^2 / |v0|.
"""

import math
import warnings
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from qode.errors import QodeError
from qode.problems.observables import OUTCOMES
from qode.sampling.experiment import STRETCH
from qode.sampling.quantities import signals
from qode.sampling.tally import Tally

REDRAWS = 100  # so that a standard error is itself right to 7%
CLEAR = 3  # standard errors from zero, beyond which a ratio can be taken

Estimates = np.ndarray  # a row of values, and a row of their standard errors


def extrapolated(tally: Tally, name: str) -> Estimates | None:
    """The "norm", the "expectations", or the signals of the "quantities".

    None, with a warning, if the shots are too few.
    """
    measure = {"norm": _norm, "expectations": _traceless_expectations, "quantities": signals}[name]
    try:
        values, errors = _to_zero_noise(tally, measure)
    except QodeError as error:
        warnings.warn(f"noise is not corrected in the {name}: {error}", stacklevel=4)
        return None
    if name == "quantities":
        return np.array([values, errors])
    if name == "expectations":
        return np.array([values + _constants(tally), errors])
    gauge = tally.experiment.gauge
    if gauge.reference is not None:
        return np.array([values.clip(min=0), errors])
    success = (values + _chance(tally)).clip(0, 1)
    spread = np.sqrt(success + errors) - np.sqrt(success)
    return gauge.scale * np.array([np.sqrt(success), spread])


def _to_zero_noise(tally: Tally, measure: Callable[[Tally, int], Estimates]) -> Estimates:
    plain, stretched = measure(tally, 1), measure(tally, STRETCH)
    values = _fit(plain, stretched)
    random, others = np.random.default_rng(0), [values]  # the same counts give the same result
    for _ in range(REDRAWS):
        redrawn = tally.redrawn(random)
        with suppress(QodeError):
            others.append(_fit(measure(redrawn, 1), measure(redrawn, STRETCH)))
    spread = np.maximum(np.std(others, axis=0), plain[1])  # no redraw has an unseen outcome
    size = np.abs([values, plain[0], stretched[0]]).max(axis=0)
    second_order = (values - plain[0]) ** 2 / np.where(size, size, 1)
    return np.array([values, np.hypot(spread, second_order)])


def _fit(plain: Estimates, stretched: Estimates) -> np.ndarray:
    near, (far, error) = plain[0], stretched
    falls = (near * far > 0) & (abs(far) < abs(near)) & (abs(far) > CLEAR * error)
    ratio = np.divide(near, far, out=np.ones_like(near), where=falls)
    steps = STRETCH - 1
    return np.where(falls, near * ratio ** (1 / steps), near + (near - far) / steps)


def _norm(tally: Tally, stretch: int) -> Estimates:
    """The norm, if it is a ratio of counts; or else the success probability above `_chance`."""
    (norm, error), gauge = tally.norm(stretch), tally.experiment.gauge
    if not norm:
        raise _too_few_shots()
    if gauge.reference is not None:
        return np.array([[norm], [error]])
    amplitude = norm / gauge.scale
    return np.array([[amplitude**2 - _chance(tally)], [2 * amplitude * error / gauge.scale]])


def _chance(tally: Tally) -> float:
    """The success probability to which noise leads: that of random bits."""
    experiment = tally.experiment
    return 2.0 ** (experiment.num_system_qubits - experiment.widths[experiment.norm_source])


def _traceless_expectations(tally: Tally, stretch: int) -> Estimates:
    """Noise drives an expectation to that of the maximally mixed state, so the rest is fitted."""
    selections = tally.selections("main", stretch)
    if any(selection.is_empty for selection in selections):
        raise _too_few_shots()
    values, errors = tally.expectations(selections)
    return np.array([values - _constants(tally), errors])


def _constants(tally: Tally) -> np.ndarray:
    """The expectations in the maximally mixed state."""

    def mean(label: str) -> float:
        return math.prod(sum(OUTCOMES[letter]) / 2 for letter in label)

    observables = tally.experiment.observables
    return np.array([sum(c * mean(label) for label, c in each.items()) for each in observables])


def _too_few_shots() -> QodeError:
    return QodeError("a circuit that measures the noise had no accepted shot; use more shots")
