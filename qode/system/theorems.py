"""Theorems 5, 6, 7 and 9 as the paper states them, each after a check of its hypotheses."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import linalg

from qode.errors import InputError, LimitError
from qode.operators import Operator, as_operator
from qode.problems.linear import LinearODE
from qode.support import checks
from qode.system.decay import decay
from qode.system.definition import checked_scheme, require_storable
from qode.system.scheme import MAX_COUNT, Scheme

MAX_SIZE = 1024  # the theorems need the eigenvectors of A
MAX_KAPPA_V = 1e7  # rounding splits a defective eigenvalue, and leaves kappa_V about 1e8
ROUNDING = 1e-10


@dataclass(frozen=True)
class PaperParameters:
    """The choices made in the proof of Theorem 9, and the numbers that they rest on.

    Attributes:
        delta: The error allowed to the Taylor series, and again to the inversion.
        g: The decay, max |x(t)| / |x(T)|.
        kappa_V: The condition number of the eigenvectors of A.
    """

    h: float
    m: int
    k: int
    p: int
    delta: float
    g: float
    kappa_V: float


def condition_bound(Ah: Any, m: int, k: int, p: int) -> float:
    """Theorem 5: the condition number of C_{m,k,p}(Ah) is at most 6 kappa_V k (m + p)."""
    scheme = checked_scheme(m, k, p, 1.0)
    return 6 * _hypotheses(as_operator(Ah), scheme, 5) * scheme.k * (scheme.m + scheme.p)


def solution_error_bound(problem: LinearODE, m: int, k: int) -> np.ndarray:
    """Theorem 6: |x(jh) - x_{j,0}| <= 2.8 kappa_V j (|x0| + T |b|) / (k+1)!, for j = 0, ..., m."""
    scheme = _scheme(problem, m, k, 1, 6)
    kappa_V = _hypotheses(problem.operator, scheme, 6)
    require_storable("the list of bounds", scheme.m + 1)
    each = 2.8 * kappa_V * _drive(problem) * (1 / math.factorial(scheme.k + 1))
    return each * np.arange(scheme.m + 1)


def success_amplitude_bound(problem: LinearODE, m: int, k: int, p: int) -> float:
    """Theorem 7: each copy of x(T) has amplitude at least 1 / sqrt(p + 77 m g^2)."""
    scheme = _scheme(problem, m, k, p, 7)
    kappa_V = _hypotheses(problem.operator, scheme, 7)
    m, k, p = scheme.m, scheme.k, scheme.p
    g, final = decay(problem, m)
    needed = 70 * kappa_V * m * _drive(problem) / final
    if math.factorial(k + 1) < needed:
        raise InputError(
            f"Theorem 7 needs (k+1)! >= 70 kappa_V m (|x0| + T|b|) / |x(T)| = {needed:.3g}, "
            f"but k is {k}"
        )
    return 1 / math.sqrt(p + 77 * m * g**2)


def paper_parameters(problem: LinearODE, epsilon: float) -> PaperParameters:
    """Theorem 9's h, m, k, p and delta for `problem`."""
    epsilon = checks.positive("epsilon", epsilon)
    if epsilon > 0.5:
        raise InputError(f"Theorem 9 needs epsilon <= 1/2, got {epsilon:g}")
    T = _duration(problem, 9)
    kappa_V = _eigenvector_condition(problem.operator, 9)
    span = T * _norm(problem.operator)
    if span > MAX_COUNT:
        raise LimitError(f"|A| T = {span:.3g} takes more than {MAX_COUNT:,} steps; shorten T")
    m = max(1, math.ceil(span * (1 - 1e-14)))  # a norm that rounds upwards must not add a step
    g, final = decay(problem, m)
    delta = epsilon / (25 * math.sqrt(m) * g)
    log_omega = math.log(70 * g * kappa_V * m**1.5 * (_drive(problem) / final)) - math.log(epsilon)
    k = math.floor(2 * log_omega / math.log(log_omega))
    return PaperParameters(T / m, m, k, m, delta, g, kappa_V)


def _duration(problem: LinearODE, theorem: int) -> float:
    if not isinstance(problem, LinearODE):
        raise InputError(f"the problem must be a qode.LinearODE, got {type(problem).__name__}")
    if problem.T == 0:
        raise InputError(f"Theorem {theorem} needs T > 0")
    return problem.T


def _scheme(problem: LinearODE, m: int, k: int, p: int, theorem: int) -> Scheme:
    T, scheme = _duration(problem, theorem), checked_scheme(m, k, p, 1.0)
    return replace(scheme, h=T / scheme.m)


def _drive(problem: LinearODE) -> float:
    return problem.x0_norm + problem.T * problem.b_norm


def _hypotheses(A: Operator, scheme: Scheme, theorem: int) -> float:
    """Check what Theorems 5 to 7 share, and return kappa_V."""
    kappa_V = _eigenvector_condition(A, theorem)
    step = _norm(A) * scheme.h
    if step > 1 + 2 * ROUNDING:
        raise InputError(f"Theorem {theorem} needs |Ah| <= 1, but it is {step:.4g}")
    if scheme.k < 5 or math.factorial(scheme.k + 1) < 2 * scheme.m:
        raise InputError(
            f"Theorem {theorem} needs k >= 5 and (k+1)! >= 2m, got k = {scheme.k}, m = {scheme.m}"
        )
    return kappa_V


def _norm(A: Operator) -> float:
    return float(linalg.norm(A.matrix.toarray(), 2))


def _eigenvector_condition(A: Operator, theorem: int) -> float:
    if A.size > MAX_SIZE:
        raise LimitError(
            f"Theorem {theorem} needs the eigenvectors of A, which are computed up to "
            f'N = {MAX_SIZE:,}, not {A.size:,}; use parameters="tight"'
        )
    matrix = A.matrix.toarray()
    scale = _norm(A) or 1.0
    centre = np.trace(matrix) / len(matrix) / scale
    # Centred, since LAPACK can stall on a multiple of the identity plus rounding errors.
    matrix = matrix / scale - centre * np.eye(len(matrix))
    triangle, _ = linalg.schur(matrix, output="complex")
    advice = 'parameters="tight" covers this case'
    # For a normal matrix, a general eigensolver picks skew vectors within an eigenspace.
    normal = np.abs(np.triu(triangle, 1)).max() <= ROUNDING
    kappa_V = 1.0 if normal else float(np.linalg.cond(linalg.eig(matrix)[1]))
    if not kappa_V < MAX_KAPPA_V:
        raise InputError(
            f"Theorem {theorem} needs a diagonalizable A, but this one is defective or nearly so "
            f"(kappa_V exceeds {MAX_KAPPA_V:.0e}); {advice}"
        )
    top = float((centre + triangle.diagonal()).real.max())
    if top > max(ROUNDING, 1e-15 * kappa_V):  # rounding moves an eigenvalue in proportion
        raise InputError(
            f"Theorem {theorem} needs Re(lambda) <= 0, but an eigenvalue of A has the positive "
            f"real part {top * scale:.4g}; {advice}"
        )
    return kappa_V
