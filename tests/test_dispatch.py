import re
import warnings

import numpy as np
import pytest

import qode
from qode.cli import main
from qode.simulation.simulator import Simulator
from tests.support import assert_promise

OSCILLATOR = qode.example("oscillator")


def refusal(problem, **options):
    with pytest.raises(qode.QodeError) as caught:
        qode.solve(problem, **options)
    return str(caught.value)


@pytest.mark.parametrize("options", [{}, {"shots": 1000}])
def test_a_refused_default_gives_way_to_the_cheapest_that_runs(options):
    with pytest.warns(qode.MethodWarning, match='"kernel" cannot run here.*Using method='):
        result = qode.solve(OSCILLATOR, max_work=1e7, **options)
    assert result.plan.method != "kernel"
    assert "in place of" in str(result)
    if not options:
        assert_promise(result, OSCILLATOR.expected, 1e-3)


def test_the_command_says_which_method_ran(capsys):
    assert main(["solve", "--example", "oscillator", "--max-work", "1e7"]) == 0
    assert "Using method=" in capsys.readouterr().err


@pytest.mark.parametrize("options", [{"method": "kernel"}, {"m": 4}])
def test_a_named_method_is_never_replaced_and_its_advice_works(options):
    message = refusal(OSCILLATOR, max_work=1e7, **options)
    (method,) = re.findall(r'works with method="(\w+)"', message)
    assert_promise(qode.solve(OSCILLATOR, max_work=1e7, method=method), OSCILLATOR.expected, 1e-3)
    assert 'backend="emulator"' in message
    assert qode.solve(OSCILLATOR, max_work=1e7, backend="emulator", **options).emulated


@pytest.mark.thinned(2)
@pytest.mark.parametrize("backend", [None, "emulator"])
def test_the_first_refusal_quotes_the_real_work(backend):
    plan = qode.plan(qode.example("short"))
    (enough,) = re.findall(r"max_work=(\S+)", refusal(plan, backend=backend, max_work=1))
    assert qode.solve(plan, backend=backend, max_work=float(enough)).plan is plan
    assert "work limit" in refusal(plan, backend=backend, max_work=float(enough) / 1.3)


@pytest.mark.slow
def test_auto_is_not_advised_to_its_user_and_neither_is_a_shorter_time():
    problem = qode.LinearODE([[0, 1, 0], [-1, 0, 1], [0, -1, -1e-5]], [1, 0, 0], 3e6)
    message = refusal(problem, method="auto", max_work=1e7)
    assert "auto" not in message
    assert "with T" not in message


def test_a_step_response_is_not_said_to_decay():
    rising = qode.LinearODE([[0, 1], [-1, -1e-3]], [0, 0], 2000, [0, 1])
    assert "decay" not in refusal(rising, method="kernel", max_work=1e4)


def test_a_slow_default_names_a_quick_method_at_the_start(monkeypatch):
    work = Simulator().admit(qode.plan(OSCILLATOR))
    monkeypatch.setattr("qode.running.dispatch.WORK_PER_SECOND", work / 300)
    monkeypatch.setattr(Simulator, "run", lambda *_: pytest.fail("it ran before the notice"))
    slow = pytest.raises(qode.MethodWarning, match=r'about 5 minutes; method="\w+" takes about')
    with warnings.catch_warnings(action="error"), slow:
        qode.solve(OSCILLATOR)


def test_a_quick_default_says_nothing():
    with warnings.catch_warnings(action="error"):
        assert qode.solve(qode.example("short")).plan.method == "kernel"


def test_a_plan_beyond_reach_gets_advice_that_was_tried():
    problem = qode.LinearODE(np.diag([-1, -25]), [0, 1], 1)
    with pytest.raises(qode.InputError, match=r"beyond reach.*It works with") as caught:
        qode.plan(problem, 1e-9, method="auto", rescale=False)
    (epsilon,) = map(float, re.findall(r"works with epsilon = (\S+)", str(caught.value)))
    assert qode.plan(problem, epsilon, method="auto", rescale=False).error_bound <= epsilon
