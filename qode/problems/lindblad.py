"""The Lindblad equation of an open quantum system, as a linear equation for rho.ravel()."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import SparsePauliOp
from scipy import sparse

from qode.errors import InputError, LimitError
from qode.gates.inspection import unitary_circuit
from qode.operators import Operator, as_operator
from qode.operators.pauli import PauliOperator
from qode.problems import states
from qode.problems.coefficients import joined
from qode.problems.linear import LinearODE
from qode.problems.observables import as_observables
from qode.problems.states import State, StateOracle
from qode.problems.varying import Term, Varying, is_function, refuse_function, terms_of
from qode.support import checks
from qode.support.arrays import as_matrix, as_rectangle, as_vector, entries_of, qubits_for

MAX_DIMENSION = 2**12  # of a density matrix that is formed
MAX_EXPANDED_DIMENSION = 64  # of an array that joins Pauli sums as one
MAX_SAMPLED_DIMENSION = 16
TOLERANCE = 1e-6  # of the checks on rho0, which is often typed with a few digits


class Lindblad(LinearODE):
    """A `LinearODE` whose x is a density matrix, row by row; `lindblad` makes one."""

    holds_density_matrix = True

    @property
    def dimension(self) -> int:
        return math.isqrt(self.size)

    def observables(self, given: Any) -> tuple[SparsePauliOp, ...]:
        return as_observables(given, qubits_for(self.dimension))

    def expectations(self, x: np.ndarray, observables: Sequence[SparsePauliOp]) -> np.ndarray:
        """tr(O rho)."""
        return np.array([(self._entries(each).conj() @ x).real for each in observables])

    def state_observables(self, given: Any) -> tuple[SparsePauliOp, ...]:
        """The Hermitian part of |O><I|, whose expectation times |x|^2 is tr(O rho) tr(rho)."""
        observables = self.observables(given)
        if observables and self.dimension > MAX_SAMPLED_DIMENSION:
            raise LimitError(
                f"tr(O rho) is read from counts up to the dimension {MAX_SAMPLED_DIMENSION}, and "
                f"this is {self.dimension:,}; leave out shots and precision to read amplitudes"
            )
        halves = [np.outer(self._entries(each), np.eye(self.dimension) / 2) for each in observables]
        return as_observables([half + half.conj().T for half in halves], self.num_qubits)

    def _entries(self, observable: SparsePauliOp) -> np.ndarray:
        return observable.to_matrix()[: self.dimension, : self.dimension].ravel()

    def __repr__(self) -> str:
        return f"<Lindblad equation of dimension {self.dimension}, T={self.T:g}>"


def lindblad(
    H: Any, jumps: Any, rho0: Any, T: float, *, description: str = "", expected: Any = None
) -> Lindblad:
    """d rho / dt = -i [H, rho] + sum_J (J rho J^dagger - {J^dagger J, rho} / 2), for rho.ravel().

    The result of this problem has `density_matrix`, and its observables give tr(O rho).

    Args:
        H: Hermitian; an array, a `SparsePauliOp`, a `Qobj`, or a `Varying` of these. Pauli sums
            stay Pauli sums. None or 0 stands for no Hamiltonian.
        jumps: A list of constant operators in those forms, with the roots of their rates in them.
        rho0: A density matrix or a pure state: an array, a `DensityMatrix`, a `Statevector`, a
            `Qobj`, or a circuit that prepares a pure state.
        T: The final time, at least 0.
        description: Free text, shown in displays.
        expected: A known rho(T).ravel(). It serves for comparison and never enters a circuit.
    """
    refuse_function("H", H)
    H = None if np.isscalar(H) and H == 0 else H
    hamiltonian = [Term(as_operator(value, "H"), signal) for value, signal in terms_of(H)]
    collapses = _jumps(jumps)
    operators = [*(term.value for term in hamiltonian), *collapses]
    if len(sizes := {operator.size for operator in operators}) != 1:
        got = f"sizes {sorted(sizes)}" if sizes else "neither"
        raise InputError(f"a Lindblad equation needs H or jumps, all of one size; got {got}")
    algebra = _Paulis if _stay_paulis(operators) else _Matrices
    terms = [Term(algebra.of(operator), signal) for operator, signal in hamiltonian]
    _require_hermitian(terms, checks.real("T", T))
    generator = [Term(algebra.sides(-1j * M, 1j * M), signal) for M, signal in terms]
    for J in map(algebra.of, collapses):
        loss = -0.5 * algebra.adjoint(J) @ J
        generator.append(Term(algebra.around(J) + algebra.sides(loss, loss)))
    constants = [value for value, signal in generator if signal is None]
    A = [Term(sum(constants[1:], constants[0]))] if constants else []
    A += [term for term in generator if term.signal]
    start = _start(rho0, sizes.pop())
    return Lindblad(joined(A), start, T, description=description, expected=expected)


class _Matrices:
    """In row order, X rho Y is kron(X, Y^T) times rho.ravel()."""

    @staticmethod
    def of(operator: Operator) -> Any:
        return operator.matrix

    @staticmethod
    def adjoint(M: Any) -> Any:
        return M.conj().T

    @staticmethod
    def around(J: Any) -> Any:
        """J rho J^dagger."""
        return sparse.kron(J, J.conj(), format="csr")

    @staticmethod
    def sides(left: Any, right: Any) -> Any:
        """left rho + rho right."""
        return sparse.csr_array(sparse.kronsum(right.T, left))


class _Paulis(_Matrices):
    """The same, on twice the qubits."""

    @staticmethod
    def of(operator: Operator) -> Any:
        if isinstance(operator, PauliOperator):
            return operator.value
        return SparsePauliOp.from_operator(operator.matrix.toarray(), atol=0, rtol=0)

    @staticmethod
    def adjoint(M: Any) -> Any:
        return M.adjoint()

    @staticmethod
    def around(J: Any) -> Any:
        return J.tensor(J.conjugate())

    @staticmethod
    def sides(left: Any, right: Any) -> Any:
        identity = SparsePauliOp("I" * left.num_qubits)
        return left.tensor(identity) + identity.tensor(right.transpose())


def _stay_paulis(operators: list[Operator]) -> bool:
    paulis = [isinstance(operator, PauliOperator) for operator in operators]
    return all(paulis) or (any(paulis) and operators[0].size <= MAX_EXPANDED_DIMENSION)


def _jumps(jumps: Any) -> list[Operator]:
    if jumps is None or (isinstance(jumps, list | tuple) and not jumps):
        return []
    if isinstance(jumps, list | tuple):
        is_one = isinstance(jumps[0], list | tuple) and np.isscalar(next(iter(jumps[0]), None))
    else:
        is_one = getattr(jumps, "ndim", 2) != 3
    checked = []
    for index, J in enumerate([jumps] if is_one else jumps):
        if isinstance(J, Varying) or is_function(J[-1] if isinstance(J, list | tuple) and J else J):
            raise InputError(f"jump {index} depends on time, and only H may")
        checked.append(as_operator(J, f"jump {index}"))
    return checked


def _require_hermitian(terms: list[Term], T: float) -> None:
    """The terms may be each other's adjoints, so their sum is checked at a few times."""
    for t in T * np.array([0.137, 0.52, 0.871]) if terms and T >= 0 else []:
        parts = [M * complex(f.curve(T)(t) if f and T else 1) for M, f in terms]
        scale = sum(as_operator(part).norm_bound for part in parts)
        halves = as_operator(sum(parts[1:], parts[0])).parts
        if halves and halves[1].norm_bound > 1e-9 * scale and (T or len(terms) == 1):
            raise InputError(
                "H must be Hermitian, but its anti-Hermitian part has a norm of "
                f"{halves[1].norm_bound:.3g}; state losses as jumps, or use qode.LinearODE"
            )


