"""The Lindblad equation of an open quantum system, as a linear equation for rho.ravel()."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import product
from operator import add
from typing import Any, Self

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import SparsePauliOp
from scipy import linalg, sparse

from qode.errors import InputError, LimitError
from qode.gates.inspection import unitary_circuit
from qode.operators import Operator, as_operator
from qode.operators.algebra import kron
from qode.operators.pauli import PauliOperator
from qode.problems import states
from qode.problems.coefficients import joined
from qode.problems.curves import nodes
from qode.problems.linear import LinearODE
from qode.problems.observables import as_observables
from qode.problems.signals import Signal, times_conjugate
from qode.problems.states import State, StateOracle
from qode.problems.varying import Term, Varying, is_function, refuse_function, terms_of
from qode.support import checks
from qode.support.arrays import as_matrix, as_rectangle, as_vector, entries_of, is_qutip, qubits_for

MAX_DIMENSION = 2**12  # of a density matrix that is formed
MAX_EXPANDED_DIMENSION = 64  # of an array that joins Pauli sums as one
MAX_SAMPLED_DIMENSION = 16
TOLERANCE = 1e-6  # of the checks on rho0, which is often typed with a few digits


class Lindblad(LinearODE):
    """A `LinearODE` whose x is a density matrix, row by row; `lindblad` makes one."""

    holds_density_matrix = True
    _forms: Sequence[Sequence[Term]] = ()  # the terms of H, and of each jump
    _dims: str | None = None  # of its space, if QuTiP's objects gave them

    @property
    def dimension(self) -> int:
        return math.isqrt(self.size)

    def factored(self, dimension: int) -> Any:
        """A as a sum of Kronecker products, for matrices with zeros up to this `dimension`."""

        if not self._forms:  # it was made from its A
            return None

        def padded(M: sparse.csr_array) -> sparse.csr_array:
            return sparse.csr_array((M.tocoo().data, M.tocoo().coords), (dimension, dimension))

        forms = [[Term(padded(M), f) for M, f in terms] for terms in self._forms]
        return _generator(forms, kron)

    def until(self, T: float) -> Self:
        shorter = super().until(T)
        vars(shorter).update(_forms=self._forms, _dims=self._dims)
        return shorter

    def observables(self, given: Any) -> tuple[SparsePauliOp, ...]:
        for each in given if isinstance(given, list | tuple) else [given]:
            if self._dims and is_qutip(each) and {*map(str, each.dims)} != {self._dims}:
                raise InputError(
                    f"an observable has dims {each.dims}, but rho acts on the space {self._dims}"
                )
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
        H: Hermitian; an array, a `SparsePauliOp`, a `Qobj`, or a `Varying` or `QobjEvo` of these.
            Pauli sums stay Pauli sums. None or 0 stands for no Hamiltonian.
        jumps: A list of operators in those forms, with the roots of their rates in them.
        rho0: A density matrix or a pure state: an array, a `DensityMatrix`, a `Statevector`, a
            `Qobj`, or a circuit that prepares a pure state.
        T: The final time, at least 0.
        description: Free text, shown in displays.
        expected: A known rho(T).ravel(). It serves for comparison and never enters a circuit.
    """
    H = Varying(H) if is_qutip(H, "QobjEvo") else H
    refuse_function("H", H)
    given = {"H": terms_of(None if np.isscalar(H) and H == 0 else H)} | _jumps(jumps)
    space = _space(given, rho0)
    checked = {
        name: [Term(as_operator(value, name), signal) for value, signal in terms]
        for name, terms in given.items()
    }
    operators = [term.value for terms in checked.values() for term in terms]
    if len(sizes := {operator.size for operator in operators}) != 1:
        got = f"sizes {sorted(sizes)}" if sizes else "neither"
        raise InputError(f"a Lindblad equation needs H or jumps, all of one size; got {got}")
    as_form = _as_paulis if _stay_paulis(operators) else (lambda operator: operator.matrix)
    forms = [[Term(as_form(operator), f) for operator, f in terms] for terms in checked.values()]
    _require_hermitian(forms[0], checks.real("T", T))
    tensor = SparsePauliOp.tensor if as_form is _as_paulis else partial(sparse.kron, format="csr")
    start = _start(rho0, sizes.pop())
    problem = Lindblad(
        _generator(forms, tensor), start, T, description=description, expected=expected
    )
    vars(problem).update(_forms=forms, _dims=space)
    return problem


def _generator(forms: Sequence[Sequence[Term]], tensor: Callable[[Any, Any], Any]) -> Any:
    """A, from the terms of H and of each jump. In row order, X rho Y^dagger is kron(X, conj(Y)).

    With G = -iH - J^dagger J / 2, the equation is rho' = G rho + rho G^dagger + J rho J^dagger. A
    jump that is a sum of terms f_i J_i gives a term f_i conj(f_j) for each pair of them.
    """
    hamiltonian, *jumps = forms
    pairs = [
        (J, K, times_conjugate(f, g)) for jump in jumps for (J, f), (K, g) in product(jump, jump)
    ]
    sides: list[tuple[Any, Any, Any]] = [(-1j * M, 1j * M, f) for M, f in hamiltonian]
    sides += [(loss := -0.5 * K.conjugate().transpose() @ J, loss, f) for J, K, f in pairs]
    first = sides[0][0]
    is_pauli = isinstance(first, SparsePauliOp)
    identity = (
        SparsePauliOp("I" * first.num_qubits) if is_pauli else sparse.eye_array(first.shape[0])
    )
    terms = []
    for signal in dict.fromkeys([*(None for *_, f in sides if f is None), *(f for *_, f in sides)]):
        lefts, rights = ([side[i] for side in sides if side[2] == signal] for i in (0, 1))
        parts = [
            tensor(reduce(add, lefts), identity),
            tensor(identity, reduce(add, rights).transpose()),
        ]
        parts += [tensor(J, K.conjugate()) for J, K, f in pairs if f == signal]
        terms.append(Term(reduce(add, parts), signal))
    return joined(terms)


