"""The error of the mesh, from how a result differs from that on a coarser one.

docs/mesh-error.md explains the method, and shows how well it holds.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fdtd.errors import AccuracyWarning
from fdtd.postproc.record.phasors import Phasors, Port

if TYPE_CHECKING:
    from fdtd.postproc.result.result import Result

# Errors fall with the square of the cell on average, but unevenly from one mesh to the next.
_ORDER, _SAFETY = 1.5, 1.25
LEAST_S = 5e-4  # what the absorbers reflect
_LEAST_POWER = 0.004  # relative; what the far-field surface and the absorbers leave
_LEAST_DB = 10 * np.log10(1 + 2 * _LEAST_POWER)
_OF_MONITORS = "far_field", "near_field", "fields", "flux", "surface_currents", "power_balance"
_OF_ABSORPTION = "losses", "sar"
_WIDEST_SHIFT = 0.04  # between the two meshes' frequencies
_POINTS, _MOST_VALUES = 401, 2e6

Curve = Callable[[Phasors, np.ndarray], np.ndarray]  # from (frequencies,) to (frequencies, ...)


class MeshErrors:
    """Frequencies are (frequencies,) in hertz. Errors are absolute, in the unit of the value."""

    def __init__(self, own: Result, coarser: Result, ratio: float) -> None:
        self.own, self.coarser = own, coarser
        self.factor = _SAFETY / (ratio**_ORDER - 1)  # from the two meshes' difference to the error
        self._shared = own.layout.shared_detuning
        self._latest: tuple[bytes, np.ndarray] | None = None  # S and Z are plotted in turn

    @cached_property
    def grid(self) -> np.ndarray:
        """Over the band, where both runs have settled and the same modes propagate."""
        own, other = self.own._phasors, self.coarser._phasors
        points = int(np.clip(_MOST_VALUES / max(len(own.layout.terminals), 1) ** 2, 21, _POINTS))
        grid = np.linspace(*own.layout.band, points)
        cutoffs = own.layout.cutoffs
        good = np.all(abs(grid[:, None] - cutoffs) > 0.02 * cutoffs, axis=1)
        good &= np.all(own.propagating(grid) == other.propagating(grid), axis=1)
        return grid[good] if good.any() else grid

    @cached_property
    def shift(self) -> float:
        """The part by which the coarser mesh has the features of S at higher frequencies."""
        if not self.own.excited_ports:
            return 0.0
        grid = self.grid
        ours, theirs = (_known_s(each._phasors, grid) for each in (self.own, self.coarser))
        strongest = np.argsort(-np.std(ours, axis=0))[:8]
        ours, theirs = ours[:, strongest], theirs[:, strongest]

        def misfit(shift: float) -> float:
            moved = grid * (1 + shift)
            inside = (moved >= grid[0]) & (moved <= grid[-1])
            if 2 * inside.sum() < len(grid):
                return np.inf
            values = np.transpose([np.interp(moved[inside], grid, each) for each in theirs.T])
            return float(np.mean(abs(values - ours[inside]) ** 2))

        best, reach = 0.0, min(_WIDEST_SHIFT, (grid[-1] / grid[0] - 1) / 2)
        for _ in range(3):
            best, reach = min(best + np.linspace(-reach, reach, 21), key=misfit), reach / 10
        # Where S is flat any shift fits, so it counts by how much of the difference it explains.
        return float(best * np.sqrt(max(1 - misfit(best) / max(misfit(0.0), 1e-30), 0)))

    @property
    def detuning(self) -> float:
        """The relative error of the frequencies at which S has its features."""
        return float(np.hypot(self.factor * self.shift, self._shared))

    def of_curve(self, curve: Curve, frequency: np.ndarray) -> np.ndarray:
        """What the curve changes by within the detuning, and what else the meshes differ by.

        Beside a sharp resonance, the plain difference would lie on the coarser mesh's side alone.
        """
        own, (lo, hi) = self.own._phasors, self.own.band
        value = curve(own, frequency)
        moved = np.max(
            [
                abs(curve(own, frequency * (1 + t * self.detuning)) - value)
                for t in (-1, -0.5, 0.5, 1)
            ],
            axis=0,
        )
        # The companion is known only within the band.
        at = np.clip(frequency * (1 + self.shift), lo, hi)
        here = value if not self.shift else curve(own, at / (1 + self.shift))
        return np.asarray(moved + self.factor * abs(curve(self.coarser._phasors, at) - here))

    def of_s(self, frequency: np.ndarray) -> np.ndarray:
        """(frequencies, terminals, terminals). A port that is not excited is taken to be matched,
        so what its absorber reflects counts too."""
        latest = self._latest
        if latest is None or latest[0] != frequency.tobytes():
            latest = self._latest = frequency.tobytes(), self._of_s(frequency)
        return latest[1].copy()

    def _of_s(self, frequency: np.ndarray) -> np.ndarray:
        phasors = self.own._phasors
        error = self.of_curve(Phasors.scattering, frequency) + LEAST_S
        incoming = abs(phasors.waves(frequency)[0][:, :, phasors.port_runs])
        driven = incoming[:, phasors.excited, np.arange(len(phasors.excited))]
        stray = np.linalg.norm(np.delete(incoming, phasors.excited, axis=1), axis=1)
        error[:, :, phasors.excited] += (stray / np.where(driven > 0, driven, np.inf))[:, None]
        live = phasors.propagating(frequency)
        return np.where(live[:, :, None] & live[:, None], error, 0)

    def of_impedance(self, frequency: np.ndarray, port: Port | None) -> np.ndarray:
        own, phasors = self.own, self.own._phasors
        impedance = own._impedance(frequency, port)
        if port is None or not phasors.excited:
            results = {id(each._phasors): each for each in (own, self.coarser)}
            error = self.of_curve(lambda p, f: results[id(p)]._impedance(f, port), frequency)
            return np.asarray(error + _LEAST_POWER * abs(impedance))
        row = phasors.excited_row(port)
        reference = own.layout.terminals[row].impedance(frequency)
        slope = abs(impedance + reference) ** 2 / (2 * abs(reference))  # of Z against S
        return np.asarray(slope * self.of_s(frequency)[:, row, row])

    @cached_property
    def of_resonances(self) -> tuple[np.ndarray, np.ndarray]:
        """Of the frequency and of the Q of each. One that the companion lacks gets the others'."""
        (ours, quality), (theirs, their_quality) = self.own._resonances, self.coarser._resonances
        shift, change = np.full((2, len(ours)), np.nan)
        if len(ours) and len(theirs):
            nearest = abs(theirs - ours[:, None]).argmin(axis=1)
            shift = abs(theirs[nearest] / ours - 1)
            with np.errstate(invalid="ignore"):
                change = abs(their_quality[nearest] / quality - 1)
            rivals = abs(theirs[nearest, None] - ours).min(axis=1) / ours
            lost = (shift > 2 * _WIDEST_SHIFT) | (shift > 2 * rivals + 10 * self._shared)
            shift[lost] = change[lost] = np.nan
        usual = np.nanmax([abs(self.shift), *shift])
        # Modes of one model share their causes, so one that agrees by chance is not believed.
        shift = np.hypot(np.where(np.isnan(shift), usual, shift), usual / 3)
        relative = np.hypot(self.factor * shift, self._shared)
        return ours * relative, quality * np.hypot(self.factor * change, 2 * _LEAST_POWER)

    def of_gain(self, frequency: float, port: Port | None) -> tuple[float, float]:
        """The peak gain in dBi, or a scatterer's peak cross-section in dBsm, and its error."""
        ours, theirs = (each.far_field(frequency, port) for each in (self.own, self.coarser))
        theta, phi, _ = ours.peak()
        own, other = (
            10 * np.log10(p.rcs(theta, phi)) if p.incident_field else p.gain_dbi(theta, phi)
            for p in (ours, theirs)
        )
        return float(own), float(self.of_levels(own, other))

    def of_levels(self, ours: ArrayLike, theirs: ArrayLike) -> np.ndarray:
        """Of a gain or a cross-section, from its decibels on both meshes."""
        return self.of_values(ours, theirs, ours, decibels=True)

    def of_efficiency(self, frequency: float, port: Port | None) -> float:
        ours, theirs = (each.far_field(frequency, port) for each in (self.own, self.coarser))
        return self.of_efficiencies(ours.efficiency, theirs.efficiency)

    def of_efficiencies(self, ours: float, theirs: float) -> float:
        """Of an efficiency, from its values on both meshes."""
        return float(np.hypot(self.factor * (ours - theirs), _LEAST_POWER * ours))

    @cached_property
    def detuned(self) -> Result:
        """The result with its signals moved in frequency by what both meshes may share."""
        own, layout = self.own, self.own._data.layout
        data = replace(
            own._data, layout=replace(layout, dt=layout.dt * (1 + self._shared)), estimate=None
        )
        moved = type(own)(data)
        for name in (
            _OF_MONITORS + _OF_ABSORPTION
        ):  # they hold only the frequencies that were recorded
            setattr(moved, name, getattr(own, name))
        return moved

    def of_values(
        self, ours: ArrayLike, coarser: ArrayLike, detuned: ArrayLike, decibels: bool = False
    ) -> np.ndarray:
        """Of any quantity, from its values in `own`, `coarser` and `detuned`."""
        with np.errstate(invalid="ignore"):
            changes = self.factor * abs(np.subtract(ours, coarser)), abs(np.subtract(ours, detuned))
        return np.asarray(np.hypot(np.hypot(*changes), _LEAST_DB * decibels))

    def of(self, quantity: Callable[[Result], object]) -> np.ndarray:
        ours = np.asarray(quantity(self.own))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AccuracyWarning)  # they would be of the wrong run
            coarser, detuned = (np.asarray(quantity(each)) for each in (self.coarser, self.detuned))
        if not ours.shape == coarser.shape == detuned.shape:
            return np.full(ours.shape, np.nan)
        return self.of_values(ours, coarser, detuned)


def _known_s(phasors: Phasors, frequency: np.ndarray) -> np.ndarray:
    """(frequencies, entries) of the excited columns."""
    return phasors.scattering(frequency)[:, :, phasors.excited].reshape(len(frequency), -1)
