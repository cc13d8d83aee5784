import argparse
import json
import re
import subprocess
import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister, qasm3, qpy, transpile
from qiskit.circuit.library import CUGate, RCCXGate, UGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator

import qode
from qode.cli import export as command
from qode.files.formats.openqasm import to_openqasm
from qode.files.formats.qpy import to_qpy
from qode.files.formats.routines import Program
from qode.gates.block import Builder

PROBLEM = qode.LinearODE([[-0.3, 0.2j], [0.1, -0.1j]], [-1, 0.5j], 0.5, b=[0.2, -0.3])

STOCK_RUN = """
import json, sys
import numpy as np
from qiskit import qasm3, qpy, transpile
from qiskit_aer import AerSimulator

for path in sys.argv[1:]:
    circuit = qasm3.load(path) if path.endswith("qasm") else qpy.load(open(path, "rb"))[0]
    flat = transpile(circuit, basis_gates=["u", "cx"], optimization_level=1)
    flat.save_statevector()
    np.save(path + ".npy", AerSimulator().run(flat).result().get_statevector().data)
assert "qode" not in sys.modules
"""


def amplitudes(circuit):
    flat = transpile(circuit, basis_gates=["u", "cx"], optimization_level=1)
    flat.save_statevector()
    return AerSimulator().run(flat).result().get_statevector().data


def decoding_data(path):
    if path.suffix == ".qpy":
        with path.open("rb") as file:
            return qpy.load(file)[0].metadata
    return json.loads("".join(re.findall(r"^//(.*)", path.read_text(), re.MULTILINE)))


@pytest.mark.thinned(2)
@pytest.mark.parametrize(
    "cases", [{"taylor.qasm": 1e-6, "taylor.qpy": 1e-6, "qsvt.qpy": 0.2}, {"kernel.qasm": 0.2}]
)
def test_exports_solve_the_problem_in_a_process_without_qode(cases, tmp_path):
    plans = {
        tmp_path / name: qode.plan(PROBLEM, epsilon, method=name.partition(".")[0])
        for name, epsilon in cases.items()
    }
    for path, plan in plans.items():
        qode.export(plan, path)
    subprocess.run([sys.executable, "-c", STOCK_RUN, *plans], check=True)
    exact = PROBLEM.reference() / np.linalg.norm(PROBLEM.reference())
    for path, plan in plans.items():
        state, data = np.load(f"{path}.npy"), decoding_data(path)
        np.testing.assert_allclose(state, amplitudes(plan.circuit()), atol=1e-10)
        assert (data["version"], data["success"]) == (2, {"flag": 1})
        good = state[1 << data["registers"]["flag"][0] :][: data["size"]]
        assert np.linalg.norm(good) ** 2 >= 0.5
        assert np.sqrt(max(0, 1 - abs(np.vdot(exact, good)) ** 2 / np.vdot(good, good).real)) <= (
            plan.error_bound
        )


def test_the_probe_and_the_gauge_give_the_norm(tmp_path):
    plan = qode.plan(qode.example("short"), 0.05)
    (path,) = qode.export(plan, tmp_path / "short.qpy")
    with path.open("rb") as file:
        _, probe = qpy.load(file)
    gauge = probe.metadata["gauge"]
    weights = (abs(amplitudes(probe)) ** 2).reshape(-1, 2).sum(axis=1)
    bits = np.arange(len(weights)) & gauge["mask"]
    good = weights[(gauge["first"] <= bits) & (bits <= gauge["last"])].sum()
    norm = gauge["scale"] * np.sqrt(good / weights[bits == gauge["reference"]].sum())
    assert probe.metadata["role"] == "probe"
    assert norm == pytest.approx(np.linalg.norm(plan.problem.expected), rel=0.1)


