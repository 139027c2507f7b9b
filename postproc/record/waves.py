"""From the phasors of the signals, (frequencies, signals) at flat hertz, to waves and powers."""

from typing import Literal

import numpy as np

from fdtd.postproc.record.layout import SourceLayout
from fdtd.postproc.record.terminals import Terminal

Waves = Literal["power", "pseudo", "traveling"]  # as scikit-rf calls them; alike for a resistance


def wave_terms(impedance: np.ndarray, waves: Waves = "power") -> tuple[np.ndarray, np.ndarray]:
    """k and Z' of a = k (V + Z I) and b = k (V - Z' I), each shaped like the ohms Z.

    Power waves are Kurokawa's, and pseudo-waves those of Marks and Williams. Neither exists for a
    mode below its cutoff, whose impedance is imaginary.
    """
    impedance = np.asarray(impedance, complex)
    traveling = 1 / (2 * np.sqrt(impedance))
    plain = (
        (impedance.imag == 0) | (impedance.real <= 1e-9 * abs(impedance)) | (waves == "traveling")
    )
    root = np.sqrt(np.where(plain, 1, impedance.real))
    if waves == "pseudo":
        return np.where(plain, traveling, root / (2 * abs(impedance))), impedance
    return np.where(plain, traveling, 1 / (2 * root)), np.where(plain, impedance, impedance.conj())


def input_impedance(reflection: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """The ohms that reflect power waves so. The arguments broadcast."""
    return (wave_terms(reference)[1] + reference * reflection) / (1 - reflection)


def terminal_waves(
    terminals: tuple[Terminal, ...],
    frequency: np.ndarray,
    spectra: np.ndarray,
    driven: int | np.ndarray | None,
) -> tuple[np.ndarray, np.ndarray]:
    """Power waves a and b in √W, each (frequencies, terminals). A cut-off mode has none.

    `driven` is the terminal that had its usual drive, or a factor on that of each (terminals,).
    """
    strengths = driven if isinstance(driven, np.ndarray) else np.arange(len(terminals)) == driven
    incoming = np.zeros((len(frequency), len(terminals)), complex)
    outgoing = np.zeros_like(incoming)
    for index, terminal in enumerate(terminals):
        live = terminal.propagating(frequency)
        if not live.any():
            continue
        voltage, current = terminal.voltage_current(frequency, spectra, strengths[index])
        impedance = terminal.impedance(frequency)
        scale, returning = wave_terms(impedance)
        incoming[:, index] = (voltage + impedance * current) * scale * live
        outgoing[:, index] = (voltage - returning * current) * scale * live
    return incoming, outgoing


def complex_power(source: SourceLayout, frequency: np.ndarray, spectra: np.ndarray) -> np.ndarray:
    """What an imposed current delivers, as (frequencies,) in V·A."""
    return np.sum(source.weights(frequency).conj() * spectra[:, source.signals], axis=1) / 2
