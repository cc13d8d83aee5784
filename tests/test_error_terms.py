"""Terms of error bounds that ordinary problems never need, each where it decides."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp
from scipy import integrate, sparse

import qode
from qode.inversion.bounded import bounded
from qode.inversion.targets import ExponentialTarget
from qode.methods.evolutions.fit import Residual
from qode.methods.evolutions.grid import Grid
from qode.methods.evolutions.kernels import PoissonKernel
from qode.system.bounds import StepBounds
from qode.system.growth import Growth
from tests.support import assert_promise, exact

pytestmark = pytest.mark.filterwarnings("ignore::qode.PromiseWarning")

FADING = qode.LinearODE([[-1, 0.2], [-0.2, -1]], [1, 0.5], 4)
UNIT = 2.0**-52


def emulated(problem, epsilon=1e-3, **options):
    return qode.solve(problem, epsilon, backend="emulator", **options)


def test_the_inversion_may_leave_all_its_error_on_the_copies():
    plan = qode.plan(FADING, method="qsvt")
    solver = plan.design.solver
    scheme, A = solver.scheme, sparse.csr_array(FADING.A + solver.scheme.shift * np.eye(2))
    z = scheme.right_hand_side(FADING.x0, np.zeros(2))
    slots = np.linalg.solve(scheme.matrix(A).toarray(), z)
    whole_over_copies = np.linalg.norm(slots) / np.linalg.norm(slots[2 * scheme.first_copy :])
    assert whole_over_copies > 1.1
    assert solver.tuning.filter.error * whole_over_copies <= plan.errors["inversion"] * (1 + 1e-9)


def test_the_inversion_may_leave_all_its_error_on_the_lightest_step():
    plan = qode.plan(FADING, k=15)
    design, scheme = plan.design, plan.design.solver.scheme
    residual = plan.errors["inversion"] * scheme.copies_norm * np.linalg.norm(FADING.reference())
    at_start = residual / scheme.step_weights[0]
    assert at_start > 10 * residual
    assert (
        at_start * scheme.scales[0] + design.scale_error * FADING.x0_norm <= design.trajectory_error
    )
    series = np.linalg.norm(scheme.weights * scheme.scales)
    assert at_start * series + design.scale_error <= design.dense_error


def test_a_part_of_a_step_need_not_damp_the_earlier_error_and_adds_its_own():
    bounds = StepBounds(Growth(1.0, -1.0), m=2, k=7, h=1.0)
    first_step = replace(bounds, m=1).error(1, 0)
    assert first_step + first_step * math.exp(-1) <= bounds.dense_error(1, 0)


def test_the_bound_on_x_covers_a_misread_norm():
    design = replace(qode.plan(FADING).design, scale_error=0.1)
    assert 2 * design.error_bound >= 1 / (1 - 0.1) - 1


def test_rounded_phases_walk_at_random_beside_a_small_amplitude():
    plan = qode.plan(qode.example("long"), method="qsvt")
    assert UNIT * math.sqrt(plan.degree) / plan.design.amplitude.low <= plan.errors["rounding"]


@pytest.mark.parametrize("method", ["taylor", "chebyshev"])
def test_an_encoding_may_err_by_the_roundoff_that_it_states(method, monkeypatch):
    off, circuit = 1e-8, QuantumCircuit(2, global_phase=math.pi / 2)
    circuit.ry(2 * math.acos(0.5 + off), 1)
    circuit.z(0)
    monkeypatch.setattr(qode.BlockEncoding, "roundoff", off)
    problem = qode.LinearODE(qode.BlockEncoding(circuit, 1, 1), [1, 1], 1)
    assert_promise(emulated(problem, method=method, k=25), np.exp([0.5j, -0.5j]), 1e-3)


def test_the_terms_of_a_series_round_as_they_cancel(monkeypatch):
    circuit = QuantumCircuit(1)
    circuit.ry(math.pi, 0)
    monkeypatch.setattr(qode.BlockEncoding, "roundoff", 0.0)
    problem = qode.LinearODE(qode.BlockEncoding(circuit, 1, 1), [1, 0], 5)
    result = qode.solve(problem, method="taylor", k=255, amplify=False)
    assert_promise(result, np.array([math.cos(5), math.sin(5)]), 1e-3)


def test_a_long_exact_rotation_errs_by_the_rounding_of_its_angle():
    rate, T = 0.1, 1e8 + 1
    lost = float(Fraction(rate) * Fraction(T) - Fraction(rate * T))
    phase = np.exp(-1j * rate * T) * np.exp(-1j * lost)
    problem = qode.LinearODE(SparsePauliOp("Z", -1j * rate), [1, 1], T)
    result = emulated(problem, method="trotter", final_norm=1.4)
    assert abs(lost) > 1e-11
    assert_promise(result, np.array([phase, 1 / phase]), 1e-3)


def test_short_steps_err_by_their_leading_commutators():
    A = SparsePauliOp(["X", "Z"], [-1j, -0.7j])
    result = emulated(qode.LinearODE(A, [1, 0], 1), method="trotter", final_norm=1, m=60, k=2)
    assert_promise(result, exact(A.to_matrix(), [1, 0], 1), 1e-3)


def test_a_bounded_polynomial_inherits_the_error_of_the_series_that_it_follows():
    inner, y = ExponentialTarget(3.0, False).cut(1e-2), np.linspace(-1, 1, 201)
    fit = bounded(inner, -0.5, 0.5, 12, 1.01 * inner.error)
    values = np.polynomial.chebyshev.chebval(y / 2, fit.coefficients)
    assert 1e-4 < np.abs(values - np.exp(3 * (y - 1))).max() <= fit.error


def test_a_perfect_fit_still_rounds():
    assert Residual(Grid(1, 1.0, 2.0), 0.0).bound(np.array([0.5, 0.5])) >= UNIT


def test_poissons_kernel_pays_for_the_far_half_circle_and_for_its_rule():
    R, y = 4.0, 0.1
    kernel = PoissonKernel(R, 2.0, 1e-2, y)
    g = kernel._g

    def far(t):
        height = math.exp(-g * np.arctan(np.exp(-y - 1j * t)).real)
        return height * R * math.cos(t) / (1 + (R * math.sin(t)) ** 2)

    at_pole = math.exp(g * math.atan(math.exp(-y) * R / (math.hypot(1, R) + 1)))
    omitted = 2 * (math.atan(1 / R) + integrate.quad(far, 0, math.pi / 2)[0]) / math.pi / at_pole
    assert omitted <= kernel._omitted(g)
    ends, rule = (-math.pi / 2, math.pi / 2), kernel.values.sum().real
    whole = integrate.quad(lambda t: kernel.density(np.array(t)).real, *ends, limit=200)[0]
    assert 0 < abs(rule - whole) <= kernel.error - kernel._omitted(g)


def test_the_trajectory_of_a_quadratic_equation_covers_the_linearization():
    problem = qode.QuadraticODE(-1, 1, 0.4, 1)
    result = emulated(problem, 1e-6, order=2)
    errors = np.abs(result.trajectory - problem.reference(result.times))
    assert 1e-3 < errors.max() <= result.trajectory_error_bound
