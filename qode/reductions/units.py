"""Solving for y = D^-1 x, in units D that make the equation cheap, and reading x = D y back.

The readout applies D / max D, which keeps the amplitude |x(T)| / (max D |y(T)|). So the best D lies
between the identity and full balancing. Two rough prices pick a few of `balancing`'s candidates
here, and the cost of their circuits decides. Units that make A symmetric are priced apart, since
`chebyshev` then takes only about the root of |A| T in queries.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from qode.methods import registry
from qode.methods.chebyshev.method import CHEBYSHEV
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.operators.matrix import MatrixOperator
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.problems.reference import solve_work
from qode.reductions.balancing import candidate_units, flow_units, rescaled_matrix
from qode.reductions.symmetrizing import symmetrizer
from qode.support import tables
from qode.support.arrays import norm
from qode.system.growth import Growth, markov_growth

MAX_ENTRIES = 2**22
MAX_FORMED_SIZE = 2**14  # of an operator that is not given by its entries
FEW_CELLS = 8  # up to here the unknowns are hardly a grid
MAX_DENSE_SIZE = 64  # up to here, prices use true norms and eigenvalues
MAX_SOLVE_WORK = 2e8  # entries of A times |A| T
OVERHEAD = 5.0  # the queries that any run takes, beside |A| T
DEGREE_FACTOR = (
    7.0  # exp(AT) takes a degree of about the root of this times |A| T, if A is Hermitian
)

# Ratios of price.
WORTH_TRYING = 1.1
WORTH_A_STATE_CIRCUIT = 8.0  # which rescaling must replace by its simulated amplitudes
HOPELESS = 10.0
DECISIVE = 3.0  # for the symmetrizer, whose method also has the cheaper queries
EXACT_BONUS = 1.25  # an exact balance may make A Hermitian or normal, which has cheaper circuits


def promising_units(
    problem: LinearODE, options: Options, reduction: Reduction
) -> list[np.ndarray | None]:
    """The diagonals D that are worth planning with; None stands for the user's own units."""
    A = problem.operator
    is_plain = isinstance(A, MatrixOperator)
    formed = is_plain or (A.size <= MAX_FORMED_SIZE and A.has_matrix and not A.is_circuit)
    if not (options.rescale and problem.T and formed and A.row_entries * A.size <= MAX_ENTRIES):
        return [None]
    if A.is_hermitian:
        return [None]
    exact = symmetrizer(A.matrix) if options.method in (registry.AUTO, CHEBYSHEV.name) else None
    if exact is not None and exact.min() > 1 - 1e-12:
        return [None]
    if exact is not None and options.method == CHEBYSHEV.name:
        return [exact]
    gain = 0.0 if exact is None else _symmetric_gain(problem, exact, reduction)
    if gain > DECISIVE and is_plain and not _has_circuits(problem):
        return [exact]
    # A stencil or a Pauli sum treats all its unknowns alike, and has no units to balance.
    chosen: list[np.ndarray | None] = [None]
    if is_plain or A.children:
        chosen = _balancing_units(problem, options, reduction)
    if exact is not None and gain > (1 if _has_circuits(problem) else 1 / HOPELESS):
        chosen = [exact, *(d for d in chosen if d is None or not np.allclose(d, exact, 1e-6, 0))]
    # In other units an operator is a plain matrix, which may cost far more to encode.
    keeps_own = not is_plain or _has_structural_bound(problem, options, reduction)
    return [*chosen, None] if keeps_own and chosen[-1] is not None else chosen


def _has_structural_bound(problem: LinearODE, options: Options, reduction: Reduction) -> bool:
    """Whether a plan with no classical solve has a bound on growth in the user's units alone."""
    if options.final_norm is None:
        return False
    markov = markov_growth([problem.operator.matrix], 0)
    return reduction.growth is not None or markov.rate * problem.T < 1


def _symmetric_gain(problem: LinearODE, units: np.ndarray, reduction: Reduction) -> float:
    """About the factor by which symmetrizing cuts the queries, with the amplitude that it loses.

    A wide range of D is harmless where x0 and b are small where D is.
    """
    S, T = rescaled_matrix(problem.operator.matrix, units), problem.T
    x0, b = (states.to_vector(v, problem.size) for v in (problem.x0, problem.b))
    top = reduction.readout.kept(units).max() / reduction.readout.kept(np.ones(len(units))).max()
    lost = top * (norm(x0 / units) + T * norm(b / units)) / (norm(x0) + T * norm(b) or 1)
    spans = [T * float(abs(M).sum(axis=0).max()) for M in (problem.operator.matrix, S)]
    is_hermitian = abs(S - S.conj().T).max() < abs(S + S.conj().T).max() * 1e-6
    degree = min(spans[1], math.sqrt(DEGREE_FACTOR * spans[1]) if is_hermitian else math.inf)
    return (spans[0] + OVERHEAD) / (degree + OVERHEAD) / (lost or 1)


