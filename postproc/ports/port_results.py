"""The part of a Result that concerns its ports."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, get_args, overload

import numpy as np
from numpy.typing import ArrayLike

from fdtd.conventions import C0
from fdtd.errors import ModelError
from fdtd.files.atomic import replacing
from fdtd.postproc.array_types import ComplexArray, FloatArray, RealNumber
from fdtd.postproc.ports import network
from fdtd.postproc.ports.delay import ImpulseResponse, impulse_response
from fdtd.postproc.ports.touchstone_text import touchstone_text
from fdtd.postproc.record.phasors import Phasors, Port, shaped, warn
from fdtd.postproc.record.terminals import ModeTerminal
from fdtd.postproc.record.waves import Waves, input_impedance

if TYPE_CHECKING:
    from skrf import Network

_NETWORK_POINTS = 401
_USUAL_OHMS = 50.0


class PortResults:
    """`port` is a row of S, its name, or a pair (port, mode). Each mode of a port has a row.

    `f` is in hertz, and its shape leads that of the answer. n counts the rows of S.
    """

    _phasors: Phasors

    @property
    def port_names(self) -> tuple[str, ...]:
        """One for each row of S."""
        return tuple(terminal.name for terminal in self._phasors.layout.terminals)

    @property
    def excited_ports(self) -> tuple[int, ...]:
        """The columns of S that are known."""
        return tuple(sorted(self._phasors.excited))

    def s(
        self,
        f: ArrayLike,
        *,
        reference_impedance: ArrayLike | None = None,
        shift: ArrayLike | None = None,
        waves: Waves | None = None,
    ) -> ComplexArray:
        """S-parameters, ending in (n, n): NaN from a port that was not excited, 0 below cutoff.

        Args:
            reference_impedance: ohms, for all rows or for each, in place of the ports' own. To
                vary with frequency, it has the shape of `f` followed by (n,).
            shift: metres by which to move the reference planes into the model, for all or each.
            waves: their definition, which matters for a complex reference. With "power" a
                conjugate match gives 0. By default the ports' own impedances have power waves,
                and a complex `reference_impedance` has "traveling" ones, with a warning.
        """
        frequency = self._phasors.checked(f)
        s = self._phasors.scattering(frequency)
        if shift is not None:
            advance = np.exp(self._shift_exponents(frequency, self._per_row(shift, "shift", "iuf")))
            s = s * advance[:, :, None] * advance[:, None]
        own, new = self._references(frequency), self._new_references(f, reference_impedance)
        chosen = _chosen_waves(waves, new)
        if new is not None or (chosen != "power" and network.usable(own).imag.any()):
            self._need_whole(s, "Renormalising")
            s = network.renormalized(s, own, own if new is None else new, chosen)
        return shaped(s, f)

    def z(self, f: ArrayLike) -> ComplexArray:
        """The impedance matrix in ohms, ending in (n, n)."""
        frequency = self._phasors.checked(f)
        s = self._need_whole(self._phasors.scattering(frequency), "The Z-matrix")
        return shaped(network.z_matrix(s, self._references(frequency)), f)

    def y(self, f: ArrayLike) -> ComplexArray:
        """The admittance matrix in siemens, ending in (n, n)."""
        frequency = self._phasors.checked(f)
        s = self._need_whole(self._phasors.scattering(frequency), "The Y-matrix")
        return shaped(network.y_matrix(s, self._references(frequency)), f)

    def active_reflection(self, f: ArrayLike, weights: ArrayLike | None = None) -> ComplexArray:
        """b/a of each row when the waves `weights` enter together; NaN where a weight is 0.

        `weights` is (n,) or (frequencies, n), in √W. By default they are the Simulation's own.
        The answer ends in (n,).
        """
        incoming, outgoing = self._phasors.active_waves(self._phasors.checked(f), weights)
        ratio = np.divide(outgoing, incoming, np.full_like(outgoing, np.nan), where=incoming != 0)
        return shaped(ratio, f)

    def active_impedance(self, f: ArrayLike, weights: ArrayLike | None = None) -> ComplexArray:
        """V/I of each row when the waves `weights` enter together; NaN where a weight is 0.

        `weights` is (n,) or (frequencies, n), in √W. The answer ends in (n,), in ohms.
        """
        reflection = self.active_reflection(f, weights)
        own = shaped(self._references(self._phasors.in_band(f)), f)
        with np.errstate(invalid="ignore"):
            return input_impedance(reflection, own)

    @overload
    def passivity(self, f: RealNumber) -> float: ...
    @overload
    def passivity(self, f: ArrayLike) -> FloatArray: ...
    def passivity(self, f: ArrayLike) -> float | FloatArray:
        """The most power that can come out for each watt sent in. Above 1, it shows an error."""
        s = self._excited_s(f)
        return shaped(network.largest_power_gain(s, self._phasors.excited), f)

    @overload
    def reciprocity_error(self, f: RealNumber) -> float: ...
    @overload
    def reciprocity_error(self, f: ArrayLike) -> FloatArray: ...
    def reciprocity_error(self, f: ArrayLike) -> float | FloatArray:
        """The largest |S_ij - S_ji| among the excited ports."""
        return shaped(network.asymmetry(self._excited_s(f), self._phasors.excited), f)

    @overload
    def port_impedance(self, f: RealNumber, port: Port = 0) -> complex: ...
    @overload
    def port_impedance(self, f: ArrayLike, port: Port = 0) -> ComplexArray: ...
    def port_impedance(self, f: ArrayLike, port: Port = 0) -> complex | ComplexArray:
        """What S is referred to: a port's or a line's impedance, or a guide's wave impedance.

        It is in ohms, shaped like `f`.
        """
        return shaped(self._references(self._phasors.in_band(f))[:, self._phasors.row(port)], f)

    @overload
    def propagation_constant(self, f: RealNumber, port: Port = 0) -> complex: ...
    @overload
    def propagation_constant(self, f: ArrayLike, port: Port = 0) -> ComplexArray: ...
    def propagation_constant(self, f: ArrayLike, port: Port = 0) -> complex | ComplexArray:
        """γ = α + jβ of a port's mode, in 1/m: a wave travels as exp(-γz)."""
        mode, frequency = self._mode(port), self._phasors.in_band(f)
        beta = (
            2 * np.pi * frequency / C0 * mode.index(frequency)
            if mode.warp
            else mode.beta(frequency)
        )
        return shaped(1j * beta, f)

    @overload
    def effective_permittivity(self, f: RealNumber, port: Port = 0) -> float: ...
    @overload
    def effective_permittivity(self, f: ArrayLike, port: Port = 0) -> FloatArray: ...
    def effective_permittivity(self, f: ArrayLike, port: Port = 0) -> float | FloatArray:
        """(β/k)² of a port's mode."""
        mode, frequency = self._mode(port), self._phasors.in_band(f)
        return shaped((mode.index(frequency) ** 2).real, f)

    def cutoff(self, port: Port = 0) -> float:
        """Of a port's mode, in hertz; 0 for a transmission line."""
        return self._mode(port).cutoff

    def network(
        self,
        f: ArrayLike | None = None,
        *,
        reference_impedance: ArrayLike | None = None,
        shift: ArrayLike | None = None,
        waves: Waves | None = None,
    ) -> Network:
        """A scikit-rf Network at the hertz `f`, by default over the whole band.

        `reference_impedance`, `shift` and `waves` are those of `s`.
        """
        frequency, new = self._sweep(f, reference_impedance)
        chosen = _chosen_waves(waves, new)
        s = self.s(frequency, reference_impedance=new, shift=shift, waves=chosen)
        impedance = self._references(frequency) if new is None else new
        return network.to_skrf(frequency, s, impedance, list(self.port_names), chosen)

    def write_touchstone(
        self,
        path: str | os.PathLike[str],
        f: ArrayLike | None = None,
        *,
        ports: Sequence[Port] | None = None,
        reference_impedance: ArrayLike | None = None,
        shift: ArrayLike | None = None,
        waves: Waves | None = None,
    ) -> None:
        """Write the `network` among `ports`, by default the excited ones.

        `f`, `reference_impedance`, `shift` and `waves` are those of `network`. The file has version
        2 if the references differ, or if its name ends in .ts. It can state only constant
        resistances, so by default a line is referred to its mid-band impedance, and a complex port
        to 50 ohms.
        """
        rows = [self._phasors.excited_row(port) for port in ports or self.excited_ports or [0]]
        if not (name := os.fspath(path).lower()).endswith((suffix := f".s{len(rows)}p", ".ts")):
            raise ModelError(
                f"A Touchstone file of the ports {rows} must end in {suffix} or .ts: {path}"
            )
        frequency, new = self._sweep(f, reference_impedance)
        chosen, own = _chosen_waves(waves, new), self._references(frequency)
        s = self.s(frequency, shift=shift)
        # Other ports get the new termination if that can be found, and otherwise keep their own.
        known = list(range(len(own[0]))) if new is not None and not np.isnan(s).any() else rows
        new = self._statable(frequency) if new is None else new
        part = np.ix_(range(len(frequency)), known, known)
        if not np.array_equal(new[:, known], own[:, known]):
            s[part] = network.renormalized(s[part], own[:, known], new[:, known], chosen)
        text = touchstone_text(
            frequency,
            s[:, rows][:, :, rows],
            network.usable(new[:, rows]),
            [self.port_names[row] for row in rows],
            chosen,
            version_2=name.endswith(".ts"),
        )
        with replacing(path) as file:
            file.write(text.encode())

    def impulse_response(
        self, to_port: Port = 1, from_port: Port = 0, *, duration: float | None = None
    ) -> ImpulseResponse:
        """S over the band as a function of delay, by default up to four times the run's length."""
        phasors = self._phasors
        row, column = phasors.row(to_port), phasors.excited_row(from_port)
        if duration is None:
            duration = 4 * phasors.duration
        if not 0 < duration < math.inf:
            raise ModelError(f"duration must be a positive number of seconds, not {duration!r}.")
        lo, hi = phasors.layout.band
        frequency = np.linspace(lo, hi, math.ceil((hi - lo) * duration) + 16)
        return impulse_response(frequency, phasors.scattering(frequency)[:, row, column])

    def delay_spread(
        self, to_port: Port = 1, from_port: Port = 0, *, threshold_db: float = -30
    ) -> float:
        """The RMS width in seconds of the impulse response, where it is above the threshold."""
        return self.impulse_response(to_port, from_port).delay_spread(threshold_db)

    def _excited_s(self, f: ArrayLike) -> np.ndarray:
        self._phasors.excited_row(min(self._phasors.excited, default=0))
        return self._phasors.scattering(self._phasors.checked(f))

    def _need_whole(self, s: np.ndarray, purpose: str) -> np.ndarray:
        if np.isnan(s).any():
            raise ModelError(
                f"{purpose} needs all columns of S, but only {list(self.excited_ports)} were "
                "excited: excite every port and mode, and run again."
            )
        return s

    def _mode(self, port: Port) -> ModeTerminal:
        terminal = self._phasors.layout.terminals[self._phasors.row(port)]
        if not isinstance(terminal, ModeTerminal):
            raise ModelError(
                f"{terminal.name} is a lumped port, along which no wave travels: "
                "this needs a WaveguidePort."
            )
        return terminal

    def _per_row(self, value: ArrayLike, name: str, kinds: str) -> np.ndarray:
        array, count = np.asarray(value), len(self.port_names)
        fits = array.shape in ((), (count,)) and array.dtype.kind in kinds
        if not fits or not np.isfinite(array).all():
            raise ModelError(f"{name} must be a finite number, or {count} of them, not {value!r}.")
        return np.broadcast_to(array, count)

    def _references(self, frequency: np.ndarray) -> np.ndarray:
        return np.array([t.impedance(frequency) for t in self._phasors.layout.terminals]).T

    def _new_references(self, f: ArrayLike, given: ArrayLike | None) -> np.ndarray | None:
        """(frequencies, n) ohms, from one number, one for each row, or such rows for each of f."""
        if given is None:
            return None
        array, shape = np.asarray(given), (*np.shape(f), len(self.port_names))
        if array.shape != shape or array.dtype.kind not in "iufc" or not np.isfinite(array).all():
            if array.size > shape[-1]:
                raise ModelError(
                    "reference_impedance must be finite numbers: one, one for each row of S, or "
                    f"an array of shape {shape} to vary with frequency, not of shape {array.shape}."
                )
            array = self._per_row(given, "reference_impedance", "iufc")
        if np.any(array.real <= 0):
            raise ModelError(f"reference_impedance must have a positive real part, not {given!r}.")
        return np.broadcast_to(array, shape).astype(complex).reshape(-1, shape[-1])

    def _sweep(
        self, f: ArrayLike | None, given: ArrayLike | None
    ) -> tuple[np.ndarray, np.ndarray | None]:
        """Ascending hertz, and the new references at each if any are given."""
        f = np.linspace(*self._phasors.layout.band, _NETWORK_POINTS) if f is None else f
        frequency, first = np.unique(self._phasors.in_band(f), return_index=True)
        new = self._new_references(f, given)
        return frequency, None if new is None else new[first]

    def _statable(self, frequency: np.ndarray) -> np.ndarray:
        """The ports' own references as constant resistances; but a hollow guide has none."""
        references = self._references(frequency)
        middle = self._references(np.array([np.mean(self._phasors.layout.band)]))[0]
        for row, terminal in enumerate(self._phasors.layout.terminals):
            if not isinstance(terminal, ModeTerminal):
                references[:, row] = _USUAL_OHMS if middle[row].imag else middle[row]
            elif terminal.cutoff == 0:
                references[:, row] = float(f"{middle[row].real:.4g}")
        return references

    def _shift_exponents(self, frequency: np.ndarray, shift: np.ndarray) -> np.ndarray:
        exponents = np.zeros((len(frequency), len(shift)), complex)
        for row in np.flatnonzero(shift):
            mode = self._mode(int(row))
            on_grid = mode.beta_on_grid(frequency)
            exponents[:, row] = 1j * on_grid * shift[row] * mode.propagating(frequency)
        return exponents


def _chosen_waves(waves: Waves | None, new: np.ndarray | None) -> Waves:
    """Ports have power waves; but scripts rely on traveling ones for a `reference_impedance`."""
    if waves is not None:
        if waves not in get_args(Waves):
            raise ModelError(f'waves must be "power", "pseudo" or "traveling", not {waves!r}.')
        return waves
    if new is None or not new.imag.any():
        return "power"
    warn(
        "A complex reference_impedance gives the S of traveling waves, which is not 0 for a "
        'conjugate match and may exceed 1. For the match to a chip, pass waves="power"; to keep '
        'this, pass waves="traveling".'
    )
    return "traveling"
