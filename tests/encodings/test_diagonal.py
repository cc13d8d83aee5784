import numpy as np
import pytest

import qode
from tests.encodings.comparison import check, check_shifts, normal


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("size", [1, 2, 3, 8, 11])
def test_random_entries(size, real):
    matrix = np.diag(normal(size, size, real=real))
    check_shifts(qode.encode(matrix, "diagonal"), matrix)


@pytest.mark.parametrize(
    ("entries", "ancillas"),
    [([0, 0, 0], 0), ([2, -2, 2j], 0), ([-1, -1], 0), ([0, 1j, 0, -1], 1), ([1, 1 - 1e-11], 1)],
)
def test_only_unequal_moduli_need_an_ancilla(entries, ancillas):
    encoding = qode.encode(np.diag(entries), "diagonal")
    check(encoding, np.diag(entries))
    assert encoding.num_ancillas == ancillas


def test_real_entries_take_one_multiplexor():
    encoding = qode.encode(np.diag(normal(0, 16, real=True)), "diagonal")
    assert (encoding.gate.cx, encoding.controlled_gate.cx) == (15, 31)
