"""Files and flags for the equations beyond a constant, linear one."""

import json

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp
from scipy.io import savemat

import qode
from qode.cli import main
from qode.signals import Exponential, Polynomial, Samples, Sinusoid, Step

SWING, PUSH = [[0, 1], [-1, -0.2]], [0, 1]
LOWER = [[0, 0.5], [0, 0]]


@pytest.fixture
def load(tmp_path):
    def written(**fields):
        (tmp_path / "p.json").write_text(json.dumps({"version": 2} | fields))
        return qode.load(tmp_path / "p.json")

    (tmp_path / "drive.csv").write_text("t,volts\n0,0\n0.4,1\n0.7,1\n1,3\n")
    return written


def assert_same(problem, expected):
    assert type(problem) is type(expected)
    assert problem.reference() == pytest.approx(expected.reference(), abs=1e-12)


@pytest.mark.parametrize(
    ("stated", "signal"),
    [
        ({"sinusoid": 2}, Sinusoid(2)),
        ({"Sinusoid": {"omega": "2", "amplitude": "1j", "phase": 0.5}}, Sinusoid(2, 1j, 0.5)),
        ({"polynomial": [1, 0, "1/2"]}, Polynomial([1, 0, 0.5])),
        ({"exponential": {"rate": "-1+2j"}}, Exponential(-1 + 2j)),
        ({"step": {"time": 0.3, "before": 1, "after": 0}}, Step(0.3, 1, 0)),
        ({"samples": "drive.csv", "degree": 1}, Samples([0, 0.4, 0.7, 1], [0, 1, 1, 3], 1)),
        ({"samples": [[0, 1], [1, 2]]}, Samples([0, 1], [1, 2])),
        ({"times": [0, 0.5, 1], "values": "1 2 0"}, Samples([0, 0.5, 1], [1, 2, 0])),
    ],
)
def test_each_signal_in_A_and_in_b(load, stated, signal):
    A, b = {"varying": [SWING, [LOWER, stated]]}, {"varying": [["basis:1", stated]], "breaks": []}
    expected = qode.Varying([SWING, (LOWER, signal)]), qode.Varying([(PUSH, signal)])
    assert_same(load(A=A, x0=[1, 0], T=1, b=b), qode.LinearODE(expected[0], [1, 0], 1, expected[1]))


def test_a_second_order_equation_with_a_derivative(load):
    K = {"derivative": 2, "num_qubits": 2, "boundary": "Neumann", "length": 4, "factor": -1}
    f = {"varying": [["uniform", {"sinusoid": 1}]]}
    problem = load(K=K, u0=[1, 0, 0, 0], v0=0, M="1 2 2 1", C=0.1, f=f, T=1)
    K, f = -qode.derivative(2, 2, "neumann", length=4), qode.Varying([(np.ones(4) / 2, np.sin)])
    assert_same(problem, qode.SecondOrderODE(K, [1, 0, 0, 0], 0, 1, [1, 2, 2, 1], 0.1, f))


@pytest.mark.parametrize(
    ("stated", "F2"),
    [
        (0.3, 0.3),
        ([0.3, -1], [0.3, -1]),
        ("0 0.4 0 0; 0 -0.3 0 0", [[0, 0.4, 0, 0], [0, -0.3, 0, 0]]),
        ({"pointwise": LOWER}, qode.Pointwise(LOWER)),
    ],
)
def test_each_form_of_F2(load, stated, F2):
    problem = load(F1=SWING, F2=stated, x0=[0.5, 0.4], F0=[0, 0.1], order=3, T=1)
    assert_same(problem, qode.QuadraticODE(SWING, F2, [0.5, 0.4], 1, [0, 0.1]))
    assert problem.order == 3


@pytest.mark.parametrize("rho0", ["basis:1", [0, 1], [[0, 0], [0, 1]]])
@pytest.mark.parametrize(
    "jumps", [LOWER, [LOWER], [{"pauli": {"X": 0.25, "Y": "0.25j"}}], "0 .5; 0 0"]
)
def test_a_lindblad_equation(load, jumps, rho0):
    problem = load(H={"pauli": {"X": 1}}, jumps=jumps, rho0=rho0, T=1)
    assert_same(problem, qode.lindblad(SparsePauliOp("X"), [LOWER], [0, 1], 1))


def test_a_workspace_holds_any_kind(tmp_path):
    savemat(tmp_path / "w.mat", {"K": np.eye(2), "M": np.diag([1, 4]), "u0": [1, 1], "T": 2})
    assert qode.load(tmp_path / "w.mat").reference() == pytest.approx(np.cos([2, 1]))
    np.savez(tmp_path / "w.npz", F1=-1, F2=1, x0=0.4, T=1, order=7)
    assert qode.load(tmp_path / "w.npz").order == 7


