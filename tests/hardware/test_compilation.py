import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import CZGate, Measure, RZGate, SXGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector, partial_trace, state_fidelity
from qiskit.transpiler import CouplingMap, InstructionProperties, QubitProperties, Target

from qode.errors import LimitError
from qode.hardware.calibration import noise_of
from qode.hardware.compilation import compile_circuit, measurement_circuits
from qode.sampling.options import SamplingOptions
from qode.sampling.settings import design


def device(coupling, errors=None):
    """A device whose couplers have an error of 1e-3, or the one in `errors`."""
    gates = ["cz", "rz", "sx", "x"]
    backend = GenericBackendV2(coupling.size(), gates, coupling_map=coupling, seed=1)
    for pair in list(backend.target["cz"]):
        error = (errors or {}).get(tuple(sorted(pair)), 1e-3)
        backend.target.update_instruction_properties("cz", pair, InstructionProperties(7e-8, error))
    return backend


def chain(length):
    circuit = QuantumCircuit(length)
    circuit.h(0)
    for qubit in range(1, length):
        circuit.cx(qubit - 1, qubit)
    return circuit


def steps(circuit):
    return {(i.name, tuple(circuit.find_bit(q).index for q in i.qubits)) for i in circuit}


def pairs(circuit):
    return {tuple(sorted(at)) for name, at in steps(circuit) if name == "cz"}


def test_routing_keeps_the_accepted_state_and_its_probability(plan):
    logical = plan.circuit(flag=False)
    compiled = compile_circuit(logical, device(CouplingMap.from_line(logical.num_qubits)), trials=3)
    routed = Statevector(compiled.gates).data.reshape([2] * logical.num_qubits, order="F")
    routed = routed.transpose(compiled.wires).ravel(order="F")
    expected = Statevector(logical).data[:2]
    overlap = np.vdot(expected, routed[:2])
    np.testing.assert_allclose(routed[:2], expected * np.sign(overlap), atol=1e-6)


def test_a_last_phase_on_the_system_survives():
    circuit = chain(1)
    circuit.s(0)  # a transpiler drops it before a measurement
    compiled = compile_circuit(circuit, device(CouplingMap.from_line(2)), trials=2)
    state = partial_trace(Statevector(compiled.gates), [1 - compiled.wires[0]])
    assert state_fidelity(state, Statevector(circuit)) == pytest.approx(1)


def test_every_setting_is_an_isa_circuit_on_the_same_qubits(plan, boston):
    logical = plan.circuit(flag=False)
    options = SamplingOptions(observables="Y", readout_mitigation=True)
    experiment = design(plan, {"main": logical.num_qubits}, options)
    compiled = compile_circuit(logical, boston, trials=1)
    circuits = measurement_circuits(experiment, {"main": compiled}, boston.target)
    assert len(circuits) == 5
    for circuit in circuits:
        used = {(name, at) for name, at in steps(circuit) if name != "barrier"}
        assert all(boston.target.instruction_supported(*step) for step in used)
        assert {at[0] for name, at in used if name == "measure"} == set(compiled.wires)


def test_the_layout_takes_the_best_couplers():
    errors = dict.fromkeys([(0, 1), (1, 2), (2, 3), (5, 6)], 0.1)
    compiled = compile_circuit(chain(3), device(CouplingMap.from_line(7), errors), trials=1)
    assert pairs(compiled.gates) == {(3, 4), (4, 5)}


def test_routing_avoids_a_dead_coupler():
    ring = chain(5)
    ring.cx(4, 0)
    compiled = compile_circuit(ring, device(CouplingMap.from_ring(5), {(1, 2): 1.0}), trials=1)
    assert (1, 2) not in pairs(compiled.gates)


def test_a_dead_coupler_that_cannot_be_avoided_shows_in_the_noise():
    compiled = compile_circuit(chain(3), device(CouplingMap.from_line(3), {(1, 2): 1.0}), trials=1)
    assert compiled.noise.faults > 6


def test_a_circuit_wider_than_the_device():
    with pytest.raises(LimitError, match=r"needs 4 qubits, but \w+ has 3"):
        compile_circuit(chain(4), device(CouplingMap.from_line(3)))


def test_noise_adds_up_gates_and_idle_time():
    target = Target(num_qubits=2, qubit_properties=[QubitProperties(t1=1e-4, t2=5e-5)] * 2)
    for gate, error, duration in (
        (SXGate(), 1e-3, 1e-7),
        (RZGate(1), 0, 0),
        (Measure(), 0.02, 1e-6),
    ):
        target.add_instruction(gate, {(q,): InstructionProperties(duration, error) for q in (0, 1)})
    target.add_instruction(CZGate(), {(0, 1): InstructionProperties(2e-7, 4e-3)})
    circuit = QuantumCircuit(2)
    circuit.sx(0)  # qubit 1 is still in its ground state, so it does not decay
    circuit.cz(0, 1)
    circuit.sx(0)  # qubit 1 waits
    circuit.cz(0, 1)
    noise = noise_of(circuit, [1, 0], target)
    assert (noise.two_qubit_gates, noise.readout) == (2, (0.02, 0.02))
    assert noise.duration == pytest.approx(1.6e-6)
    gates = -2 * np.log(1 - 1.5e-3) - 2 * np.log(1 - 5e-3)
    assert noise.faults == pytest.approx(gates + 1e-7 * (0.25 / 1e-4 + 0.5 / 5e-5))
