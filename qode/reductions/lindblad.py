"""The ways to pose a Lindblad equation: by its matrix, or by Kronecker products of H and the jumps.

The products encode tables of d entries where the matrix has d^2. Where d is no power of two, rho
gets a border of zeros, so that its rows and columns each fill a register.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from qode.methods.options import Options
from qode.methods.readout import Readout, Reduction
from qode.methods.task import Task
from qode.operators.matrix import MatrixOperator
from qode.problems import states
from qode.problems.lindblad import Lindblad
from qode.problems.linear import LinearODE
from qode.reductions.linear import linear_tasks
from qode.reductions.reachable import reachable_part
from qode.support.arrays import qubits_for
from qode.system.growth import Growth

MIN_FACTORED_DIMENSION = 5  # below it, the whole matrix is as cheap


def lindblad_tasks(problem: Lindblad, options: Options, reduction: Reduction) -> list[Task]:
    """The tasks for `problem`, which all know that no density matrix grows.

    The evolution keeps the trace norm, which lies between |x| and sqrt(d) |x|.
    """
    d, padded = problem.dimension, 2 ** qubits_for(problem.dimension)
    reduction = replace(reduction, growth=Growth(math.inf, 0.0, math.sqrt(padded)))
    are_matrices = all(isinstance(A, MatrixOperator) for A, _ in problem.A_terms)
    if part := reachable_part(problem, options, reduction):
        return linear_tasks(*part)
    worth = d >= MIN_FACTORED_DIMENSION and are_matrices and problem.T and options.rescale
    if (A := problem.factored(padded) if worth else None) is None:
        return linear_tasks(problem, options, reduction)
    x0 = problem.x0
    if d < padded:
        x0 = np.pad(states.to_vector(x0, d * d).reshape(d, d), (0, padded - d)).ravel()
        places = np.add.outer(padded * np.arange(d), np.arange(d)).ravel()
        reduction = replace(reduction, readout=Readout(padded**2, places=places))
    return linear_tasks(LinearODE(A, x0, problem.T), options, reduction)
