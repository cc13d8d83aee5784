"""Warning of a simulator whose settings can break the promise."""

import warnings

from qiskit_aer import AerSimulator

from qode.errors import PromiseWarning


def warn_if_coarse(simulator: object, qubits: int, epsilon: float) -> None:
    """Warn if `simulator` is Aer, and may err by more than `epsilon` on that many qubits."""
    if isinstance(simulator, AerSimulator) and (cause := _coarseness(simulator, qubits, epsilon)):
        warnings.warn(
            f"this simulator {cause}, so the error may exceed epsilon = {epsilon:g}; "
            "use a double-precision statevector",
            PromiseWarning,
            stacklevel=4,
        )


def _coarseness(simulator: AerSimulator, qubits: int, epsilon: float) -> str | None:
    options = simulator.options
    floor = 1e-5 if options.precision == "single" else 0.0
    if options.method == "matrix_product_state":
        cap, full = options.matrix_product_state_max_bond_dimension, 2 ** (qubits // 2)
        if cap and cap < full:
            return f"caps the bond dimension at {cap}, where {qubits} qubits can need {full:,}"
        floor = options.matrix_product_state_truncation_threshold**0.5  # it is on probabilities
    return f"is accurate to about {floor:g} at best" if floor > epsilon else None
