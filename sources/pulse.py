"""The waveform of every run, and drives whose pattern changes with frequency."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from fdtd.engine.problem import Drive
from fdtd.grid.stencil import Stencil
from fdtd.grid.stepped_grid import SteppedGrid
from fdtd.postproc.record.frequency_axis import model_frequency

BETA = 15.0  # of the Kaiser window: the spectrum outside its main lobe is under 1e-5
EDGE = 0.42  # the part of that lobe in which the spectrum is above a quarter of its peak
NARROWEST = 0.4  # half band over centre: a narrower pulse would only be longer
NARROWEST_IN_THE_OPEN = 0.8  # likewise for ports, where no guide or cavity rings outside the band
RANK_TOLERANCE = 2e-5


@dataclass(frozen=True)
class Pulse:
    """A sine under a Kaiser window: odd, so it leaves no charge, and as short as its band allows.

    It starts after `lead` seconds, so that a source may run ahead of it by that much.
    """

    band: tuple[float, float]
    dt: float
    lead: float = 0.0
    warp: float = 0.0  # of the frequency axis, in s²
    narrowest: float = NARROWEST

    @property
    def centre(self) -> float:
        return (self.band[0] + self.band[1]) / 2

    @property
    def _half_lobe(self) -> float:
        return max(self.band[1] - self.centre, self.narrowest * self.centre) / EDGE

    @property
    def top(self) -> float:
        """The frequency above which it has nothing."""
        return self.centre + self._half_lobe

    @property
    def _half_duration(self) -> float:
        return BETA / (2 * np.pi * self._half_lobe)

    @property
    def steps(self) -> int:
        return 2 * int(np.ceil((self._half_duration + self.lead) / self.dt)) + 1

    @property
    def stride(self) -> int:
        """Sampled this seldom, the pulse's top folds back to just above the band."""
        return max(1, int(1 / (1.05 * (self.top + self.band[1]) * self.dt)))

    def samples(self, offset: float = 0.0) -> np.ndarray:
        """At t = (n + offset) dt. (steps,) pure numbers, within ±1."""
        t = (np.arange(self.steps) + offset - self.steps // 2) * self.dt
        root = np.sqrt(np.maximum(1 - (t / self._half_duration) ** 2, 0))
        return self._carrier(t) * (np.i0(BETA * root) - 1) / np.i0(BETA)

    def _carrier(self, t: np.ndarray) -> np.ndarray:
        return np.asarray(np.sin(2 * np.pi * self.centre * t))


@dataclass(frozen=True)
class Impulse(Pulse):
    """The bare window, far shorter than a period of the band, and flat in its spectrum there.

    It is for lumped ports, whose resistance drains the charge that it leaves.
    """

    highest: float = field(kw_only=True)  # its `top`, in Hz

    @property
    def top(self) -> float:
        return self.highest

    @property
    def _half_lobe(self) -> float:
        return self.highest

    @property
    def stride(self) -> int:
        """Nothing folds back, so that no mode which it excites can pass for a slow one."""
        return max(1, int(1 / (2 * self.top * self.dt)))

    def _carrier(self, t: np.ndarray) -> np.ndarray:
        return np.ones_like(t)


@dataclass(frozen=True, eq=False)
class Excitation:
    """Row n of the stencil is driven with spectrum(f)[n] times the pulse, `delay[n]` steps late.

    The spectrum is that of a real, short filter; without one, every row gets the pulse itself.
    It takes (frequencies,) in Hz to (rows, frequencies) complex factors. `delay` is (rows,).
    """

    stencil: Stencil
    spectrum: Callable[[np.ndarray], np.ndarray] | None = None
    delay: np.ndarray | None = None


def with_phase(value: np.ndarray | complex, frequency: np.ndarray, lowest: float) -> np.ndarray:
    """A complex amplitude as a spectrum: its phase sets in below the band, to stay short.

    From values (...,) and (frequencies,) in Hz to (..., frequencies), in the values' unit.
    """
    erf = np.vectorize(math.erf, otypes=[float])
    value = np.asarray(value)[..., None]
    return value.real + 1j * value.imag * erf(frequency / (0.4 * lowest))


PHASE_LEAD = 2.5  # periods of the band's lowest frequency that `with_phase` spreads the pulse by


def waveforms(
    excitations: list[Excitation], pulse: Pulse
) -> tuple[Stencil, np.ndarray, np.ndarray]:
    """As few waveforms as make up the excitations: a stencil with a row for each, delays, table.

    The delays are (entries,), in steps. The table is (waveforms, steps), and the weights scale it.
    """
    stencil = Stencil.stacked([e.stencil for e in excitations])
    delay = np.concatenate(
        [np.zeros(e.stencil.rows, int) if e.delay is None else e.delay for e in excitations]
    )[stencil.row]
    if all(e.spectrum is None for e in excitations):
        table = np.array([pulse.samples(0.5), pulse.samples()])
        return replace(stencil, row=stencil.magnetic.astype(np.int32), rows=2), delay, table
    frequency = np.fft.rfftfreq(pulse.steps, pulse.dt)
    frequency = frequency[frequency <= 1.1 * pulse.top]
    spectrum = np.concatenate(
        [
            np.ones((e.stencil.rows, len(frequency)))
            if e.spectrum is None
            else e.spectrum(model_frequency(frequency, pulse.warp))
            for e in excitations
        ]
    )
    spectrum = spectrum * np.fft.rfft(pulse.samples())[: len(frequency)]
    rows = np.hstack([spectrum.real, spectrum.imag])
    size = np.sqrt(np.bincount(stencil.row, stencil.weight**2, stencil.rows))[:, None]
    energy, basis = np.linalg.eigh((size * rows).T @ (size * rows))
    basis = basis[:, energy > RANK_TOLERANCE**2 * energy[-1]]
    shapes = (basis[: len(frequency)] + 1j * basis[len(frequency) :]).T
    half_step = np.exp(1j * np.pi * frequency * pulse.dt)
    table = np.fft.irfft(np.vstack([shapes * half_step, shapes]), pulse.steps)
    rank = len(shapes)
    weight = (stencil.weight[:, None] * (rows @ basis)[stencil.row]).ravel()
    waveform = (np.arange(rank) + rank * stencil.magnetic[:, None]).ravel()
    index, component = np.repeat(stencil.index, rank, axis=0), np.repeat(stencil.component, rank)
    return Stencil.of(component, index, weight, waveform, 2 * rank), np.repeat(delay, rank), table


def drive(stencil: Stencil, delay: np.ndarray, table: np.ndarray, stepped: SteppedGrid) -> Drive:
    """Of the whole model's fields, or of the kept part of its wires.

    `delay` (entries,) and `table` (waveforms, steps) are those of `waveforms`.
    """
    ids, weight, exists = stepped.place(stencil)
    weight = weight * np.where(stencil.component < 6, stepped.share, 1)
    chosen = exists & (weight != 0)
    return Drive(ids[chosen], weight[chosen], stencil.row[chosen], delay[chosen], table)
