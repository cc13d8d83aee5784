"""A plain state-vector simulation of blocks, down to their standard gates."""

from collections.abc import Sequence

import numpy as np
from qiskit.circuit import Gate

from qode.gates.block import Block

FUSED_QUBITS = 5  # on a large state, a block this narrow is first multiplied out


def evolve(block: Block, states: np.ndarray) -> np.ndarray:
    """The image under `block` of each row of `states`."""
    count = block.num_qubits
    tensor = np.array(states, dtype=complex).reshape(-1, *[2] * count)
    return _apply(block, tensor, range(count, 0, -1)).reshape(states.shape)


def _apply(gate: Gate, tensor: np.ndarray, axes: Sequence[int]) -> np.ndarray:
    count = gate.num_qubits
    if not isinstance(gate, Block):
        matrix = gate.to_matrix()
    elif count <= FUSED_QUBITS and tensor.size > 4**count:
        matrix = evolve(gate, np.eye(2**count)).T
    else:
        for inner, qubits in gate.body.ops:
            tensor = _apply(inner, tensor, [axes[qubit] for qubit in qubits])
        return tensor * np.exp(1j * gate.body.phase) if gate.body.phase else tensor
    order = [*reversed(axes), *(axis for axis in range(tensor.ndim) if axis not in axes)]
    moved = tensor.transpose(order)
    product = matrix @ moved.reshape(2**count, -1)
    return product.reshape(moved.shape).transpose(np.argsort(order))
