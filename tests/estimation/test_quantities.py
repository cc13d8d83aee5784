"""Quantities from amplitudes and by amplitude estimation."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import SparseObservable, SparsePauliOp, Statevector
from qiskit_aer import AerSimulator

import qode
from qode.estimation.interference import Interference, Overlap
from qode.estimation.procedure import Procedure, ideal_source
from qode.estimation.projectors import Reflections
from qode.estimation.request import Request
from qode.problems.quantities import Quantity, circuit_bias, exact_quantities
from qode.simulation.estimator import Estimator
from qode.simulation.simulator import Simulator
from tests.support import METHODS, exact

DATA = [[-1, 0.5], [0.5, -0.3]], [10, -5], 0.6, [3, -2]
PROBLEM, X = qode.LinearODE(*DATA), exact(*DATA)
ASKED = [[0, 2], Quantity([1, 1j], 3), qode.diagonal([-1.0, 0.5]), [0, 0]]
VALUES = np.array([2 * X[1], 3 + X[0] + 1j * X[1], 0.5 * X[1] ** 2 - X[0] ** 2, 0])


def inside(values, intervals):
    """Whether every value is in its interval, part by part."""
    low, high = np.transpose(intervals)
    parts = [
        (part(low) <= part(values)) & (part(values) <= part(high)) for part in (np.real, np.imag)
    ]
    return bool(np.all(parts))


def twisted():
    """A circuit for a complex c, with a global phase."""
    circuit = QuantumCircuit(2, global_phase=0.4)
    circuit.u(1.0, 0.5, -0.2, 0)
    circuit.cx(0, 1)
    circuit.rx(0.8, 1)
    return circuit


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("atol", [None, 0.05])
def test_every_method_gives_signs_phases_and_units(method, atol):
    options = {"method": method, "backend": "emulator", "seed": 0}
    result = qode.solve(PROBLEM, quantities=ASKED, atol=atol, **options)
    assert VALUES[0].real < 0 and inside(VALUES, result.intervals["quantities"])
    assert abs(result.intervals["quantities"] - result.quantities[:, None]).max() <= 0.05 * (
        1 if atol else 10
    )


@pytest.mark.parametrize(
    "problem",
    [
        qode.SecondOrderODE([[2, -1], [-1, 2]], [1, 0], [0, 1], 1.0),
        qode.QuadraticODE([[-1, 0], [0, -2]], 0.2, [0.5, -0.4], 1.0),
        qode.LinearODE(qode.Varying([-np.eye(2), ([[0, 1], [-1, 0]], np.cos)]), [1, 0], 0.5),
        qode.LinearODE(DATA[0], DATA[1], 0.6, M=[2, 0.5], lift=[8, -4]),
        qode.lindblad([[0, 1], [1, 0]], [[[0, 0.5], [0, 0]]], [1, 0], 0.5),
        qode.LinearODE(DATA[0], DATA[1], 0),
    ],
    ids=["second order", "quadratic", "varying", "mass", "Lindblad", "no time"],
)
def test_every_kind_of_problem(problem):
    c = np.arange(problem.size) - 2.0
    plan = qode.plan(problem, method="qsvt" if getattr(problem, "is_varying", 0) else "taylor")
    options = {"quantities": c, "backend": "emulator", "seed": 0}
    for how in {}, {"atol": 0.05}, {"shots": 10**7}:
        found = qode.solve(plan, **options, **how).intervals["quantities"]
        assert inside(c @ problem.reference(), found) and abs(np.diff(found)) < 0.2


@pytest.mark.parametrize(
    ("method", "data", "c"),
    [
        ("kernel", ([[0, 1], [-30, 0]], [1, 0], 0.02), [1, -0.5]),
        ("qsvt", (-np.eye(2), [-1, 0], 0.1, [0.5, 0]), [1, 0]),
        ("taylor", ([[0, 1], [-100, 0]], [1, 0], 0.1), [1, 0.2j]),
        ("chebyshev", (1j * np.eye(4, k=1) + 1j * np.eye(4, k=-1), np.arange(4), 1), twisted()),
        ("lchs", ([[-0.2, 1], [-1, -0.4]], [1, 0], 0.5), [0, 1]),
        ("trotter", (SparsePauliOp(["X", "Z", "I"], [1j, -0.3, 2j]), [1, 2], 0.5), [1, 1]),
    ],
)
def test_the_circuits_on_aer_have_the_amplitudes_that_the_emulator_takes(method, data, c):
    problem = qode.LinearODE(*data)
    plan = qode.plan(problem, 0.03, method=method)
    weight = qode.diagonal(np.linspace(-1, 2, problem.size))
    request = Request.of(problem, None, None, None, [c, weight], 100)
    procedure, estimator = Procedure(plan.design, request), Estimator(request, Simulator())
    draw = estimator._sampler(procedure, np.random.default_rng(0))
    amplitudes = estimator._emulated(plan, procedure)
    for name in procedure.names:
        for runs in (1, 3) if name == "X0" else (1,):
            expected = np.sin(runs * np.arcsin(amplitudes[name])) ** 2
            slack = 0.02 if name == "copies" else 1e-5  # the probe does not collect its copies
            assert draw(name, runs, 10**14) / 1e14 == pytest.approx(expected, abs=slack)


def test_a_quantitys_circuit_gives_its_value_on_stock_aer():
    plan = qode.plan(PROBLEM, method="taylor")
    (quantity,) = PROBLEM.checked_quantities([1, 3])
    block = Interference(plan.design).event(Overlap.of(quantity, plan.design), "X").run
    circuit = QuantumCircuit(block.num_qubits)
    circuit.append(block, circuit.qubits)
    circuit = transpile(circuit, AerSimulator(), optimization_level=1)
    circuit.save_probabilities([0])
    zero, one = AerSimulator().run(circuit).result().data()["probabilities"]
    assert quantity.norm * plan.gauge.scale * (zero - one) == pytest.approx(X @ [1, 3], abs=0.03)


def test_a_whole_estimation_on_aer_is_saved_and_shown(tmp_path):
    asked = [Quantity([0, 1], label="level")]
    result = qode.solve(PROBLEM, 0.01, method="chebyshev", quantities=asked, atol=1.0, seed=1)
    assert inside(X[1], result.intervals["quantities"]) and not result.emulated
    again = qode.load_result(result.save(tmp_path / "result.json"))
    assert again.to_dict() == result.to_dict() and "level" in str(again)


@pytest.mark.parametrize("method", ["taylor", pytest.param("kernel", marks=pytest.mark.slow)])
def test_coverage_growth_and_prediction(method):
    asked, values, spent = ASKED[::2], VALUES[::2], {}
    for atol, count in [(0.2, 200), (0.002, 15)]:
        task = {"quantities": asked, "atol": atol, "confidence": 0.8}
        plan = qode.solve(PROBLEM, method=method, backend="emulator", **task).plan
        request = Request.of(PROBLEM, None, None, 0.8, asked, atol)
        procedure = Procedure(plan.design, request)
        amplitudes = Estimator(request, Simulator("emulator"))._emulated(plan, procedure)
        seeds = map(np.random.default_rng, range(count))
        runs = [procedure.run(ideal_source(amplitudes, random)) for random in seeds]
        assert np.mean([inside(values, run.quantities) for run in runs]) >= 0.8
        assert max(np.diff(run.quantities).max() for run in runs) <= 2 * atol * (1 + 1e-9)
        spent[atol] = np.median([run.runs for run in runs]) * plan.degree
        assert 0.5 < plan.resources(**task).task.total_queries / spent[atol] < 2
    assert 30 < spent[0.002] / spent[0.2] <= 400


def test_the_bounds_on_a_quantity_are_reached():
    """The error lies along c, or along x where w is largest."""
    x, bound = np.array([3.0, 0.0]), 0.1
    asked = qode.LinearODE(-np.eye(2), x, 1).checked_quantities([[2, 0], qode.diagonal([5.0, 1])])
    read = (1 - 2 * bound) * x
    assert exact_quantities(asked, read, bound)[1][:, 1] == pytest.approx([6, 45])
    far = (1 + 2 * bound) * 3
    assert circuit_bias(2, 3, 2 * bound, 0.5, squared=False) == pytest.approx(2.5 * far - 6)
    assert circuit_bias(5, 3, 2 * bound, 0, squared=True) == pytest.approx(5 * far**2 - 45)


@pytest.mark.parametrize("how", [{"shots": 10**13}, {"atol": None}])
def test_the_intervals_include_the_circuits_error(how):
    """The counts alone would leave an interval that misses the value."""
    plan = qode.plan(PROBLEM, 0.02, method="chebyshev")
    error = qode.solve(plan, backend="emulator").x - X
    c = error / np.linalg.norm(error)
    how = how if "shots" in how else {"atol": 2.7 * plan.error_bound * np.linalg.norm(X)}
    result = qode.solve(plan, quantities=c, backend="emulator", seed=0, **how)
    assert inside(c @ X, result.intervals["quantities"])
    assert np.ptp(result.intervals["quantities"]) >= 4 * plan.error_bound * np.linalg.norm(X)


def test_the_intervals_include_the_error_of_loading_c():
    """x0 is a basis state and T is 0, so the circuit has no error but that of c."""
    c = np.exp(-(np.linspace(-3, 3, 256) ** 2))
    c[100] += 0.2
    problem = qode.LinearODE(np.eye(256), np.eye(256)[100], 0)
    plan = qode.plan(problem, 0.2)
    result = qode.solve(plan, quantities=c, shots=10**13, backend="emulator", seed=0)
    assert abs(result.quantities[0] - c[100]) > 0.1 > 1e6 * plan.error_bound
    assert inside(c[100], result.intervals["quantities"])


def test_atol_chooses_epsilon_unless_it_is_given():
    task = {"quantities": [1, 0], "atol": 1e-5}
    chosen = qode.solve(PROBLEM, method="taylor", backend="emulator", seed=0, **task)
    assert 1e-8 < chosen.plan.epsilon < 1e-6
    assert qode.plan(PROBLEM, method="taylor").resources(**task).task.epsilon == chosen.plan.epsilon
    with pytest.raises(qode.InputError, match=r"finer than epsilon allows.*epsilon=1e-07"):
        qode.plan(PROBLEM, 1e-3, method="taylor").resources(**task)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"quantities": [1, 2, 3]}, "quantity 0 must be a vector of length 2 to match x"),
        ({"quantities": [[1, 0], [np.nan, 0]]}, "quantity 1 must be finite"),
        ({"quantities": "ZZ"}, "Pauli strings are observables"),
        ({"quantities": qode.operator([[0, 1], [1, 0]])}, "must be real and diagonal"),
        ({"quantities": qode.diagonal([1, 2, 3])}, "must have the size 2 of x"),
        ({"atol": 0.1}, "give quantities too"),
        ({"quantities": [1, 0], "precision": 0.1}, "give atol too"),
        ({"quantities": [1, 0], "atol": 0.1, "observables": "Z"}, "give precision too"),
        ({"quantities": [1, 0], "atol": 0}, "atol must be positive"),
        ({"quantities": [1, 0], "atol": [1, 2]}, "one for each of the 1 quantities"),
        ({"quantities": [1, 0], "atol": 0.1, "shots": 9}, "atol needs a noiseless simulator"),
        ({"quantities": [1, 0], "atol": 1e-3, "epsilon": 0.01}, "finer than epsilon allows"),
        ({"quantities": [1, 0], "atol": 1e-15}, "atol = 1e-15 needs.*double precision"),
        ({"quantities": [1, 0], "atol": 2e-12, "method": "qsvt"}, "atol = 2e-12 needs epsilon"),
        ({"quantities": [Quantity([1, 0], 1e18)], "atol": 0.1}, "rounding can move"),
        ({"quantities": [1, 0], "atol": 1e-4, "final_norm": 1e-3, "method": "qsvt"}, "far above"),
    ],
)
def test_a_bad_request_is_named(options, cause):
    with pytest.raises(qode.QodeError, match=cause):
        qode.solve(PROBLEM, **{"method": "taylor", "backend": "emulator", "seed": 0} | options)


def test_a_sum_of_projectors_and_paulis_is_encoded_and_measured():
    terms = [("0+r1l-X", 0.7), ("1I0Y1+Z", -1.2), ("0101010", 2), ("IIIIIIZ", 0.3), ("I" * 7, 1)]
    observable = SparseObservable.from_list(terms)
    matrix = SparsePauliOp.from_sparse_observable(observable).to_matrix()
    state = np.random.default_rng(0).normal(size=(128, 2)) @ [1, 1j]
    state += 9 * Statevector.from_label("0+r1l-+").data + 9 * Statevector.from_label("100r1+1").data
    mean = np.vdot(state, matrix @ state).real / np.vdot(state, state).real
    plan = qode.plan(qode.LinearODE(np.eye(128), state, 0))
    assert isinstance(plan.problem.observables(observable)[0], SparseObservable)
    assert qode.solve(plan, observables=observable).expectations == pytest.approx([mean])
    for how in {"shots": 10**6}, {"precision": 0.3}:
        found = qode.solve(plan, observables=observable, seed=0, **how).expectations
        assert found == pytest.approx([mean], abs=how.get("precision", 0.01))
    small = Reflections(SparseObservable.from_list([("l+Y", 0.7), ("r0I", -1.2), ("Z-1", 2)]))
    assert qode.verify(small) < 1e-12


def test_a_projector_and_a_point_are_costed_on_2_to_the_30_cells():
    ring = {"x": (0, 1, 2**30)}
    pde = qode.PDE("u_t = 0.01 * u_xx", ring, "2 + cos(2 * pi * x)", 1, boundary="periodic")
    plan = qode.plan(pde, method="fourier", final_norm=2**16)
    projector = plan.resources(observables=SparseObservable("01" * 15), precision=1e-2).task
    point = plan.resources(quantities=pde.quantity("u", x=0.3), atol=0.01).task
    for task in projector, point:
        assert task.qubits < 100 and task.cx < 20_000 * task.runs


@pytest.mark.parametrize(
    ("name", "text", "where", "read", "atol"),
    [
        ("wall", "u", {"mean": True}, lambda u, _: u.mean(), 0.02),
        ("option", "V", {"S": 100}, lambda V, S: np.interp(100, S, V), 0.02),
        # At the cold face -u_x = 14 (u - 5), and u there is half a cell beyond the last centre.
        ("wall", "-u_x", {"x": 0.32}, lambda u, _: 14 * (u[-1] - 5) / (1 + 14 * 0.0025), 0.5),
        ("tunnel", "abs(psi)**2", {"x": (0, 20)}, lambda u, x: abs(u) ** 2 @ (x > 0) / 6.4, 0.005),
    ],
)
@pytest.mark.thinned(4)
def test_the_numbers_of_the_examples(name, text, where, read, atol):
    pde, method = qode.example(name), "fourier" if name == "tunnel" else "chebyshev"
    value, quantity = read(pde.reference(), *pde.grid.values()), pde.quantity(text, **where)
    result = qode.solve(
        pde, method=method, quantities=quantity, atol=atol, backend="emulator", seed=0
    )
    assert inside(value, result.intervals["quantities"]) and abs(value) > 100 * atol
    assert np.ptp(result.intervals["quantities"]) <= 2 * atol
