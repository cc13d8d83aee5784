"""Aer or the emulator, with the user's settings, behind one interface."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from qode.errors import InputError
from qode.planning.plan import Plan
from qode.result import Result
from qode.simulation import aer, emulator
from qode.support import checks


@dataclass(frozen=True)
class Simulator:
    """Runs plans without noise. `backend` is None for Aer, an `AerSimulator`, or "emulator"."""

    backend: Any = None
    max_work: float | None = None
    progress: bool | None = None
    decompose: bool = False

    def __post_init__(self) -> None:
        if checks.boolean("decompose", self.decompose) and self.emulates:
            raise InputError("decompose needs Aer, since the emulator runs no gates")

    @staticmethod
    def takes(backend: Any) -> bool:
        """Whether a resolved backend is one of these."""
        return backend is None or isinstance(backend, str) or aer.is_noiseless(backend)

    @property
    def emulates(self) -> bool:
        return isinstance(self.backend, str)

    @property
    def name(self) -> str:
        return self.backend if self.emulates else getattr(self.backend, "name", "aer_simulator")

    def admit(self, plan: Plan) -> float:
        """The amplitude updates that `run` takes; a `LimitError` if it would be refused."""
        plan.options.require_rounding()
        if self.emulates:
            return emulator.admit(plan, self.max_work)
        return aer.admit(plan, self.backend, self.max_work, decompose=self.decompose)

    def run(self, plan: Plan, times: np.ndarray | None = None) -> Result:
        """The result from amplitudes, with x at `times` if this one circuit holds it."""
        settings: dict[str, Any] = {"max_work": self.max_work, "progress": self.progress}
        if self.emulates:
            return emulator.emulate(plan, times=times, **settings)
        return aer.simulate(plan, self.backend, times=times, decompose=self.decompose, **settings)

    def final_state(self, circuit: QuantumCircuit) -> np.ndarray:
        """The statevector of a circuit that is part of an admitted run, on Aer."""
        return aer.final_state(
            circuit,
            self.backend,
            max_work=math.inf,
            progress=self.progress,
            decompose=self.decompose,
        )
