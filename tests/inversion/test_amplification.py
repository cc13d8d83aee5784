import numpy as np
import pytest
from qiskit.quantum_info import Statevector

from qode.gates.block import Builder
from qode.gates.preparation import prepare
from qode.inversion.amplification import Amplification, Interval, Rounds
from tests.support import random_complex


@pytest.mark.parametrize("low", [1e-3, 0.02, 0.1, 0.26, 0.5, 0.7, 0.71, 0.99])
@pytest.mark.parametrize("ratio", [1, 1.01, 1.7, 3, 1000])
def test_no_amplitude_in_the_interval_is_overshot(low, ratio):
    interval = Interval(low, min(1.0, low * ratio))
    chosen = Amplification.for_amplitude(interval)
    reached = [abs(chosen.gain(a) * a) ** 2 for a in np.geomspace(*interval, 60)]
    assert min(reached) + 1e-9 >= chosen.least_probability(interval) >= 0.5
    assert chosen.runs <= 0.9 / low + 2


@pytest.mark.parametrize("damping", [0.0, 0.2])
def test_the_amplitude_is_recovered_from_the_probability(damping):
    chosen = Amplification(3, damping)
    for amplitude in (0.01, 0.1, 0.2):
        assert chosen.amplitude(chosen.probability(amplitude)) == pytest.approx(amplitude)


@pytest.mark.parametrize("chosen", [Amplification(1), Amplification(2), Amplification(3, 0.15)])
def test_the_gates_multiply_the_good_part_by_the_gain(chosen):
    start = random_complex(np.random.default_rng(0), 16)
    start /= np.linalg.norm(start)
    run = prepare(start, "run")
    c = Builder(4)
    c.add(run, *range(4))
    c.add(Rounds(run, 1, chosen), *range(4))
    final = Statevector(c.block("all").definition).data
    assert np.abs(final[:2] - chosen.gain(np.linalg.norm(start[:2])) * start[:2]).max() < 1e-12
