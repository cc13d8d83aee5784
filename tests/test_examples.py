import numpy as np
import pytest

import qode
from qode.examples import FILES

# The larger PDEs come without their solutions, and tests/pde/test_examples.py checks those.
SOLVED = [name for name, path in FILES.items() if '"expected"' in path.read_text()]


@pytest.mark.parametrize("name", SOLVED)
def test_each_example_has_its_expected_solution(name):
    problem = qode.example(name)
    assert problem.description
    np.testing.assert_allclose(problem.reference(), problem.expected, rtol=1e-9, atol=1e-11)


def test_an_unknown_name_lists_the_examples():
    with pytest.raises(qode.InputError, match=r"'forced'.*'heat16'.*'oscillator'.*'swing'.*, got"):
        qode.example("../oscillator")
