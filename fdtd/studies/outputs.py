"""The figures that a study follows: the user's, the scenario's, or the usual ones."""

import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import numpy as np

from fdtd.errors import ModelError
from fdtd.postproc.comparison import Comparison
from fdtd.postproc.result import Result
from fdtd.studies.scenario import Scenario

Outputs = dict[str, float | complex]
OutputFunction = Callable[[Result], object]  # gives named numbers or arrays, or just one
Found = TypeVar("Found")
MOST_RESONANCES = 3


def evaluate_outputs(
    scenario: Scenario | None,
    result: Result,
    parameters: Mapping[str, object],
    function: OutputFunction | None = None,
) -> Outputs:
    """By `function`, else by the scenario's `outputs`, else the usual ones."""
    if function is not None:
        return _numbers(function(result))
    own = scenario.outputs(result, **parameters) if scenario else {}
    return _numbers(own) if own else usual_outputs(result)


def output_errors(
    result: Result, outputs: Outputs, evaluate: Callable[[Result], Outputs]
) -> dict[str, float]:
    """The mesh errors of the `outputs` that `evaluate` gave for the result, if they are known."""
    errors, others = result._mesh_errors, _on_other_results(result, evaluate)
    return {
        name: float(errors.of_values(value, others[0][name], others[1][name], "_db" in name))
        for name, value in outputs.items()
        if errors and others and all(name in each for each in others)
    }


def with_mesh_errors(
    result: Result, rows: list[Comparison], compare: Callable[[Result], list[Comparison]]
) -> list[Comparison]:
    """The `rows` that `compare` gave for the result, each with its error where that is known."""
    errors, found = result._mesh_errors, []
    others = _on_other_results(result, compare) if rows else []
    for row in rows:
        values = [
            other.simulated
            for each in others
            for other in each
            if other.name == row.name and np.shape(other.simulated) == np.shape(row.simulated)
        ]
        if errors and len(values) == len(others) > 0:
            error = errors.of_values(row.simulated, values[0], values[1], row.unit.startswith("dB"))
            row = replace(row, mesh_error=error)
        found.append(row)
    return found


def _on_other_results(result: Result, evaluate: Callable[[Result], Found]) -> list[Found]:
    """On the coarser mesh, and detuned; or on neither."""
    if (errors := result._mesh_errors) is None:
        return []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they were given for the result itself
            return [evaluate(errors.coarser), evaluate(errors.detuned)]
    except Exception:  # a script may need a field map, or a feature that the coarser mesh lacks
        return []


def usual_outputs(result: Result) -> Outputs:
    return resonance_outputs(result, result) | spot_outputs(result)


def resonance_outputs(result: Result, like: Result) -> Outputs:
    """The first few, numbered as those of `like`, a run of the same model on any mesh."""
    try:
        found = _matching(result.resonances(), like.resonances())
    except ModelError:  # nothing observes them
        return {}
    return {f"resonance_{n}": float(f) for n, f in enumerate(found[:MOST_RESONANCES], 1)}


def spot_outputs(result: Result) -> Outputs:
    """S, impedance and peak directivity at one frequency."""
    found: dict[str, object] = {}
    frequency = usual_frequency(result)
    if result.excited_ports:
        port = result.excited_ports[0]
        column = result.s(frequency)[:, port]
        found["reflection"] = column[port]
        if len(column) > 1:
            found["transmission"] = column[1 if port == 0 else 0]
        found["impedance"] = result.impedance(frequency, port)
    else:
        port = 0
        with suppress(ModelError):  # a point source or a plane wave has none
            found["impedance"] = result.impedance(frequency)
        if result.layout.weights is not None:
            worst = np.nan_to_num(abs(result.active_reflection(frequency))).max()
            found["worst_active_reflection"] = worst
        if result.layout.plane_wave:
            with suppress(ModelError):  # only a periodic cell has them
                found["reflection"] = result.reflection(frequency)
                found["transmission"] = result.transmission(frequency)
    if result.far_field_frequencies.size:
        found["directivity_dbi"] = result.far_field(frequency, port).peak().directivity_dbi
    return _numbers(found)


def usual_frequency(result: Result) -> float:
    """The middle of the band, or the far field's frequency nearest to it."""
    middle, recorded = sum(result.band) / 2, result.far_field_frequencies
    return float(recorded[abs(recorded - middle).argmin()]) if recorded.size else middle


def _matching(found: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The nearest to each; NaN where a mode has left the band, or is not seen."""
    if not (found.size and wanted.size):
        return np.full(len(wanted), np.nan)
    distance = abs(found - wanted[:, None])
    nearest = distance.argmin(axis=1)
    # Degenerate modes that one mesh splits and another does not share a partner.
    rival = distance[:, nearest].min(axis=0)
    mutual = distance.min(axis=1) <= rival + 0.01 * wanted
    return np.where(mutual, found[nearest], np.nan)


def _numbers(given: object) -> Outputs:
    """An array gives one output for each entry."""
    numbers: Outputs = {}
    for name, value in (given if isinstance(given, Mapping) else {"output": given}).items():
        array = np.asarray(value)
        if array.dtype.kind not in "biufc":
            raise ModelError(f"The output {name!r} must be a number, not {value!r:.80}.")
        kind = complex if array.dtype.kind == "c" else float
        for index, item in np.ndenumerate(array):
            numbers[f"{name}{list(index) if index else ''}"] = kind(item)
    return numbers