def _as_paulis(operator: Operator) -> SparsePauliOp:
    if isinstance(operator, PauliOperator):
        return operator.value
    return SparsePauliOp.from_operator(operator.matrix.toarray(), atol=0, rtol=0)


def _stay_paulis(operators: list[Operator]) -> bool:
    paulis = [isinstance(operator, PauliOperator) for operator in operators]
    return all(paulis) or (any(paulis) and operators[0].size <= MAX_EXPANDED_DIMENSION)


def _jumps(jumps: Any) -> dict[str, tuple[Term, ...]]:
    """The terms of each jump, by its name for messages."""
    if jumps is None or (isinstance(jumps, list | tuple) and not jumps):
        return {}
    if isinstance(jumps, list | tuple):
        is_one = isinstance(jumps[0], list | tuple) and np.isscalar(next(iter(jumps[0]), None))
    else:
        is_one = getattr(jumps, "ndim", 2) != 3
    found = {}
    for index, J in enumerate([jumps] if is_one else jumps):
        last = J[-1] if isinstance(J, list | tuple) and J else None
        if is_qutip(J, "QobjEvo") or is_function(last):  # (J, f), as QuTiP takes it
            J = Varying(J)
        refuse_function(f"jump {index}", J)
        found[f"jump {index}"] = terms_of(J)
    return found


def _space(given: dict[str, tuple[Term, ...]], rho0: Any) -> str | None:
    """QuTiP's objects say what they are and on which space, and their entries do not."""
    spaces: dict[str, str] = {}
    for name, value in ((name, term.value) for name, terms in given.items() for term in terms):
        if is_qutip(value):
            if value.type not in ("oper", "scalar") or value.dims[0] != value.dims[1]:
                raise InputError(
                    f"{name} must be an operator on one space, but it is a Qobj of type "
                    f"{value.type!r} with dims {value.dims}; pass H and the jumps themselves, "
                    "or a Liouvillian as the A of qode.LinearODE"
                )
            spaces.setdefault(str(value.dims[0]), name)
    if is_qutip(rho0):
        if rho0.type not in ("ket", "oper", "operator-ket", "scalar"):
            raise InputError(
                f"rho0 must be a ket or a density matrix, got a Qobj of type {rho0.type!r}"
            )
        for dims in {"ket": rho0.dims[:1], "operator-ket": rho0.dims[0]}.get(rho0.type, rho0.dims):
            spaces.setdefault(str(dims), "rho0")
    if len(spaces) > 1:
        listed = " and ".join(f"{name} has dims {dims}" for dims, name in spaces.items())
        raise InputError(f"all must act on one space, with its factors in one order, but {listed}")
    return next(iter(spaces), None)


def _require_hermitian(terms: list[Term], T: float) -> None:
    """The terms may be each other's adjoints, so their sum is checked at a few times."""
    for t in _telling_times([f for _, f in terms if f], T) if terms and T >= 0 else []:
        parts = [M * complex(f.curve(T)(t) if f and T else 1) for M, f in terms]
        peaks = (f.curve(T).peak if f and T else 1 for _, f in terms)
        scale = sum(as_operator(M).norm_bound * p for (M, _), p in zip(terms, peaks, strict=True))
        halves = as_operator(sum(parts[1:], parts[0])).parts
        if halves and halves[1].norm_bound > 1e-9 * scale and (T or len(terms) == 1):
            raise InputError(
                "H must be Hermitian, but its anti-Hermitian part has a norm of "
                f"{halves[1].norm_bound:.3g}; state losses as jumps, or use qode.LinearODE"
            )


def _telling_times(signals: list[Signal], T: float) -> np.ndarray:
    """Times at which the values of the signals span all those that they take together."""
    if not (signals and T):
        return np.zeros(1)
    curves = [signal.curve(T) for signal in signals]
    edges = np.unique(np.concatenate([curve.edges for curve in curves]))
    sound = np.diff(edges) > 1e-12 * T  # a shorter piece only holds a jump
    times = nodes(edges[:-1][sound], edges[1:][sound], 6)[:, 1:-1].ravel()
    values = np.array([np.ones(len(times)), *(c.at(times) / (c.peak or 1) for c in curves)])
    _, order = linalg.qr(np.vstack([values.real, values.imag]), mode="r", pivoting=True)
    return times[order[: 2 * len(signals) + 1]]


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
    if is_qutip(rho0) and rho0.type == "operator-ket" and entries.size == dimension**2:
        entries = entries.reshape(dimension, dimension).T  # QuTiP stacks the columns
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
