"""u'' + K u = f for a Hermitian K, whose solution is a sum of entire functions of K."""

from __future__ import annotations

from qode.encodings.choice import candidates
from qode.inversion.targets import waves
from qode.methods.chebyshev.symmetry import Symmetry
from qode.methods.norms import Norms, require_solvable
from qode.methods.options import Options
from qode.methods.polynomials.candidates import Contribution
from qode.methods.polynomials.sources import Source
from qode.methods.readout import Reduction
from qode.methods.task import Task
from qode.problems import states
from qode.problems.second_order import SecondOrderODE


class WaveTask(Task):
    """u(T) = cos(w) u0 + T sin(w) / w v0 + T^2 (1 - cos w) / w^2 f, for w^2 = T^2 K."""

    kind = "a second-order equation"
    problem: SecondOrderODE

    def __init__(
        self, problem: SecondOrderODE, options: Options, reduction: Reduction, symmetry: Symmetry
    ) -> None:
        super().__init__(problem, options, reduction)
        K, T = problem.stiffness, problem.T
        self.symmetry, self.encodings = symmetry, candidates(K)
        vectors = ("O_x", problem.u0), ("O_x", problem.v0), ("O_b", problem.f)
        norms = [states.norm(vector) * T**power for power, (_, vector) in enumerate(vectors)]
        computed = options.final_norm is None
        self.knowledge = known = Norms(
            sum(norms), reduction.readout, problem.size, computed=computed
        )
        self._sources = [
            Source(name, vector, problem.size, norm / known.unit) if vector is not None else None
            for (name, vector), norm in zip(vectors, norms, strict=True)
        ]
        if options.final_norm is None:
            require_solvable(K, T * K.norm_bound**0.5)
            known.take_solution(problem.reference())
        else:
            high = sum(abs(part.factor) for part in self.parts(K.spectrum[0], 0.0))
            known.take_bounds(options.final_norm * max(1 - reduction.error, 0.5), high)

    def parts(self, centre: float, radius: float) -> list[Contribution]:
        """For K = centre + radius x."""
        functions = waves(centre * self.problem.T**2, radius * self.problem.T**2)
        return [Contribution(s, f) for s, f in zip(self._sources, functions, strict=True) if s]
