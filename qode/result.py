"""What a run returns."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from qode.pde.problem import PDE
from qode.planning.summary import PlanSummary
from qode.problems.quantities import distance_bound
from qode.support import tables
from qode.support.atomic import write_atomically
from qode.support.values import dumps, to_json

FORMAT = "qode-result"
VERSION = 1


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """The solution as read from a circuit's amplitudes or counts.

    Attributes:
        plan: The plan that ran; only its summary if the result came from a file or job record.
        backend: The name of what ran it.
        emulated: Whether the emulator stood in for the gates.
        state: The unit vector x(T)/|x(T)|. From counts it needs tomography, and lacks the
            overall sign.
        x: x(T) with its norm.
        norm: |x(T)|.
        success_probability: The probability, or with shots the frequency, that the flag reads 1.
        times: Those of `t_eval`, or else of the steps (linear-system methods, without shots).
        trajectory: One row x(t) for each of `times`. From counts a row lacks its overall sign,
            and where `x` is None for want of tomography it holds the moduli |x(t)|.
        trajectory_error_bound: A bound on the Euclidean error of each row, without noise or
            sampling error.
        shots: The shots that came back, over all circuits.
        accepted_shots: Those among them that succeeded.
        probabilities: |state|^2, from the accepted shots.
        expectations: <state|O|state> for each observable, in order.
        quantities: The value of each quantity, in order and in the user's units.
        quantity_labels: What each of them is called, where any has a name.
        standard_errors: One standard error for each sampled field, by its name.
        total_queries: Uses of A's encoding, over all circuits and shots.
        intervals: A row (low, high) for each of the "quantities"; from amplitude estimation also
            for each of the "expectations", and one for the "norm". They include the circuit's own
            error. Complex ends bound the real and the imaginary part separately.
        confidence: The probability that all the intervals hold; None if they are certain.
        density_matrix: For a Lindblad equation, x as a matrix. Its `expectations` are tr(O rho).
        domain: For a PDE, (start, stop, cells) by axis.
        field_names: For a PDE, the fields that x holds; see `fields`.
    """

    plan: PlanSummary
    backend: str
    emulated: bool = False
    state: np.ndarray | None
    x: np.ndarray | None
    norm: float
    success_probability: float
    times: np.ndarray | None = None
    trajectory: np.ndarray | None = None
    trajectory_error_bound: float | None = None
    shots: int | None = None
    accepted_shots: int | None = None
    probabilities: np.ndarray | None = None
    expectations: np.ndarray | None = None
    quantities: np.ndarray | None = None
    quantity_labels: list[str] | None = None
    standard_errors: dict[str, np.ndarray | float] | None = None
    total_queries: int | None = None
    intervals: dict[str, np.ndarray] | None = None
    confidence: float | None = None
    density_matrix: np.ndarray | None = None
    domain: dict[str, tuple[float, float, int]] | None = None
    field_names: list[str] | None = None

    def __post_init__(self) -> None:
        for name, value in grid_of(self.plan).items():
            object.__setattr__(self, name, value)

    @property
    def fields(self) -> dict[str, np.ndarray] | None:
        """For a PDE, each field of x by its name, in the shape of the grid."""
        if self.x is None or not (self.domain and self.field_names):
            return None
        shape = [cells for *_, cells in self.domain.values()]
        return dict(zip(self.field_names, self.x.reshape(-1, *shape), strict=True))

    def to_dict(self) -> dict[str, Any]:
        """Every field as strict JSON values, with complex numbers as strings such as "1.0+2.0j"."""
        first = ("x", "state", "norm", "success_probability")
        names = [*first, *(f.name for f in fields(self) if f.name != "plan")]
        values = {name: getattr(self, name) for name in names}
        return to_json(
            {"format": FORMAT, "version": VERSION, **values, "plan": self.plan.to_dict()}
        )

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the result as JSON, which `qode.load_result` reads back exactly."""
        return write_atomically(path, dumps(self.to_dict()))

    def __repr__(self) -> str:
        x = None if self.x is None else np.array2string(self.x, precision=5, threshold=8)
        how = "emulated" if self.emulated else f"on {self.backend}"
        return (
            f"<Result {how}: x={x}, norm={self.norm:.6g}, "
            f"success_probability={self.success_probability:.3f}>"
        )

    def __str__(self) -> str:
        return tables.as_text(result_rows(self))

    def _repr_html_(self) -> str:
        title = f"Result for N = {self.plan.size:,}, T = {self.plan.T:g}"
        return tables.as_html(title, result_rows(self))


