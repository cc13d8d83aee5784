"""Write this folder again: circuits, pictures and README.md.

Run `python circuits/regenerate.py`, with qode's `plot` extra installed.
"""

import io
from pathlib import Path
from typing import NamedTuple

from matplotlib import pyplot as plt

import qode
from qode.support.atomic import write_atomically

FOLDER = Path(__file__).parent


class Exhibit(NamedTuple):
    problem: str
    method: str
    epsilon: float
    text: str

    @property
    def name(self) -> str:
        return f"{self.problem}_{self.method}"


EXHIBITS = [
    Exhibit(
        "short",
        "kernel",
        0.1,
        "The default method, a reflection about the kernel of the paper's system. Counts of the "
        "probe circuit give the norm of x(T).",
    ),
    Exhibit(
        "short",
        "qsvt",
        0.1,
        "The paper's algorithm: prepare the right-hand side, then invert C with a polynomial. "
        "Each `U_C` uses the encoding of A once.",
    ),
    Exhibit(
        "growing",
        "taylor",
        1e-3,
        "One Taylor series for a growing solution. The register `order` selects a power of A, and "
        "`source` chooses between `O_x` and `O_b`.",
    ),
    Exhibit(
        "heat16",
        "chebyshev",
        1e-2,
        "The heat equation on 16 points, by a polynomial of A. Its encoding `O_A` shifts the index "
        "by arithmetic.",
    ),
    Exhibit(
        "swing",
        "lchs",
        1e-2,
        "A damped oscillator, as a sum of Hamiltonian simulations that `node` selects.",
    ),
    Exhibit(
        "ising",
        "trotter",
        1e-3,
        "Three spins under a product formula. The evolution is unitary, so it needs no ancilla.",
    ),
]

INTRODUCTION = """\
# Circuit gallery

Small circuits from `qode export`, in OpenQASM 3, for some of the built-in examples. Each
starts from all zeros. When `flag` reads 1, `system` holds x(T)/|x(T)|. They run without qode:

```python
from qiskit import qasm3, transpile
from qiskit_aer import AerSimulator

circuit = qasm3.load("circuits/qasm/swing_lchs.qasm")  # needs qiskit-qasm3-import
circuit = transpile(circuit, basis_gates=["u", "cx"], optimization_level=1)
circuit.measure_all()
counts = AerSimulator().run(circuit, shots=1000).result().get_counts()
```

The comment at the top of each file has its register layout and decoding data, which
[docs/export.md](../docs/export.md) describes. `python circuits/regenerate.py`
writes this folder, and `tests/test_gallery.py` runs every stored circuit on Aer.

| circuit | epsilon | error bound | qubits | queries | CX | success, at least |
|---|--:|--:|--:|--:|--:|--:|"""


def main() -> None:
    stale = {*FOLDER.glob("qasm/*.qasm"), *FOLDER.glob("pictures/*.png")}
    for name in ("qasm", "pictures"):
        (FOLDER / name).mkdir(exist_ok=True)
    table, sections = [INTRODUCTION], []
    for exhibit in EXHIBITS:
        plan = qode.plan(qode.example(exhibit.problem), exhibit.epsilon, method=exhibit.method)
        files = qode.export(plan, FOLDER / "qasm" / f"{exhibit.name}.qasm")
        picture = draw(plan, exhibit.name)
        stale -= {*files, picture}
        table.append(row(exhibit, plan))
        sections.append(section(exhibit, files, picture))
    write_atomically(FOLDER / "README.md", "\n\n".join(["\n".join(table), *sections]) + "\n")
    for path in stale:
        path.unlink()


def draw(plan: qode.Plan, name: str) -> Path:
    figure, picture = qode.plots.circuit(plan).figure, io.BytesIO()
    figure.savefig(picture, format="png", dpi=80, bbox_inches="tight", metadata={"Software": None})
    plt.close(figure)
    return write_atomically(FOLDER / "pictures" / f"{name}.png", picture.getvalue())


def row(exhibit: Exhibit, plan: qode.Plan) -> str:
    return (
        f"| [{exhibit.name}](#{exhibit.name}) | {plan.epsilon:g} | {plan.error_bound:.1e} "
        f"| {plan.qubits} | {plan.queries} | {plan.resources().cx:,} "
        f"| {int(100 * plan.success_probability)}% |"
    )


def section(exhibit: Exhibit, files: list[Path], picture: Path) -> str:
    links = ", ".join(f"[{path.name}](qasm/{path.name})" for path in files)
    command = (
        f"qode export --example {exhibit.problem} --method {exhibit.method} "
        f"--epsilon {exhibit.epsilon:g} -o {exhibit.name}.qasm"
    )
    image = f"![The blocks of {picture.stem}](pictures/{picture.name})"
    return "\n\n".join(
        [f"## {exhibit.name}", f"{exhibit.text}\nFiles: {links}.", f"    {command}", image]
    )


if __name__ == "__main__":
    main()
