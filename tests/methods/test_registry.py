"""A method that is added through the registry alone works everywhere."""

import json

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from qiskit import qasm3

import qode
from qode.cli import main
from qode.inversion.amplification import Interval
from qode.methods import registry
from qode.methods.base import Method
from qode.methods.design import Design
from qode.methods.diagram import Box, Panel
from qode.methods.solver import Outcome, Solver
from tests.support import assert_promise, exact, flagged, stock_state

DATA = [[0, 1], [-1, -0.2]], [1, 0.5], 0.2


class Step(Solver):
    """x(T) is about (I + A T) x0: one query of the shifted encoding."""

    method = "euler"
    queries = 1

    def __init__(self, task):
        self.problem, self.oracles = task.problem, task.oracles
        self.A = task.encodings[0].shifted(1 / self.problem.T)
        self.scale = self.A.alpha * self.problem.T * self.problem.x0_norm
        self.num_kept_qubits = self.A.num_system_qubits
        self.registers = {"system": self.A.num_system_qubits, "ancilla": self.A.num_ancillas}

    def build_core(self, c):
        self.oracles.apply(c, None)
        c.add(self.A.gate, *range(self.width))

    def core_panels(self):
        return [Panel([[Box("Euler", "query", ("system", "ancilla"))]])]

    def observe(self, kept):
        return kept[: self.problem.size]

    def emulate(self, advance):
        x0 = self.problem.x0
        return (x0 + self.problem.T * self.problem.A @ x0) / self.scale

    def read(self, observed):
        return Outcome(observed, self.scale)


class Euler(Method):
    name = "euler"

    def misfit(self, task):
        return super().misfit(task) or ("it takes no b" if task.problem.b_norm else None)

    def designs(self, task):
        solver, known = Step(task), task.knowledge
        span = known.growth.norm * task.problem.T
        error = (np.expm1(span) - span) * known.x0_norm / known.answer.low
        exact = Interval(*(known.unit * size / solver.scale for size in known.answer))
        amplitude, rounds, cx = task.amplified(exact, error, solver.core.cx, solver.width)
        errors = {"truncation": error, "inversion": 0.0, "rounding": 1e-15}
        return [
            Design(
                task=task,
                solver=solver,
                amplitude=amplitude,
                amplification=rounds,
                errors=errors,
                estimated_cx=cx,
                k=1,
                h=task.problem.T,
            )
        ]


@pytest.fixture
def plan(monkeypatch):
    monkeypatch.setattr(registry, "_METHODS", dict(registry._METHODS))
    registry.register(Euler())
    return qode.plan(qode.LinearODE(*DATA), 0.05, method="euler")


def test_it_plans_solves_and_counts(plan):
    for backend in (None, "emulator"):
        assert_promise(qode.solve(plan, backend=backend), exact(*DATA), 0.05)
    assert qode.solve(plan, shots=10**5, seed=0).norm == pytest.approx(1.1, abs=0.05)
    assert plan.resources().calls == {"O_A": 1, "O_x": 1, "O_b": 0}
    assert "euler" in qode.plan(plan.problem, 0.05, method="auto").method_costs


def test_it_is_drawn_and_exported(plan, tmp_path):
    matplotlib.use("Agg")
    assert "Euler" in [
        text.get_text() for text in qode.plots.circuit(plan, Figure().subplots()).texts
    ]
    (path,) = qode.export(plan, tmp_path / "euler.qasm")
    good = flagged(plan.circuit(), stock_state(qasm3.load(path)))[0]
    truth = exact(*DATA)
    assert abs(np.vdot(good, truth)) > 0.998 * np.linalg.norm(good) * np.linalg.norm(truth)


def test_the_command_takes_it(plan, capsys):
    flags = ["--A", "0 1; -1 -0.2", "--x0", "1,0.5", "--T", "0.2", "--epsilon", "0.05", "--json"]
    assert main(["estimate", *flags, "--method", "euler"]) == 0
    assert json.loads(capsys.readouterr().out)["plan"]["method"] == "euler"


def test_it_says_why_it_does_not_fit_and_which_do(plan):
    with pytest.raises(qode.InputError, match="it takes no b; methods that do: kernel, qsvt"):
        qode.plan(qode.LinearODE(*DATA, [1, 1]), method="euler")
