"""The error of the mesh in words, for the main figures of a result."""

import warnings
from typing import NamedTuple

import numpy as np

from fdtd.errors import AccuracyWarning, ModelError
from fdtd.postproc.record.phasors import hertz
from fdtd.postproc.record.recording import MeshEstimate
from fdtd.postproc.result.diagnosis import Finding
from fdtd.postproc.result.mesh_errors import MeshErrors

_LARGE_DETUNING, _LARGE_DB, _LARGE_SHARE = 0.02, 0.5, 0.1
# S is far off where its error is over a third of the entry's largest value, and over 0.05.
_OF_PEAK, _LEAST_LARGE, _OF_BAND = 1 / 3, 0.05, 0.2


class Figure(NamedTuple):
    words: str
    error: float  # absolute in S, and relative in anything else
    large: bool


def figures(errors: MeshErrors) -> list[Figure]:
    """The first is the one that `accuracy` applies to."""
    found: list[Figure] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        for kind in (_of_s, _of_weights, _of_unit_cell, _of_resonances, _of_far_field):
            found += kind(errors)
        return found or _of_sources(errors)


def finding(estimate: MeshEstimate | None, known: list[Figure]) -> Finding:
    if estimate is None:
        return Finding(
            "Mesh error: unknown, since the estimate was switched off, as it is with steps."
        )
    if not known:
        cause = estimate.remark or "nothing that was recorded can show it"
        cause = "the run was stopped before it was estimated" if estimate.pending else cause
        missed = f"The accuracy of {estimate.accuracy or 0:g} is not assured, since {cause}."
        return Finding(
            f"Mesh error: unknown, since {cause}.", missed if estimate.accuracy else None
        )
    statement = f"Mesh error: {'; '.join(figure.words for figure in known)}."
    if estimate.accuracy:
        met = known[0].error <= estimate.accuracy
        outcome = f"The accuracy of {estimate.accuracy:g} was {'met' if met else 'NOT met'}"
        outcome += f" {estimate.remark}." if estimate.remark else "."
        return Finding(f"{statement} {outcome}", None if met else outcome)
    if large := [figure.words for figure in known if figure.large]:
        return Finding(
            statement,
            f"The mesh is too coarse for this model: {large[0]}. Run it with an accuracy, such as "
            f"accuracy={known[0].error / 4:.1g}, or raise cells_per_wavelength.",
        )
    return Finding(statement)


def _of_s(errors: MeshErrors) -> list[Figure]:
    own, grid = errors.own, errors.grid
    if not own.excited_ports:
        return []
    columns = list(own.excited_ports)
    error, size = (
        errors.of_s(grid)[:, :, columns],
        abs(own._phasors.scattering(grid)[:, :, columns]),
    )
    worst = error.max(axis=(1, 2))
    far_off = np.mean(error > np.maximum(_OF_PEAK * size.max(axis=0), _LEAST_LARGE), axis=0)
    where = _rounded(grid[worst.argmax()])
    words = f"S ± {np.median(worst):.2g} typically, at most ± {worst.max():.2g} at {where}"
    return [
        Figure(words, float(worst.max()), bool(far_off.max() > _OF_BAND)),
        Figure(
            f"frequencies ± {_percent(errors.detuning)}",
            errors.detuning,
            errors.detuning > _LARGE_DETUNING and size.std(axis=0).max() > _LEAST_LARGE,
        ),
    ]


def _of_weights(errors: MeshErrors) -> list[Figure]:
    if errors.own.layout.weights is None:
        return []
    error = errors.of(lambda result: np.nan_to_num(result.active_reflection(errors.grid)))
    worst = float(error.max())
    return [Figure(f"active reflection ± {worst:.2g} at most", worst, worst > _OF_PEAK)]


def _of_unit_cell(errors: MeshErrors) -> list[Figure]:
    wave = errors.own.layout.plane_wave
    if wave is None or wave.reflection_signals is None:
        return []
    worst = float(errors.of(lambda result: result.reflection(errors.grid)).max())
    return [Figure(f"reflection ± {worst:.2g} at most", worst, worst > _OF_PEAK)]


def _of_resonances(errors: MeshErrors) -> list[Figure]:
    own = errors.own
    if own.excited_ports or not own.layout.probes or not len(found := own.resonances()):
        return []
    worst = float(np.max(errors.of_resonances[0] / found))
    return [Figure(f"resonances ± {_percent(worst)}", worst, worst > _LARGE_DETUNING)]


def _of_far_field(errors: MeshErrors) -> list[Figure]:
    """At one frequency: the best matched, or without a port the highest."""
    own, port = errors.own, min(errors.own.excited_ports, default=0)
    recorded = own.far_field_frequencies
    if own.excited_ports:
        recorded = recorded[own._phasors.propagating(recorded)[:, port]]
        recorded = recorded[np.argsort(-abs(own._phasors.scattering(recorded)[:, port, port]))]
    if not len(recorded):
        return []
    try:
        level, error = errors.of_gain(float(recorded[-1]), port)
    except ModelError:  # it radiates nothing
        return []
    name, unit = (
        ("peak RCS", "dBsm") if own.layout.plane_wave and not own.excited_ports else ("gain", "dBi")
    )
    words = f"{name} {level:.2f} ± {error:.2f} {unit} at {_rounded(recorded[-1])}"
    return [Figure(words, 10 ** (error / 20) - 1, error > _LARGE_DB)] * bool(np.isfinite(error))


def _of_sources(errors: MeshErrors) -> list[Figure]:
    if not errors.own.layout.sources:
        return []
    power = errors.own.source_power(errors.grid)
    error = errors.of(lambda result: result.source_power(errors.grid))
    if (errors.own.layout.lossless and not errors.own.layout.open) or not power.any():
        return []
    usual = float(np.median(error) / np.mean(abs(power)))
    return [Figure(f"the sources' power ± {_percent(usual)}", usual, usual > _LARGE_SHARE)]


def _rounded(frequency: float) -> str:
    return hertz(float(f"{frequency:.4g}"))


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"
