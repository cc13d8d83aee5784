"""The public parts of the algorithm, alone and put together."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit.library import QFTGate
from qiskit.quantum_info import Operator, Statevector, random_clifford
from qiskit_aer.primitives import SamplerV2
from scipy import sparse

import qode
from qode.inversion import invert
from qode.system import right_hand_side, system_matrix
from tests.paper import notation
from tests.support import count_calls, exact, random_complex, stock_state


def test_the_public_parts_solve_a_complex_equation_on_stock_aer():
    A = np.array([[-0.2 + 0.5j, 0.6], [-0.3j, -0.4]])
    x0, b, (h, m, k, p) = np.array([1, 0.5j]), np.array([0.4 - 0.3j, 0.8]), (0.6, 2, 3, 3)
    truth = exact(A, x0, m * h, b)

    U_C = qode.encode_system(A, h, m, k, p)
    kappa = U_C.alpha / np.linalg.norm(system_matrix(A * h, m, k, p).toarray(), -2)
    inverse, O_z = invert(U_C, kappa, 0.02), qode.encode_right_hand_side(x0, b, h, m, k, p)
    circuit = inverse.circuit.compose(O_z, range(O_z.num_qubits), front=True)
    system, taylor, step, ancilla = circuit.qregs
    circuit.h(taylor)  # gathers the four copies
    circuit.x(step[-1])
    scale = O_z.norm * inverse.alpha / np.sqrt(p + 1)
    amplified = qode.amplify(circuit, [taylor, step, ancilla], np.linalg.norm(truth) / scale)

    assert np.linalg.norm(scale * stock_state(circuit)[:2] - truth) < 0.02 * np.linalg.norm(truth)
    good = stock_state(amplified)[: 2**system.size]
    assert np.linalg.norm(good) ** 2 >= 0.5
    assert np.linalg.norm(notation.unit(good) - notation.unit(truth)) < 0.03
    assert np.linalg.norm(notation.unit(x0) - notation.unit(truth)) > 0.3


def toffoli_state():
    circuit = QuantumCircuit(3, global_phase=0.3)
    circuit.ry(1.0, [0, 1])
    circuit.ccx(0, 1, 2)
    circuit.t(2)
    return circuit


VECTOR = random_complex(np.random.default_rng(0), 5)
FORMULA = qode.Formula("exp(-x**2) + 1j * x", {"x": (0, 2, 6)})
FORMS = {
    "array": (VECTOR, VECTOR),
    "column": (VECTOR[:, None].tolist(), VECTOR),
    "sparse": (sparse.csr_array(VECTOR[None]), VECTOR),
    "number": (-2j, np.array([-2j])),
    "statevector": (Statevector(toffoli_state()), Statevector(toffoli_state()).data),
    "circuit": (toffoli_state(), Statevector(toffoli_state()).data),
    "gate": (QFTGate(2), np.full(4, 0.5)),
    "oracle": (qode.StateOracle(toffoli_state(), 3), 3 * Statevector(toffoli_state()).data),
    "encoded": (qode.encode_state(VECTOR), np.pad(VECTOR, (0, 3))),
    "formula": (FORMULA, FORMULA.values()),
}


@pytest.mark.parametrize("form", FORMS)
def test_any_form_of_a_vector_is_prepared(form):
    given, vector = FORMS[form]
    gate = qode.encode_state(given)
    state = gate.norm * Statevector(gate).data
    assert np.abs(state - np.pad(vector, (0, len(state) - len(vector)))).max() < 1e-12

    other = np.arange(1.0, len(vector) + 1)
    encoding = qode.encode_system(np.eye(len(vector)), 0.3, 3, 2, 5)
    for arguments, vectors in ((given, other), (vector, other)), ((other, given), (other, vector)):
        gate = qode.encode_right_hand_side(*arguments, 0.3, 3, 2, 5)
        assert gate.num_qubits == encoding.num_system_qubits
        z = gate.norm * Statevector(gate).data[encoding.indices]
        assert np.abs(z - right_hand_side(*vectors, 0.3, 3, 2, 5)).max() < 1e-12


@pytest.mark.parametrize("zero", [0, np.zeros(5)], ids=["0", "zeros"])
def test_either_vector_may_be_zero(zero):
    rows = qode.encode_system(np.eye(5), 0.3, 3, 2, 1).indices
    for order in (1, -1):
        given, vectors = (zero, VECTOR)[::order], (np.zeros(5), VECTOR)[::order]
        gate, z = (
            qode.encode_right_hand_side(*given, 0.3, 3, 2, 1),
            notation.z(*vectors, 0.3, 3, 2, 1),
        )
        assert np.abs(gate.norm * Statevector(gate).data[rows] - z).max() < 1e-12
        assert np.abs(right_hand_side(*given, 0.3, 3, 2, 1) - z).max() < 1e-15


def test_a_wide_state_needs_no_vector():
    wide = QuantumCircuit(40)
    wide.ccx(0, 1, 2)
    assert qode.encode_state(wide).num_qubits == 40
    gate = qode.encode_right_hand_side(wide, qode.StateOracle(wide, 2), 0.5, 8, 3, 1)
    assert (gate.num_qubits, gate.norm) == (46, pytest.approx(3))
    bell = qode.encode_state(qode.Formula("exp(-x**2)", {"x": (-6, 6, 2**24)}))
    assert bell.num_qubits == 24
    assert bell.norm**2 == pytest.approx(np.sqrt(np.pi / 2) * 2**24 / 12)


def rarely_zero(amplitude):
    """On three qubits, of which the last two read 0 with this amplitude."""
    circuit = QuantumCircuit(QuantumRegister(1, "data"), QuantumRegister(2, "test"))
    circuit.append(qode.encode_state([0.6, 0.8j]), [0])
    circuit.ry(2 * np.arccos(amplitude), 1)
    circuit.ch(1, 2)
    circuit.cx(1, 0)
    return circuit


@pytest.mark.parametrize(
    "part",
    [
        qode.encode_state(VECTOR),
        qode.encode_right_hand_side([1j], [2], 0.5, 2, 1, 1),
        qode.amplify(rarely_zero(0.4), [1, 2], 0.4).to_gate(),
    ],
    ids=["state", "right-hand side", "amplified"],
)
def test_a_part_can_be_drawn_inverted_controlled_and_sampled(part):
    U = Operator(part).data
    assert np.abs(Operator(part.inverse()).data - U.conj().T).max() < 1e-12
    controlled = Operator(part.control(1, annotated=False)).data
    assert np.abs(controlled[1::2, 1::2] - U).max() < 1e-9
    assert np.abs(controlled[::2, ::2] - np.eye(len(U))).max() < 1e-9

    circuit = QuantumCircuit(part.num_qubits)
    circuit.append(part, circuit.qubits)
    assert part.name.lower() in str(circuit.draw("text")).lower()
    circuit.measure_all()
    lowered = transpile(circuit, basis_gates=["u", "cx"], optimization_level=1)
    bits = SamplerV2(seed=1).run([lowered], shots=4000).result()[0].data.meas
    counts = bits.get_int_counts()
    assert max(abs(counts.get(i, 0) / 4000 - abs(a) ** 2) for i, a in enumerate(U[:, 0])) < 0.03


@pytest.mark.parametrize("known", [0.05, 0.3, 0.5**0.5, 0.9, 1, (0.1, 0.13), (0.08, 0.9), [0.4, 1]])
def test_amplification_reaches_one_half_over_the_whole_range(known):
    for amplitude in np.unique(np.geomspace(np.min(known), np.max(known), 5)):
        circuit = rarely_zero(amplitude)
        amplified = qode.amplify(circuit, circuit.qregs[1], known)
        good = Statevector(amplified).data[:2]
        assert amplified.qregs == circuit.qregs
        assert np.linalg.norm(good) ** 2 >= 0.5
        overlap = np.vdot([0.6, 0.8j], notation.unit(good))
        assert (abs(overlap) if np.ndim(known) else overlap) == pytest.approx(1)
    assert count_calls(amplified, "run") <= 2 + 1 / np.min(known)


def test_amplification_takes_a_gate_with_any_unitary_operation():
    circuit = rarely_zero(0.2)
    circuit.barrier()
    circuit.append(random_clifford(1, seed=1), [0])
    assert np.linalg.norm(Statevector(qode.amplify(circuit, (1, -1), 0.2)).data[:2]) ** 2 >= 0.5
    gate = qode.encode_state([0.2, 0.96**0.5])
    assert abs(Statevector(qode.amplify(gate, 0, 0.2)).data[0]) ** 2 >= 0.5


def measured():
    return rarely_zero(0.5).measure_all(inplace=False)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qode.encode_state([0, 0]), "x is zero"),
        (lambda: qode.encode_state(np.eye(2)), "x must be a vector"),
        (lambda: qode.encode_state([1, np.nan]), "finite"),
        (lambda: qode.encode_state(measured()), "must be unitary"),
        (lambda: qode.encode_right_hand_side([0], None, 1, 1, 1, 1), "both zero"),
        (lambda: qode.encode_right_hand_side([1, 2], [1, 2, 3], 1, 1, 1, 1), "got 2 and 3"),
        (lambda: qode.encode_right_hand_side([1, 2], np.sin, 1, 1, 1, 1), "b must be an array"),
        (lambda: qode.encode_right_hand_side(0, None, 1, 1, 1, 1), "both zero"),
        (lambda: qode.encode_state([]), "at least one entry"),
        (lambda: qode.encode_state([1e308] * 4), "overflows"),
        (lambda: qode.encode_right_hand_side([1], None, 1, 0, 1, 1), "m must be at least 1"),
        (lambda: qode.amplify(measured(), 0, 0.5), "must be unitary"),
        (lambda: qode.amplify(rarely_zero(0.5), [], 0.5), "at least one qubit"),
        (lambda: qode.amplify(rarely_zero(0.5), 3, 0.5), "indices below 3"),
        (lambda: qode.amplify(rarely_zero(0.5), QuantumRegister(1), 0.5), "of the circuit"),
        (lambda: qode.amplify(rarely_zero(0.5), 1, 0), "amplitude must be positive"),
        (lambda: qode.amplify(rarely_zero(0.5), 1, 1.5), "up to 1"),
        (lambda: qode.amplify(rarely_zero(0.5), 1, (0.5, 0.2)), "low <= high"),
        (lambda: qode.amplify(rarely_zero(0.5), 1, 1e-9), "rounds"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(qode.QodeError, match=message):
        call()


def test_the_encoding_of_c_names_its_registers_and_is_verified_against_the_papers_matrix():
    A = random_complex(np.random.default_rng(2), 3, 3)
    encoding = qode.encode_system(A, 0.2, 3, 2, 2)
    sizes = [(register.name, register.size) for register in encoding.circuit.qregs]
    assert sizes[:3] == [("system", 2), ("taylor", 2), ("step", 3)]
    assert qode.verify(encoding, system_matrix(A * 0.2, 3, 2, 2)) < 1e-10
    with pytest.raises(qode.QodeError, match="differs from the given matrix"):
        qode.verify(encoding, system_matrix(A * 0.21, 3, 2, 2))
    with pytest.raises(qode.InputError, match="size of the encoding, 36, got 39"):
        qode.verify(encoding, system_matrix(A * 0.2, 3, 2, 3))
