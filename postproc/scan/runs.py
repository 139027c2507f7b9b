"""The runs of a scanned unit cell, each at its own wavenumber along the faces."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fdtd.conventions import C0, ETA0
from fdtd.postproc.record.phasors import Phasors
from fdtd.postproc.record.recording import RunData
from fdtd.postproc.record.scan import joined
from fdtd.postproc.record.waves import terminal_waves
from fdtd.postproc.scan import orders
from fdtd.postproc.scan.directions import nearest_grazing, squared_cosines
from fdtd.postproc.scan.interpolation import interpolation_weights

GRAZING = (
    0.1  # the cosine of an order's angle, or its rate of decay, under which it is not absorbed
)
_MOST_USED = 7  # runs at one frequency
_SENTINEL_WEIGHT = 0.1  # as in the stop rule
_DARK = 0.03  # of the strongest field: weaker ones are judged as if they were this strong
_USUAL_SLOPE = 2  # of S against the sine, where too few runs are near to tell
_SAME = 1e-9  # of a sine


class Blend(NamedTuple):
    """How the runs make up one angle, at some frequencies."""

    factors: np.ndarray  # (frequencies, runs, excitations)
    signals: np.ndarray  # (frequencies, excitations, signals)
    interpolation_error: np.ndarray  # (frequencies,) absolute in S, relative in fields
    convergence_error: np.ndarray  # likewise


class PhaseRuns:
    """Gives any angle that the runs surround, by interpolating between them at each frequency."""

    def __init__(self, data: RunData) -> None:
        self.layout, self.scan = data.layout, orders.scan_of(data.layout)
        count = len(self.layout.excitations)
        self.each = [
            Phasors(replace(data, recordings=data.recordings[n * count : (n + 1) * count]))
            for n in range(len(self.scan.wavenumbers))
        ]
        self._magnetic = np.split(data.magnetic, 2)[0]

    def blend(self, frequency: np.ndarray, sine: float) -> Blend:
        sines = self.scan.wavenumbers / (2 * np.pi * frequency[:, None] / C0)
        errors = np.transpose([run.error(frequency) for run in self.each])
        chosen, used = self._chosen(frequency, sines, errors, sine)
        sines, errors = (np.take_along_axis(each, chosen, 1) for each in (sines, errors))
        signals, scales = self._samples(frequency, chosen, used)
        features = self._features(frequency, signals)
        gram = features.conj() @ features.swapaxes(1, 2)
        offsets = self._offsets(frequency, sines, sine)
        count = used.sum(axis=1, keepdims=True)
        fewer = np.arange(used.shape[1]) < np.maximum(count - 1, 1)
        weights, rougher = (interpolation_weights(offsets, u, gram) for u in (used, fewer))
        change = abs(np.einsum("fs,fsc->fc", weights - rougher, features)).max(axis=1, initial=0)
        distance = abs(sines[:, 0] - sine)
        change = np.maximum(change, _USUAL_SLOPE * distance * (count[:, 0] < 3))

        factors = np.zeros((len(frequency), len(self.each), signals.shape[2]), complex)
        np.put_along_axis(factors, chosen[..., None], weights[..., None] * scales, 1)
        share = abs(weights) / abs(weights).sum(axis=1, keepdims=True)
        return Blend(
            factors,
            np.einsum("fs,fsrc->frc", weights, signals),
            change,
            np.sum(share * np.where(share > 0, errors, 0), axis=1),
        )

    def _chosen(
        self, frequency: np.ndarray, sines: np.ndarray, errors: np.ndarray, sine: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of the nearest runs, and which of them to use: (frequencies, samples)."""
        lo, hi = self.scan.sines_for(sine, sine)
        good = (sines >= lo) & (sines <= hi)
        if self.layout.open:
            cosines = squared_cosines(self.scan, frequency[:, None], sines)[..., 1:]
            good &= np.all(abs(cosines) > GRAZING**2, axis=2)
        least = np.min(errors, axis=1, keepdims=True, where=good, initial=np.inf)
        good &= errors <= np.maximum(self.each[0].acceptable_error, 3 * least)
        distance = abs(sines - sine)
        good |= distance < _SAME
        chosen = np.argsort(distance + 1e3 * ~good, axis=1)[:, :_MOST_USED]
        used = np.take_along_axis(good, chosen, 1)
        used[:, 0] = True
        return chosen, used

    def _offsets(self, frequency: np.ndarray, sines: np.ndarray, sine: float) -> np.ndarray:
        """Where an order grazes, the fields vary as a square root. In that root they are smooth."""
        if not self.layout.open:
            return sines - sine + 0j
        grazing, sign = (each[:, None] for each in nearest_grazing(self.scan, frequency, sine))
        there, here = (np.sqrt(sign * (grazing - x) + 0j).conj() for x in (sines, sine))
        return np.asarray(there - here)

    def _samples(
        self, frequency: np.ndarray, chosen: np.ndarray, used: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The signals (frequencies, samples, excitations, signals), with a plane wave at its true
        amplitude; and the factors (frequencies, samples, excitations) that gave it that."""
        shape = *chosen.shape, len(self.each[0].excitations)
        signals, scales = np.zeros((*shape, len(self._magnetic)), complex), np.ones(shape, complex)
        for number in np.unique(chosen[used]).tolist():
            points, places = np.nonzero((chosen == number) & used)
            # A run remembers its latest spectra, which then serve every angle.
            signals[points, places] = found = joined(self.each[number].signals(frequency)[points])
            if self.layout.plane_wave and None in self.each[0].excitations:
                scales[points, places, -1] = self._scale(number, frequency[points], found[:, -1])
        return signals * scales[..., None], scales

    def _scale(self, number: int, frequency: np.ndarray, signals: np.ndarray) -> np.ndarray:
        wavenumber = np.full(len(frequency), self.scan.wavenumbers[number])
        plane = orders.entry_plane(self.scan)
        waves = orders.plane_waves(self.layout, plane, frequency, wavenumber, signals)
        found = waves.incoming[:, 0] @ orders.polarizations(self.scan)[0]
        return np.asarray(orders.incident_field(self.layout, frequency) / _nonzero(found))

    def _features(self, frequency: np.ndarray, signals: np.ndarray) -> np.ndarray:
        """(frequencies, samples, features), scaled so that an error means what it does in S."""
        layout, (points, samples) = self.layout, signals.shape[:2]
        fields = signals * np.where(self._magnetic, ETA0, 1)
        planes = np.concatenate([np.zeros(0, int), *(p.signals.ravel() for p in self.scan.planes)])
        to_waves = np.sqrt(orders.cell_area(layout) / ETA0)
        groups = [(1.0, probe.signals) for probe in layout.probes]
        parts = []
        for run, driven in enumerate(self.each[0].excitations):
            flat = signals[:, :, run].reshape(points * samples, signals.shape[3])
            a, b = terminal_waves(layout.terminals, np.repeat(frequency, samples), flat, driven)
            waves = np.concatenate([a, b], axis=1).reshape(points, samples, 2 * a.shape[1])
            waves = np.concatenate([waves, fields[:, :, run, planes] * to_waves], axis=2)
            size = _peak(waves) if driven is None else abs(waves[:, :1, [driven]])
            if driven is None and layout.plane_wave:
                size = np.array(layout.plane_wave.amplitude * to_waves)
            parts.append(waves / _nonzero(size))
            least = _DARK * _peak(fields[:, :, run, self.scan.sentinels])
            for weight, group in [*groups, (_SENTINEL_WEIGHT, self.scan.sentinels)]:
                values = fields[:, :, run, group]
                parts.append(weight * values / _nonzero(np.maximum(_peak(values), least)))
            for source in layout.sources if driven is None else ():
                values = signals[:, :, run, source.signals]
                parts.append(values / _nonzero(_peak(values)))
        return np.concatenate(parts, axis=2)


def _peak(values: np.ndarray) -> np.ndarray:
    """Of the nearest sample's channels."""
    return np.asarray(abs(values[:, :1]).max(axis=2, keepdims=True, initial=0))


def _nonzero(divisor: np.ndarray) -> np.ndarray:
    return np.where(divisor == 0, np.inf, divisor)
