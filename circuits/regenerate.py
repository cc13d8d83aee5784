"""Write this folder again: problem files, circuits, pictures and README.md.

Run `python circuits/regenerate.py`, with qode's `plot` extra installed.
"""

import io
from pathlib import Path
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

import qode
from qode.atomic import write_atomically
from qode.errors import require

FOLDER = Path(__file__).parent
ORACLE, BLOCK = "#ffd699", "#cfe3f7"


class Exhibit(NamedTuple):
    problem: str
    method: str
    epsilon: float
    text: str
    inner: str = ""  # a block to picture as well

    @property
    def name(self) -> str:
        return f"{self.problem}_{self.method}"


EXHIBITS = [
    Exhibit(
        "swing",
        "taylor",
        0.1,
        "One Taylor step of a damped oscillator. The `order` register is prepared in the "
        "coefficients of the series, selects a power of A, and is unprepared.",
    ),
    Exhibit(
        "growing",
        "taylor",
        1e-3,
        "A growing solution with a source b. The `source` qubit chooses between `O_x` and `O_b`.",
    ),
    Exhibit(
        "heat16",
        "taylor",
        1e-2,
        "The heat equation on 16 points. A is banded, so its encoding `O_A`, in the second "
        "picture, shifts the index by arithmetic.",
        inner="O_A",
    ),
    Exhibit(
        "short",
        "qsvt",
        0.1,
        "The paper's algorithm: prepare the right-hand side, then invert C with a polynomial. "
        "The second picture is the block encoding `U_C`, which uses that of A once.",
        inner="U_C",
    ),
    Exhibit(
        "short",
        "kernel",
        0.1,
        "The default method, a reflection about the kernel of the augmented system. Counts of "
        "the probe circuit give the norm of x(T).",
    ),
]

INTRODUCTION = """\
# Circuit gallery

Small circuits from `qode export`, in OpenQASM 3, and the problem files that they solve. Each
starts from all zeros. When `flag` reads 1, `system` holds x(T)/|x(T)|. They run without qode:

```python
from qiskit import qasm3, transpile
from qiskit_aer import AerSimulator

circuit = qasm3.load("circuits/qasm/swing_taylor.qasm")  # needs qiskit-qasm3-import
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
        pictures = [draw(plan.circuit(), exhibit.name)]
        if exhibit.inner:
            inner = find(plan.circuit(), exhibit.inner)
            pictures.append(draw(inner, f"{exhibit.name}_{exhibit.inner}"))
        stale -= {*files, *pictures}
        table.append(row(exhibit, plan))
        sections.append(section(exhibit, files, pictures))
    write_atomically(FOLDER / "README.md", "\n\n".join(["\n".join(table), *sections]) + "\n")
    for path in stale:
        path.unlink()


def find(circuit: QuantumCircuit, name: str) -> QuantumCircuit:
    """The definition of the outermost gate called `name`."""
    queue = [step.operation for step in circuit.data]
    for gate in queue:
        if gate.name == name:
            wrapper = gate.definition.size() == 1
            return (gate.definition[0].operation if wrapper else gate).definition
        if gate.definition is not None:
            queue += [step.operation for step in gate.definition.data]
    raise LookupError(f"the circuit has no gate {name}")


def draw(circuit: QuantumCircuit, name: str) -> Path:
    """Save a picture of the outermost gates."""
    shown, colors = circuit.copy_empty_like(), {}
    for step in circuit.data:
        gate = step.operation
        if not step.is_standard_gate():  # a label is drawn as it is written, with its margins
            gate = Gate(gate.name, gate.num_qubits, [], label=f"  {gate.name}  ")
            colors[gate.label] = (ORACLE if gate.name.startswith("O_") else BLOCK, "black")
        shown.append(gate, step.qubits)
    figure = shown.draw("mpl", fold=40, style={"displaycolor": colors})
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=56, bbox_inches="tight", metadata={"Software": None})
    require("matplotlib.pyplot", "plot").close(figure)
    return write_atomically(FOLDER / "pictures" / f"{name}.png", picture.getvalue())


def row(exhibit: Exhibit, plan: qode.Plan) -> str:
    return (
        f"| [{exhibit.name}](#{exhibit.name}) | {plan.epsilon:g} | {plan.error_bound:.1e} "
        f"| {plan.qubits} | {plan.queries} | {plan.resources().cx:,} "
        f"| {int(100 * plan.success_probability)}% |"
    )


def section(exhibit: Exhibit, files: list[Path], pictures: list[Path]) -> str:
    links = ", ".join(f"[{path.name}](qasm/{path.name})" for path in files)
    command = (
        f"qode export qode/examples/{exhibit.problem}.json --method {exhibit.method} "
        f"--epsilon {exhibit.epsilon:g} -o {exhibit.name}.qasm"
    )
    images = [f"![The gates of {path.stem}](pictures/{path.name})" for path in pictures]
    return "\n\n".join(
        [f"## {exhibit.name}", f"{exhibit.text}\nFiles: {links}.", f"    {command}", *images]
    )


if __name__ == "__main__":
    main()
