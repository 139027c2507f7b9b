"""What a Result needs for an array that is scanned, or driven with weights."""

import numpy as np

from fdtd.postproc.network.feed import fed_phasors
from fdtd.postproc.ports.weighted import WeightedPhasors
from fdtd.postproc.record.phasors import Phasors, hertz
from fdtd.postproc.record.recording import RunData
from fdtd.postproc.result.diagnosis import Finding
from fdtd.postproc.scan.directions import onsets_at_angle
from fdtd.postproc.scan.phasors import ScanPhasors

_MOST_DEPARTURE = 0.01  # of the greatest weight: about half a degree, or 0.1 dB
_POINTS = 101


def phasors_of(data: RunData) -> Phasors:
    if data.layout.scan:
        return ScanPhasors(data)
    return fed_phasors(data) if data.layout.weights is None else WeightedPhasors(data)


def array_findings(phasors: Phasors) -> list[Finding]:
    if isinstance(phasors, ScanPhasors):
        return [_interpolation(phasors), *_grating_lobes(phasors)]
    return _weights(phasors) if isinstance(phasors, WeightedPhasors) else []


def _interpolation(phasors: ScanPhasors) -> Finding:
    if (count := len(phasors.scan.wavenumbers)) == 1:
        return Finding("Scan: broadside, which one phase gives exactly.")
    frequency, _, error, _ = phasors.survey()
    if not error.size:
        anomaly = (
            "The whole band lies next to a cutoff or to Wood's anomaly, and cannot be trusted."
        )
        return Finding(
            f"Scan: interpolated between {count} phases.", f"{anomaly} Widen or move it."
        )
    worst, where = error.max(), frequency[error.argmax()]
    statement = f"Scan: interpolated between {count} phases (estimated error {worst:.1e})."
    warning = (
        f"The scan could not be interpolated to the tolerance: at {hertz(float(f'{where:.4g}'))} "
        f"its estimated error is {worst:.2g}. Run fewer angles over a narrower band."
    )
    return Finding(statement, warning if worst > phasors.acceptable_error else None)


def _grating_lobes(phasors: ScanPhasors) -> list[Finding]:
    scan, (lo, hi) = phasors.scan, phasors.layout.band
    onsets = np.array([onsets_at_angle(scan, sine)[1:] for sine in scan.sines.tolist()])
    if not phasors.layout.open or not np.any(onsets < hi):
        return []
    angle, row = np.unravel_index(onsets.argmin(), onsets.shape)
    at = f" at θ = {scan.thetas[angle]:g}°" if len(scan.thetas) > 1 else ""
    statement = (
        f"Grating lobes: the first, of order {phasors.order_name(int(row) + 1)}, propagates above "
        f"{hertz(float(f'{onsets.min():.4g}'))}{at}."
    )
    if np.any((onsets > 0.98 * lo) & (onsets < 1.02 * hi)):
        statement += " Within 2% of where one sets in (Wood's anomaly), results are uncertain."
    return [Finding(statement)]


def _weights(phasors: WeightedPhasors) -> list[Finding]:
    frequency = np.linspace(*phasors.layout.band, _POINTS)
    good = phasors.propagating(frequency)[:, phasors.weights != 0].all(axis=1)
    good &= phasors.error(frequency) <= phasors.acceptable_error
    if not good.any():
        return []
    departure = phasors.departure(frequency := frequency[good])
    statement = f"Weights: the incident waves are within {departure.max():.2%} of them."
    warning = (
        f"At {hertz(frequency[departure.argmax()])}, an incident wave differs from its weight by "
        f"{departure.max():.1%} of the greatest, since the ports are not quite alike or matched. "
        "Run without weights, and give them to the result's methods."
    )
    return [Finding(statement, warning if departure.max() > _MOST_DEPARTURE else None)]
