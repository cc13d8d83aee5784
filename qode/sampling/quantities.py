"""Quantities from counts.

An interference circuit gives s = sqrt(P) sum(c * x) / (|c| |x|), where P is the success probability
of its runs. For one run, |x| / sqrt(P) is the gauge's scale, if that is a constant. Otherwise |x|
comes from the gauge and P from the same runs without a control. A weighted square is |x|^2 times
the mean of w over the accepted shots.

An interval reaches z standard errors, and then the circuit's own error. With 2 exp(-z^2 / 2) as
the risk of each, z is well above the normal quantile, which leaves room for skewed counts.
"""

from __future__ import annotations

import math

import numpy as np

from qode.errors import QodeError
from qode.problems.quantities import boxes, circuit_bias
from qode.sampling.estimates import Selection
from qode.sampling.experiment import Experiment, Reading, quantity_source
from qode.sampling.tally import Tally


def signals(tally: Tally, stretch: int = 1) -> np.ndarray:
    """What the circuits show of the quantities, in three rows.

    The first has a value for each part of a sum and for each weight, and a last one for P if that
    is needed. Each is less the value to which noise leads, so that noise only shrinks it. The
    second has their standard errors. The third has the share of an interference circuit's shots
    that were accepted, and 0 for any other circuit.
    """
    experiment, found = tally.experiment, []
    for index, reading in enumerate(experiment.readings):
        if reading.weights is not None:
            found.append((*_accepted(tally, "main", stretch).mean(np.array(reading.weights)), 0.0))
        elif reading.bases:
            selections = tally.selections(quantity_source(index), stretch)
            found += [(*each.parity(), each.share()[0]) for each in selections]
    if experiment.success_source:
        found.append((*_accepted(tally, experiment.success_source, stretch).share(), 0.0))
    values, errors, shares = np.reshape(found, (-1, 3)).T
    return np.array([values - _of_noise(experiment), errors, shares])


def read_quantities(
    experiment: Experiment, found: np.ndarray, norm: float, norm_error: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The values, their standard errors and their intervals, from `signals` and the norm."""
    pairs = list(zip(found[0] + _of_noise(experiment), found[1], strict=True))
    factor = experiment.gauge.scale, 0.0  # |x| / sqrt(P), and its standard error
    if experiment.success_source:
        success, error = pairs.pop()
        success = max(success, error)
        spread = math.hypot(norm_error, norm * error / success / 2)
        factor = norm / success**0.5, spread / success**0.5

    z = math.sqrt(2 * math.log(2 * (len(pairs) + 1) / (1 - experiment.confidence)))
    # The probe's norm and the run's unit vector each have their own error; see `Design`.
    bound = experiment.plan.error_bound
    relative = 2 * bound if experiment.gauge.reference is None else bound * (3 + 2 * bound)
    most = (norm + z * norm_error) / (1 - 2 * bound) if 2 * bound < 1 else math.inf

    values, errors, radii = [], [], []
    for reading in experiment.readings:
        if reading.weights is None:
            own = [pairs.pop(0) for _ in reading.bases]
            parts = [reading.norm * _product(factor, pair) for pair in own] or [np.zeros(2)]
        else:
            parts = [_product((norm**2, 2 * norm * norm_error), pairs.pop(0))]
        means, spreads = np.transpose(parts)
        values.append(reading.constant + _joined(means))
        errors.append(math.hypot(*spreads))
        radii.append(_joined(z * spreads + _bias(reading, most, relative)))
    return np.array(values), np.array(errors), boxes(np.array(values), np.array(radii))


def _of_noise(experiment: Experiment) -> np.ndarray:
    """What `signals` would find in random bits."""
    qubits, found = experiment.num_system_qubits, []
    for reading in experiment.readings:
        weights = reading.weights
        found += [0.0] * len(reading.bases) if weights is None else [sum(weights) / 2**qubits]
    if experiment.success_source:
        found.append(2.0 ** (qubits - experiment.widths[experiment.success_source]))
    return np.array(found)


def _accepted(tally: Tally, source: str, stretch: int) -> Selection:
    selection = tally.selections(source, stretch)[0]
    if selection.is_empty:
        raise QodeError("a circuit that the quantities need had no accepted shot; use more shots")
    return selection


def _product(first: tuple[float, float], second: tuple[float, float]) -> np.ndarray:
    """The product of two independent estimates, each with its standard error."""
    (a, da), (b, db) = first, second
    return np.array([a * b, math.hypot(a * db, b * da, da * db)])


def _joined(parts: np.ndarray) -> complex:
    return complex(*parts) if len(parts) > 1 else float(parts[0])


def _bias(reading: Reading, norm: float, relative: float) -> float:
    if not reading.norm:
        return 0.0
    if math.isinf(norm):
        return math.inf
    squared = reading.weights is not None
    return circuit_bias(
        reading.norm + reading.loading, norm, relative, reading.loading, squared=squared
    )