def _start(rho0: Any, dimension: int) -> State:
    if isinstance(rho0, QuantumCircuit | StateOracle):
        state = states.as_state("rho0", rho0, dimension)
        assert isinstance(state, StateOracle)
        if dimension == 2**state.num_qubits and abs(state.norm - 1) < TOLERANCE:
            return StateOracle(_with_conjugate(state.circuit))
        rho0 = states.to_vector(state, dimension)
    if dimension > MAX_DIMENSION:
        raise LimitError(
            f"rho0 is formed up to the dimension {MAX_DIMENSION:,}, and this is {dimension:,}; "
            "pass a circuit that prepares a pure state"
        )
    entries = as_rectangle("rho0", entries_of("rho0", rho0))
    entries = entries.toarray() if sparse.issparse(entries) else entries
    if entries.shape == (dimension, dimension):
        rho = np.asarray(as_matrix("rho0", entries))
    elif entries.size == dimension:
        pure = as_vector("rho0", entries, dimension)
        rho = np.outer(pure, pure.conj())
    else:
        raise InputError(
            f"rho0 must be {dimension:,} x {dimension:,}, or a pure state of that length, to match "
            f"H and the jumps; got shape {entries.shape}"
        )
    if abs(np.trace(rho) - 1) > 1000 * TOLERANCE:
        raise InputError(f"rho0 must have trace 1, got {np.real_if_close(np.trace(rho)):.6g}")
    negative = dimension <= 512 and np.linalg.eigvalsh(rho)[0] < -1000 * TOLERANCE
    if np.abs(rho - rho.conj().T).max() > TOLERANCE or negative:
        raise InputError("rho0 must be Hermitian, with no negative eigenvalue")
    return rho.ravel()


def _with_conjugate(circuit: QuantumCircuit) -> QuantumCircuit:
    """Prepares kron(psi, conj(psi))."""
    n = circuit.num_qubits
    flat = transpile(circuit, basis_gates=["u", "cx"], optimization_level=1)
    doubled = QuantumCircuit(2 * n)
    for step in flat.data:
        qubits = [flat.find_bit(qubit).index for qubit in step.qubits]
        doubled.append(step.operation, [n + qubit for qubit in qubits])
        if step.name == "u":
            theta, phi, lam = step.params
            doubled.u(theta, -phi, -lam, *qubits)
        else:
            doubled.cx(*qubits)
    return unitary_circuit("rho0", doubled, from_zero=True)
