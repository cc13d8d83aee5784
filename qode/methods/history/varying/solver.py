"""The three solvers of C x = z, with the matrix and the right-hand side of a varying equation."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse

from qode.encodings.varying.source import VaryingOracles, prepare_varying_source
from qode.encodings.varying.system import VaryingEncoding
from qode.gates.block import Block
from qode.methods.history.kernel import Kernel
from qode.methods.history.lcu import LCU
from qode.methods.history.qsvt import QSVT
from qode.methods.history.solver import HistorySolver
from qode.methods.solver import Outcome
from qode.problems import states
from qode.system.varying.scheme import VaryingScheme


class VaryingSolver(HistorySolver):
    """What the three share."""

    oracles: VaryingOracles
    system: VaryingEncoding
    scheme: VaryingScheme

    def prepare_source(self, marker: float = 0.0) -> Block:
        return prepare_varying_source(self.oracles, self.clock, self.scheme, marker)

    def _read(self, history: np.ndarray, unit: float) -> Outcome:
        return super()._read(history, unit)._replace(times=self.scheme.times)

    @property
    def emulation_entries(self) -> float:
        links = self.scheme.num_bands * self.system.A.blocks.nnz
        return self.emulation_size * (2.0 * self.A.size + links)

    def _block(self) -> sparse.csr_array:
        return self.scheme.matrix(self.system.A.blocks) / self.system.alpha

    @cached_property
    def _vectors(self) -> tuple[np.ndarray, np.ndarray]:
        problem = self.oracles.problem
        x0 = states.to_vector(problem.x0, problem.size)
        return x0, problem.b_norm * self.oracles.directions.vectors


class VaryingKernel(VaryingSolver, Kernel):
    """`Kernel` for a varying equation."""

    def _spare_overlap(self, kept: np.ndarray) -> complex:
        slots = kept.reshape(2**self.clock.step_bits, 2**self.clock.taylor_bits, -1)
        spare = slots[self.clock.last_step, self.spare_slot, : self.A.size]
        return np.vdot(self.oracles.spare_state, spare)


class VaryingQSVT(VaryingSolver, QSVT):
    """`QSVT` for a varying equation."""


class VaryingLCU(VaryingSolver, LCU):
    """`LCU` for a varying equation."""


SOLVERS = {solver.method: solver for solver in (VaryingKernel, VaryingQSVT, VaryingLCU)}
