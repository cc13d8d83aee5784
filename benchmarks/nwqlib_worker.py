"""Measure one LCHS circuit of NWQLib for each line of JSON on standard input.

`benchmarks.peer` runs this file in the peer's own interpreter, where qode is not installed.
"""

import json
import math
import sys
from typing import Any

import numpy as np
import nwqlib
from nwqlib.algorithms import LCHS
from nwqlib.resources import ResourceContext

VERSION = "1.0.3"
COUNTING = {"basis_gates": ["u", "cx"], "optimization_level": 1}
MAX_OPERATIONS = 10**7


def dynamics(request: dict[str, Any]) -> Any:
    """The problem as NWQLib writes it, du/dt = -A u + b."""
    A, x0, b = (array(request[name]) for name in ("A", "x0", "b"))
    T = request["T"]
    if request["b_folded_into_A"]:
        carrier = T * np.linalg.norm(b)  # a constant unknown that carries b
        A = np.block([[A, b[:, None] / carrier], [np.zeros(len(b) + 1)]])
        x0, b = np.append(x0, carrier), 0 * b
    return nwqlib.LinearDynamics(A=-A, initial_state=x0, time=T, source=b if b.any() else None)


def array(parts: list[Any]) -> np.ndarray:
    """An array from its real and imaginary parts."""
    real, imaginary = np.array(parts)
    return real + 1j * imaginary if imaginary.any() else real


def measure(request: dict[str, Any]) -> dict[str, float | None]:
    """CX, the success probability and the error of the state up to a phase.

    Where the recorded row was not simulated, CX is the peer's own estimate, the probability is
    that of an exact solution, and the error is unknown.
    """
    plan = nwqlib.plan(dynamics(request), method=LCHS(**request["settings"]))
    exact = array(request["exact"])
    if request["simulated"]:
        prepared = nwqlib.prepare(plan, progress=False)
        with prepared.run:
            counted = prepared.inspect_resources(
                transpile_options=COUNTING, max_operations=MAX_OPERATIONS
            )
        cx = counted["operations"].get("cx", 0)
        x = nwqlib.solve(plan, progress=False).solution[: len(exact)]
        overlap = abs(np.vdot(x, exact)) / (np.linalg.norm(x) * np.linalg.norm(exact))
        error = math.sqrt(max(0.0, 2 - 2 * overlap))
    else:
        estimate = nwqlib.estimate(plan, context=ResourceContext(basis="cx"))
        count = estimate.quantity("cx").fact.value
        cx, x, error = count.numerator // count.denominator, exact, None
    scale = plan.reconstruction.recovery  # turns the amplitudes into x(T)
    success = float(np.linalg.norm(x) / math.ldexp(scale.mantissa, scale.exponent)) ** 2
    return {
        "cx": cx,
        "success_probability": success,
        "cx_per_success": cx / success,
        "error": error,
    }


def main() -> None:
    if nwqlib.__version__ != VERSION:
        sys.exit(f"the settings are for NWQLib {VERSION}, but this is {nwqlib.__version__}")
    for line in sys.stdin:
        print(json.dumps(measure(json.loads(line))), flush=True)


if __name__ == "__main__":
    main()
