"""The oscillations that go on after the pulse, as poles of a linear predictor."""

import numpy as np

from fdtd.conventions import ETA0
from fdtd.errors import ModelError
from fdtd.machine.blas import single_threaded_blas
from fdtd.postproc.record.frequency_axis import model_frequency
from fdtd.postproc.record.layout import Layout
from fdtd.postproc.record.phasors import Phasors
from fdtd.postproc.record.recording import Recording
from fdtd.postproc.record.terminals import ModeTerminal
from fdtd.postproc.signals import prediction

SAME = 1e-5  # relative distance within which poles are one
_USUAL_ORDER = 400
_WEAKEST = 1e-4  # amplitude of a pole, relative to the strongest in the band
_NOISE = 1e-6  # and relative to the peak of the signals
_LEAST_Q = 2
_FEWEST = 24  # samples to fit; with fewer, a true pole moves too much to be believed


@single_threaded_blas()
def ring_down_poles(phasors: Phasors) -> tuple[np.ndarray, np.ndarray]:
    """f + j f/(2Q) of the modes in the band that the probes, or else the feeds, see.

    With each comes about the height of its peak in their spectrum, relative to that of the pulse.

    Both are (modes,), the poles in hertz.
    """
    if phasors.timeless:  # what rang is a fixed phase of a scan, or a deck without its network
        return np.zeros(0, complex), np.zeros(0)
    lo, hi = phasors.cycles(np.array(phasors.layout.band))
    observed = _observed_signals(phasors.layout)
    if not observed.size:
        raise ModelError("Nothing in the model observes a resonance: add a Probe or a port.")
    units = np.where(phasors.data.magnetic, ETA0, 1)
    poles, amplitudes = np.zeros(0, complex), np.zeros(0)
    for run in phasors.data.recordings:
        found, amplitude = _poles_of_run(run, units, observed, lo, hi)
        poles, amplitudes = np.append(poles, found), np.append(amplitudes, amplitude)
    # Poles within each other's half width make one peak, which the strongest stands for.
    reach = np.maximum(SAME * poles.real, np.minimum(poles.imag, poles.imag[:, None]))
    same, rank = abs(poles.real - poles.real[:, None]) < reach, amplitudes.argsort().argsort()
    kept = np.flatnonzero(~np.any(same & (rank[:, None] > rank), axis=0))
    kept = kept[poles.real[kept].argsort()]
    lifetimes = 1 / (2 * np.pi * np.maximum(poles.imag[kept], 1e-12))
    return model_frequency(poles[kept] / phasors.interval, phasors.layout.warp), amplitudes[
        kept
    ] * lifetimes


def _observed_signals(layout: Layout) -> np.ndarray:
    groups = [probe.signals for probe in layout.probes]
    if not groups:
        groups = [source.signals for source in layout.sources]
        for terminal in layout.terminals:
            if isinstance(terminal, ModeTerminal):
                groups.append(terminal.voltage_signals)
            else:
                groups.append(np.array([terminal.signal]))
        if wave := layout.plane_wave:
            groups += [
                s for s in (wave.reflection_signals, wave.transmission_signals) if s is not None
            ]
    return np.concatenate([np.zeros(0, int), *groups])


def _poles_of_run(
    run: Recording, units: np.ndarray, observed: np.ndarray, lo: float, hi: float
) -> tuple[np.ndarray, np.ndarray]:
    """Cycles a sample, and amplitudes. A true pole stays put when window and order change."""
    samples = run.signals * units
    others = np.setdiff1d(np.arange(samples.shape[1]), observed)
    for group in (np.unique(observed), others):
        samples[:, group] /= abs(samples[:, group]).max(initial=0) or 1
    ring = samples[run.ring_down :]
    window = ring[_settled_from(abs(ring[:, observed]).max(axis=1)) :]
    most = max(_USUAL_ORDER, min(run.convergence.tail.span, prediction.MAX_ORDER))
    order = min(len(window) * 2 // 3, most)
    poles = prediction.poles(prediction.fit_predictor(window, order))
    later = prediction.poles(prediction.fit_predictor(window[len(window) // 9 :], order * 7 // 8))
    if not poles.size or not later.size:
        return np.zeros(0, complex), np.zeros(0)
    amplitude = _amplitudes(poles, window[: 4 * order, observed])
    kept = (poles.real >= lo) & (poles.real <= hi)
    kept &= (2 * _LEAST_Q * poles.imag < poles.real) & (poles.imag > -10 * SAME * poles.real)
    moved = np.min(abs(poles[:, None] - later), axis=1)
    kept &= moved < 10 * SAME * poles.real + 0.03 * abs(poles.imag)
    kept &= amplitude > max(_NOISE, _WEAKEST * amplitude[kept].max(initial=0))
    return poles[kept], amplitude[kept]


def _settled_from(envelope: np.ndarray) -> int:
    """After the last echo that stands out: poles fit one only with amplitudes that cancel."""
    count = len(envelope)
    peak = envelope.max(initial=0)
    if count < 4 or envelope[-count // 4 :].max() >= peak / 4:
        return count // 10
    passed = np.flatnonzero(envelope >= peak / 4)[-1] if envelope.argmax() > count // 20 else 0
    return int(np.clip(passed, count // 10, max(count // 10, min(count // 2, count - _FEWEST))))


def _amplitudes(poles: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """The greatest size of each oscillation, in the channel where it is strongest."""
    exponent = 2j * np.pi * np.arange(len(samples))[:, None] * poles
    waves = np.exp(exponent - exponent.real.max(axis=0))
    basis = np.column_stack([waves.real, waves.imag, np.ones(len(samples))])
    gram = basis.T @ basis
    parts = np.linalg.solve(gram + 1e-12 * np.diag(gram.diagonal()), basis.T @ samples)
    return np.hypot(parts[: len(poles)], parts[len(poles) : -1]).max(axis=1)
