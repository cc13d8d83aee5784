"""One run: the sources in superposition, a walk with a polynomial for each, and their sum."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qode.gates.block import Block, Builder, registers
from qode.gates.encoding import Encoding
from qode.gates.preparation import prepare
from qode.inversion.amplification import Interval
from qode.inversion.sequence import Advance
from qode.inversion.series import Series
from qode.inversion.walk import SIGNAL_QUBITS, Walk, walk_cx
from qode.methods.diagram import Box, Panel
from qode.methods.polynomials.sources import Source, chosen, prepare_sources, sources_cx
from qode.methods.solver import Outcome, Solver
from qode.support.arrays import qubits_for


class Branch(NamedTuple):
    """`factor` times the polynomial `series`, on the unit vector of `source`.

    The block of `output` follows it, where the answer is not in the unknowns of the polynomial.
    """

    source: Source
    factor: complex
    series: Series
    output: Encoding | None = None


class Polynomials(Solver):
    """Applies the sum of `branches` to the Hermitian block of `A`.

    `block` gives that block for the emulator, in the basis of the problem. `unit` is that of the
    branches' factors.
    """

    method = "chebyshev"
    drawing_order: tuple[str, ...] = ("ancilla", "signal", "source", "output")

    def __init__(
        self,
        A: Encoding,
        branches: Sequence[Branch],
        unit: float,
        block: Callable[[], sparse.csr_array],
    ) -> None:
        self.A, self.branches, self.unit, self._block = A, branches, unit, block
        self.sources = [branch.source for branch in branches]
        self.outputs = list(dict.fromkeys(branch.output for branch in branches if branch.output))
        self.size = self.sources[0].size
        self.degree = max(1, *(branch.series.degree for branch in branches))
        self.queries = self.degree + 2
        self.num_kept_qubits = qubits_for(self.size)
        self.registers = {
            "system": self.num_kept_qubits,
            "node": A.num_system_qubits - self.num_kept_qubits,
            "ancilla": A.num_ancillas,
            "signal": SIGNAL_QUBITS,
            "source": (len(branches) - 1).bit_length(),
            "output": max((output.num_ancillas for output in self.outputs), default=0),
        }
        self._shares = np.array([branch.factor * branch.series.scale for branch in branches])
        self.total = float(np.abs(self._shares).sum())

    @property
    def scale(self) -> float:  # type: ignore[override]
        return self.unit * self.total

    @property
    def basis(self) -> Block | None:
        """The outputs act in the basis of the problem, so with them the core leaves that of A."""
        return None if self.outputs else self.A.basis

    @property
    def gain(self) -> Interval:
        """Bounds on `scale` over the unit, which are quick at any size."""
        return Interval(self.total, self.total)

    @property
    def estimated_cx(self) -> float:
        """Of one run."""
        basis = self.A.basis.cx * (2 if self.outputs else 1) if self.A.basis else 0
        ends = sources_cx(self.sources) + sum(each.cost(controlled=True) for each in self.outputs)
        return walk_cx(self.A, self.degree, len(self.branches)) + ends + basis

    @cached_property
    def walk(self) -> Walk:
        return Walk(self.A, [branch.series for branch in self.branches])

    def core_panels(self) -> list[Panel]:
        oracles = list(dict.fromkeys(f"${source.name}$" for source in self.sources))
        names = ", ".join(oracles) if len(oracles) < 3 else "$O_{x,b,w}$"
        names += "\n$W^\\dagger$" if self.A.basis else ""
        step = [
            [Box("$O_A$", "query", ("system", "node", "ancilla"))],
            [Box("turn", "phase", ("signal",), ("ancilla", "source"))],
        ]
        return [
            Panel([[Box("load", "state", (name,)) for name in ("node", "source")]]),
            Panel([[Box(names, "state", ("system",), ("source",))]]),
            Panel(step, self.degree + 2),
            *[Panel([[Box("to $x$", "plain", ("output",), ("system", "source"))]])]
            * bool(self.outputs),
            Panel([[Box("unload", "state", (name,)) for name in ("node", "source")]]),
        ]

    def build_core(self, c: Builder) -> None:
        system, *_, choice, spare = registers(*self.registers.values())
        shares = np.pad(self._shares, (0, 2 ** len(choice) - len(self.branches)))
        roots = np.sqrt(np.abs(shares) / self.total)
        c.inline(prepare(roots * np.exp(1j * np.angle(shares))), *choice)
        prepare_sources(c, self.sources, choice)
        if self.A.basis:
            c.add(self.A.basis.adjoint, *system)
        c.add(self.walk, *range(self.walk.width))
        if self.A.basis and self.outputs:
            c.add(self.A.basis, *system)
        for output in self.outputs:
            with chosen(c, [each.output is output for each in self.branches], choice) as control:
                gate = Builder(output.width + len(control))
                output.build(gate, output.width if control else None)
                c.add(gate.block("output"), *system, *spare[: output.num_ancillas], *control)
        c.inline(prepare(roots).adjoint, *choice)

    def observe(self, kept: np.ndarray) -> np.ndarray:
        return kept[: self.size]

    def emulate(self, advance: Advance) -> np.ndarray:
        block, starts, total = self._block(), self._starts(), np.zeros(self.size)
        for output in self._kinds:
            own = np.array([branch.output is output for branch in self.branches])
            found = self.walk.apply(block, starts * own[:, None], advance)
            if output:
                found = output.matrix()[: self.size, : self.size] @ found / output.alpha
            total = total + found
        return total

    @property
    def emulation_passes(self) -> int:
        return self.queries * len(self._kinds)

    def read(self, observed: np.ndarray) -> Outcome:
        return Outcome(observed, self.scale)

    @property
    def emulation_entries(self) -> float:
        return 4.0 * self.size + self._block().nnz

    @property
    def _kinds(self) -> list[Encoding | None]:
        """The distinct outputs, where None is the identity."""
        return list(dict.fromkeys(branch.output for branch in self.branches))

    def _starts(self) -> np.ndarray:
        """A row for each branch: its source, times its share of the sum."""
        return np.array([s.vector for s in self.sources]) * self._shares[:, None] / self.total
