"""Shots of plans with a readout, with no ancilla, and with no query."""

import numpy as np
import pytest
from qiskit.providers.basic_provider import BasicSimulator
from qiskit_aer import AerSimulator

import qode
from qode.methods import registry
from qode.methods.options import Options
from qode.methods.readout import Readout, Reduction
from qode.methods.task import LinearTask
from qode.planning.plan import Plan
from tests.sampling.test_driver import assert_solves

A = np.diag([-0.2, -0.5, -0.1, -0.3]) + 0.6 * np.eye(4, k=2)
LIFTED = qode.LinearODE(A, [1, -0.8, 0.9, 0.7], 0.5)
READOUT = Readout(2, 3.0, np.array([1.0, 0.6]))
ANSWER = qode.LinearODE(np.zeros((2, 2)), 3 * READOUT.kept(LIFTED.reference()), 0.5)


def read_out(method, amplify):
    options = Options(epsilon=0.02, method=method, amplify=amplify)
    task = LinearTask(LIFTED, options, Reduction(problem=ANSWER, readout=READOUT))
    designs = [design for design in registry.get(method).designs(task) if not design.miss]
    return Plan(min(designs, key=lambda design: design.estimated_cx), options)


@pytest.mark.parametrize("backend", [None, "emulator"])
@pytest.mark.parametrize("amplify", [False, True])
@pytest.mark.parametrize("method", ["kernel", "taylor"])
def test_the_registers_block_and_units_must_read_zero(method, amplify, backend):
    plan = read_out(method, amplify)
    assert {"block", "units"} <= {register.name for register in plan.circuit().qregs}
    assert_solves(qode.solve(plan, backend=backend, shots=10**6, seed=1), ANSWER)


def test_a_record_keeps_the_bits_that_the_gauge_needs_zero(tmp_path):
    plan = read_out("kernel", False)
    assert plan.gauge.zeros
    job = qode.submit(plan, AerSimulator(), shots=10**6, seed=1, record=tmp_path / "run.json")
    assert_solves(qode.resume(job.path).result(), ANSWER)


@pytest.mark.parametrize("backend", [None, "emulator", BasicSimulator(), "fake_manila"])
@pytest.mark.parametrize("mitigated", [False, True])
def test_a_circuit_with_no_ancilla_and_no_query(backend, mitigated):
    problem = qode.LinearODE(A, [1, -2, 0.5, 3], 0)
    plan = qode.plan(problem, 0.01)
    assert (plan.circuit(flag=False).num_qubits, plan.queries) == (2, 0)
    result = qode.solve(plan, backend=backend, shots=7000, seed=1, readout_mitigation=mitigated)
    assert_solves(result, problem, bias=0.05 * (backend == "fake_manila"))
    assert result.norm == pytest.approx(np.linalg.norm(problem.x0))
    assert result.success_probability == 1
