"""The phasors of a scanned unit cell, at one angle for every frequency."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fdtd.conventions import C0
from fdtd.postproc.record.layout import MovieLayout
from fdtd.postproc.record.phasors import Phasors, hertz, warn
from fdtd.postproc.record.recording import Recording, RunData
from fdtd.postproc.record.scan import FloquetPlane, joined
from fdtd.postproc.scan import orders
from fdtd.postproc.scan.directions import squared_cosines
from fdtd.postproc.scan.runs import GRAZING, Blend, PhaseRuns

ANOMALY = 2 * GRAZING  # the same measure; it is 2% in frequency at broadside
_POINTS, _LEAST_POINTS, _SINE_STEP = 300, 30, 0.03  # of a survey
_REMEMBERED = 4


class Survey(NamedTuple):
    """Each is (points,). The errors are those of `Blend`."""

    frequency: np.ndarray
    sine: np.ndarray
    interpolation_error: np.ndarray
    convergence_error: np.ndarray


class ScanPhasors(Phasors):
    """`data` has one recording for each excitation, as if the angle had held in a single run."""

    timeless = "A scanned unit cell is put together frequency by frequency"

    def __init__(self, data: RunData, sine: float | None = None, runs: PhaseRuns | None = None):
        self.runs, self.scan = runs or PhaseRuns(data), orders.scan_of(data.layout)
        self.sine = float(self.scan.sines[0]) if sine is None else sine
        self._known: dict[bytes, Blend] = {}
        count = min(len(data.layout.excitations), len(data.recordings))
        super().__init__(data)
        if runs is None:
            self.data = replace(data, recordings=tuple(map(self._recording, range(count))))

    def at(self, sine: float) -> ScanPhasors:
        """At another angle, for all but the monitors."""
        return self if sine == self.sine else ScanPhasors(self.data, sine, self.runs)

    @property
    def duration(self) -> float:
        return max(run.duration for run in self.runs.each)

    def blend(self, frequency: np.ndarray) -> Blend:
        if (key := frequency.tobytes()) not in self._known:
            self._known = dict(list(self._known.items())[-_REMEMBERED:])
            self._known[key] = self.runs.blend(frequency, self.sine)
        return self._known[key]

    def signals(self, frequency: np.ndarray) -> np.ndarray:
        return self.blend(frequency).signals

    def error(self, frequency: np.ndarray) -> np.ndarray:
        blend = self.blend(frequency)
        return np.maximum(blend.convergence_error, blend.interpolation_error)

    def checked(self, f: ArrayLike) -> np.ndarray:
        frequency = self.in_band(f)
        if doubt := self.doubt(frequency):
            warn(doubt)
            return frequency
        return super().checked(frequency)

    def doubt(self, frequency: np.ndarray) -> str | None:
        """What a grazing order or the interpolation leaves uncertain at any of these hertz."""
        nearness, order = self.grazing(frequency)
        error = self.error(frequency)
        doubtful = error > self.acceptable_error
        if (anomalous := (nearness < GRAZING) | (doubtful & (nearness < ANOMALY))).any():
            at = np.flatnonzero(anomalous)[nearness[anomalous].argmin()]
            return (
                f"At {hertz(frequency[at])}, the Floquet order {self.order_name(order[at])} grazes "
                "the array (Wood's anomaly). Its field does not settle and is not absorbed, so the "
                "result cannot be trusted there. Keep 2% away in frequency."
            )
        blend = self.blend(frequency)
        if (rough := doubtful & (blend.interpolation_error > blend.convergence_error)).any():
            at = np.flatnonzero(rough)[error[rough].argmax()]
            return (
                f"At {hertz(frequency[at])}, the interpolation between the runs of the scan is "
                f"uncertain (estimated error {error[at]:.2g}). Run it with just this angle, over a "
                "narrower band."
            )
        return None

    def grazing(self, frequency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How near any grating lobe is to grazing, as `GRAZING` measures it; and its row."""
        nearness = np.sqrt(abs(squared_cosines(self.scan, frequency, self.sine)))
        nearness[:, 0 if self.layout.open else slice(None)] = np.inf
        return nearness.min(axis=1), nearness.argmin(axis=1)

    def order_name(self, row: int) -> tuple[int, ...]:
        """Its numbers along the periodic axes."""
        return tuple(self.scan.orders[row, self.scan.periods > 0].tolist())

    def survey(self) -> Survey:
        """Over the band and the range of the angles, but not next to a cutoff or an anomaly."""
        (lo, hi), cutoffs, asked = self.layout.band, self.scan.guide_cutoffs, self.scan.sines
        between = np.arange(asked.min(), asked.max(), _SINE_STEP)
        sines = np.union1d(asked, between)
        grid = np.geomspace(lo, hi, max(_LEAST_POINTS, _POINTS // len(sines)) | 1)
        clear = np.all(abs(grid[:, None] - cutoffs) > 0.02 * cutoffs, axis=1)
        rows = []
        for sine in sines.tolist():
            angle = self.at(sine)
            blend, judged = angle.blend(grid), clear & (angle.grazing(grid)[0] >= ANOMALY)
            errors = blend.interpolation_error, blend.convergence_error
            rows.append(np.array([grid, np.full(len(grid), sine), *errors])[:, judged])
        return Survey(*np.concatenate(rows, axis=1))

    def plane_waves(
        self, plane: FloquetPlane, frequency: np.ndarray, factors: np.ndarray
    ) -> orders.PlaneWaves:
        """For the excitations weighted by (frequencies, excitations) `factors`."""
        signals = np.einsum("frc,fr->fc", self.signals(frequency), factors)
        wavenumber = 2 * np.pi * frequency / C0 * self.sine
        return orders.plane_waves(self.layout, plane, frequency, wavenumber, signals)

    def coefficients(self, frequency: np.ndarray, factors: np.ndarray, passed: bool) -> np.ndarray:
        """(frequencies, 2): a plane wave's co- and cross-polar reflection, or its transmission."""
        scan, entry = self.scan, orders.entry_plane(self.scan)
        assert scan.direction is not None
        plane = next(each for each in scan.planes if (each is not entry) == passed)
        co_and_cross = orders.polarizations(scan).T
        incident = self.plane_waves(entry, frequency, factors).incoming[:, 0] @ co_and_cross[:, :1]
        leaving = self.plane_waves(plane, frequency, factors).outgoing[:, 0] @ co_and_cross
        way = (plane.surface if passed else -plane.surface) - entry.surface
        to_origin = np.exp(2j * np.pi * frequency / C0 * scan.direction[scan.normal] * way)
        return np.asarray(leaving / incident * to_origin[:, None])

    def _recording(self, excitation: int) -> Recording:
        own = [run.data.recordings[excitation] for run in self.runs.each]
        monitors = []
        for index, monitor in enumerate(self.layout.monitors):
            assert not isinstance(monitor, MovieLayout)
            factors = self.blend(monitor.frequencies).factors[:, :, excitation]
            parts = (factors[:, [n]] * joined(run.monitors[index]) for n, run in enumerate(own))
            monitors.append(np.asarray(sum(parts)))
        convergence = replace(
            own[0].convergence,
            converged=all(run.convergence.converged for run in own),
            worst=max(run.convergence.worst for run in own),
        )
        steps = sum(run.steps for run in own)
        return replace(own[0], steps=steps, monitors=tuple(monitors), convergence=convergence)
