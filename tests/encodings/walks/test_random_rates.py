"""Seeded problems with random rates, sizes and boundaries, solved through each kind of walk."""

import numpy as np
import pytest
from scipy import sparse

import qode
from qode.encodings.walks import walk_encodings
from qode.encodings.walks.chains import TridiagonalEncoding
from qode.encodings.walks.conductances import ConductanceEncoding
from qode.encodings.walks.szegedy import SzegedyEncoding
from tests.encodings.walks.test_walks import graph, laplacian, rod, walk
from tests.support import assert_promise, exact, flagged, stock_state

BOUNDARIES = ["insulated", "cold", "low", "high", "ring"]


def diffusion(rng, size):
    return rod(rng.integers(99), size, rng.choice(BOUNDARIES))


def reacting(rng, size):
    return diffusion(rng, size) - np.diag(rng.uniform(0, 0.3, size))


def plate(rng, size):
    cells = np.arange(size)
    first, second = np.append(cells[:-1], cells[:-3]), np.append(cells[1:], cells[3:])
    return laplacian(size, first, second, rng.uniform(0.1, 2, len(first)))


def network(rng, size):
    return graph(rng.integers(99), size, phases=rng.random() < 0.3)


def markov(rng, size):
    rates = sum(rng.uniform(0.5, 1, size) * np.eye(size)[rng.permutation(size)] for _ in range(2))
    return rates - np.diag(rates.sum(axis=0))


KINDS = [diffusion, reacting, plate, network, markov]


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 5)) for seed in range(60)]
)
def test_every_walk_keeps_the_promise(seed):
    rng, kind = np.random.default_rng(seed), KINDS[seed % 5]
    size, epsilon = int(rng.integers(5, 25)), 10.0 ** -rng.integers(2, 9)
    A = kind(rng, size) + rng.normal(0, 0.1) * np.eye(size)
    A = 1j * A if seed % 7 == 6 else A
    data = 1 + rng.random(size), rng.uniform(0.5, 3), rng.random(size) * (seed % 3 == 0)
    truth, method = exact(A, *data), "taylor" if kind is markov or seed % 4 == 3 else "chebyshev"
    known = {"final_norm": 0.8 * np.linalg.norm(truth)} if seed % 2 else {}
    encodings = walk_encodings(sparse.csr_array(A))
    assert encodings
    for encoding in encodings:
        plan = qode.plan(qode.LinearODE(encoding, *data), epsilon, method=method, **known)
        backend = "aer" if plan.design.layout.width <= 12 else "emulator"
        assert_promise(qode.solve(plan, backend=backend), truth, epsilon)


@pytest.mark.parametrize(
    ("family", "A", "method"),
    [
        (TridiagonalEncoding, rod(0, 6, "cold"), "chebyshev"),
        (ConductanceEncoding, rod(1, 8, "high"), "chebyshev"),
        (ConductanceEncoding, rod(2, 5, "ring"), "chebyshev"),
        (SzegedyEncoding, graph(0, 6), "chebyshev"),
        (SzegedyEncoding, markov(np.random.default_rng(1), 4), "taylor"),
    ],
)
def test_a_walk_keeps_the_promise_on_stock_aer(family, A, method):
    x0 = 1 + np.arange(len(A)) % 3
    plan = qode.plan(qode.LinearODE(walk(A, family), x0, 0.6), 0.01, method=method)
    circuit, truth = plan.circuit(), exact(A, x0, 0.6)
    good = flagged(circuit, stock_state(circuit))[0][: len(A)]
    assert np.linalg.norm(good) ** 2 >= plan.success_probability * (1 - 1e-9) >= 0.5
    overlap = abs(np.vdot(good, truth)) / np.linalg.norm(good) / np.linalg.norm(truth)
    assert 1 - overlap**2 <= plan.error_bound**2


def test_a_quadratic_equation_takes_its_linear_part_as_a_walk():
    size = 80
    F1 = sparse.csr_array(rod(0, size, "cold") - np.eye(size))
    F2 = sparse.coo_array((np.full(size, 0.05), (range(size), np.arange(size) * (size + 1))))
    plan = qode.plan(qode.QuadraticODE(F1, F2, np.full(size, 0.05), 4), 0.01, method="taylor")
    loose = qode.QuadraticODE(qode.encode(F1, "banded"), F2, np.full(size, 0.05), 4)
    assert plan.queries < qode.plan(loose, 0.01, method="taylor").queries / 2
