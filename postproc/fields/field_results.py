"""The part of a Result that concerns probes and monitors."""

from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from fdtd.errors import ModelError
from fdtd.postproc.array_types import ComplexArray, FloatArray, RealNumber
from fdtd.postproc.far_field.pattern import Pattern
from fdtd.postproc.fields import monitor_data, power
from fdtd.postproc.fields.ground_balance import GroundBalance, ground_balance
from fdtd.postproc.fields.monitor_data import (
    CurrentMap,
    FieldMap,
    Fields,
    Frames,
    SpectralKind,
    TimeSignal,
)
from fdtd.postproc.fields.near_field import near_field
from fdtd.postproc.fields.near_to_far import PowerReferences, far_field
from fdtd.postproc.record import layout
from fdtd.postproc.record.phasors import Phasors, Port, pick, shaped
from fdtd.postproc.scan.phasors import ScanPhasors
from fdtd.postproc.signals import fourier

_TIME_OVERSAMPLING = 8
Choice = int | str | None


class FieldResults:
    """Fields are those of a wave a = 1 (half a watt) into `port`, with all ports matched.

    `weights` gives instead the wave into each row of S. `port=None` means the sources, which are
    also the default when no port was excited. `monitor` is a name, or a number among the monitors
    of that kind; by default it is the first that recorded the frequency.

    `f` is in hertz, and its shape leads that of the answer. `weights` is (rows,) or (frequencies,
    rows), in √W.
    """

    _phasors: Phasors

    @overload
    def far_field(
        self,
        f: RealNumber,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
        *,
        monitor: Choice = None,
    ) -> Pattern: ...
    @overload
    def far_field(
        self,
        f: ArrayLike,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
        *,
        monitor: Choice = None,
    ) -> list[Pattern]: ...
    def far_field(
        self,
        f: ArrayLike,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
        *,
        monitor: Choice = None,
    ) -> Pattern | list[Pattern]:
        """The Pattern at a frequency; for several frequencies, a list of them."""
        if np.ndim(f):
            return [self.far_field(one, port, weights, monitor=monitor) for one in np.asarray(f)]
        phasors = self._phasors
        frequency, factors = self._superposition(f, port, weights)
        chosen = monitor_data.choose(phasors, layout.FarFieldLayout, monitor, frequency)
        values = monitor_data.channels(phasors, chosen, frequency[0], factors[0])
        from_sources = weights is None and phasors.means_sources(port)
        references: PowerReferences = {}
        if from_sources and phasors.layout.plane_wave:
            references["incident_field"] = phasors.layout.plane_wave.amplitude
        elif not from_sources or phasors.layout.sources or phasors.layout.weights is not None:
            references["accepted_power"] = power.accepted(phasors, frequency, factors)[0]
            if (offered := power.offered(phasors, frequency, factors)[0]) > 0:
                references["incident_power"] = offered
        return far_field(chosen.enclosures, values, frequency[0], **references)

    @overload
    def ground_balance(
        self,
        f: RealNumber,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
        *,
        monitor: Choice = None,
    ) -> GroundBalance[float]: ...
    @overload
    def ground_balance(
        self,
        f: ArrayLike,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
        *,
        monitor: Choice = None,
    ) -> GroundBalance[FloatArray]: ...
    def ground_balance(
        self,
        f: ArrayLike,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
        *,
        monitor: Choice = None,
    ) -> GroundBalance[float] | GroundBalance[FloatArray]:
        """Over a `Ground`: the power that is accepted, radiated, in surface waves, and absorbed."""
        frequency, factors = self._superposition(f, port, weights)
        chosen = monitor_data.choose(self._phasors, layout.FarFieldLayout, monitor, frequency)
        pairs = zip(frequency, factors, strict=True)
        watts = np.reshape(
            [ground_balance(self._phasors, chosen, *pair) for pair in pairs], (-1, 4)
        )
        return GroundBalance(*(shaped(column, f) for column in watts.T))

    def near_field(
        self,
        f: ArrayLike,
        points: ArrayLike,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
        *,
        monitor: Choice = None,
    ) -> Fields:
        """At points (..., 3) outside the far-field surface. Of a plane wave, the scattered part.

        The points are in metres. Each field has the shape of `f`, then that of `points`.
        """
        where = np.asarray(points)
        if (
            where.shape[-1:] != (3,)
            or where.dtype.kind not in "iuf"
            or not np.isfinite(where).all()
        ):
            raise ModelError(f"points must be finite (x, y, z) in metres, not {points!r}.")
        frequency, factors = self._superposition(f, port, weights)
        chosen = monitor_data.choose(self._phasors, layout.FarFieldLayout, monitor, frequency)
        fields = np.empty((2, len(frequency), where.size // 3, 3), complex)
        for index, one in enumerate(frequency):
            values = monitor_data.channels(self._phasors, chosen, one, factors[index])
            fields[:, index] = near_field(chosen.enclosures, values, one, where.reshape(-1, 3))
        return Fields(*fields.reshape(2, *np.shape(f), *where.shape))

    def probe(
        self,
        f: ArrayLike,
        probe: int | str = 0,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
    ) -> Fields:
        """The phasors at a probe, at any frequency in the band."""
        signals = self._probe_signals(probe)
        spectra = power.superposed_signals(self._phasors, *self._superposition(f, port, weights))[
            :, signals
        ]
        return Fields(shaped(spectra[:, :3], f), shaped(spectra[:, 3:], f))

    def probe_signal(
        self, probe: int | str = 0, port: Port | None = 0, *, time: ArrayLike | None = None
    ) -> TimeSignal:
        """The fields at a probe as the pulse passed, by default finely over the whole run.

        `time` is in seconds, and is flattened.
        """
        phasors, signals = self._phasors, self._probe_signals(probe)
        run = phasors.data.recordings[self._run(port)]
        dt, last = phasors.layout.dt, len(run.signals) - 1
        default = np.linspace(0, last * phasors.interval, last * _TIME_OVERSAMPLING + 1)
        times = default if time is None else np.asarray(time, float).ravel()
        if not np.all((times >= 0) & (times <= run.steps * dt * (1 + 1e-9))):
            raise ModelError(f"time must be within the run, from 0 to {run.steps * dt:.6g} s.")
        samples = run.convergence.tail.continued(run.signals[:, signals], fourier.SINC_REACH + 1)
        pulse = phasors.layout.pulse
        return TimeSignal(
            times,
            fourier.interpolate(samples[:, :3], times / phasors.interval),
            fourier.interpolate(samples[:, 3:], (times + dt / 2) / phasors.interval),
            np.interp(times / dt, np.arange(len(pulse)), pulse, right=0),
        )

    @overload
    def flux(
        self,
        f: RealNumber,
        monitor: Choice = None,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
    ) -> float: ...
    @overload
    def flux(
        self,
        f: ArrayLike,
        monitor: Choice = None,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
    ) -> FloatArray: ...
    def flux(
        self,
        f: ArrayLike,
        monitor: Choice = None,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
    ) -> float | FloatArray:
        """The watts that pass through a flux monitor."""
        frequency, factors = self._superposition(f, port, weights)
        chosen = monitor_data.choose(self._phasors, layout.FluxLayout, monitor, frequency)
        pairs = zip(frequency, factors, strict=True)
        return shaped(np.array([power.through(self._phasors, chosen, *pair) for pair in pairs]), f)

    def fields(
        self,
        f: ArrayLike,
        monitor: Choice = None,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
    ) -> FieldMap:
        """The phasors on the plane or in the box of a field monitor."""
        chosen, values = self._channels(layout.FieldLayout, f, monitor, port, weights)
        grid = values.reshape(-1, 6, *map(len, chosen.coordinates)).transpose(0, 2, 3, 4, 1)
        x, y, z = chosen.coordinates
        return FieldMap(x, y, z, shaped(grid[..., :3], f), shaped(grid[..., 3:], f))

    def surface_currents(
        self,
        f: ArrayLike,
        monitor: Choice = None,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
    ) -> CurrentMap:
        """The current density on the metal."""
        chosen, values = self._channels(layout.CurrentLayout, f, monitor, port, weights)
        density = values.reshape(len(values), 3, len(chosen.points)).swapaxes(1, 2)
        return CurrentMap(chosen.points, chosen.normal, chosen.sizes, shaped(density, f))

    def frames(self, monitor: Choice = None, port: Port | None = 0) -> Frames:
        """The electric field of a movie monitor as the pulse passed."""
        phasors = self._phasors
        chosen = monitor_data.choose(phasors, layout.MovieLayout, monitor, np.zeros(0))
        run = phasors.data.recordings[self._run(port)]
        values = run.monitors[phasors.layout.monitors.index(chosen)]
        grid = values.reshape(len(values), 3, *map(len, chosen.coordinates))
        time = phasors.interval * np.arange(1, len(values) + 1)
        return Frames(time, *chosen.coordinates, np.moveaxis(grid, 1, -1))

    @overload
    def reflection(self, f: RealNumber, *, cross_polar: bool = False) -> complex: ...
    @overload
    def reflection(self, f: ArrayLike, *, cross_polar: bool = False) -> ComplexArray: ...
    def reflection(self, f: ArrayLike, *, cross_polar: bool = False) -> complex | ComplexArray:
        """Of a plane wave by a unit cell, referred to the plane through the origin."""
        return self._unit_cell("reflection", f, cross_polar)

    @overload
    def transmission(self, f: RealNumber, *, cross_polar: bool = False) -> complex: ...
    @overload
    def transmission(self, f: ArrayLike, *, cross_polar: bool = False) -> ComplexArray: ...
    def transmission(self, f: ArrayLike, *, cross_polar: bool = False) -> complex | ComplexArray:
        """Of a plane wave through a unit cell, relative to empty space."""
        return self._unit_cell("transmission", f, cross_polar)

    def _unit_cell(self, name: str, f: ArrayLike, cross_polar: bool) -> ComplexArray:
        wave = self._phasors.layout.plane_wave
        signals = getattr(wave, f"{name}_signals", None)
        if signals is None:
            raise ModelError(
                f"The {name} is that of a PlaneWave on a unit cell, with periodic sides and open "
                "ends. For a port, use s(f)."
            )
        frequency, factors = self._superposition(f, None, None)
        if isinstance(self._phasors, ScanPhasors):
            both = self._phasors.coefficients(frequency, factors, name == "transmission")
            return shaped(both[:, int(cross_polar)], f)
        mean = power.superposed_signals(self._phasors, frequency, factors)[
            :, signals[int(cross_polar)]
        ]
        return shaped(mean * np.exp(1j * getattr(wave, f"{name}_delay")(frequency)), f)

    def _superposition(
        self, f: ArrayLike, port: Port | None, weights: ArrayLike | None
    ) -> tuple[np.ndarray, np.ndarray]:
        frequency = self._phasors.checked(f)
        return frequency, self._phasors.superposition(frequency, port, weights)

    def _channels(
        self,
        kind: type[SpectralKind],
        f: ArrayLike,
        monitor: Choice,
        port: Port | None,
        weights: ArrayLike | None,
    ) -> tuple[SpectralKind, np.ndarray]:
        frequency, factors = self._superposition(f, port, weights)
        chosen = monitor_data.choose(self._phasors, kind, monitor, frequency)
        pairs = zip(frequency, factors, strict=True)
        return chosen, np.array([monitor_data.channels(self._phasors, chosen, *p) for p in pairs])

    def _probe_signals(self, probe: int | str) -> np.ndarray:
        probes = self._phasors.layout.probes
        return probes[pick([each.name for each in probes], probe, "Probe")].signals

    def _run(self, port: Port | None) -> int:
        phasors = self._phasors
        if phasors.timeless:
            raise ModelError(f"{phasors.timeless}, so there are no fields in time: use probe(f).")
        if phasors.means_sources(port):
            return phasors.source_run()
        return phasors.excitations.index(phasors.excited_row(port))
