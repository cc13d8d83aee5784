"""Runs on backends that need no account."""

from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import random_unitary
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

import qode
from qode.errors import InputError, LimitError

pytestmark = pytest.mark.usefixtures("one_layout")

SHORT = qode.example("short")
SMALL = {"method": "taylor", "epsilon": 0.1, "seed": 1}


def assert_solves(result, x):
    norm = np.linalg.norm(x)
    assert abs(np.vdot(x / norm, result.state)) ** 2 > 0.98
    assert result.norm == pytest.approx(norm, rel=0.1)


@pytest.fixture(scope="module")
def short():
    return qode.plan(SHORT, 0.1, method="taylor")


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    "make",
    [
        lambda: "fake_manila",
        lambda: GenericBackendV2(5, seed=1),
        lambda: AerSimulator.from_backend(FakeManilaV2()),
    ],
    ids=["name", "generic", "from_backend"],
)
def test_solve_on_every_kind_of_device(make):
    result = qode.solve(SHORT, backend=make(), shots=4000, **SMALL)
    assert_solves(result, SHORT.reference())
    assert result.shots == 4000 and list(Path().iterdir()) == []


@pytest.mark.slow
def test_three_complex_unknowns(boston):
    A = [[-0.2, 0.5j, 0.1], [0.3, -0.1j, 0.4], [-0.2j, 0.2, -0.3]]
    problem = qode.LinearODE(A, [0.5, 1.5, -0.7j], 0.3)
    result = qode.solve(problem, backend=boston, shots=18_000, **SMALL)
    assert_solves(result, problem.reference())
    assert result.probabilities.shape == (3,)


def test_the_users_own_circuits(boston):
    U, V = random_unitary(4, seed=1), random_unitary(2, seed=1)
    encoding, x0 = QuantumCircuit(2), QuantumCircuit(1)
    encoding.unitary(U, [0, 1])
    x0.unitary(V, [0])
    problem = qode.LinearODE(qode.BlockEncoding(encoding, 1.0, 1), x0, 0.2)
    result = qode.solve(problem, backend=boston, shots=6000, **SMALL)
    assert_solves(result, qode.LinearODE(U.data[:2, :2], V.data[:, 0], 0.2).reference())


def test_error_suppression_on_a_fake_backend(short, boston):
    options = {"dynamical_decoupling": True, "twirling": True, "readout_mitigation": True}
    result = qode.submit(short, boston, shots=8000, seed=1, **options).result()
    assert_solves(result, SHORT.reference())


def test_force_runs_what_would_be_refused(no_advice):
    device = GenericBackendV2(5, seed=1)
    for properties in device.target["cx"].values():
        properties.error = 0.19
    plan = qode.plan(qode.example("growing"), 0.1, method="taylor")
    with pytest.raises(LimitError, match="would return noise"):
        qode.submit(plan, device)
    job = qode.submit(plan, device, shots=2000, seed=1, force=True)
    assert job.forecast.is_noise and job.result().shots == 2000


def test_a_job_is_saved_and_resumed(short):
    job = qode.submit(short, GenericBackendV2(5, seed=1), shots=500, seed=1, observables="X")
    job.cancel()  # too late
    assert (job.status(), job.path, job.ids) == ("DONE", None, ())
    resumed = qode.resume(job.save("run.json"))
    assert resumed.status() == "DONE" and resumed.forecast is None
    assert resumed.result().to_dict() == job.result().to_dict()


def test_a_record_is_reused_by_the_same_run_and_kept_from_any_other(short):
    backend, options = AerSimulator(), {"shots": 500, "record": "run.json"}
    first = qode.submit(short, backend, **options).result()
    text = Path("run.json").read_text()
    with pytest.warns(UserWarning, match="nothing was submitted"):
        again = qode.submit(qode.plan(SHORT, 0.1, method="taylor"), backend, **options)
    np.testing.assert_array_equal(again.result().x, first.x)

    turned = qode.LinearODE(SHORT.A, SHORT.x0[::-1], SHORT.T)
    scaled = qode.LinearODE(SHORT.A, 2 * SHORT.x0, SHORT.T)
    others = [(qode.plan(problem, 0.1, method="taylor"), {}) for problem in (turned, scaled)]
    for plan, changes in [*others, (short, {"shots": 501}), (short, {"observables": "X"})]:
        with pytest.raises(InputError, match="record of another run"):
            qode.submit(plan, backend, **options | changes)
    assert Path("run.json").read_text() == text


def test_a_file_that_is_no_record_is_not_overwritten(short):
    Path("notes.json").write_text("{}")
    with pytest.raises(InputError, match="is not a job record"):
        qode.submit(short, AerSimulator(), record="notes.json")
    assert Path("notes.json").read_text() == "{}"


@pytest.mark.parametrize("backend", [None, "emulator"])
def test_submit_needs_a_backend(short, backend):
    with pytest.raises(InputError, match=r"use qode\.solve"):
        qode.submit(short, backend)
