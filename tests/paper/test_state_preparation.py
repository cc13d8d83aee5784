"""Lemma 8, on the gates that qode runs."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Statevector

from qode import LinearODE
from qode.encodings.source import Oracles
from qode.system.scheme import Scheme
from tests.paper import notation
from tests.support import count_calls


def as_circuit(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


@pytest.mark.parametrize(("with_x0", "with_b"), [(1, 1), (1, 0), (0, 1)])
@pytest.mark.parametrize(("m", "k", "p"), [(1, 1, 1), (2, 3, 2), (3, 5, 3), (5, 2, 6), (8, 4, 1)])
def test_lemma_8(m, k, p, with_x0, with_b):
    x0, b = notation.gaussian(np.random.default_rng([m, k, p]), 2, 3) * [[with_x0], [with_b]]
    scheme = Scheme(m, k, p, 0.4)
    source = Oracles(LinearODE(-np.eye(3), x0, 0.4 * m, b)).source(scheme)
    state = Statevector(as_circuit(source)).data.reshape(-1, 4)
    expected = np.zeros_like(state)
    expected[scheme.addresses, :3] = notation.unit(notation.z(x0, b, 0.4, m, k, p)).reshape(-1, 3)
    np.testing.assert_allclose(state, expected, atol=1e-12)


def test_each_oracle_prepares_its_state_on_one_value_of_the_control():
    x0, b = notation.gaussian(np.random.default_rng(8), 2, 4)
    O_x, O_b = (
        Operator(as_circuit(gate)).data[:8, :8].reshape(2, 4, 2, 4)
        for gate in Oracles(LinearODE(-np.eye(4), x0, 1, b)).gates
    )
    np.testing.assert_allclose(O_x[0, :, 0, 0], notation.unit(x0), atol=1e-12)
    np.testing.assert_allclose(O_x[1, :, 1], np.eye(4), atol=1e-12)
    np.testing.assert_allclose(O_b[1, :, 1, 0], notation.unit(b), atol=1e-12)
    np.testing.assert_allclose(O_b[0, :, 0], np.eye(4), atol=1e-12)


def test_the_cost_is_one_call_of_each_oracle_and_polylogarithmic_in_m():
    oracles = Oracles(LinearODE(-np.eye(4), [1, 2, 3, 4], 1, [4, 1, 0, 2]))
    sources = [oracles.source(Scheme(10**n - 1, 7, 3, 1e-3)) for n in (3, 6)]
    for source in sources:
        assert [count_calls(source.definition, name) for name in ("O_x", "O_b")] == [1, 1]
    assert sources[1].cx <= 4 * sources[0].cx  # twice the bits