def awkward_circuit():
    """Namesakes, names that are taken, phases, tiny angles and every standard gate."""
    rng = np.random.default_rng(3)
    top = Builder(3)
    for name in ["x", "gate", "diagonal", "2 ünd-3", "twin", "twin", *["family"] * 5]:
        inner, outer, angle = Builder(2), Builder(3), rng.normal()
        inner.ry(angle, 0)
        inner.cx(0, 1)
        inner.rz(-angle, 1)
        inner.rz(np.pi / 2 + 1e-11, 0)
        inner.phase = 0.3
        outer.add(inner.block(name), 2, 0)
        outer.ry(rng.normal(), 1)
        top.add(outer.block(name), 1, 2, 0)
    for gate in (UGate(0.1, 0.2, 0.3), CUGate(0.4, 0.5, 0.6, 0.7), RCCXGate()):
        top.add(gate, *range(gate.num_qubits))
    for name, gate in get_standard_gate_name_mapping().items():
        if 1 <= gate.num_qubits <= 3 and name not in ("measure", "reset", "delay"):
            top.add(gate.base_class(*rng.normal(size=len(gate.params))), *range(gate.num_qubits))
    top.phase = 1.25
    return top.fill(QuantumCircuit(QuantumRegister(1, "system"), QuantumRegister(2, "work")))


@pytest.mark.slow
def test_both_formats_keep_the_exact_unitary(tmp_path):
    circuit = awkward_circuit()
    text = to_openqasm(Program(circuit), "comment")
    (tmp_path / "file").write_bytes(to_qpy([(Program(circuit), {})]))
    with (tmp_path / "file").open("rb") as file:
        for loaded in (qasm3.loads(text), *qpy.load(file)):
            assert loaded.qregs == circuit.qregs
            np.testing.assert_allclose(Operator(loaded).data, Operator(circuit).data, atol=1e-13)
    assert len(re.findall(r"^gate family_\d+\(a0", text, re.MULTILINE)) == 2


def test_repeated_blocks_are_defined_once(tmp_path):
    plan = qode.plan(qode.example("oscillator"))
    solution, probe = qode.export(plan, tmp_path / "oscillator.qasm")
    text = solution.read_text()
    assert len(re.findall(r"^gate U_C_\d", text, re.MULTILINE)) == 1
    assert text.count("\n") < plan.resources().cx / 10
    assert (probe.name, decoding_data(probe)["role"]) == ("oscillator.probe.qasm", "probe")


def test_an_oversize_export_is_refused_unbuilt(tmp_path, monkeypatch):
    plan = qode.plan(qode.example("long"))
    monkeypatch.delattr(qode.Plan, "circuit")
    with pytest.raises(qode.LimitError, match=r"export \.qasm.*max_gates"):
        qode.export(plan, tmp_path / "long.qpy")
    with pytest.raises(qode.LimitError, match="limit of 1,000; loosen"):
        qode.export(plan, tmp_path / "long.qasm", max_gates=1000)
    assert not list(tmp_path.iterdir())


def test_bad_arguments(tmp_path):
    plan = qode.plan(PROBLEM, 0.1, method="taylor")
    with pytest.raises(qode.InputError, match=r"must end in \.qasm or \.qpy"):
        qode.export(plan, tmp_path / "circuit.json")
    with pytest.raises(qode.InputError, match="needs a plan"):
        qode.export(PROBLEM, tmp_path / "circuit.qasm")
    with pytest.raises(qode.InputError, match="cannot write"):
        qode.export(plan, tmp_path / "absent" / "circuit.qasm")


def test_the_command(tmp_path, capsys):
    parser, path = argparse.ArgumentParser(), tmp_path / "swing.qasm"
    command.register(parser.add_subparsers())
    words = "export --example swing --method taylor --epsilon 0.1 --no-flag -o"
    arguments = parser.parse_args([*words.split(), str(path)])
    arguments.run(arguments)
    assert capsys.readouterr().out.startswith(f"wrote {path}")
    data = decoding_data(path)
    assert data["success"] == dict.fromkeys(data["registers"].keys() - {"system"}, 0)
    good = amplitudes(qasm3.load(path))[:2]
    expected = qode.example("swing").expected
    assert np.linalg.norm(good / np.linalg.norm(good) - expected / np.linalg.norm(expected)) <= 0.1
