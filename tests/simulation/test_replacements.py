"""What Aer runs in place of a block acts as the block's own gates do."""

import numpy as np
import pytest

import qode
from qode.gates.arithmetic import increment
from qode.gates.block import Builder
from qode.gates.logic import AND, Conditional
from qode.gates.multiplexor import Multiplexor
from qode.gates.simulation import evolve
from qode.gates.toggle import toggle
from qode.gates.unitary import Unitary
from qode.simulation import lowering
from qode.simulation.actions import product
from qode.simulation.instructions import instructions
from qode.simulation.lowering import Lowering
from tests.support import assert_promise, random_complex

RNG = np.random.default_rng(0)


def around_a_phase(count):
    c = Builder(count + 1)
    c.add(toggle(count), *range(c.width))
    c.rz(0.7, 0)
    c.add(toggle(count).adjoint, *range(c.width))
    return c.block("reflection")


BLOCKS = [
    AND,
    *(increment(bits) for bits in (1, 2, 5)),
    *(Multiplexor(axis, RNG.normal(size=8), flipped=f) for axis in "yz" for f in (False, True)),
    *(
        Conditional(kind, np.pi if kind == "x" else 0.8, values)
        for kind in "xyzp"
        for values in ([1], [0, 1], [0, 0, 1, 0, 1])
    ),
    *(around_a_phase(count) for count in (0, 1, 2, 5)),
    Unitary(np.linalg.qr(random_complex(RNG, 8, 8))[0]),
]


def natives(actions):
    return [each for each in instructions(actions, wide=False) if not isinstance(each, complex)]


def matrices(block, **settings):
    """The block's action where its work qubits are 0: by its instructions, and by its gates."""
    lowered = Lowering(2**20, **settings)
    actions = lowered.merged(lowered.of(block).actions)
    size, qubits = 2**block.width, range(block.num_qubits)
    gates = evolve(block, np.eye(size, 2**block.num_qubits))[:, :size].T
    return product(actions, qubits)[0, :size, :size], gates, actions


@pytest.mark.parametrize("block", BLOCKS, ids=lambda block: f"{block.name}-{block.width}")
def test_each_replacement_and_each_decomposition(block):
    for each in (block, block.adjoint):
        replaced, gates, _ = matrices(each)
        assert np.allclose(replaced, gates, atol=1e-12)
        decomposed, gates, steps = matrices(each, decompose=True)
        assert np.allclose(decomposed, gates, atol=1e-12)
        assert all(len(qubits) < 2 or native.name == "cx" for native, qubits in natives(steps))


@pytest.mark.parametrize("values", [[0, 1], [1, 0, 0], [0, 0, 1, 0, 1]])
def test_a_mark_on_a_target_that_is_zero(values):
    replaced, gates, _ = matrices(Conditional("mark", np.pi, values))
    assert np.allclose(replaced[:, ::2], gates[:, ::2], atol=1e-12)


@pytest.mark.parametrize(("name", "method"), [("short", "kernel"), ("heat16", "chebyshev")])
def test_solve_runs_the_decomposed_circuit_on_request(name, method, monkeypatch):
    problem = qode.example(name)
    usual = qode.solve(problem, method=method)
    monkeypatch.delattr(lowering, "ideal_actions")
    result = qode.solve(problem, method=method, decompose=True)
    assert_promise(result, problem.expected, 1e-3)
    assert np.allclose(result.x, usual.x, atol=1e-10)
