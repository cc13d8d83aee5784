import json
import os
import subprocess
import sys
from itertools import pairwise

import pytest

import qode
from qode.cli import main
from qode.counting.physical import estimate_physical

PLAN = qode.plan(qode.example("oscillator"), method="taylor", objective="t_count")


def test_better_and_faster_gates_make_a_smaller_and_quicker_machine():
    plain = PLAN.resources(error_rate=1e-3).physical
    better = PLAN.resources(error_rate=1e-4).physical
    slower = PLAN.resources(gate_time=50e-6).physical
    assert plain.qubits > 2 * PLAN.qubits * plain.code_distance**2
    assert plain.seconds > PLAN.resources().t_count * plain.code_distance * 50e-9
    assert better.qubits < plain.qubits
    assert better.code_distance < plain.code_distance
    assert slower.seconds == pytest.approx(1000 * plain.seconds)


def test_a_task_takes_longer_than_a_circuit(capsys):
    flags = ["--example=oscillator", "--method=taylor", "--error-rate=1e-3", "--json"]
    times = []
    for task in ([], ["--observable=Z", "--precision=0.01"]):
        assert main(["estimate", *flags, *task]) == 0
        times.append(json.loads(capsys.readouterr().out)["physical"]["seconds"])
    assert times[1] > 1000 * times[0]
    assert "physical qubits" in str(PLAN.resources(error_rate=1e-3))


def test_the_largest_count_does_not_overflow():
    found = estimate_physical(100, 10**16, 1, 1e-4, 1e-9)
    assert found.seconds > 10**16 * found.code_distance * 1e-9
    with pytest.raises(qode.LimitError, match="T gates"):
        estimate_physical(100, 10**17, 1, 1e-4, None)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"error_rate": 0.01}, "at most"),
        ({"error_rate": 0}, "positive"),
        ({"gate_time": 50}, "sec"),
    ],
)
def test_a_bad_machine_is_named(options, cause):
    with pytest.raises(qode.InputError, match=cause):
        PLAN.resources(**options)


def test_no_telemetry_is_started():
    program = """
import socket, threading
def refuse(*args, **kwargs):
    raise SystemExit("a network call")
socket.getaddrinfo = socket.socket.connect = refuse
from qode.counting.physical import estimate_physical
estimate_physical(5, 1000, 1, None, None)
import qdk.telemetry
assert not qdk.telemetry.TELEMETRY_ENABLED and threading.active_count() == 1
"""
    clean = {name: value for name, value in os.environ.items() if "TELEMETRY" not in name}
    subprocess.run([sys.executable, "-c", program], env=clean, check=True)


def test_better_gates_never_need_a_worse_machine():
    rates = 1e-3, 7e-4, 2.5e-4, 1.01e-4, 1e-4, 9e-5
    machines = [estimate_physical(17, 3_000_000, 1, rate, None) for rate in rates]
    for worse, better in pairwise(machines):
        assert better.qubits <= worse.qubits
        assert better.seconds <= worse.seconds
    assert machines[-1].qubits < machines[0].qubits / 5
