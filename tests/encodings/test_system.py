import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, random_unitary

import qode
from qode.encodings.system import SystemEncoding
from qode.gates.encoding import simulated_block
from qode.system.scheme import Scheme
from tests.paper import notation
from tests.support import count_calls, random_complex, stock_state


def block_of(encoding):
    return encoding.alpha * simulated_block(encoding.gate, encoding.num_system_qubits)


@pytest.mark.parametrize(("m", "k", "p"), [(1, 1, 1), (2, 3, 2), (3, 5, 3), (3, 2, 6), (5, 3, 3)])
def test_alpha_times_the_block_is_c(m, k, p):
    A = random_complex(np.random.default_rng(m + k), 2, 2)
    encoding = qode.encode_system(A, 0.3, m, k, p)
    block, rows = block_of(encoding), encoding.indices
    C = notation.C(A * 0.3, m, k, p)
    assert np.abs(block[np.ix_(rows, rows)] - C).max() < 1e-10
    unused = np.setdiff1d(np.arange(len(block)), rows)
    assert np.abs(block[np.ix_(unused, rows)]).max(initial=0) < 1e-10
    assert np.abs(block[np.ix_(rows, unused)]).max(initial=0) < 1e-10
    assert np.linalg.norm(block, -2) >= np.linalg.norm(C, -2) - 1e-10


def test_the_circuit_applies_c_on_stock_aer():
    rng = np.random.default_rng(1)
    A = random_complex(rng, 3, 3)
    encoding = qode.encode_system(A, 0.2, 3, 5, 3)
    C = notation.C(A * 0.2, 3, 5, 3)
    for column in rng.choice(len(C), 3):
        circuit = QuantumCircuit(encoding.circuit.num_qubits)
        for qubit in range(encoding.num_system_qubits):
            if encoding.indices[column] >> qubit & 1:
                circuit.x(qubit)
        state = stock_state(circuit.compose(encoding.circuit))
        assert np.abs(encoding.alpha * state[encoding.indices] - C[:, column]).max() < 1e-10


@pytest.mark.thinned(4)
@pytest.mark.parametrize(
    ("m", "k", "p", "weights"),
    [
        (1, 2, 1, {"omega": 0.8}),
        (3, 7, 20, {"omega": 0.6, "lead": 1.4, "lean": 1.3}),
        (5, 4, 2, {"omega": 2.5, "taper": 0.7}),
        (2, 1, 37, {"omega": 0.1, "lean": 0.6}),
    ],
)
@pytest.mark.parametrize(("ratio", "shift"), [(1, 0), (1.7, 0.4)])
def test_the_weighted_system_passes_the_verifier(m, k, p, weights, ratio, shift):
    A = qode.encode(random_complex(np.random.default_rng(k), 2, 2))
    scheme = Scheme(m, k, p, 0.5, size=A.alpha, ratio=ratio, shift=shift, spare=True, **weights)
    encoding = SystemEncoding(A, scheme)
    assert qode.verify(encoding) < 1e-10
    rows = encoding.indices
    assert abs(encoding.matrix()[rows][:, rows] - scheme.matrix(A.matrix())).max() < 1e-14


@pytest.mark.parametrize(("m", "k", "p"), [(3, 1, 37), (2, 2, 3)])
def test_the_papers_system_passes_the_verifier_with_a_spare_slot(m, k, p):
    scheme = Scheme(m, k, p, 0.5, size=1.0, spare=True)
    assert qode.verify(SystemEncoding(qode.encode([[1j]]), scheme)) < 1e-10


def test_an_encoding_of_a_need_not_be_hermitian():
    circuit = QuantumCircuit(2)
    circuit.unitary(random_unitary(4, seed=3), [0, 1])
    encoding = qode.encode_system(qode.BlockEncoding(circuit, 1.5, 1), 0.4, 3, 2, 3)
    C = notation.C(1.5 * 0.4 * Operator(circuit).data[:2, :2], 3, 2, 3)
    assert np.abs(block_of(encoding)[np.ix_(encoding.indices, encoding.indices)] - C).max() < 1e-10


def test_gates_grow_with_the_logarithm_of_m():
    A = [[0, 1], [-1, -0.2]]
    cx = [qode.encode_system(A, 0.5, m, 7, m).gate.cx for m in (2**10, 2**20, 2**40)]
    assert cx[2] - cx[1] <= 2.1 * (cx[1] - cx[0])
    assert cx[2] < 3000


def test_a_is_queried_once():
    assert count_calls(qode.encode_system([[0, 1], [-1, -0.2]], 0.5, 5, 6, 5).circuit, "O_A") == 1


@pytest.mark.parametrize("arguments", [(0.5, 0, 3, 1), (0.5, 2, 2.5, 1), (-1, 2, 3, 1)])
def test_bad_parameters_are_refused(arguments):
    with pytest.raises(qode.InputError):
        qode.encode_system([[1.0]], *arguments)
