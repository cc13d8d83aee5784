"""Variable coefficients against their constant twins: `python -m benchmarks.coefficients`.

Each problem is a SciPy sparse matrix, planned at 1e-3 with a classical solve for its norms, and
checked on the emulator. The twins and the room take "chebyshev", since "fourier" makes no queries.
The best degree is that of the Chebyshev series of exp(AT) on the true spectrum, for the same error.
"""

import time

import numpy as np
from scipy import sparse, special
from scipy.sparse.linalg import eigsh

import qode
from benchmarks.common import method_of, our_cost, print_machine, print_table

EPSILON = 1e-3


def diffusion(shape, kappa):
    """dx(kappa dx) summed over the axes of an insulated unit box, by finite volumes."""
    cells, total = np.arange(np.prod(shape)).reshape(shape), 0
    for axis, count in enumerate(shape):
        low, high = (np.delete(cells, end, axis).ravel() for end in (-1, 0))
        faces = (centres(shape)[:, low] + centres(shape)[:, high]) / 2
        total = total + laplacian(cells.size, low, high, kappa(*faces) * count**2)
    return sparse.csr_array(total)


def laplacian(size, first, second, conductances):
    links = sparse.coo_array((conductances, (first, second)), shape=(size, size))
    links = links + links.T
    return sparse.csr_array(links - sparse.diags_array(links.sum(axis=1)))


def centres(shape):
    return (np.indices(shape).reshape(len(shape), -1) + 0.5) / np.array(shape)[:, None]


def heat(shape, kappa):
    """A warm spot that spreads to nearly twice its width."""
    x0 = np.exp(-(((centres(shape) - 0.4) / 0.05) ** 2).sum(axis=0))
    return qode.LinearODE(diffusion(shape, kappa), x0, 0.1)


def constant(x, *_):
    return np.full(len(x), 0.01)


def varying(*axes):
    return 0.01 * (1 + np.prod(np.sin(2 * np.pi * np.array(axes)), axis=0) / 2)


def network(size, T):
    """A ring with a random chord from every node, and conductances from 0.1 to 1."""
    rng, nodes = np.random.default_rng(size), np.arange(size)
    ends = np.tile(nodes, 2), np.append(np.roll(nodes, 1), rng.permutation(size))
    A = laplacian(size, *ends, rng.uniform(0.1, 1, 2 * size))
    return qode.LinearODE(A, rng.random(size) ** 2, T)


def best_degree(problem):
    """For a negative semidefinite A whose top eigenvalue is 0."""
    radius = -eigsh(problem.operator.matrix, 1, which="SA", tol=1e-3)[0].item() * problem.T / 2
    tails = np.cumsum(2 * special.ive(np.arange(1, 50 + 9 * radius**0.5), radius)[::-1])[::-1]
    allowed = EPSILON * np.linalg.norm(problem.reference()) / problem.x0_norm
    return int(np.argmax(tails <= allowed))


def row(name, problem, twin=None, method="auto"):
    start = time.process_time()
    plan = qode.plan(problem, EPSILON, method=method)
    seconds = time.process_time() - start
    runs, other = 2 * plan.rounds + 1, twin and qode.plan(twin, EPSILON, method="chebyshev")
    own = method_of(plan), plan.encoding, runs, plan.queries, plan.queries // runs
    return name, *own, other.queries if other else "", best_degree(problem), our_cost(plan), seconds


def rows():
    for shape in (256,), (1024,), (4096,), (32, 32), (64, 64):
        name = f"heat, {' x '.join(f'{count:,}' for count in shape)}"
        yield row(name, heat(shape, varying), heat(shape, constant))
    for size in (200, 1000):
        yield row(f"graph, {size:,} nodes", network(size, 20))
    room = heat((16, 16, 16), constant)
    axis = qode.Stencil({-1: 2.56, 0: -5.12, 1: 2.56}, 4, "neumann")
    stencils = qode.LinearODE(axis.kronsum(axis).kronsum(axis), room.x0, room.T)
    yield row("room of 16^3, as one matrix", room, method="chebyshev")
    yield row("room of 16^3, as stencils", stencils, method="chebyshev")


if __name__ == "__main__":
    print_machine()
    header = ["problem", "method", "encoding", "runs", "queries", "a run", "twin's queries"]
    print_table([*header, "best degree", "CX a success", "planning, s"], rows())
