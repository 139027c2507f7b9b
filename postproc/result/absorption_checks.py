"""Whether to trust the absorbed power: its sum against the balance, and the error of the mesh."""

from __future__ import annotations

import warnings
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from fdtd.errors import AccuracyWarning, ModelError
from fdtd.postproc.fields.losses import power_losses
from fdtd.postproc.fields.monitor_data import monitors_of
from fdtd.postproc.record.absorption import LossLayout, SarLayout
from fdtd.postproc.record.phasors import Phasors, hertz
from fdtd.postproc.result.diagnosis import Finding
from fdtd.postproc.result.mesh_verdict import Figure

if TYPE_CHECKING:
    from fdtd.postproc.result.mesh_errors import MeshErrors

_UNACCOUNTED_LIMIT = 0.02  # of the power offered
_LARGE_ERROR = 0.1  # of the SAR


def _live(phasors: Phasors, frequency: np.ndarray, row: int | None) -> np.ndarray:
    return frequency if row is None else frequency[phasors.propagating(frequency)[:, row]]


def loss_findings(phasors: Phasors) -> list[Finding]:
    """With the losses known, a lossy model's balance can be checked as a lossless one's is."""
    found = []
    for monitor in monitors_of(phasors, LossLayout) * (not phasors.layout.lossless):
        for row in phasors.excitations:
            f = _live(phasors, monitor.frequencies, row)
            f = f[phasors.error(f) <= phasors.acceptable_error]
            if f.size:
                losses = power_losses(phasors, monitor, f, f, phasors.superposition(f, row))
                share = losses.unaccounted / np.where(losses.offered > 0, losses.offered, np.nan)
                found += [pair for pair in zip(abs(share), f, strict=True) if np.isfinite(pair[0])]
    if not found:
        return []
    worst, f = max(found)
    warning = (
        f"The losses do not account for the power: at {hertz(f)}, {worst:.1%} of that offered is "
        "missing or left over. Give the ports all modes that propagate, or move the open faces "
        "further away."
    )
    statement = f"Losses: with them, the power is accounted for within {worst:.2%}."
    return [Finding(statement, warning if worst > _UNACCOUNTED_LIMIT else None)]


def sar_figures(errors: MeshErrors) -> list[Figure]:
    """At the highest frequency: the 10 g SAR, or in less tissue than that the whole body's."""
    own, port = errors.own, min(errors.own.excited_ports, default=None)
    for monitor in monitors_of(own._phasors, SarLayout):
        for f in _live(own._phasors, monitor.frequencies, port)[-1:].tolist():
            for name, mass, figure in ("peak 10 g", 0.01, "peak"), ("whole-body", 0, "whole_body"):
                with suppress(ModelError), warnings.catch_warnings():
                    warnings.simplefilter("ignore", AccuracyWarning)
                    ours, theirs = (
                        getattr(each.sar(f, mass, port), figure) for each in (own, errors.coarser)
                    )
                    if ours > 0:
                        error = errors.of_efficiencies(ours, theirs) / ours
                        words = f"{name} SAR {ours:.3g} W/kg ± {error:.1%} at {hertz(f)}"
                        return [Figure(words, error, error > _LARGE_ERROR)]
    return []
