"""Seeded matrices and schemes, and the true values of what qode bounds."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from qode.operators import as_operator
from qode.system.bounds import StepBounds
from qode.system.growth import Growth, least_singular_value, measured_growth
from qode.system.modes import eigenvalue_groups, modes
from qode.system.scheme import Scheme
from tests import support
from tests.paper import notation
from tests.paper.notation import gaussian

KINDS = ("complex", "real", "nonnormal", "defective", "singular", "stiff", "growing", "unitary")


def matrix(rng, kind):
    """A matrix of norm 1."""
    size = int(rng.integers(1 if kind in ("complex", "real", "growing") else 2, 5))
    G = gaussian(rng, size, size)
    A = {
        "complex": G - rng.uniform(0, 3) * np.eye(size),
        "real": G.real,
        "nonnormal": 6 * np.triu(G, 1) + np.diag(notation.half_disc(rng, size)),
        "defective": np.eye(size, k=1) + rng.choice([0, -0.2, -1, 0.3j, 0.2]) * np.eye(size),
        "singular": np.column_stack([np.zeros(size), (G - 2 * np.eye(size))[:, 1:]]),
        "stiff": np.triu(G, 1) * rng.choice([0, 0.3]) - np.diag(np.logspace(0, -4, size)),
        "growing": np.eye(size) + rng.choice([0, 0.5]) * G,
        "unitary": G - G.conj().T,
    }[kind]
    Q = linalg.qr(rng.normal(size=(size, size)))[0]
    return Q @ A @ Q.T / linalg.norm(A, 2)


def a_priori(A):
    """The bound from the Hermitian part."""
    return Growth(linalg.norm(A, 2), linalg.eigvalsh(A + A.conj().T)[-1] / 2)


@dataclass(frozen=True)
class Case:
    A: np.ndarray
    x0: np.ndarray
    b: np.ndarray
    scheme: Scheme
    growth: Growth
    sharp: bool = (
        False  # whether the bounds know the powers and modes of A, and the derivatives of x
    )

    @property
    def B(self):
        return self.A + self.scheme.shift * np.eye(len(self.A))

    @property
    def bounds(self):
        s, size = self.scheme, linalg.norm(self.B, 2) if self.scheme.shift else self.growth.norm
        plain = StepBounds(replace(self.growth, norm=size), s.m, s.k, s.h, s.ratio, s.shift)
        if not (self.sharp and size):
            return plain
        power = np.linalg.matrix_power(self.B / size, s.k)
        powers = linalg.norm(power, 2), linalg.norm(power @ self.B / size, 2)
        derivative = linalg.norm(power @ (self.B @ self.x0 + self.b))
        found = modes(*eigenvalue_groups(as_operator(self.A), s.m * s.h), s.shift)
        growth = replace(plain.growth, least=least_singular_value(self.A))
        return replace(plain, growth=growth, powers=powers, derivative=derivative, modes=found)

    @property
    def norms(self):
        return float(linalg.norm(self.x0)), float(linalg.norm(self.b))

    def taylor_weights(self):
        s, j = self.scheme, np.arange(self.scheme.k + 1)
        if s.taper:
            return np.array([(s.omega**n / math.factorial(n)) ** s.taper for n in range(s.k + 1)])
        return (s.omega or 1.0) ** j * s.lead ** (j % 2)

    def scales(self):
        """The diagonal of the D that multiplies the paper's equations."""
        steps = np.outer(self.step_weights(), 1 / self.taylor_weights()).ravel()
        return np.repeat([*steps, *np.ones(self.scheme.num_copies)], len(self.A))

    def column_scales(self):
        s = self.scheme
        last = [1 / s.copies_norm] if s.is_weighted else np.ones(s.p + 1)
        return np.repeat([*np.tile(s.scales, s.m), *last], len(self.A))

    def step_weights(self):
        return np.array([self.scheme.ratio ** (i - self.scheme.m) for i in range(self.scheme.m)])

    def plain_matrix(self, p):
        """The paper's C for A + sI, with exp(-sh) on the sum that ends each step."""
        s, size = self.scheme, len(self.A)
        C = notation.C(self.B * s.h, s.m, s.k, p)
        for i in range(1, s.m + 1):
            end = i * (s.k + 1) * size
            C[end : end + size, :end] *= math.exp(-s.shift * s.h)
        return C

    def weighted_matrix(self):
        D = self.scales()
        C = self.plain_matrix(self.scheme.p)[: len(D), : len(D)]
        return D[:, None] * C / D * self.column_scales()

    def inverse(self):
        C = self.weighted_matrix()
        return linalg.solve_triangular(C, np.eye(len(C)), lower=True)

    def slots(self):
        """The paper's x_{i,j} for i < m, and x_{m,0}."""
        s = self.scheme
        C, z = self.plain_matrix(1), notation.z(self.x0, self.b, s.h, s.m, s.k, 1)
        x = linalg.solve_triangular(C, z, lower=True).reshape(-1, len(self.A))
        return x[:-2].reshape(s.m, s.k + 1, -1), x[-1]

    def term_norms(self):
        """The norm over the steps of the weighted x_{i,j}, for each j."""
        return linalg.norm(self.step_weights()[:, None, None] * self.slots()[0], axis=(0, 2))

    def exact(self, t):
        return support.exact(self.A, self.x0, t, self.b)

    def errors(self):
        """|x_{i,0} - x(ih)| for i = 0, ..., m, and what rounding may add to them."""
        terms, final = self.slots()
        exact = [self.exact(i * self.scheme.h) for i in range(self.scheme.m + 1)]
        errors = linalg.norm(np.vstack([terms[:, 0], final]) - exact, axis=1)
        return errors, 1e-13 * max(np.abs(terms).max(), np.abs(exact).max())


def cases(kind, count, seed=0):
    """Weighted and plain schemes, short and overlong steps, a priori and measured growth."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    for _ in range(count):
        scale = 10 ** rng.uniform(-2, 2)
        A, z = scale * matrix(rng, kind), rng.choice([0.05, 0.5, 1, 2, 3.6, 6])
        m, k, p = (int(rng.choice(c)) for c in ([1, 2, 3, 7], [1, 2, 3, 5, 9], [1, 2, 9]))
        lean = float(rng.choice([0.7, 1, 2.5]))
        weights = [
            {},
            {"omega": rng.uniform(0.3, 1.2), "lead": rng.uniform(0.7, 2), "lean": lean},
            {"omega": z * rng.uniform(0.3, 2), "taper": rng.uniform(0.4, 1), "lean": lean},
        ][rng.integers(3)]
        scheme = Scheme(m, k, p, float(z / scale), size=scale, **weights)
        present = rng.choice([[[1], [0]], [[0], [scale]], [[1], [scale]]])
        x0, b = gaussian(rng, 2, len(A)) * present
        growth = a_priori(A)
        if rng.random() < 0.5:
            growth = measured_growth(A, m * scheme.h, growth)
        yield Case(A, x0, b, scheme, growth)


def weighted_cases(kind, count, seed=0):
    """`cases`, and each again with step weights, a shift if it has no b, and sharper knowledge."""
    rng = np.random.default_rng([seed, KINDS.index(kind), 1])
    for case in cases(kind, count, seed):
        yield case
        shift = 0 if case.b.any() else rng.uniform(-1, 1) * case.growth.norm
        scheme = replace(case.scheme, ratio=float(rng.choice([0.4, 0.9, 1.2, 3])), shift=shift)
        yield replace(case, scheme=scheme, sharp=rng.random() < 0.5)