def _has_circuits(problem: LinearODE) -> bool:
    return any(isinstance(v, states.StateOracle) for v in (problem.x0, problem.b))


def _balancing_units(
    problem: LinearODE, options: Options, reduction: Reduction
) -> list[np.ndarray | None]:
    """The best of `balancing`'s candidates by each price, and then None unless it is hopeless."""
    A = problem.operator.matrix
    candidates = candidate_units(A, problem.T) + (flow_units(A) if A.shape[0] > FEW_CELLS else [])
    if not candidates:
        return [None]
    units = [np.ones(problem.size), *(each.values for each in candidates)]
    prices = _log_prices(problem, units, options.final_norm, reduction)
    prices[:, 1:] -= math.log(EXACT_BONUS) * np.array([each.exact for each in candidates])
    gains = prices[:, 0] - prices.min(axis=1)
    worth = gains > math.log(WORTH_A_STATE_CIRCUIT if _has_circuits(problem) else WORTH_TRYING)
    chosen: list[np.ndarray | None] = [
        units[index] for index in dict.fromkeys(prices.argmin(axis=1)[worth])
    ]
    return chosen if gains.min() > math.log(HOPELESS) else [*chosen, None]


def in_units(problem: LinearODE, units: np.ndarray) -> LinearODE:
    """The equation for y = x / units."""
    x0, b = (states.to_vector(v, problem.size) / units for v in (problem.x0, problem.b))
    A = rescaled_matrix(problem.operator.matrix, units)
    entries = A.toarray() if isinstance(problem.A, np.ndarray) else A
    # Where the columns or the rows of A are dominant, these weights show it in the new units.
    return LinearODE(MatrixOperator(entries, weights=(units, 1 / units)), x0, problem.T, b)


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
    sizes, rates = np.array([_size_and_rate(A, d) for d in units]).T
    tops = np.log([reduction.readout.kept(d).max() for d in units])
    queries = np.log(sizes * T + OVERHEAD)
    reached = tops + [
        _log_reach(rate, T, norm(x0 / d), norm(b / d)) for d, rate in zip(units, rates, strict=True)
    ]
    final = None
    if final_norm is None and (
        problem.operator.is_small or solve_work(A, sizes.min() * T) < MAX_SOLVE_WORK
    ):
        balanced = units[int(sizes.argmin())]
        final = balanced * in_units(problem, balanced).reference()
    if final is None or not 0 < (answer := norm(reduction.readout.kept(final))) < 1e100:
        return np.array([queries + reached])
    transient = np.log1p((rates - rates.min()) * min(T, 2 / max(sizes.min(), 1 / T)))
    lost = np.logaddexp(0, tops + np.log([norm(final / d) / answer for d in units]))
    return np.array([queries + transient + lost, queries + np.logaddexp(math.log(answer), reached)])


def _size_and_rate(A: sparse.csr_array, units: np.ndarray) -> tuple[float, float]:
    """About |A| in these units, and the top eigenvalue mu of its Hermitian part."""
    A = rescaled_matrix(A, units)
    hermitian = (A + A.conj().T) / 2
    if A.shape[0] <= MAX_DENSE_SIZE:
        return float(np.linalg.norm(A.toarray(), 2)), np.linalg.eigvalsh(hermitian.toarray())[-1]
    diagonal, moduli = hermitian.diagonal().real, abs(A)
    size = math.sqrt(moduli.sum(axis=0).max()) * math.sqrt(moduli.sum(axis=1).max())
    radii = (abs(hermitian) @ p / p - abs(diagonal) for p in (units**0, units, 1 / units))
    return size, min((diagonal + each).max() for each in radii)  # by Gershgorin's discs


def _log_reach(rate: float, T: float, x0_norm: float, b_norm: float) -> float:
    """The logarithm of the bound on |y(T)| that `rate` gives, free of overflow."""
    growing = max(rate, 0.0)
    initial = math.log(x0_norm) + rate * T if x0_norm else -math.inf
    driven = b_norm * Growth(0.0, -abs(rate)).integral(T)
    return float(np.logaddexp(initial, math.log(driven) + growing * T if driven else -math.inf))
