"""The linear system C_{m,k,p}(Ah) x = z of arXiv:1701.03684, and its bounds, classically."""

from qode.system.definition import right_hand_side, system_matrix
from qode.system.theorems import (
    condition_bound,
    paper_parameters,
    solution_error_bound,
    success_amplitude_bound,
)

__all__ = [
    "condition_bound",
    "paper_parameters",
    "right_hand_side",
    "solution_error_bound",
    "success_amplitude_bound",
    "system_matrix",
]
