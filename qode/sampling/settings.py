"""Which circuits are measured for one time, and in which bases."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

from qiskit import QuantumCircuit

from qode.errors import InputError, LimitError
from qode.estimation.request import DEFAULT_CONFIDENCE
from qode.problems.observables import labelled_terms
from qode.result import grid_of
from qode.sampling.bases import covering_bases, tomography_paulis
from qode.sampling.experiment import (
    MAX_MITIGATED_QUBITS,
    MAX_TOMOGRAPHY_QUBITS,
    STRETCH,
    Experiment,
    Reading,
    Setting,
    quantity_source,
)
from qode.sampling.options import SamplingOptions

if TYPE_CHECKING:
    from qode.planning.plan import Plan

DEFAULT_TOMOGRAPHY_QUBITS = 2
MIN_CORRECTED_SHOTS = 200  # a circuit, below which a correction adds more error than it removes
MAX_REPEATS = 10  # of an interference circuit in the list of settings


def source_names(plan: Plan, *, noisy: bool) -> list[str]:
    """The names by which settings know the circuits to be measured.

    Noise lowers an amplified success probability, and undoing the amplification would magnify
    that loss. So a `noisy` backend reads the norm from one unamplified run.
    """
    return ["main", "probe"] if plan.gauge.needs_probe or (noisy and plan.rounds) else ["main"]


def source_circuits(plan: Plan, *, noisy: bool = False) -> dict[str, QuantumCircuit]:
    """The circuits to be measured, by name."""
    return {
        name: plan.circuit(flag=False) if name == "main" else plan.probe_circuit(always=True)
        for name in source_names(plan, noisy=noisy)
    }


def design(
    plan: Plan,
    widths: dict[str, int],
    options: SamplingOptions,
    readings: tuple[Reading, ...] = (),
    success_source: str | None = None,
    *,
    noisy: bool = False,
) -> Experiment:
    """The settings that give what `options` ask for at T, from sources of these widths."""
    qubits = plan.problem.num_qubits
    observables = tuple(map(labelled_terms, plan.problem.state_observables(options.observables)))
    if options.correct_expectations and not (observables or readings):
        raise InputError("correct_expectations=True needs observables or quantities")
    observed = [label for terms in observables for label in terms]
    tomography = options.tomography
    if tomography is None:
        tomography = qubits <= DEFAULT_TOMOGRAPHY_QUBITS
    if tomography and qubits > MAX_TOMOGRAPHY_QUBITS:
        raise LimitError(
            f"tomography takes up to {MAX_TOMOGRAPHY_QUBITS} system qubits, and this problem has "
            f"{qubits}; ask for observables instead"
        )
    real = tomography and plan.problem.is_real
    paulis = observed + (tomography_paulis(qubits, real=real) if tomography else [])

    settings = [Setting("main", basis) for basis in covering_bases(paulis, qubits)]
    gauge, norm_source = plan.gauge, "main"
    if "probe" in widths:
        settings.append(Setting(norm_source := "probe", "Z" * qubits))
        gauge = replace(gauge, needs_probe=True, rounds=0, damping=0.0)
    # The quantities need their own interference circuits, and perhaps some of the others.
    own = [Setting(quantity_source(i), b) for i, each in enumerate(readings) for b in each.bases]
    needed = own + [Setting("main", "Z" * qubits) for each in readings if each.weights is not None]
    needed += [Setting(success_source, "Z" * qubits)] if success_source else []
    settings = list(dict.fromkeys(settings + needed))
    stretched = {}
    if noisy:
        has_ancillas = widths[norm_source] > qubits  # without them no shot can fail
        bases = covering_bases(observed, qubits) if observables else []
        plain = {
            "norm": [Setting(norm_source, "Z" * qubits)] if has_ancillas else [],
            "expectations": [Setting("main", basis) for basis in bases],
            "quantities": needed,
        }
        stretched = _stretched(plain, len(settings), options)
    settings += dict.fromkeys(setting for each in stretched.values() for setting in each)
    settings += _calibrations(settings, widths, every_source=options.readout_mitigation)
    if options.shots < len(settings):
        raise InputError(
            f"shots are divided among {len(settings)} circuits, so at least {len(settings)} "
            f"shots are needed, got {options.shots}"
        )
    is_alone = own == needed and not (observables or tomography)
    settings += _repeats(settings, own, 2 if is_alone else 1, options.shots)
    return Experiment(
        plan=plan,
        gauge=gauge,
        settings=tuple(settings),
        widths=widths,
        observables=observables,
        tomography=tomography,
        real=real,
        readout_mitigation=options.readout_mitigation,
        extrapolated=tuple(stretched),
        density_matrix=plan.problem.holds_density_matrix,
        readings=readings,
        success_source=success_source,
        confidence=options.confidence or DEFAULT_CONFIDENCE,
        grid=grid_of(plan),
    )


def _stretched(
    plain: dict[str, list[Setting]], num_settings: int, options: SamplingOptions
) -> dict[str, list[Setting]]:
    """For each estimate that is corrected for noise, its `plain` settings with more noise."""
    # The norm and each quantity add a stretched circuit, and two that calibrate the readout.
    enough = MIN_CORRECTED_SHOTS * (num_settings + 3 + 3 * len(set(plain["quantities"])))
    norm = options.shots >= enough if options.correct_norm is None else options.correct_norm
    chosen = options.correct_expectations
    wanted = {
        "norm": norm,
        "expectations": chosen,
        "quantities": norm if chosen is None else chosen,
    }
    if plain["quantities"] and not norm and options.correct_norm is None and chosen is None:
        warnings.warn(
            f"noise is not corrected in the quantities, and may move them beyond their intervals: "
            f"that takes {enough:,} shots, or correct_expectations=True",
            stacklevel=7,
        )
    return {
        name: [setting._replace(stretch=STRETCH) for setting in settings]
        for name, settings in plain.items()
        if settings and wanted[name]
    }


def _calibrations(
    settings: list[Setting], widths: dict[str, int], *, every_source: bool
) -> list[Setting]:
    """Two circuits that measure the readout errors, for every source or each stretched one."""
    if every_source and max(widths.values()) > MAX_MITIGATED_QUBITS:
        raise LimitError(
            f"readout_mitigation takes up to {MAX_MITIGATED_QUBITS} qubits, "
            f"and this circuit has {max(widths.values())}"
        )
    stretched = {setting.source for setting in settings if setting.stretch > 1}
    sources = [name for name in widths if every_source or name in stretched]
    return [Setting(name, value) for name in sources for value in "01"]


def _repeats(settings: list[Setting], own: list[Setting], ratio: int, shots: int) -> list[Setting]:
    """Further copies of the interference circuits, which give them more of the shots.

    These, the `own` settings, get about `ratio` times as many as all the others. A stretched
    circuit gets a quarter of what its plain one does, since it weighs less in the extrapolation.
    """
    stretched = [s for setting in own if (s := setting._replace(stretch=STRETCH)) in settings]
    others = len(settings) - len(own) - len(stretched)
    for count in range(min(MAX_REPEATS, ratio * others // max(len(own), 1)), 1, -1):
        further = own * (count - 1) + stretched * (count // 4 - 1)
        if shots >= MIN_CORRECTED_SHOTS * len(settings + further):
            return further
    return []
