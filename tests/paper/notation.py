"""The paper's objects, written straight from its formulas with no code from qode."""

import math

import numpy as np
from scipy import linalg


def C(A, m, k, p):
    """Definition 1."""
    A, d = np.atleast_2d(A), m * (k + 1) + p
    identity = np.eye(len(A))
    blocks = np.zeros((d + 1, len(A), d + 1, len(A)), dtype=complex)
    for j in range(d + 1):
        blocks[j, :, j] += identity
    for i in range(m):
        for j in range(1, k + 1):
            blocks[i * (k + 1) + j, :, i * (k + 1) + j - 1] -= A / j
        for j in range(k + 1):
            blocks[(i + 1) * (k + 1), :, i * (k + 1) + j] -= identity
    for j in range(d - p + 1, d + 1):
        blocks[j, :, j - 1] -= identity
    return blocks.reshape((d + 1) * len(A), -1)


def z(x0, b, h, m, k, p):
    """|0>|x0> + h sum_i |i(k+1) + 1>|b>."""
    ket = np.eye(m * (k + 1) + p + 1)
    return np.kron(ket[0], x0) + h * sum(np.kron(ket[i * (k + 1) + 1], b) for i in range(m))


def history(problem, m, k, p):
    """The solution of the linear system, one row for each slot."""
    h = problem.T / m
    solution = linalg.solve(C(problem.A * h, m, k, p), z(problem.x0, problem.b, h, m, k, p))
    return solution.reshape(-1, len(problem.A))


def x(problem, t):
    """exp(At) x0 + (exp(At) - I) A^-1 b."""
    rest = linalg.solve(problem.A, problem.b)
    return linalg.expm(problem.A * t) @ (problem.x0 + rest) - rest


def decay(problem, samples=2000):
    """g = max |x(t)| / |x(T)|, by diagonalization."""
    values, V = linalg.eig(problem.A)
    rest = linalg.solve(problem.A, problem.b)
    modes = np.exp(np.outer(np.linspace(0, problem.T, samples), values))
    norms = linalg.norm(modes * linalg.solve(V, problem.x0 + rest) @ V.T - rest, axis=1)
    return norms.max() / norms[-1]


def T(k, z, b=0):
    """T_{b,k}(z), which is T_k(z) at b = 0."""
    return sum(math.factorial(b) / math.factorial(j) * z ** (j - b) for j in range(b, k + 1))


def S(k, z):
    return sum(z ** (j - 1) / math.factorial(j) for j in range(1, k + 1))


def gaussian(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def unit(vector):
    return vector / linalg.norm(vector)


def half_disc(rng, count):
    """Points with |z| <= 1 and Re z <= 0, many of them on the edge, where the bounds are tight."""
    radii = np.minimum(rng.uniform(0.01, 1.5, count), 1)
    angles = np.clip(rng.uniform(-0.7, 0.7, count), -0.5, 0.5) * np.pi
    return -radii * np.exp(1j * angles)


def stable_matrix(rng):
    """A complex non-normal A = V D V^-1 of norm 1 with Re D <= 0, and kappa_V."""
    size = rng.integers(1, 5)
    V = gaussian(rng, size, size)
    V /= linalg.norm(V, axis=0)
    values = half_disc(rng, size) * 0.9 ** np.arange(size)  # distinct, so that V is determined
    A = V * values @ linalg.inv(V)
    return A / linalg.norm(A, 2), np.linalg.cond(V)
