"""A result as the rows of a table."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from qode.tables import as_array

if TYPE_CHECKING:
    from qode.execution.result import Result


def result_rows(result: Result) -> list[tuple[str, str]]:
    """What was read, what ran it, and the plan."""
    errors = result.standard_errors or {}
    digits = 4 if result.shots else int(np.clip(2 - np.log10(result.plan.epsilon), 5, 15))

    def shown(name: str, value: Any) -> str:
        spread = f" ± {as_array(errors[name], 2)}" if name in errors else ""
        return as_array(value, digits if name != "success_probability" else 4) + spread

    labels = {
        "x": "x(T) up to sign" if result.shots else "x(T)",
        "probabilities": "probabilities",
        "expectations": "expectations",
        "norm": "norm",
        "success_probability": "success probability",
    }
    values = {name: getattr(result, name) for name in labels}
    rows = [(labels[name], shown(name, v)) for name, v in values.items() if v is not None]
    rows.append(("backend", "emulated, no gates were run" if result.emulated else result.backend))
    if result.shots:
        rows.append(
            ("shots", f"{result.shots:,} in all; {result.accepted_shots:,} accepted for x(T)")
        )
    (label, bound), *plan = result.plan._rows()
    bound += ", without noise or sampling error" if result.shots else ""
    return [rows[0], (label, bound), *rows[1:], *plan]
