import numpy as np
import pytest
from qiskit.circuit import library

import qode
from qode.gates.block import Block, Builder, cx_count
from qode.gates.controlling import Switched
from qode.gates.logic import AND, flip_if, mark_if, phase_if, rotate_if, single_control
from qode.gates.multiplexor import multiplex
from qode.gates.simulation import evolve
from qode.gates.toggle import toggle
from qode.gates.unitary import Unitary

WIDTH = 5
STANDARD = [
    *(library.XGate(), library.YGate(), library.HGate(), library.SXGate(), library.TGate()),
    *(library.RYGate(0.7), library.RZGate(-2.0), library.UGate(2.5, 0.3, -1.0), library.CXGate()),
    *(library.CZGate(), library.CPhaseGate(0.9), library.SwapGate(), library.CCXGate()),
    *(library.RXGate(1.3), library.RXXGate(0.4), library.CUGate(1.0, 2.0, 3.0, 0.5), AND),
]


def random_block(random, depth):
    """Gates of every kind, with global phases, work qubits, and pairs that undo each other."""
    c = Builder(WIDTH)
    c.phase = random.normal()
    for _ in range(4):
        target, *others = random.permutation(WIDTH).tolist()
        condition = {q: int(random.integers(2)) for q in others[: random.integers(1, WIDTH)]}
        gate, angle = STANDARD[random.integers(len(STANDARD))], random.normal()
        c.add(gate, *[target, *others][: gate.num_qubits])
        match random.integers(7 + depth * 3):
            case 0:
                flip_if(c, target, condition)
            case 1:
                phase_if(c, angle, condition | {target: 1})
            case 2:
                rotate_if(c, "yz"[angle > 0], angle, target, condition)
            case 3:
                multiplex(c, "y", random.normal(size=4), target, others[:2], fresh=True)
            case 4:
                c.add(
                    Unitary(np.linalg.qr(random.normal(size=(4, 4, 2)) @ [1, 1j])[0]), *others[:2]
                )
            case 5:
                with single_control(c, condition) as held:
                    rotate_if(c, "y", angle, target, {held: 1})
            case 6:
                c.add(toggle(3), target, *others[:3])
                c.rz(angle, target)
                c.add(toggle(3).adjoint, target, *others[:3])
            case _:
                outer = random_block(random, depth - 1)
                c.add(outer, target, *others)
                c.add(random_block(random, depth - 1).adjoint, *others, target)
                c.add(outer.adjoint, target, *others)
    return c.block("random")


@pytest.mark.parametrize("from_zero", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_the_block_acts_only_where_the_control_is_1(seed, from_zero):
    random = np.random.default_rng(seed)
    base = random_block(random, seed % 2)
    switched = Switched(base, from_zero=from_zero)
    assert switched.num_work == base.num_work
    off, on = random.normal(size=(2, 2**WIDTH, 2)) @ [1, 1j]
    off = np.eye(2**WIDTH)[0] if from_zero else off

    def image(block, state):
        return evolve(block, np.pad(state, (0, 2**block.num_qubits - len(state)))[None])[0]

    expected = np.append(off, image(base, on)[: 2**WIDTH])
    assert image(switched, np.append(off, on))[: len(expected)] == pytest.approx(
        expected, abs=1e-11
    )


def test_a_mark_gains_a_control():
    c = Builder(5)
    mark_if(c, 0, {1: 1, 2: 0, 3: 1, 4: 1})
    states = np.eye(2**7)[[0b011010, 0b111010, 0b101010]]
    found = evolve(Switched(c.block("mark"), from_zero=False), states)
    assert found == pytest.approx(np.eye(2**7)[[0b011010, 0b111011, 0b101010]])


@pytest.mark.parametrize(
    ("name", "method"), [("forced", "kernel"), ("heat16", "chebyshev"), ("heat16", "taylor")]
)
def test_a_control_adds_little_to_a_long_run(name, method):
    run = qode.plan(qode.example(name), method=method).design.layout.answer
    assert run.cx < Switched(run, from_zero=True).cx < 1.5 * run.cx


def test_a_long_sequence_is_counted_about_as_it_is_built():
    known = {}

    def built(gate):
        if not isinstance(gate, Block):
            return cx_count(gate)
        if id(gate) not in known:
            known[id(gate)] = sum(built(op.gate) for op in gate.body.ops)
        return known[id(gate)]

    run = qode.plan(qode.example("forced"), method="qsvt").design.layout.answer
    switched = Switched(run, from_zero=True)
    assert run.cx > 4000 and switched.cx == pytest.approx(built(switched), rel=0.05)
