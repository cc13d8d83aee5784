"""Random equations on small grids, with dense references that share no code with the method."""

from functools import reduce

import numpy as np

import qode
from qode.operators.spectral import Spectral
from tests.support import exact, random_complex

BOUNDARIES = ("periodic", "neumann", "zero", "zero-neumann", "neumann-zero")
KINDS = ("plain", "source", "wave", "damped", "potential", "reaction", "shear", "cells", "mixed")


def laplacian(bits, boundary="periodic"):
    """On the unit interval."""
    return 4.0**bits * qode.Stencil({-1: 1, 0: -2, 1: 1}, bits, boundary)


def centres(bits):
    return (np.arange(2**bits) + 0.5) / 2**bits


def pulse(bits, centre=0.4, width=0.15):
    return np.exp(-(((centres(bits) - centre) / width) ** 2))


def dense(A):
    return qode.operator(A).matrix.toarray()


def random_case(kind, seed):
    """A problem and its x(T)."""
    rng = np.random.default_rng([KINDS.index(kind), seed])
    count = 2 if kind in ("shear", "cells", "mixed") else int(rng.integers(1, 3))
    bits = rng.integers(2, 8 - 2 * count, count).tolist()
    rings = {"shear": 1, "cells": 2, "mixed": 2}.get(kind, 0)
    ends = ["periodic" if i < rings else str(rng.choice(BOUNDARIES)) for i in range(count)]
    size = 2 ** sum(bits)

    def along(factors):
        return qode.kron(*(factors.get(i, np.eye(2**n)) for i, n in enumerate(bits)))

    def derivative(order, i):
        if ends[i] == "periodic" and rng.random() < 0.5:
            return Spectral(order, 2 ** bits[i])
        if order == 1:
            return qode.derivative(1, bits[i], accuracy=int(rng.choice([2, 4])))
        wide = qode.Stencil({-2: -1, -1: 16, 0: -30, 1: 16, 2: -1}, bits[i], ends[i])
        return 4.0 ** bits[i] / 12 * wide if rng.random() < 0.3 else laplacian(bits[i], ends[i])

    def profile(i):
        return qode.diagonal(np.cos(2 * np.pi * centres(bits[i]) + rng.normal()) + rng.normal())

    def vector():
        smooth = reduce(np.kron, (pulse(n, rng.uniform(0.3, 0.7)) for n in bits))
        return [smooth, random_complex(rng, size), rng.normal(size=size)][rng.integers(3)]

    spread = sum(10 ** rng.uniform(-2.5, -0.5) * along({i: derivative(2, i)}) for i in range(count))
    T = rng.uniform(0.2, 1.0)
    if kind in ("wave", "damped"):
        K = rng.uniform(-1, 3) * np.eye(size) - 10 * spread
        c = 10 ** rng.uniform(-1, 1.5) * (kind == "damped")
        present = int(rng.integers(1, 8))
        u0, v0, f = (vector() * (present >> i & 1) for i in range(3))
        A = np.block([[np.zeros((size, size)), np.eye(size)], [-dense(K), -c * np.eye(size)]])
        truth = exact(A, np.append(u0, v0), T, np.append(0 * f, f))[:size]
        return qode.SecondOrderODE(K, u0, v0, T, C=c or None, f=f), truth
    A = 1j * spread if kind == "potential" or (kind == "plain" and seed % 3 == 0) else spread
    A = A + complex(*rng.normal(size=2)) * np.eye(size)
    for i in range(count):
        if ends[i] == "periodic" and rng.random() < 0.6:
            A = A + rng.normal() * along({i: derivative(1, i)})
    if kind in ("potential", "reaction"):
        A = A + (3j if kind == "potential" else 2) * along({i: profile(i) for i in range(count)})
    if kind in ("shear", "cells"):
        A = A + 0.3 * along({0: derivative(1, 0), 1: profile(1)})
    if kind == "cells":
        A = A + 0.3 * along({0: profile(0), 1: derivative(1, 1)})
    if kind == "mixed":
        A = A + 0.002 * along({0: derivative(1, 0), 1: derivative(1, 1)})
    b = vector() if kind == "source" else None
    x0 = vector() * (b is None or seed % 4 > 0)
    return qode.LinearODE(A, x0, T, b), exact(dense(A), x0, T, b)
