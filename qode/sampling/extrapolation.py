"""Estimates without noise, from circuits with their own noise and with three times as much.

With f expected faults a shot is intact with probability exp(-f), so a signal that faults destroy
falls as v(s) = v0 exp(-c s) with the stretch s, and v0 = v(1) sqrt(v(1) / v(3)). Where the signal
does not clearly fall, the straight line v0 = (3 v(1) - v(3)) / 2 is the safer fit. Both are right
to first order in the noise. Stretching leaves readout errors alone, so those are undone first.

A faint quantity shows its own decay poorly, so its v(3) is also predicted; see `_steadied`.

A standard error has three parts: the spread of v0 over redrawn counts, those that calibrate the
readout included; the size of the second order, (v0 - v(1))^2 / |v0|; and the doubt of a prediction.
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
CLEAR = 3  # standard errors, beyond which a difference is taken to be real
DOUBT = 0.5  # the standard deviation of a predicted loss of signal, as a share of that loss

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
    def measured(tally: Tally) -> tuple[Estimates, Estimates, np.ndarray]:
        plain = measure(tally, 1)
        return plain, *_steadied(plain, measure(tally, STRETCH))

    plain, stretched, doubt = measured(tally)
    values = _fit(plain, stretched)
    random, others = np.random.default_rng(0), [values]  # the same counts give the same result
    for _ in range(REDRAWS):
        with suppress(QodeError):
            others.append(_fit(*measured(tally.redrawn(random))[:2]))
    spread = np.maximum(np.std(others, axis=0), plain[1])  # no redraw has an unseen outcome
    size = np.abs([values, plain[0], stretched[0]]).max(axis=0)
    second_order = (values - plain[0]) ** 2 / np.where(size, size, 1)
    # As v0 goes with v(3)^(-1/2), it has half of the relative doubt.
    doubt = doubt / (STRETCH - 1) * np.abs(values) / np.maximum(np.abs(stretched[0]), 1e-300)
    return np.array([values, np.sqrt(spread**2 + second_order**2 + doubt**2)])


def _steadied(plain: Estimates, stretched: Estimates) -> tuple[Estimates, np.ndarray]:
    """The stretched estimates, with a prediction mixed in, and the doubt that this leaves.

    Most faults that destroy the signal of an interference circuit also spoil its shot. So the
    signal falls about as the accepted share does, which the counts give well however faint the
    signal is. That predicts v(3). The prediction and the measured v(3) are weighted by the
    inverses of their variances, so the prediction drops out as the shots grow.
    """
    if len(plain) < 3:  # there is no row of accepted shares
        return stretched, np.zeros_like(plain[0])
    (near, near_error, accepted), (far, far_error, still_accepted) = plain, stretched
    is_predicted = (accepted > 0) & (still_accepted > 0)
    kept = np.divide(still_accepted, accepted, out=np.ones_like(near), where=is_predicted)
    predicted = near * kept
    noise = far_error**2 + (kept * near_error) ** 2  # the variance of far - predicted
    surprise = (far - predicted) ** 2 - CLEAR**2 * noise  # counts that clearly differ prevail
    variance = np.maximum((DOUBT * (near - predicted)) ** 2, surprise)
    trust = np.divide(noise, noise + variance, out=np.zeros_like(near), where=is_predicted)
    mixed = np.array([far + trust * (predicted - far), (1 - trust) * far_error])
    return mixed, trust * np.sqrt(variance)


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