def grid_of(plan: PlanSummary) -> dict[str, Any]:
    """The `domain` and `field_names` of a plan for a PDE; nothing for another, or a summary."""
    problem = getattr(plan, "problem", None)
    if not isinstance(problem, PDE):
        return {}
    return {"domain": dict(problem.domain), "field_names": list(problem.fields)}


def as_density_matrix(x: np.ndarray) -> np.ndarray:
    """x row by row, with the phase that makes its trace positive."""
    rho = x.reshape(math.isqrt(len(x)), -1)
    return rho * np.sign(np.trace(rho) or 1).conjugate()


def trajectory_of(
    results: Mapping[float, Result], times: np.ndarray, row: Callable[[Result], Any]
) -> Result:
    """The last of `results`, with the `row` of one of them for each of `times`.

    A time that has no result is one at which |x(t)| is below epsilon |x(T)|, and its row is 0.
    """
    last = results[T := max(results)]
    found = {t: row(result) for t, result in results.items()}
    rows = [found.get(min(t, T), np.zeros(last.plan.size)) for t in times.tolist()]
    bounds = []
    for t in set(np.minimum(times, T).tolist()):
        result = results.get(t, last)
        distance = distance_bound(2 * result.plan.error_bound, result.norm)
        bounds.append(distance if t in results else last.plan.epsilon * (last.norm + distance))
    return replace(
        last,
        total_queries=sum(result.total_queries or 0 for result in results.values()),
        times=times,
        trajectory=np.array(rows),
        trajectory_error_bound=min(max(bounds), sys.float_info.max),
    )


def result_rows(result: Result) -> list[tuple[str, str]]:
    """What was read, what ran it, and the plan."""
    widths = {name: np.diff(ends)[..., 0] / 2 for name, ends in (result.intervals or {}).items()}
    widths.pop("quantities", None)
    errors = {**(result.standard_errors or {}), **{name: w.tolist() for name, w in widths.items()}}
    digits = int(np.clip(2 - np.log10(result.plan.epsilon), 5, 15))
    digits = 4 if result.shots and not widths else digits

    def shown(name: str, value: Any) -> str:
        spread = f" ± {tables.as_array(errors[name], 2)}" if name in errors else ""
        return tables.as_array(value, digits if name != "success_probability" else 4) + spread

    labels = {
        "x": "x(T) up to sign" if result.shots else "x(T)",
        "probabilities": "probabilities",
        "expectations": "expectations",
        "norm": "norm",
        "success_probability": "success probability",
    }
    values = {name: getattr(result, name) for name in labels}
    rows = [(labels[name], shown(name, v)) for name, v in values.items() if v is not None]
    rows += _quantity_rows(result)
    rows.append(("backend", "emulated, no gates were run" if result.emulated else result.backend))
    if result.confidence:
        rows.append(("confidence", f"{result.confidence:g} that all hold, with the error bound"))
    if "norm" in widths:
        queries = f"{result.total_queries:,} queries in " if result.total_queries else ""
        rows.append(("spent", f"{queries}{result.shots:,} shots"))
    elif result.shots:
        rows.append(
            ("shots", f"{result.shots:,} in all; {result.accepted_shots:,} accepted for x(T)")
        )
    (label, bound), *plan = result.plan.rows()
    bound += ", without noise or sampling error" if result.shots else ""
    bounds, problem = [(label, bound)], getattr(result.plan, "problem", None)
    if isinstance(problem, PDE) and (error := problem.quick_discretization_error()) is not None:
        text = f"about {error:.1e}, estimated from other grids; not in the error bound"
        bounds.append(("discretization error", text))
    return [rows[0], *bounds, *rows[1:], *plan]


def _quantity_rows(result: Result) -> Iterator[tuple[str, str]]:
    """Each value, to two digits more than its interval fixes."""
    if result.quantities is None or result.intervals is None:
        return
    errors = np.asarray((result.standard_errors or {}).get("quantities", ()))
    for index, value in enumerate(result.quantities):
        low, high = result.intervals["quantities"][index]
        reach = max(high.real - low.real, high.imag - low.imag) / 2
        digits = min(3 + int(math.log10(max(abs(value) / reach, 1))), 15) if reach else 15
        text = f"{value if value.imag else value.real:.{digits}g} ± {reach:.2g}"
        text += f" (standard error {errors[index]:.2g})" if errors.size else ""
        label = result.quantity_labels[index] if result.quantity_labels else ""
        yield label or f"quantity {index}", text
