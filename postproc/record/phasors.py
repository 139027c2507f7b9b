"""The recordings as phasors at any frequency, and the combinations of runs that isolate a port."""

import difflib
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from fdtd.errors import AccuracyWarning, ModelError
from fdtd.postproc.record.frequency_axis import stepped_frequency
from fdtd.postproc.record.recording import RunData, to_phasors
from fdtd.postproc.record.waves import terminal_waves
from fdtd.postproc.signals.fourier import fourier_sum
from fdtd.postproc.signals.tail import completed_sum

Port = int | str | tuple[int, int]  # a row of S, its name, or (port, mode)
ROUNDING = 1e-9  # relative, of a frequency


def hertz(frequency: float) -> str:
    for unit, size in (("THz", 1e12), ("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3)):
        if abs(frequency) >= size:
            return f"{frequency / size:.7g} {unit}"
    return f"{frequency:.7g} Hz"


def shaped(values: np.ndarray, f: ArrayLike) -> np.ndarray:
    """Give the first axis the shape of the frequencies that were asked for.

    For one frequency and no further axis, the answer is a NumPy scalar.
    """
    return values.reshape(np.shape(f) + values.shape[1:])[()]


def pick(names: Sequence[str], choice: object, kind: str) -> int:
    """The index of an item that is given by its number or its name."""
    if not names:
        raise ModelError(f"The model has no {kind}: add one and run it again.")
    if isinstance(choice, str) and choice in names:
        return names.index(choice)
    if isinstance(choice, Integral) and 0 <= int(choice) < len(names):
        return int(choice)
    near = difflib.get_close_matches(str(choice), names, 1) if isinstance(choice, str) else []
    listed = ", ".join(f"{index} ({name!r})" for index, name in enumerate(names))
    hint = f" Did you mean {near[0]!r}?" if near else ""
    raise ModelError(f"There is no {kind} {choice!r}: choose from {listed}.{hint}")


def warn(message: str) -> None:
    """An AccuracyWarning that points at the first caller outside the package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("fdtd."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, AccuracyWarning, stacklevel=level)


class Phasors:
    """Methods take (frequencies,) in hertz, and put them on the first axis of the answer."""

    timeless: str | None = None  # why the recorded signals are not the model's against time

    def __init__(self, data: RunData) -> None:
        self.data, self.layout = data, data.layout
        self.excitations = data.layout.excitations[: len(data.recordings)]
        self.port_runs = [run for run, row in enumerate(self.excitations) if row is not None]
        self.excited = [row for row in self.excitations if row is not None]
        self.interval = data.stride * data.layout.dt
        # The estimate is that of a shorter record, and errs on the safe side.
        self.acceptable_error = 3 * data.info.tolerance
        self._latest: tuple[bytes, np.ndarray] | None = None

    @property
    def duration(self) -> float:
        """The seconds for which the response lasts, so far as it was followed."""
        return self.layout.dt * max(run.steps for run in self.data.recordings)

    def cycles(self, frequency: np.ndarray) -> np.ndarray:
        """Of the recorded signals, from one sample to the next."""
        return stepped_frequency(frequency, self.layout.warp) * self.interval

    def in_band(self, f: ArrayLike) -> np.ndarray:
        """Hertz of any shape as (frequencies,), if all are in the band."""
        array = np.asarray(f)
        if array.dtype.kind not in "iuf" or not np.isfinite(array).all():
            raise ModelError(f"A frequency must be a finite real number of hertz, not {f!r}.")
        frequency = array.astype(float).ravel()
        lo, hi = self.layout.band
        outside = frequency[(frequency < lo * (1 - ROUNDING)) | (frequency > hi * (1 + ROUNDING))]
        if outside.size:
            raise ModelError(
                f"{hertz(outside[0])} is outside the simulated band, {hertz(lo)} to {hertz(hi)}: "
                "give frequencies in hertz, or widen the band and run again."
            )
        return frequency

    def checked(self, f: ArrayLike) -> np.ndarray:
        """The frequencies, flat, after a warning if any did not converge."""
        frequency = self.in_band(f)
        error = self.error(frequency)
        doubtful = error > self.acceptable_error
        if doubtful.any():
            worst = error.argmax()
            others = f" and {doubtful.sum() - 1} other frequencies" if doubtful.sum() > 1 else ""
            converged = all(run.convergence.converged for run in self.data.recordings)
            remedy = (
                "Fields settle slowly next to a cutoff and on a very sharp resonance: keep away "
                "from it, or ask for more steps."
                if converged
                else "Let the run go on for more steps."
            )
            warn(
                f"The result did not converge at {hertz(frequency[worst])} (estimated error "
                f"{error[worst]:.2g}){others}. {remedy}"
            )
        return frequency

    def error(self, frequency: np.ndarray) -> np.ndarray:
        """(frequencies,): the estimated error from ending the runs, absolute in S."""
        states = [run.convergence for run in self.data.recordings]
        return np.max([np.interp(frequency, s.frequencies, s.error) for s in states], axis=0)

    def row(self, port: Port | None) -> int:
        terminals = self.layout.terminals
        if isinstance(port, tuple):
            pairs = [(terminal.port, getattr(terminal, "mode", 0)) for terminal in terminals]
            if port not in pairs:
                raise ModelError(f"There is no (port, mode) {port}: choose from {pairs}.")
            return pairs.index(port)
        return pick([terminal.name for terminal in terminals], port, "port")

    def excited_row(self, port: Port | None) -> int:
        row = self.row(port)
        if row not in self.excited:
            others = f"choose from {self.excited}, or " if self.excited else ""
            raise ModelError(f"Port {port!r} was not excited: {others}excite it and run again.")
        return row

    def means_sources(self, port: Port | None) -> bool:
        return port is None or (port == 0 and not self.excited)

    def source_run(self) -> int:
        if None not in self.excitations:
            raise ModelError(
                "No source was run: name an excited port, or add a source and run again."
            )
        return self.excitations.index(None)

    def signals(self, frequency: np.ndarray) -> np.ndarray:
        """The phasors in SI units, as (frequencies, runs, signals)."""
        latest = self._latest
        if latest is None or latest[0] != frequency.tobytes():
            transform = partial(fourier_sum, self.cycles(frequency))
            runs = self.data.recordings
            sums = np.array([completed_sum(r.signals, r.convergence.tail, transform) for r in runs])
            to_phasors(sums, frequency, self.data.magnetic, self.layout, self.data.stride)
            latest = self._latest = frequency.tobytes(), sums.swapaxes(0, 1)
        return latest[1]

    def waves(self, frequency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """a and b in √W, each (frequencies, terminals, runs)."""
        spectra = self.signals(frequency)
        waves = [
            terminal_waves(self.layout.terminals, frequency, spectra[:, run], driven)
            for run, driven in enumerate(self.excitations)
        ]
        incoming, outgoing = np.moveaxis(np.array(waves), 0, -1)
        return incoming, outgoing

    def circuit_loss(self, frequency: np.ndarray, factors: np.ndarray) -> np.ndarray | None:
        """The (frequencies,) watts lost in a feed network, if there is a lossy one."""
        return None

    def propagating(self, frequency: np.ndarray) -> np.ndarray:
        """Whether each is above its cutoff, as (frequencies, terminals)."""
        each = [terminal.propagating(frequency) for terminal in self.layout.terminals]
        return np.array(each, bool).reshape(len(each), len(frequency)).T

    def scattering(self, frequency: np.ndarray) -> np.ndarray:
        """S = B A⁻¹, which holds however well the ports were terminated.

        It is (frequencies, terminals, terminals).
        """
        count = len(self.layout.terminals)
        if not count:
            raise ModelError("The model has no port, and so no S-parameters: add one.")
        incoming, outgoing = self.waves(frequency)
        s = np.full((len(frequency), count, count), np.nan, complex)
        s[:, :, self.excited] = outgoing[:, :, self.port_runs] @ self._unmixing(frequency, incoming)
        live = self.propagating(frequency)
        return np.where(live[:, :, None] & live[:, None], s, 0)

    def superposition(
        self, frequency: np.ndarray, port: Port | None, weights: ArrayLike | None = None
    ) -> np.ndarray:
        """The (frequencies, runs) factors that send in just the waves that were asked for."""
        incoming, _ = self.waves(frequency)
        factors = np.zeros((len(frequency), len(self.excitations)), complex)
        if weights is None and self.means_sources(port):
            factors[:, self.source_run()] = 1
            wanted = -incoming[:, :, self.source_run()]  # undo what the terminations reflected
        else:
            wanted = self.incident_waves(frequency, port, weights)
        unmixing = self._unmixing(frequency, incoming)
        factors[:, self.port_runs] = np.einsum("frt,ft->fr", unmixing, wanted[:, self.excited])
        return factors

    def active_waves(
        self, frequency: np.ndarray, weights: ArrayLike | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """a and b in √W, each (frequencies, terminals), when the `weights` enter together."""
        if weights is None:
            raise ModelError("Give weights, the wave into each row of S: the Simulation had none.")
        incoming = self.incident_waves(frequency, None, weights)
        s = self.scattering(frequency)[:, :, self.excited]
        return incoming, np.einsum("fij,fj->fi", s, incoming[:, self.excited])

    def incident_waves(
        self, frequency: np.ndarray, port: Port | None, weights: ArrayLike | None
    ) -> np.ndarray:
        """(frequencies, terminals) in √W: the weights, or else 1 at the port."""
        count = len(self.layout.terminals)
        given = np.eye(count)[self.excited_row(port)] if weights is None else np.asarray(weights)
        if given.shape not in ((count,), (len(frequency), count)) or given.dtype.kind not in "iufc":
            raise ModelError(f"weights must be {count} numbers, one a row of S, not {weights!r}.")
        if not np.isfinite(given).all() or not given.any():
            raise ModelError(f"weights must be finite and not all zero, not {weights!r}.")
        wanted = np.broadcast_to(given, (len(frequency), count)).astype(complex)
        for row in np.flatnonzero(wanted.any(axis=0)):
            terminal = self.layout.terminals[self.excited_row(int(row))]
            cut_off = frequency[~terminal.propagating(frequency) & (wanted[:, row] != 0)]
            if cut_off.size:
                raise ModelError(
                    f"{terminal.name} is below its cutoff at {hertz(cut_off[-1])} and carries no "
                    "wave: ask for a higher frequency."
                )
        return wanted

    def _unmixing(self, frequency: np.ndarray, incoming: np.ndarray) -> np.ndarray:
        """A⁻¹ over the excited terminals, without the runs of modes that are cut off."""
        live = self.propagating(frequency)[:, self.excited]
        both = live[:, :, None] & live[:, None]
        square = incoming[:, self.excited][:, :, self.port_runs]
        return np.linalg.pinv(np.where(both, square, 0), rtol=1e-14) * both
