"""What the methods that invert C share: their inputs, their registers and the history state."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qode.encodings.source import Oracles
from qode.encodings.system import SystemEncoding
from qode.gates.block import Builder
from qode.gates.preparation import uniform
from qode.inversion.amplification import Interval
from qode.inversion.polynomials import Filter
from qode.methods.diagram import Box, Panel
from qode.methods.history.cost import zeros_cx
from qode.methods.solver import Outcome, Solver

STATE = ("system", "taylor", "step")
ENCODED = (*STATE, "branch", "ancilla")
FORWARD = Box("$U_C$", "query", ENCODED)
BACKWARD = Box(r"$U_C^\dagger$", "query", ENCODED)
PHASE = Box("phase", "phase", ("branch", "ancilla", "signal"))
HADAMARD = Box("$H$", "plain", ("signal",))


class SystemNorms(NamedTuple):
    """The numbers that an inverter takes as known. Norms are in any one unit.

    Attributes:
        alpha: Of the encoding of C.
        kappa: A bound on alpha |C^-1|.
        source: |z|.
        history: The norm of the solution of C x = z outside its good part.
        good: Its norm in what the readout keeps of the copies of x(T).
    """

    alpha: float
    kappa: float
    source: float
    history: Interval
    good: Interval


@dataclass(frozen=True)
class Tuning:
    """An inverter's choices and what they guarantee.

    Attributes:
        amplitude: Of the good part, for an exact inverse.
        error: Of the decoded solution of C x = z, relative to the norm of its good part.
        scale_error: A further relative error in the norm that is read from the amplitudes.
        divisor: What the polynomial for 1/x is divided by, where one is applied.
        marker: t / |z|, for the spare unknown t of a kernel reflection.
    """

    filter: Filter
    degree: int
    amplitude: Interval
    error: float
    _: KW_ONLY
    scale_error: float = 0.0
    divisor: float = 1.0
    marker: float = 0.0


class HistorySolver(Solver):
    """Solves C x = z, and collects the copies of x(T)."""

    needs_spare_slot = False

    def __init__(self, oracles: Oracles, system: SystemEncoding, tuning: Tuning) -> None:
        self.oracles, self.system, self.tuning = oracles, system, tuning
        self.A, self.scheme, self.queries = system.A, system.scheme, tuning.degree
        self.num_kept_qubits = system.num_system_qubits
        self.registers = system.registers | {"branch": 2, "ancilla": system.num_ancillas - 2}

    @cached_property
    def source_norm(self) -> float:
        """|z|."""
        problem = self.oracles.problem
        return math.hypot(*self.scheme.source_norms(problem.x0_norm, problem.b_norm))

    @classmethod
    def phases_cx(cls, oracles: Oracles, system: SystemEncoding) -> float:
        """About the CX between two uses of C."""
        return zeros_cx(system.num_ancillas + 1) + 2

    @classmethod
    @abstractmethod
    def tune(cls, norms: SystemNorms, tolerance: float) -> Tuning:
        """The cheapest choices whose errors are both at most `tolerance`."""

    @classmethod
    def estimate(cls, norms: SystemNorms, tolerance: float) -> Tuning:
        """`tune`, or something quicker that ranks schemes as it would."""
        return cls.tune(norms, tolerance)

    @abstractmethod
    def polynomial(self, x: np.ndarray) -> np.ndarray:
        """What one run applies to the singular values."""

    @abstractmethod
    def target(self, x: np.ndarray) -> tuple[np.ndarray, str]:
        """What `polynomial` approximates on [1/kappa, 1], and its name."""

    def collection_panels(self) -> list[Panel]:
        return [Panel([[Box("collect\ncopies", "state", ("taylor", "step"))]])]

    def build_collection(self, c: Builder) -> None:
        scheme, low = self.scheme, self.A.num_system_qubits
        if bits := (scheme.num_copies - 1).bit_length():
            c.add(uniform(scheme.num_copies, bits).adjoint, *range(low, low + bits))
        c.x(self.num_kept_qubits - 1)

    def observe(self, kept: np.ndarray) -> np.ndarray:
        return kept[self.system.indices]

    def read(self, observed: np.ndarray) -> Outcome:
        return self._read(observed, self.scale * self.scheme.copies_norm)

    def _read(self, history: np.ndarray, unit: float) -> Outcome:
        """Decode amplitudes that are the solution of C x = z divided by `unit`."""
        scheme = self.scheme
        slots = history.reshape(scheme.num_slots, -1)
        good = slots[scheme.first_copy :].sum(axis=0) / math.sqrt(scheme.num_copies)
        scale = unit / scheme.copies_norm
        terms = unit * scheme.terms(slots)

        def dense(times: np.ndarray) -> np.ndarray:
            """x((i + f) h) is exp(-sfh) sum_j f^j x_{i,j}, and x(T) is read from its copies."""
            edges = scheme.times
            steps = np.clip(np.searchsorted(edges, times, side="right") - 1, 0, scheme.m - 1)
            elapsed = (times - edges[steps])[:, None]
            fractions = elapsed / np.diff(edges)[steps, None]
            rows = terms[steps, scheme.k]
            for j in reversed(range(scheme.k)):
                rows = rows * fractions + terms[steps, j]
            rows *= np.exp(-scheme.shift * elapsed)
            rows[times >= edges[-1] * (1 - 1e-15)] = scale * good
            return rows

        times = None if scheme.has_equal_steps else scheme.times
        return Outcome(good, scale, np.vstack([terms[:, 0], scale * good]), dense, times)

    @property
    def emulation_size(self) -> int:
        return self.scheme.num_slots

    @property
    def emulation_entries(self) -> float:
        links = self.scheme.num_bands * self.system.operand(self.oracles.problem).nnz
        return self.emulation_size * (2.0 * self.oracles.problem.size + links)

    def _block(self) -> sparse.csr_array:
        """C / alpha on the slots."""
        return self.scheme.matrix(self.system.operand(self.oracles.problem)) / self.system.alpha

    def _source(self) -> np.ndarray:
        """z / |z| on the slots."""
        return self.scheme.right_hand_side(*self.oracles.vectors) / self.source_norm