@pytest.mark.parametrize(
    ("flags", "x"),
    [
        (["--K", "4", "--u0", "1", "--v0", "0"], [np.cos(2)]),
        (["--F1", "-1", "--F2", "1", "--x0", "0.4"], [0.196950]),
        (["--A", "-1", "--x0", "0", "--b", '{"varying": [[1, {"step": 0.5}]]}'], [0.393469]),
        (
            ["--H", "0 0; 0 0", "--jumps", "0 1; 0 0", "--jumps", "0 1; 0 0", "--rho0", "0,1"],
            [1 - np.exp(-2), 0, 0, np.exp(-2)],
        ),
    ],
)
def test_the_command_states_each_kind(flags, x, capsys):
    assert main(["solve", *flags, "--T", "1", "--backend", "emulator", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["x"] == pytest.approx(x, rel=2e-3, abs=1e-9)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"A": {"varying": [[1, {"sinusoid": "__import__('os')"}]]}}, "term 0: sinusoid: omega"),
        ({"A": {"varying": [[1, {"sinusod": 1}]]}}, "did you mean 'sinusoid'"),
        ({"A": {"varying": [[1, "sin(t)"]]}}, "term 0"),
        ({"A": {"varying": [{"step": 1}]}}, "needs what it multiplies"),
        ({"A": {"varying": [[1, {"step": {"after": 2}}]]}}, "needs the key 'time'"),
        ({"A": {"varying": [[1, {"step": 1, "sinusoid": 2}]]}}, "one shape"),
        ({"A": {"varying": [[1, {"samples": [[0, 1], [0.5, 1]]}]]}}, r"cover \[0, T\]"),
        ({"A": {"varying": [[1, {"samples": [1, 2, 3]}]]}}, "two columns"),
        ({"A": {"varying": [[1, {"times": [0, 1]}]]}}, '"times" and "values"'),
        ({"A": {"varying": {}}}, "must be a list"),
        ({"A": 1, "K": 1}, "K belongs to a second-order problem"),
        ({"F1": 1}, "lacks F2"),
    ],
)
def test_bad_fields(load, fields, message):
    with pytest.raises(qode.InputError, match=message):
        load(x0=1, T=1, **fields)


def driven(folder, kind, text):
    (folder / "signal.csv").write_text(text)
    return qode.load(A=0, x0=1, T=1, b={"varying": [[1, {kind: str(folder / "signal.csv")}]]})


@pytest.mark.parametrize("text", ["0,0\n0,5\n1,5\n", ",0\n0.0,5.0\n1.0,5.0\n"])
def test_samples_that_jump_at_once_or_come_from_a_series(tmp_path, text):
    assert driven(tmp_path, "samples", text).reference() == pytest.approx([6])


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        *(("polynomial", text) for text in ("0\n1.5\n2.5", "pi,1,2", "1/sqrt2,1,2", "NA\n1\n2")),
        *(("samples", f"{first}\n0.0,5.0\n1.0,5.0") for first in ("0,1", "0,NA", "0,pi")),
    ],
)
def test_a_signal_has_no_length_to_tell_its_first_line_by(tmp_path, kind, text):
    with pytest.raises(qode.InputError, match=r"could|not a number"):
        driven(tmp_path, kind, text)


def test_a_stack_of_jumps_is_cut_along_the_axis_that_counts_them(tmp_path):
    jumps, given = np.array([LOWER, np.eye(2), SWING]), {"H": np.eye(2), "rho0": PUSH, "T": 1}
    expected = qode.lindblad(np.eye(2), list(jumps), PUSH, 1).reference()
    np.save(tmp_path / "j.npy", jumps)
    savemat(tmp_path / "w.mat", given | {"jumps": np.moveaxis(jumps, 0, 2)})
    for problem in qode.load(tmp_path / "w.mat"), qode.load(jumps=tmp_path / "j.npy", **given):
        assert problem.reference() == pytest.approx(expected)
    savemat(tmp_path / "w.mat", given | {"jumps": np.moveaxis(jumps[:2], 0, 2)})
    with pytest.raises(qode.InputError, match="first axis or its last"):
        qode.load(tmp_path / "w.mat")


@pytest.mark.parametrize(
    "fields",
    [{"H": SWING, "rho0": PUSH, "jump": LOWER}, {"A": SWING, "x0": PUSH, "b_vec": PUSH}],
)
def test_a_misnamed_optional_field_is_not_dropped(tmp_path, fields):
    np.savez(tmp_path / "w.npz", T=1, **fields)
    with pytest.raises(qode.InputError, match="did you mean"):
        qode.load(tmp_path / "w.npz")


@pytest.mark.parametrize(
    ("header", "swapped"),
    [
        *((header, False) for header in ("time,value", "t,T", "a,b", "hour,travel time", "x,T")),
        *((header, True) for header in ("value,time", "T,t", "u (V),Time [s]", "y,elapsed_time")),
    ],
)
def test_samples_follow_a_header_that_names_the_times(tmp_path, header, swapped):
    rows = [(0.0, -0.5), (0.5, 1.5), (1.0, 2.5)]  # both rise, so that only the header can tell
    lines = [header, *(",".join(map(str, row[:: -1 if swapped else 1])) for row in rows)]
    (tmp_path / "u.csv").write_text("\n".join(lines))
    b = {"varying": [[[1], {"samples": str(tmp_path / "u.csv")}]]}
    assert qode.load(A=-1, x0=1, T=1, b=b).b.terms[0].signal(0.5) == pytest.approx(1.5)
