import subprocess
import sys

import numpy as np
import pytest
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error

import qode
from qode.errors import InputError, LimitError
from qode.planning.choosing import make_plan
from qode.planning.planner import alternatives
from qode.running.shots import sample

SWING = qode.example("swing")
TURNING = qode.LinearODE([[0.3j, 0.6], [-0.6, -0.4j]], [1, 0.5j], 0.5)


@pytest.fixture(scope="module")
def plan():
    return make_plan(SWING, method="taylor", epsilon=0.01, amplify=False)


def assert_solves(result, problem, bias=0.0):
    x = problem.reference()
    x = x / np.sign(x[np.abs(x).argmax()])
    slack = (2 * result.plan.error_bound + bias) * np.linalg.norm(x)
    assert (abs(result.x - x) <= 4 * result.standard_errors["x"] + slack).all()
    assert result.standard_errors["x"].max() < 0.1 * np.linalg.norm(x)


def noisy(gate_error=0.0, readout=None):
    model = NoiseModel(["u", "cx"])
    if gate_error:
        model.add_all_qubit_quantum_error(depolarizing_error(gate_error, 2), "cx")
    if readout:
        model.add_all_qubit_readout_error(ReadoutError(readout))
    return AerSimulator(noise_model=model)


@pytest.mark.parametrize("backend", [None, "emulator"])
@pytest.mark.parametrize("method", ["kernel", "taylor"])
def test_noiseless_shots_give_the_solution(backend, method):
    result = sample(make_plan(SWING, method=method, epsilon=0.01), backend, shots=20_001, seed=1)
    assert_solves(result, SWING)
    assert result.x.dtype == float
    assert result.shots == 20_001
    assert result.emulated == (backend == "emulator")


@pytest.mark.parametrize("backend", [None, BasicSimulator(), GenericBackendV2(7, seed=1)])
def test_relative_phases_on_any_backend(backend):
    plan = make_plan(TURNING, method="taylor", epsilon=0.05, amplify=False)
    result = sample(plan, backend, shots=6000, seed=1)
    assert_solves(result, TURNING)
    assert result.plan is plan


def test_a_scalar_problem_has_its_magnitude():
    problem = qode.LinearODE(-2, 1, 0.5, b=6)
    result = sample(make_plan(problem, method="taylor"), None, seed=1)
    assert_solves(result, problem)
    np.testing.assert_array_equal(result.probabilities, [1])


def test_tomography_is_on_request_beyond_two_qubits():
    problem = qode.example("heat8")
    plan = make_plan(problem, method="taylor", epsilon=0.01)
    assert sample(plan, "emulator", seed=1).state is None
    assert_solves(sample(plan, None, shots=50_000, seed=1, tomography=True), problem)


def test_a_seed_repeats_the_shots(plan):
    for backend in (None, noisy(0.01)):
        first, again, other = (sample(plan, backend, shots=500, seed=s).x for s in (1, 1, 2))
        np.testing.assert_array_equal(first, again)
        assert not np.array_equal(first, other)


@pytest.mark.parametrize("gate_error", [0.0, 0.01])
def test_the_simulators_own_seed_repeats_the_shots(plan, gate_error):
    def shots(seed_simulator, **options):
        backend = noisy(gate_error)
        backend.set_options(seed_simulator=seed_simulator)
        return tuple(sample(plan, backend, shots=500, **options).x)

    assert shots(7) == shots(7) != shots(8)
    assert shots(7, seed=1) == shots(8, seed=1)


@pytest.mark.filterwarnings("error")
def test_a_cap_on_the_bond_dimension_warns_if_it_can_truncate(plan):
    def capped(cap):
        options = {"matrix_product_state_max_bond_dimension": cap}
        return AerSimulator(method="matrix_product_state", **options)

    with pytest.warns(qode.PromiseWarning, match="caps the bond dimension at 2"):
        sample(plan, capped(2), seed=1)
    assert_solves(sample(plan, capped(2 ** (plan.qubits // 2)), seed=1), SWING)


def test_the_users_noise_model_is_honoured(plan):
    result = sample(
        plan, noisy(0.3), shots=8000, seed=1, correct_norm=False, observables=["X", "Z"]
    )
    assert np.linalg.norm(result.expectations) < 0.3  # 1 for a pure state


def test_under_noise_the_norm_comes_from_an_unamplified_run():
    plan = next(p for p in alternatives(SWING, method="taylor", epsilon=0.1, k=3) if p.rounds)
    assert not plan.gauge.needs_probe
    result = sample(plan, noisy(0.003), shots=20_000, seed=1, tomography=False)
    amplified, _ = plan.gauge.estimate(
        {0: result.success_probability, 1: 1 - result.success_probability}
    )
    exact = np.linalg.norm(SWING.reference())
    assert result.norm == pytest.approx(exact, rel=0.1)
    assert amplified < 0.85 * exact


def test_readout_mitigation_undoes_readout_errors(plan):
    backend = noisy(readout=[[0.95, 0.05], [0.15, 0.85]])
    exact = np.abs(SWING.reference() / np.linalg.norm(SWING.reference())) ** 2
    raw = sample(plan, backend, shots=100_000, seed=1)
    mitigated = sample(plan, backend, shots=100_000, seed=1, readout_mitigation=True)
    assert abs(raw.probabilities - exact).min() > 0.05
    np.testing.assert_allclose(mitigated.probabilities, exact, atol=0.03)
    assert_solves(mitigated, SWING)


@pytest.mark.parametrize("backend", [None, noisy(0.01)])
def test_the_work_limit_holds(plan, backend):
    with pytest.raises(LimitError, match="max_work"):
        sample(plan, backend, max_work=10)


@pytest.mark.parametrize(
    ("backend", "options", "cause"),
    [
        (None, {"shots": 0}, "shots must be at least 1"),
        (None, {"shots": 1.5}, "shots must be an integer"),
        (None, {"shots": 1}, "at least 2 shots"),
        (None, {"seed": -1}, "seed"),
        (None, {"tomografy": True}, "did you mean 'tomography'"),
        (None, {"force": "yes"}, "force must be True or False"),
        (None, {"twirling": True}, "needs an IBM backend"),
        (noisy(0.01), {"dynamical_decoupling": True}, "needs an IBM backend"),
        ("emulator", {"record": "a.json"}, "needs a device"),
        ("boston", {}, "backend must be"),
        (3, {}, "backend must be"),
    ],
)
def test_bad_options_name_the_cause(plan, backend, options, cause):
    with pytest.raises(InputError, match=cause):
        sample(plan, backend, **options)


def test_only_ibm_backends_need_the_extra():
    script = """if True:
        import sys
        sys.modules["qiskit_ibm_runtime"] = None
        from qiskit.providers.fake_provider import GenericBackendV2
        from qiskit_aer import AerSimulator
        import qode
        from qode.running.shots import sample
        from qode.planning.choosing import make_plan
        from qode.planning.planner import alternatives

        plan = make_plan(qode.example("short"), method="taylor", epsilon=0.1)
        print(sample(plan, AerSimulator.from_backend(GenericBackendV2(5, seed=1)), shots=90).shots)
        for name in ("fake_boston", "ibm_boston"):
            try:
                sample(plan, name)
            except qode.MissingExtraError as error:
                print(error)
    """
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    shots, *errors = run.stdout.splitlines()
    assert shots == "90"
    assert len(errors) == 2 and all('pip install ".[ibm]"' in error for error in errors)
