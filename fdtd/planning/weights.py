"""Drives all the ports of a finite array in one run, each with its complex weight."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fdtd.errors import ModelError
from fdtd.model.description import labelled
from fdtd.postproc.record.terminals import LumpedTerminal, ModeTerminal, Terminal
from fdtd.sources.port import Port
from fdtd.sources.pulse import Excitation, with_phase

Runs = dict[int | None, list[Excitation]]
_ALIKE = 0.02  # relative, of the impedances of guides


def checked_weights(weights: object, ports: Sequence[Port], label: str) -> tuple[complex, ...]:
    """As plain numbers."""
    count = sum(getattr(port, "modes", 1) for port in ports)
    try:
        given = np.asarray(weights)
    except ValueError:  # ragged
        given = np.array(None)
    if given.shape != (count,) or given.dtype.kind not in "iufc":
        raise ModelError(
            f"{label}: weights must be {count} numbers, one a row of S, not {weights!r}."
        )
    if not np.isfinite(given).all() or not given.any():
        raise ModelError(f"{label}: weights must be finite and not all zero, not {weights!r}.")
    for name, port in labelled(ports, "ports"):
        if isinstance(getattr(port, "impedance", None), complex):
            raise ModelError(
                f"{name} has a complex impedance, which needs a run of its own. Leave out weights, "
                "and give them to the result's methods."
            )
    return tuple(given.astype(complex).tolist())


def drive_strengths(
    weights: np.ndarray, terminals: list[Terminal], runs: Runs, band: tuple[float, float]
) -> np.ndarray:
    """(terminals,) factors on their drives. What a guide's drive launches is known only as far as
    it is the same in like guides, so the result measures the common factor."""
    driven = [terminals[row] for row in np.flatnonzero(weights)]
    for row in (row for row in np.flatnonzero(weights).tolist() if row not in runs):
        raise ModelError(
            f"{terminals[row].name} has a weight, but is not excited or is below its cutoff. "
            "Give it the weight 0."
        )
    if all(isinstance(terminal, LumpedTerminal) for terminal in driven):
        ohms = [each.resistance if isinstance(each, LumpedTerminal) else 0.0 for each in terminals]
        return np.asarray(2 * np.sqrt(ohms) * weights)
    top = np.array(band[1:])
    for other in driven[1:]:
        unlike = abs(other.impedance(top) / driven[0].impedance(top) - 1)[0] > _ALIKE
        if unlike or type(other) is not type(driven[0]):
            raise ModelError(
                f"{driven[0].name} and {other.name} are unlike, and weights can drive together "
                "only lumped ports, or like modes of like guides. Leave out weights, and give them "
                "to the result's methods."
            )
    return weights


def weighted(
    runs: Runs, strengths: np.ndarray, terminals: list[Terminal], band: tuple[float, float]
) -> list[Excitation]:
    """The excitations of all the runs as one."""
    rows, ends = np.flatnonzero(strengths).tolist(), np.array([sum(band) / 2, band[1]])
    lags = np.array([_lag(terminals[row], runs[row][0], ends) for row in rows])
    lags -= lags[0]
    slopes = np.diff(lags)[:, 0] / np.ptp(ends)
    values = strengths[rows] * np.exp(1j * (lags[:, 0] - slopes * ends[0]))

    def spectrum(n: int, frequency: np.ndarray) -> np.ndarray:
        return with_phase(values[[n]], frequency, band[0]) * np.exp(1j * slopes[n] * frequency)

    return [replace(runs[row][0], spectrum=partial(spectrum, n)) for n, row in enumerate(rows)]


def _lag(terminal: Terminal, excitation: Excitation, frequency: np.ndarray) -> np.ndarray:
    """The radians from a guide's drive to its plane, which differ with the cells between them."""
    if not isinstance(terminal, ModeTerminal):
        return np.zeros(len(frequency))
    cells = 1.5 if excitation.stencil.magnetic.any() else 1.0
    return np.asarray(terminal.beta(frequency).real * cells * terminal.cell)
