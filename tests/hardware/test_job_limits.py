import itertools

import pytest
from qiskit import QuantumCircuit

import qode
from qode.errors import LimitError
from qode.hardware import job_limits, resolve_backend

pytestmark = pytest.mark.usefixtures("one_layout")


def test_shots_are_split_only_at_the_limit_of_a_job(cloud, plan):
    cloud.status = "Queued"
    backend = resolve_backend("ibm_long_queue")
    assert backend.configuration().max_shots < 10**6
    assert len(qode.submit(plan, backend, shots=9_000_000).ids) == 1
    assert len(qode.submit(plan, backend, shots=21_000_000).ids) == 3
    assert max(job.program.shots * len(job.program.items) for job in cloud.jobs) <= 10**7


def test_a_job_may_have_more_circuits_than_the_configuration_says(cloud):
    cloud.status = "Queued"
    backend = resolve_backend("ibm_short_queue")
    problem = qode.LinearODE(qode.Stencil({0: -1}, 6), QuantumCircuit(6), 0.01)
    plan = qode.plan(problem, 0.1, method="taylor", amplify=False)
    labels = list(map("".join, itertools.product("ZXY", repeat=6)))[:301]
    qode.submit(plan, backend, shots=100_000, observables=labels)
    assert len(cloud.jobs[0].program.items) > backend.configuration().max_experiments == 300


def test_the_instructions_of_all_circuits_count_against_one_limit(monkeypatch):
    circuit = QuantumCircuit(2)
    circuit.sx(0)
    circuit.cz(0, 1)
    circuit.measure_all()
    monkeypatch.setattr(job_limits, "MAX_INSTRUCTIONS", 2 * (50 + 2 + 5 + 10))
    job_limits.check_circuits([circuit] * 2)
    with pytest.raises(LimitError, match="3 circuits take 201 control instructions"):
        job_limits.check_circuits([circuit] * 3)
