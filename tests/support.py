"""Independent references for the tests of whole solves."""

import numpy as np
from qiskit import transpile
from qiskit_aer import AerSimulator
from scipy.linalg import expm

from qode.methods import registry

METHODS = tuple(n for n in registry.names() if n not in ("chebyshev", "fourier"))  # they take any A


def random_complex(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def exact(A, x0, T, b=None):
    size = len(x0)
    generator = np.zeros((size + 1, size + 1), dtype=complex)
    generator[:size, :size] = A
    generator[:size, size] = 0 if b is None else b
    return (expm(generator * T) @ np.append(x0, 1))[:size]


def assert_promise(result, truth, epsilon):
    plan, size = result.plan, np.linalg.norm(truth)
    assert np.linalg.norm(result.state - truth / size) <= plan.error_bound <= epsilon
    assert np.linalg.norm(result.x - truth) <= 2 * plan.error_bound * size
    assert result.success_probability >= plan.success_probability * (1 - 1e-9)


def stock_state(circuit):
    """The statevector after a stock transpilation, on stock Aer."""
    lowered = transpile(circuit, basis_gates=["u", "cx"], optimization_level=1)
    lowered.save_statevector()
    return np.asarray(AerSimulator(method="statevector").run(lowered).result().get_statevector())


def flagged(circuit, state):
    """The amplitudes with the flag 1: a row for each value of the other qubits but the system."""
    registers = {register.name: register for register in circuit.qregs}
    assert circuit.find_bit(registers["system"][0]).index == 0
    flag = circuit.find_bit(registers["flag"][0]).index
    return state.reshape(-1, 2, 2**flag)[:, 1].reshape(-1, 2 ** registers["system"].size)


def assert_promise_on_stock_aer(plan, truth):
    """The flagged state of the transpiled circuit is the truth, phase and all."""
    circuit = plan.circuit()
    good = flagged(circuit, stock_state(circuit))
    probability = np.linalg.norm(good) ** 2
    assert probability >= plan.success_probability * (1 - 1e-9) >= 0.5
    unit = np.pad(truth / np.linalg.norm(truth), (0, good.size - len(truth)))
    assert (
        np.linalg.norm(good.ravel() / probability**0.5 - unit) <= plan.error_bound <= plan.epsilon
    )


def count_calls(circuit, name):
    """How often the gate `name` or its inverse occurs, at any depth."""
    known = {}

    def within(circuit):
        return sum(inside(instruction.operation) for instruction in circuit.data)

    def inside(gate):
        if gate.name.removesuffix("_dg") == name:
            return 1
        if not hasattr(gate, "num_work"):
            return 0
        if id(gate) not in known:
            known[id(gate)] = gate, within(gate.definition)
        return known[id(gate)][1]

    return within(circuit)
