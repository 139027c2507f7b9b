"""The interface of a monitor."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fdtd.grid.lattice import Lattice
from fdtd.grid.stencil import Stencil
from fdtd.model.description import Numbers, number
from fdtd.postproc.record import layout
from fdtd.sources.component import Component
from fdtd.sources.context import PlanContext


class PlacedMonitor(NamedTuple):
    """What a monitor's channels mean, and the weighted sums of fields that they are."""

    layout: layout.MonitorLayout | layout.ProbeLayout
    channels: list[Stencil]  # none for a probe, which adds to the signals instead


class Monitor(Component, ABC):
    """Something to record besides the ports."""

    @property
    def balance_frequencies(self) -> np.ndarray:
        """The (n,) hertz at which it needs the power that leaves the model."""
        return np.zeros(0)

    def field_points(self, lattice: Lattice) -> int:
        """At how many points it keeps E and H, so that too many are refused before planning."""
        return 0

    @abstractmethod
    def place(self, context: PlanContext, label: str) -> PlacedMonitor:
        """Find its channels on the grid. Messages call it `label`."""


@dataclass(frozen=True)
class SpectralMonitor(Monitor):
    """Keeps phasors at its `frequencies` only."""

    frequencies: Numbers | float

    def __post_init__(self) -> None:
        given = self.frequencies
        values = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
        if not values:
            raise self._refuse("frequencies is empty. Give it one or more, in Hz.")
        checked = {number(value, f"{self.label}: each frequency") for value in values}
        self._set("frequencies", tuple(sorted(checked)))

    def check_band(self, band: tuple[float, float], label: str) -> str | None:
        lo, hi = band
        for f in np.ravel(self.frequencies):
            if not lo * (1 - 1e-9) <= f <= hi * (1 + 1e-9):
                return (
                    f"{label} asks for {f:g} Hz, outside the band from {lo:g} to {hi:g} Hz. "
                    "Frequencies are in Hz: write 2.4 * GHz."
                )
        return None
