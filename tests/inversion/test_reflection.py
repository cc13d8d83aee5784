"""The kernel reflection's phases and gates, against the polynomial on the singular values."""

import numpy as np
import pytest
from scipy import sparse

import qode
from qode.encodings.source import Oracles
from qode.encodings.system import SystemEncoding
from qode.gates.simulation import evolve
from qode.inversion.polynomials import Filter
from qode.inversion.reflection import Reflection, reflection_angles
from qode.inversion.sequence import alternate
from qode.system.scheme import Scheme


@pytest.mark.parametrize(("kappa", "n"), [(1.5, 1), (4, 3), (12, 45), (3000, 20_001)])
def test_the_closed_form_applies_the_reflection(kappa, n):
    chosen, x = Filter(kappa, n), np.append(np.linspace(0, 2 / kappa, 9).clip(0, 1), [0.9, 1])
    block = sparse.diags_array(x, format="csr")
    found = alternate(block, reflection_angles(chosen), np.ones(len(x)), lambda _: None)
    assert np.abs(found - chosen.reflection(x)).max() < 1e-15 * max(kappa, 10)


@pytest.mark.parametrize(("m", "projecting"), [(1, False), (3, True), (4, False)])
def test_the_gates_apply_it_and_leave_the_work_qubits_clean(m, projecting):
    A, chosen = qode.encode([[0.6 + 0.8j]]), Filter(3, 3)
    scheme = Scheme(m, 1, 3, 0.5, 0.7, size=A.alpha, spare=True)
    system = SystemEncoding(A, scheme)
    source = Oracles(qode.LinearODE(1, 1j, 1)).source(scheme, 0.8)
    size = 2**system.num_system_qubits
    z = evolve(source, np.eye(1, size))[0]
    block = (np.eye(size) - np.outer(z, z.conj())) @ system.matrix().toarray() / system.alpha
    _, values, right = np.linalg.svd(block)
    polynomial = chosen if projecting else chosen.reflection
    vector = np.random.default_rng(m).normal(size=size)

    gate = Reflection(system, source, chosen, projecting=projecting)
    state = evolve(gate, np.pad(vector, (0, 2**gate.num_qubits - size))[None])[0]
    expected = right.conj().T @ (polynomial(values) * (right @ vector))
    assert np.abs(state[:size] - expected).max() < 1e-12
    assert np.abs(state[2**gate.width :]).max() < 1e-12
    assert gate.cx == gate.body.block("listed").cx
