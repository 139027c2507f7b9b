"""The phasors of a run in which all ports were driven together."""

import numpy as np
from numpy.typing import ArrayLike

from fdtd.errors import ModelError
from fdtd.postproc.record.phasors import Phasors, Port
from fdtd.postproc.record.recording import RunData
from fdtd.postproc.record.waves import terminal_waves

_ONE_RUN = "All ports were driven together, with the Simulation's weights"


class WeightedPhasors(Phasors):
    """The run counts as that of the sources. It is scaled to send in the weights themselves."""

    def __init__(self, data: RunData) -> None:
        super().__init__(data)
        assert self.layout.weights is not None
        self.weights = self.layout.weights

    def waves(self, frequency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        spectra, strengths = self.signals(frequency)[:, 0], self.layout.strengths
        incoming, outgoing = terminal_waves(self.layout.terminals, frequency, spectra, strengths)
        return incoming[..., None], outgoing[..., None]

    def scattering(self, frequency: np.ndarray) -> np.ndarray:
        raise ModelError(
            f"{_ONE_RUN}, so S is not known: use active_reflection(f), or run without weights."
        )

    def excited_row(self, port: Port | None) -> int:
        raise ModelError(
            f"{_ONE_RUN}, so nothing is known of port {port!r} alone: use active_reflection(f) "
            "and active_impedance(f), or run without weights."
        )

    def superposition(
        self, frequency: np.ndarray, port: Port | None, weights: ArrayLike | None = None
    ) -> np.ndarray:
        if weights is None and not self.means_sources(port):
            self.excited_row(port)
        incoming = self.waves(frequency)[0][..., 0]
        size = np.sum(abs(incoming) ** 2, axis=1)  # 0 below the guides' cutoff
        fitted = incoming.conj() @ self._wanted(weights) / np.where(size > 0, size, np.inf)
        return np.asarray(fitted[:, None])

    def active_waves(
        self, frequency: np.ndarray, weights: ArrayLike | None
    ) -> tuple[np.ndarray, np.ndarray]:
        factors = self.superposition(frequency, None, weights)
        incoming, outgoing = (waves[..., 0] * factors for waves in self.waves(frequency))
        return incoming * (self.weights != 0), outgoing

    def departure(self, frequency: np.ndarray) -> np.ndarray:
        """(frequencies,): how far an incident wave is from its weight, over the greatest weight."""
        incoming = self.waves(frequency)[0][..., 0] * self.superposition(frequency, None)
        return np.asarray(abs(incoming - self.weights).max(axis=1) / abs(self.weights).max())

    def _wanted(self, weights: ArrayLike | None) -> np.ndarray:
        own = self.weights
        given = own if weights is None else np.asarray(weights)
        if given.shape == own.shape and given.dtype.kind in "iufc" and given.any():
            multiple = own * np.vdot(own, given) / np.vdot(own, own)
            if abs(given - multiple).max() <= 1e-6 * abs(given).max():
                return given
        raise ModelError(f"{_ONE_RUN}. For others, run it again, or run it without weights.")
