"""The files under circuits/, as they are stored."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from qiskit import qasm3, transpile
from qiskit_aer import AerSimulator

import qode
from qode.inversion.gauge import NormGauge

ROOT = Path(__file__).parents[1]
GALLERY = ROOT / "circuits"
CIRCUITS = sorted(GALLERY.glob("qasm/*.qasm"))


@pytest.mark.parametrize("path", CIRCUITS, ids=lambda path: path.stem)
def test_a_stored_circuit_solves_its_problem(path):
    text = path.read_text()
    data = json.loads("".join(re.findall(r"^//(.*)", text, re.MULTILINE)))
    exact = qode.example(path.name.partition("_")[0]).reference()
    norm, epsilon = np.linalg.norm(exact), data["plan"]["epsilon"]
    circuit = transpile(qasm3.loads(text), basis_gates=["u", "cx"], optimization_level=1)
    circuit.save_statevector()
    state = AerSimulator().run(circuit).result().get_statevector().data
    by_outcome = state.reshape(-1, 2 ** len(data["registers"]["system"]))
    counts = dict(enumerate((abs(by_outcome) ** 2).sum(axis=1)))
    if data["role"] == "solution":
        flag = 1 << (data["registers"]["flag"][0] - len(data["registers"]["system"]))
        success = sum(weight for bits, weight in counts.items() if bits & flag)
        assert success >= 0.5
        assert np.linalg.norm(by_outcome[flag] / np.sqrt(success) - exact / norm) <= epsilon
        counts = {0: success, 1: 1 - success}
    if data["gauge"]["needs_probe"] == (data["role"] == "probe"):
        shots = {bits: 1e6 * weight for bits, weight in counts.items()}
        assert NormGauge(**data["gauge"]).estimate(shots)[0] == pytest.approx(norm, rel=2 * epsilon)


def test_the_page_shows_every_file_and_its_code_runs(monkeypatch):
    page = (GALLERY / "README.md").read_text()
    linked = {GALLERY / target for target in re.findall(r"\]\((\w+/[^)]+)\)", page)}
    assert CIRCUITS
    assert linked == {*CIRCUITS, *GALLERY.glob("pictures/*.png")}
    monkeypatch.chdir(ROOT)
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert sum(names["counts"].values()) == 1000
