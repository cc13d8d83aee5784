"""Bounds against the errors that they bound, where they are nearly attained.

Each plan has `final_norm`, since with a classical solve a computed error would hide the proved one.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

import qode
from qode.encodings.eigenbasis import solver_forms
from qode.methods.design import COMPUTED_ERROR
from tests.support import assert_promise, random_complex


@pytest.mark.parametrize("order", [2, 4])
def test_the_commutators_of_stencils(order):
    A = qode.derivative(1, 5, length=32.0)
    exact = expm(5 * A.to_sparse().toarray())
    errors = []
    for wavenumber in (0, 3, 5, 8):
        x0 = np.exp(2j * np.pi * wavenumber * np.arange(32) / 32) / 32**0.5
        options = {"method": "trotter", "k": order, "final_norm": 1, "backend": "emulator"}
        result = qode.solve(qode.LinearODE(A, x0, 5), **options)
        errors.append(np.linalg.norm(result.x - exact @ x0) / result.plan.errors["truncation"])
    assert 0.1 < max(errors) <= 1


def test_pauli_strings_that_are_left_out_as_noise():
    # One entry differs by so little that each of the 64 strings which hold it looks like rounding.
    frequencies = np.repeat([1e6, -1e6], 32)
    frequencies[0] += 64 * 0.9e-9
    x0 = np.eye(64)[0]
    problem = qode.LinearODE(np.diag(-1j * frequencies), x0, 1)
    result = qode.solve(problem, 1e-6, method="trotter", final_norm=1, backend="emulator")
    error = np.linalg.norm(result.x - np.exp(-1j * frequencies) * x0)
    assert result.plan.error_bound / 3 < error <= result.plan.error_bound


def test_a_methods_error_is_a_share_of_what_the_reduction_left():
    design = qode.plan(qode.example("swing"), 0.1, method="taylor", final_norm=0.5).design
    e, d = 0.3, sum(design.errors.values())
    design.task.reduction = replace(design.task.reduction, errors={"linearization": e})
    x = 1.0
    reduced = x * (1 + e)  # as far from x as the reduction allows
    solved = reduced * (1 + d)  # and as far from that as the method allows
    assert sum(design.all_errors.values()) == pytest.approx(solved - x, rel=1e-12)


@pytest.mark.parametrize(("gap", "departure"), [(1, 0.3), (1, 1e-7), (0, 3e-8)])
@pytest.mark.parametrize("size", [3, 8])
def test_a_nearly_normal_matrix_is_not_taken_for_normal(size, gap, departure):
    """On Aer, because the emulator works with A itself in any basis.

    With no gap between the eigenvalues, A commutes with its adjoint to rounding.
    """
    rng = np.random.default_rng(size)
    basis = np.linalg.qr(random_complex(rng, size, size))[0]
    triangle = np.diag(1j * np.linspace(1 - 2 * gap, 1, size)) + departure * np.eye(
        size, k=size - 1
    )
    A, x0 = basis @ triangle @ basis.conj().T, basis[:, -1]
    problem = qode.LinearODE(qode.encode(A, "dense"), x0, 0.5)
    result = qode.solve(problem, 1e-9, method="taylor", final_norm=0.9)
    assert_promise(result, expm(0.5 * A) @ x0, 1e-9)


def test_a_plainly_non_normal_matrix_is_not_even_decomposed(monkeypatch):
    monkeypatch.setattr("scipy.linalg.schur", lambda *_, **__: pytest.fail("it was decomposed"))
    A = qode.encode([[-1, 1, 0], [0, -1, 1], [0, 0, -1]], "dense")
    assert solver_forms(A) == [A]


def test_a_plan_says_when_its_error_was_computed():
    problem = qode.example("oscillator")
    assert qode.plan(problem, method="trotter").notes["steps"] == COMPUTED_ERROR
    assert "steps" not in qode.plan(problem, method="trotter", final_norm=0.5).notes
