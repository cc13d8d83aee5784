"""Second-order equations stay polynomials of K with friction, a full mass, or uneven rows."""

import numpy as np
import pytest
from scipy import linalg

import qode
from qode.inversion.targets import waves

N = 6
H = np.random.default_rng(3).uniform(0.5, 1.5, N + 1)
K = np.diag(1 / H[1:] + 1 / H[:-1]) - np.diag(1 / H[1:-1], 1) - np.diag(1 / H[1:-1], -1)
ELEMENTS = np.diag(H[1:] + H[:-1]) / 3 + (np.diag(H[1:-1], 1) + np.diag(H[1:-1], -1)) / 6
LUMPED = np.diag(H[1:])
U0, V0, F = np.random.default_rng(4).normal(size=(3, N))


@pytest.mark.parametrize("decay", [0, 1e-6, 0.4, 3, 40, 5000])
@pytest.mark.parametrize("least", [-4, 0, 30, 4e7])
def test_the_responses_are_those_of_an_oscillator_and_stay_below_their_peaks(decay, least):
    angles = np.pi * np.array([0, 0.3, 0.6, 0.9, 0.97, 0.9999, 1])
    stiffnesses = least + 40 * np.cos(angles / 2) ** 2
    exact = [linalg.expm([[0, 1, 0], [-k, -2 * decay, 1], [0, 0, 0]])[0] for k in stiffnesses]
    for (peak, target), own in zip(waves(least + 20, 20, decay), np.transpose(exact), strict=True):
        assert peak * target.values(angles) == pytest.approx(own, rel=1e-7, abs=1e-11)
        assert np.abs(target.values(angles)).max() <= 1 + 1e-12


@pytest.mark.parametrize("stated", [False, True])
@pytest.mark.parametrize(
    ("stiffness", "M", "friction"),
    [
        (K, None, 0.6),
        (K, None, 900),
        (K, ELEMENTS, 0),
        (K, ELEMENTS, 0.3),
        (K, LUMPED, 2.5),
        (K / H[1:, None], None, 0.1),
        (K / H[:-1, None], LUMPED, 0),
    ],
)
def test_chebyshev_keeps_the_promise(stiffness, M, friction, stated):
    C = friction * (np.eye(N) if M is None else M) if friction else None
    problem = qode.SecondOrderODE(stiffness, U0, V0, 3, M=M, C=C, f=F)
    exact = problem.reference()
    known = {"final_norm": 0.99 * np.linalg.norm(exact)} if stated else {}
    plan = qode.plan(problem, method="chebyshev", **known)
    result = qode.solve(plan, backend=None if friction == 0.3 and stated else "emulator")
    assert np.linalg.norm(result.x - exact) <= plan.error_bound * np.linalg.norm(exact)
    assert result.success_probability >= plan.success_probability * (1 - 1e-9)


@pytest.mark.parametrize("C", [np.eye(N), 0.3 * ELEMENTS + 1e-9 * np.eye(N), -0.1 * ELEMENTS])
def test_other_damping_is_not_taken_for_friction(C):
    with pytest.raises(qode.InputError, match="chebyshev"):
        qode.plan(qode.SecondOrderODE(K, U0, V0, 3, M=ELEMENTS, C=C), method="chebyshev")
