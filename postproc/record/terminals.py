"""How recorded signals become the voltage and current of each port and mode.

A terminal is one row and column of the S-matrix. `frequency` is (frequencies,) in hertz, and so
is the shape of each answer. `spectra` is (frequencies, signals), divided by the pulse's spectrum.
"""

from dataclasses import dataclass, field

import numpy as np

from fdtd.conventions import ETA0
from fdtd.postproc.record.frequency_axis import grid_wavenumber


@dataclass(frozen=True, eq=False)
class Table:
    """A smooth function, as the polynomial through its values at a few well-spread nodes."""

    nodes: np.ndarray  # (nodes,) in the unit of the argument
    values: np.ndarray  # (nodes, ...)

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """The values (points, ...) at (points,)."""
        basis = np.ones((len(self.nodes), len(x)))
        for index, node in enumerate(self.nodes):
            others = np.delete(self.nodes, index)[:, None]
            basis[index] = np.prod((x - others) / (node - others), axis=0)
        return np.tensordot(basis.T, self.values, 1)


def chebyshev_nodes(lo: float, hi: float, count: int) -> np.ndarray:
    """(count,) points from lo to hi, both included."""
    return lo + (hi - lo) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2


@dataclass(frozen=True, eq=False)
class LumpedTerminal:
    """A resistor with a source: in series in a wire (1 V), in parallel on the grid (1 V / R).

    The signal is the current in the first case and the voltage in the second.
    """

    name: str
    port: int
    resistance: float
    signal: int
    in_wire: bool
    dt: float
    capacitance: float = 0.0  # of the wire between the gap and its first charge on the grid
    # A complex port impedance. The run has `resistance`; superposition puts this in its place.
    reference: complex | None = field(default=None, metadata={"stored": False})
    inductance: float = 0.0  # of a ribbon, within the cell over which the grid spreads its current

    def voltage_current(
        self, frequency: np.ndarray, spectra: np.ndarray, driven: complex
    ) -> tuple[np.ndarray, np.ndarray]:
        """In volts, and in amperes into the model."""
        recorded = spectra[:, self.signal]
        mid_step = recorded * np.cos(np.pi * frequency * self.dt)  # what the resistor saw
        if not self.in_wire:
            current = (driven - mid_step) / self.resistance
            return recorded + 2j * np.pi * frequency * self.inductance * current, current
        voltage = driven - self.resistance * mid_step
        return voltage, recorded + 2j * np.pi * frequency * self.capacitance * voltage

    def impedance(self, frequency: np.ndarray) -> np.ndarray:
        """The reference of the waves, in ohms."""
        return np.full(len(frequency), self.reference or self.resistance, complex)

    def propagating(self, frequency: np.ndarray) -> np.ndarray:
        """Whether it carries a wave."""
        return np.ones(len(frequency), bool)


@dataclass(frozen=True, eq=False)
class ModeTerminal:
    """One mode of a waveguide port, as the grid carries it.

    The tables are functions of the squared grid wavenumber. The impedance is the power-current
    one for a line, and the wave impedance for a hollow guide.
    """

    name: str
    port: int
    mode: int
    cutoff: float  # Hz; 0 for a line, NaN where the solver does not find it
    voltage_signals: np.ndarray  # (n,) indices of signals, each with a weight
    current_signals: np.ndarray  # likewise
    voltage_weights: Table
    current_weights: Table
    beta_squared: Table  # of the cross-section, before the cells along the guide bend it
    admittance_factor: Table  # η0 Y k β
    cell: float  # the length of the first cell in front of the port
    dt: float
    warp: float = 0.0  # of the frequency axis, in s²
    stretch: float = 1.0  # the factor on that cell's length, as it is stepped

    def _argument(self, frequency: np.ndarray) -> np.ndarray:
        return grid_wavenumber(frequency, self.dt, self.warp) ** 2

    def index(self, frequency: np.ndarray) -> np.ndarray:
        """β/k, in which the errors of the time step and the warp cancel."""
        return self.beta(frequency) / np.sqrt(self._argument(frequency))

    def beta(self, frequency: np.ndarray) -> np.ndarray:
        """The propagation constant, in rad/m; -jα below cutoff."""
        squared = self.beta_squared(self._argument(frequency))
        return np.where(squared > 0, 1, -1j) * np.sqrt(np.maximum(abs(squared), 1e-30))

    def beta_on_grid(self, frequency: np.ndarray) -> np.ndarray:
        """That of the wave as it was stepped, which is a little slower than in the guide."""
        return 2 / self.cell * np.arcsin(self.beta(frequency) * self.stretch * self.cell / 2)

    def voltage_current(
        self, frequency: np.ndarray, spectra: np.ndarray, driven: complex
    ) -> tuple[np.ndarray, np.ndarray]:
        """In volts, and in amperes into the model."""
        x = self._argument(frequency)
        voltage = np.sum(self.voltage_weights(x) * spectra[:, self.voltage_signals], axis=1)
        current = np.sum(self.current_weights(x) * spectra[:, self.current_signals], axis=1)
        # Averaging H across the plane scales the current by cos(βΔ/2); V I* is already exact.
        scale = (1 - self.beta_squared(x) * self.cell**2 / 4 + 0j) ** 0.25
        return voltage * scale, current / scale

    def impedance(self, frequency: np.ndarray) -> np.ndarray:
        """The reference of the waves, in ohms."""
        x = self._argument(frequency)
        return ETA0 * np.sqrt(x) * self.beta(frequency) / self.admittance_factor(x)

    def propagating(self, frequency: np.ndarray) -> np.ndarray:
        """Whether it carries a wave."""
        return self.beta_squared(self._argument(frequency)) > 0


@dataclass(frozen=True, eq=False)
class JointTerminal(ModeTerminal):
    """A mode at the mouth of a block, whose waves are referred to the impedance of free space."""

    def impedance(self, frequency: np.ndarray) -> np.ndarray:
        return np.full(len(frequency), ETA0, complex)

    def wave_impedance(self, frequency: np.ndarray) -> np.ndarray:
        return super().impedance(frequency)

    def propagating(self, frequency: np.ndarray) -> np.ndarray:
        return np.ones(len(frequency), bool)


Terminal = LumpedTerminal | ModeTerminal
