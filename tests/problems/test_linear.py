import dataclasses
import pickle
from fractions import Fraction

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from scipy import sparse

import qode
from qode import LinearODE

A = np.array([[-1, 3], [0, -1]])
SOLUTION = np.array([3, 1]) / np.e  # from x0 = (0, 1), at T = 1
SPARSE = [
    getattr(sparse, f"{layout}_{family}")
    for layout in ("bsr", "coo", "csc", "csr", "dia", "dok", "lil")
    for family in ("array", "matrix")
]


@pytest.mark.filterwarnings("ignore:the matrix subclass")
@pytest.mark.parametrize("form", [np.ndarray.tolist, np.matrix, Operator, *SPARSE])
def test_forms_of_a_matrix(form):
    assert np.allclose(LinearODE(form(A), [0, 1], 1).reference(), SOLUTION, rtol=1e-14)


@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.float32, np.complex64, object])
def test_any_dtype_becomes_double(dtype):
    problem = LinearODE(A.astype(dtype), np.array([0, 1], dtype=dtype), np.int8(1))
    assert problem.A.dtype == problem.x0.dtype == np.float64
    assert np.allclose(problem.reference(), SOLUTION, rtol=1e-14)


@pytest.mark.parametrize(
    "x0",
    [
        (0, 1),
        [[0, 1]],
        [[0], [1]],
        [False, True],
        [Fraction(0), Fraction(1)],
        range(2),
        np.array([0, 1], dtype=np.uint8),
        sparse.csr_matrix([[0], [1]]),
        sparse.coo_array([0, 1]),
        Statevector([0, 1]),
    ],
)
def test_forms_of_a_vector(x0):
    problem = LinearODE(A, x0, 1, b=x0)
    assert problem.x0.tolist() == problem.b.tolist() == [0, 1]


@pytest.mark.parametrize("wrap", [float, np.float32, np.array, lambda x: [x], lambda x: [[x]]])
def test_scalars(wrap):
    problem = LinearODE(wrap(-2), wrap(1), 0.5, b=wrap(6))
    assert (problem.size, problem.num_qubits) == (1, 1)
    assert problem.reference() == pytest.approx([3 - 2 / np.e], rel=1e-14)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": [[np.nan, 0], [0, 1]]}, "A must be finite"),
        ({"A": sparse.csr_array([[np.inf, 0], [0, 1]])}, "A must be finite"),
        ({"A": [[10**400, 0], [0, 1]]}, "A must be finite"),
        ({"A": np.ones((2, 3))}, r"square matrix, got shape \(2, 3\)"),
        ({"A": sparse.csr_array((2, 3))}, r"square matrix, got shape \(2, 3\)"),
        ({"A": np.ones((2, 2, 2))}, "square matrix"),
        ({"A": [1, 2]}, "square matrix"),
        ({"A": []}, "non-empty"),
        ({"A": [[1, 2], [3]]}, "rows of equal length"),
        ({"A": [["1", "2"], ["3", "4"]]}, "numbers, got '1'"),
        ({"A": np.array([["1", 2], [3, 4]], dtype=object)}, "numbers, got '1'"),
        ({"A": "A.csv"}, "qode.load"),
        ({"A": None}, "got NoneType"),
        ({"A": lambda t: A}, "qode.Varying"),
        ({"A": np.ma.masked_array(A, A > 0)}, "masked entries"),
        ({"A": QuantumCircuit(1)}, "qode.BlockEncoding"),
        ({"A": SparsePauliOp("X", np.array([Parameter("a")]))}, "unbound parameters"),
        ({"A": SparsePauliOp("X", np.nan)}, "coefficients of A must be finite"),
        ({"x0": [1, 2, 3]}, r"x0 must be a vector of length 2 to match A, got shape \(3,\)"),
        ({"x0": sparse.coo_array((10**12, 1))}, "x0 must be a vector of length 2"),
        ({"A": np.eye(4), "x0": np.eye(2)}, "x0 must be a vector of length 4"),
        ({"x0": [1, None]}, "got NoneType"),
        ({"x0": [0, 0]}, "x0 and b are both zero"),
        ({"b": 1}, "b must be a vector of length 2"),
        ({"b": [1, complex(0, np.nan)]}, "b must be finite"),
        ({"T": -1}, "T must not be negative"),
        ({"T": np.inf}, "T must be finite"),
        ({"T": 1j}, "T must be a real number"),
        ({"T": "1"}, "T must be a real number"),
        ({"expected": [1]}, "expected must be a vector"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(qode.InputError, match=message):
        LinearODE(**{"A": A, "x0": [0, 1], "T": 1} | change)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, SparsePauliOp.from_operator])
def test_later_changes_to_the_arguments_do_not_reach_the_problem(form):
    matrix, x0 = form(A.astype(float)), np.array([0.0, 1.0])
    problem = LinearODE(matrix, x0, 1)
    entries = matrix.coeffs if isinstance(matrix, SparsePauliOp) else matrix
    (entries.data if sparse.issparse(entries) else entries)[:] = 7
    x0[:] = 7
    assert np.allclose(problem.reference(), SOLUTION, rtol=1e-14)


def test_a_problem_is_frozen_and_can_be_pickled_and_varied():
    problem = LinearODE(A, [0, 1], 2)
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.T = 1
    with pytest.raises(ValueError, match="read-only"):
        problem.x0[0] = 1
    varied = dataclasses.replace(pickle.loads(pickle.dumps(problem)), T=1)
    assert np.allclose(varied.reference(), SOLUTION, rtol=1e-14)


@pytest.mark.parametrize("size", [3, 300])
@pytest.mark.parametrize("scale", [1e-150, 1, 1e150])
def test_the_reference_with_a_source_and_a_singular_matrix(size, scale):
    rates, times = np.linspace(0, -1 + 2j, size), np.array([[2], [0], [0.5]])
    problem = LinearODE(sparse.diags_array(rates), np.full(size, scale), 2, np.full(size, scale))
    driven = np.hstack([times, np.expm1(rates[1:] * times) / rates[1:]])
    found = problem.reference(times.ravel()) / scale
    assert np.allclose(found, np.exp(rates * times) + driven, rtol=1e-12, atol=0)


@pytest.mark.parametrize("times", [[1, -1], 1j, [[0, 1], [2, 3]], [[0], [1, 2]], [np.nan]])
def test_bad_times(times):
    with pytest.raises(qode.InputError, match="times must be"):
        LinearODE(A, [0, 1], 1).reference(times)


def test_the_display_escapes_the_description():
    problem = LinearODE(A, [0, 1], 1, [2, 0], description="<script>a & b</script>")
    html = problem._repr_html_()
    assert "<script>" not in html
    for text in "&lt;script&gt;a &amp; b", "[[-1, 3], [0, -1]]", "[2, 0]", "A x + b":
        assert text in html
    assert repr(problem) == "<LinearODE N=2, T=1, with b>"


def test_a_huge_problem_is_displayed_but_has_no_reference():
    problem = LinearODE(qode.Stencil({1: 2}, 40), QuantumCircuit(40), 1)
    assert "periodic stencil {1: 2}" in problem._repr_html_()
    assert "circuit on 40 qubits" in problem._repr_html_()
    with pytest.raises(qode.LimitError, match="too large to form classically"):
        problem.reference()
