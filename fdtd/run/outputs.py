"""How far apart two estimates of the spectra are, in the quantities that the user will ask for."""

import numpy as np

from fdtd.conventions import ETA0
from fdtd.postproc.record.layout import FarFieldLayout
from fdtd.postproc.record.waves import complex_power, terminal_waves
from fdtd.run.plan import Plan
from fdtd.run.recorder import watched_channels

_SENTINEL_SLACK = 10  # times the tolerance
_POWER_SLACK = 3  # a power is twice as sensitive as a field, and 0.3% of it is 0.01 dB
_DARK = 1e-3  # relative to the strongest: weaker fields are judged as if they were this strong
LEAST_REAL_POWER = 0.03  # of the apparent power, likewise


class OutputChanges:
    """For one excitation. Phasors are (estimates, frequencies, watched channels)."""

    def __init__(self, plan: Plan, driven: int | None) -> None:
        self._layout, self._driven, self._sentinels = plan.layout, driven, plan.sentinels
        watched, spot_checks = watched_channels(plan)
        self.magnetic = watched.magnetic
        self._units = np.where(watched.magnetic, ETA0, 1)
        monitors = plan.layout.monitors
        self._spot_checks = [(monitors[i].frequencies, places) for i, places in spot_checks.items()]  # type: ignore[union-attr]
        self._probes = [probe.signals for probe in plan.layout.probes]
        self._fields = [self._sentinels, *self._probes, *spot_checks.values()]
        self.monitor_frequencies = np.unique(
            np.concatenate([[], *(f for f, _ in self._spot_checks)])
        )
        far_fields = [m.frequencies for m in monitors if isinstance(m, FarFieldLayout)]
        self._gain_frequencies = np.concatenate([[], *far_fields])

    def weights(self, series: np.ndarray) -> np.ndarray:
        """(channels,) factors that make the groups in (samples, channels) count alike."""
        peaks = abs(series).max(axis=0) * self._units
        in_fields = np.concatenate(self._fields).astype(int)
        feeds = np.setdiff1d(np.arange(len(peaks)), in_fields)
        scale = np.full(len(peaks), peaks[feeds].max(initial=0))
        for group in self._fields:
            scale[group] = max(peaks[group].max(initial=0), _DARK * peaks[in_fields].max(initial=0))
        return self._units / np.where(scale > 0, scale, 1)

    def differences(
        self, frequency: np.ndarray, phasors: np.ndarray, sentinels: bool = True
    ) -> np.ndarray:
        """From each estimate to the next, as (estimates - 1, frequencies), without unit.

        `frequency` is (frequencies,), in Hz.
        """
        parts = [
            *self._of_feeds(frequency, phasors),
            *self._of_fields(frequency, phasors, sentinels),
        ]
        worst = np.max([np.zeros((len(phasors) - 1, len(frequency))), *parts], axis=0)
        if self._driven is not None:
            worst[:, ~self._layout.terminals[self._driven].propagating(frequency)] = 0
        return np.where(np.isnan(worst), np.inf, worst)

    def absorbed(self, frequency: np.ndarray, phasors: np.ndarray) -> np.ndarray:
        """The share (frequencies,) of a port's power that no port gets back, in one estimate."""
        incoming, outgoing = terminal_waves(
            self._layout.terminals, frequency, phasors, self._driven
        )
        return np.asarray(1 - np.sum(abs(outgoing) ** 2, 1) / np.sum(abs(incoming) ** 2, 1))

    def _of_feeds(self, frequency: np.ndarray, phasors: np.ndarray) -> list[np.ndarray]:
        layout, driven, shape = self._layout, self._driven, phasors.shape[:2]
        tiled, flat = np.tile(frequency, len(phasors)), phasors.reshape(-1, phasors.shape[2])
        parts = []
        if layout.terminals:
            waves = np.concatenate(terminal_waves(layout.terminals, tiled, flat, driven), axis=1)
            waves = waves.reshape(*shape, -1)
            if driven is not None:
                waves = _ratio(waves, waves[..., [driven]])
                parts.append(_steps(waves).max(axis=2))
                # Gain is over the accepted power, which is small for a badly matched antenna.
                accepted = 1 - abs(waves[..., len(layout.terminals) + driven]) ** 2
                change = _steps(accepted) / np.maximum(accepted[:-1], _DARK)
                parts.append(change * np.isin(frequency, self._gain_frequencies) / _POWER_SLACK)
            else:
                # A port in a null of the sources receives nothing but rounding errors.
                least = _DARK * self._strongest_wave(frequency, phasors[0])
                parts.append(_relative(waves, least))
        if driven is not None:
            return parts
        for source in layout.sources:
            power = complex_power(source, tiled, flat).reshape(shape)
            apparent = np.maximum(abs(power), np.median(abs(power), axis=1, keepdims=True))
            scale = np.maximum(abs(power.real), LEAST_REAL_POWER * apparent)
            parts.append(_ratio(_steps(power), apparent[:-1]))
            if layout.open or not layout.lossless:
                parts.append(_ratio(_steps(power.real), scale[:-1]) / _POWER_SLACK)
        if wave := layout.plane_wave:
            coefficients = (wave.reflection_signals, wave.transmission_signals)
            parts += [_steps(phasors[..., s]).max(axis=2) for s in coefficients if s is not None]
        return parts

    def _strongest_wave(self, frequency: np.ndarray, phasors: np.ndarray) -> float:
        """Roughly the wave that a port would receive from the strongest field that is watched."""
        fields = abs(phasors * self._units)[:, np.concatenate(self._fields).astype(int)]
        cell = min(float(np.diff(lines).min(initial=np.inf)) for lines in self._layout.mesh)
        return float(np.median(fields.max(axis=1, initial=0))) * cell / ETA0**0.5

    def _of_fields(
        self, frequency: np.ndarray, phasors: np.ndarray, sentinels: bool
    ) -> list[np.ndarray]:
        fields = phasors * self._units
        strongest = abs(fields[0][:, np.concatenate(self._fields).astype(int)]).max(
            axis=1, initial=0
        )
        least = _DARK * float(np.median(strongest))
        parts = [_relative(fields[..., probe], least) for probe in self._probes]
        for recorded, places in self._spot_checks:
            parts.append(_relative(fields[..., places], least) * np.isin(frequency, recorded))
        if sentinels and len(self._sentinels):
            parts.append(_relative(fields[..., self._sentinels], least) / _SENTINEL_SLACK)
        return parts


def _steps(values: np.ndarray) -> np.ndarray:
    return abs(np.diff(values, axis=0))


def _ratio(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
    return numerator / np.where(denominator == 0, np.inf, denominator)


def _relative(vectors: np.ndarray, least: float) -> np.ndarray:
    """Over the vector's size; in a null, over its usual size in the band."""
    size = np.linalg.norm(vectors[:-1], axis=2)
    floor = np.maximum(np.median(size, axis=1, keepdims=True), least)
    return _ratio(np.linalg.norm(np.diff(vectors, axis=0), axis=2), np.maximum(size, floor))
