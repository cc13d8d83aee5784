"""Solving for y = D^-1 x, in units D that make the equation cheap, and reading x = D y back.

The readout applies D / max D, which keeps the amplitude |x(T)| / (max D |y(T)|). So the best D lies
between the identity and full balancing. Two rough prices pick a few of `balancing`'s candidates
here, and the cost of their circuits decides.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.operators.matrix import MatrixOperator
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.reductions.balancing import candidate_units, rescaled_matrix
from qode.support import tables
from qode.support.arrays import norm
from qode.system.growth import Growth

MAX_ENTRIES = 2**22
MAX_DENSE_SIZE = 64  # up to here, prices use true norms and eigenvalues
MAX_SOLVE_WORK = 2e8  # entries of A times |A| T
OVERHEAD = 5.0  # the queries that any run takes, beside |A| T

# Ratios of price.
WORTH_TRYING = 1.1
WORTH_A_STATE_CIRCUIT = 8.0  # which rescaling must replace by its simulated amplitudes
HOPELESS = 10.0
EXACT_BONUS = 1.25  # an exact balance may make A Hermitian or normal, which has cheaper circuits


def promising_units(
    problem: LinearODE, options: Options, reduction: Reduction
) -> list[np.ndarray | None]:
    """The diagonals D that are worth planning with; None stands for the user's own units."""
    A = problem.operator
    if not (options.rescale and isinstance(A, MatrixOperator) and A.matrix.nnz <= MAX_ENTRIES):
        return [None]
    candidates = candidate_units(A.matrix, problem.T)
    if not candidates:
        return [None]
    units = [np.ones(problem.size), *(each.values for each in candidates)]
    prices = _log_prices(problem, units, options.final_norm, reduction)
    prices[:, 1:] -= math.log(EXACT_BONUS) * np.array([each.exact for each in candidates])
    gains = prices[:, 0] - prices.min(axis=1)
    circuits = any(isinstance(v, states.StateOracle) for v in (problem.x0, problem.b))
    worth = gains > math.log(WORTH_A_STATE_CIRCUIT if circuits else WORTH_TRYING)
    chosen: list[np.ndarray | None] = [
        units[index] for index in dict.fromkeys(prices.argmin(axis=1)[worth])
    ]
    return chosen if gains.min() > math.log(HOPELESS) else [*chosen, None]


def in_units(problem: LinearODE, units: np.ndarray) -> LinearODE:
    """The equation for y = x / units."""
    x0, b = (states.to_vector(v, problem.size) / units for v in (problem.x0, problem.b))
    A = rescaled_matrix(problem.operator.matrix, units)
    return LinearODE(A if sparse.issparse(problem.A) else A.toarray(), x0, problem.T, b)


def reduction_in_units(reduction: Reduction, units: np.ndarray) -> Reduction:
    """The same reduction, read from y = x / units."""
    scaling = units / units.min()
    shown = f"{tables.as_array(scaling, 4)}; undone in the circuit"
    return replace(
        reduction,
        readout=reduction.readout.after(units),
        scaling=scaling,
        growth=None,  # it bounds another matrix
        notes=reduction.notes | {"scaling": shown},
    )


def _log_prices(
    problem: LinearODE, units: list[np.ndarray], final_norm: float | None, reduction: Reduction
) -> np.ndarray:
    """For each D, about the logarithm of queries times lost amplitude; a row for each model.

    Series and sums of evolutions lose all the amplitude that exp(mu t) allows for. The methods
    that invert C lose what the readout does, and pay for transient growth in their queries.
    """
    T, A = problem.T, problem.operator.matrix
    x0, b = (states.to_vector(v, problem.size) for v in (problem.x0, problem.b))
    sizes, rates = np.array([_size_and_rate(rescaled_matrix(A, d)) for d in units]).T
    tops = np.log([reduction.readout.kept(d).max() for d in units])
    queries = np.log(sizes * T + OVERHEAD)
    reached = tops + [
        _log_reach(rate, T, norm(x0 / d), norm(b / d)) for d, rate in zip(units, rates, strict=True)
    ]
    final = None
    if final_norm is None and (
        problem.operator.is_small or A.nnz * sizes.min() * T < MAX_SOLVE_WORK
    ):
        balanced = units[int(sizes.argmin())]
        final = balanced * in_units(problem, balanced).reference()
    if final is None or not 0 < (answer := norm(reduction.readout.kept(final))) < 1e100:
        return np.array([queries + reached])
    transient = np.log1p((rates - rates.min()) * min(T, 2 / max(sizes.min(), 1 / T)))
    lost = np.logaddexp(0, tops + np.log([norm(final / d) / answer for d in units]))
    return np.array([queries + transient + lost, queries + np.logaddexp(math.log(answer), reached)])


def _size_and_rate(A: sparse.csr_array) -> tuple[float, float]:
    """About |A|, and the top eigenvalue mu of its Hermitian part."""
    hermitian = (A + A.conj().T) / 2
    if A.shape[0] <= MAX_DENSE_SIZE:
        return float(np.linalg.norm(A.toarray(), 2)), np.linalg.eigvalsh(hermitian.toarray())[-1]
    diagonal, moduli = hermitian.diagonal().real, abs(A)
    size = math.sqrt(moduli.sum(axis=0).max()) * math.sqrt(moduli.sum(axis=1).max())
    return size, (abs(hermitian).sum(axis=1) - abs(diagonal) + diagonal).max()  # Gershgorin


def _log_reach(rate: float, T: float, x0_norm: float, b_norm: float) -> float:
    """The logarithm of the bound on |y(T)| that `rate` gives, free of overflow."""
    growing = max(rate, 0.0)
    initial = math.log(x0_norm) + rate * T if x0_norm else -math.inf
    driven = b_norm * Growth(0.0, -abs(rate)).integral(T)
    return float(np.logaddexp(initial, math.log(driven) + growing * T if driven else -math.inf))
