import matplotlib
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from qiskit import QuantumCircuit

import qode
from tests.support import METHODS

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="session")
def forced():
    return qode.solve(qode.example("forced"), backend="emulator")


@pytest.fixture(scope="session")
def complex_result():
    problem = qode.LinearODE([[-0.2, 1j], [0.5j, -0.1 + 1j]], [1, 0.5j], 1.5)
    return qode.solve(problem, backend="emulator")


@pytest.fixture(scope="session")
def sampled():
    return qode.solve(qode.example("swing"), 0.05, method="taylor", shots=2000, seed=1)


@pytest.fixture(scope="session")
def plans():
    return {method: qode.plan(qode.example("forced"), method=method) for method in METHODS}


@pytest.fixture(scope="session")
def huge_plan():
    x0 = QuantumCircuit(30)
    x0.h(range(30))
    problem = qode.LinearODE(qode.Stencil({-1: 1, 0: -2, 1: 1}, 30), x0, 100)
    return qode.plan(problem, 1e-6, final_norm=0.5)


@pytest.fixture(scope="session")
def loose_plan():
    with pytest.warns(qode.PromiseWarning):
        return qode.plan(qode.example("oscillator"), m=2, k=2, p=2)
