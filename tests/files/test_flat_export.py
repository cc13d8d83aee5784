import re
from pathlib import Path

import numpy as np
import pytest
from pytket.qasm import circuit_from_qasm
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.quantum_info import Operator, Statevector

import qode
from qode.cli import main
from qode.files.formats.flat import BASIC_GATES, flattened, to_flat_openqasm
from qode.inversion.gauge import NormGauge
from tests.files.test_export import PROBLEM, amplitudes, awkward_circuit, decoding_data

SAMPLES = Path(__file__).parent / "samples"


def test_pytket_solves_the_problem_from_a_flat_export(tmp_path):
    plan = qode.plan(PROBLEM, 0.01, method="taylor", amplify=False)
    (path,) = qode.export(plan, tmp_path / "flat.qasm", flat=True)
    data, circuit = decoding_data(path), circuit_from_qasm(str(path))
    state = circuit.get_statevector().reshape([2] * circuit.n_qubits).T.ravel()  # big-endian
    good = state[1 << data["registers"]["flag"][0] :][: data["size"]]
    x = data["gauge"]["scale"] * np.exp(1j * data["omitted_phase"]) * good
    exact = PROBLEM.reference()
    assert np.linalg.norm(x - exact) <= 2 * plan.error_bound * np.linalg.norm(exact)


@pytest.mark.slow
def test_both_versions_keep_the_unitary_but_for_the_omitted_phase():
    circuit = awkward_circuit()
    flat = flattened(circuit)
    two, three = (to_flat_openqasm(flat, "comment", version=version) for version in (2, 3))
    assert not re.search(r"^(include|gate|gphase|cx)\b", three, re.MULTILINE)
    included = three.replace(";", '; include "stdgates.inc";', 1)
    for loaded in (qasm2.loads(two, strict=True), qasm3.loads(included)):
        assert set(loaded.count_ops()) <= {*BASIC_GATES, "cz"}
        found = np.exp(1j * flat.global_phase) * Operator(loaded).data
        np.testing.assert_allclose(found, Operator(circuit).data, atol=1e-13)


def test_flat_qpy_keeps_its_registers_and_its_phase(tmp_path):
    plan = qode.plan(PROBLEM, 0.1, method="taylor", amplify=False)
    (path,) = qode.export(plan, tmp_path / "flat.qpy", flat=True)
    with path.open("rb") as file:
        (loaded,) = qpy.load(file)
    assert set(loaded.count_ops()) <= set(BASIC_GATES) and loaded.qregs == plan.circuit().qregs
    np.testing.assert_allclose(amplitudes(loaded), amplitudes(plan.circuit()), atol=1e-10)


def test_an_oversize_flat_export_is_refused_unbuilt(tmp_path, monkeypatch):
    plan = qode.plan(qode.example("oscillator"))
    monkeypatch.delattr(qode.Plan, "circuit")
    with pytest.raises(qode.LimitError, match=r"limit of 30,000; export \.qasm without flat"):
        qode.export(plan, tmp_path / "flat.qasm", flat=True, max_gates=30_000)


@pytest.mark.parametrize(("suffix", "version"), [("qasm", "2.0"), ("qasm3", "3.0")])
def test_the_command_writes_the_probe_flat_too(tmp_path, suffix, version):
    words = f"export --example short --epsilon 0.3 --flat -o {tmp_path}/short.{suffix}"
    assert not main(words.split())
    for name in ("short", "short.probe"):
        text = (tmp_path / f"{name}.{suffix}").read_text()
        assert text.startswith(f"OPENQASM {version};") and "\ngate " not in text


def test_an_export_of_version_1_decodes_as_it_did():
    path = SAMPLES / "export_version_1.qasm"  # written by qode 0.1.0; never rewrite it
    data = decoding_data(path)
    weights = Statevector(qasm3.load(path)).probabilities().reshape(-1, 2).sum(axis=1)
    norm, _ = NormGauge(**data["gauge"]).estimate(dict(enumerate(weights)))
    assert data["version"] == 1 and data["gauge"]["reference"] is not None
    assert norm == pytest.approx(1.38068813237322, rel=1e-9)  # what that release gave


@pytest.mark.parametrize(
    "name", [pytest.param("t.qasm", marks=pytest.mark.slow), "t.qpy", "flat.qasm"]
)
def test_the_command_exports_clifford_and_t_gates(name, tmp_path):
    path, problem = tmp_path / name, qode.example("short")
    flags = ["--example", "short", "--method", "taylor", "--objective", "t_count", "--clifford-t"]
    assert main(["export", *flags, "-o", str(path), *["--flat"] * (name == "flat.qasm")]) == 0
    if name == "t.qpy":
        with path.open("rb") as file:
            (loaded,) = qpy.load(file)
    else:
        loaded = (qasm2 if name == "flat.qasm" else qasm3).load(path)
    assert set(loaded.count_ops()) <= {"h", "s", "sdg", "t", "tdg", "x", "z", "cx"}
    flag = loaded.metadata["registers"] if name == "t.qpy" else decoding_data(path)["registers"]
    good = Statevector(loaded).data[1 << flag["flag"][0] :][:2]
    overlap = abs(np.vdot(good, problem.expected)) / np.linalg.norm(problem.expected)
    assert np.sqrt(abs(2 - 2 * overlap / np.linalg.norm(good))) <= 1e-3


def test_version_3_names_no_inverse_of_s_or_t():
    circuit = QuantumCircuit(1)
    for name in ("h", "sdg", "h", "tdg", "h", "t"):
        getattr(circuit, name)(0)
    text = to_flat_openqasm(circuit, "comment", version=3)
    assert "dg" not in text
    assert Operator(qasm3.loads(text.replace(";", '; include "stdgates.inc";', 1))).equiv(circuit)
