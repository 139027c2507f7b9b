"""How the width round each node is shared between its two cells, in the bound on the time step.

The bound holds however it is shared. With halves, a small cell between larger ones counts as fast
as a whole mesh of small ones, which it is not. So it takes what it needs from its neighbours, and
the bound along each axis becomes that axis's true highest frequency.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fdtd.grid.lattice import Lattice
from fdtd.machine.compiling import compiled

_SLACK = 1.05  # at the very least rate, all cells would have to give, however far away
_AT_A_WALL = 10.0  # cells: an electric wall has no E to store, so any share of its node will do


@dataclass(frozen=True, eq=False)
class Sharing:
    lattice: Lattice

    @cached_property
    def _inside(self) -> list[np.ndarray]:
        found = []
        for axis, count in enumerate(self.lattice.cells):
            width, shares = self._plain(axis, np.arange(count))
            for side, kind in enumerate(self.lattice.kinds[axis]):
                if kind == "pec":
                    shares[side, -side] = _AT_A_WALL * width[-side]
            found.append(_shares(width, shares))
        return found

    def _plain(self, axis: int, index: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The widths (n,) of cells, and their parts (2, n) below and above their dual lines."""
        lattice = self.lattice.electrical
        width, lower = lattice.width(axis, index), lattice.reaches(axis, index)[1]
        return width, np.array([lower, width - lower])

    def sizes(self, axis: int, index: np.ndarray) -> np.ndarray:
        """(3, n) in m: the widths of these cells, and their shares of their two nodes' widths."""
        (width, beyond), count = self._plain(axis, index), self.lattice.cells[axis]
        walled = np.where(index < 0, *(kind == "pec" for kind in self.lattice.kinds[axis]))
        beyond = np.where(walled, _AT_A_WALL * width, beyond)
        own = self.lattice.periodic(axis) | ((index >= 0) & (index < count))
        return np.vstack([width, np.where(own, self._inside[axis][:, index % count], beyond)])


def rates(sizes: np.ndarray) -> np.ndarray:
    """What each cell of `Sharing.sizes` adds to (ω/c)² in empty space: 4/width² with halves."""
    return np.asarray((1 / sizes[1] + 1 / sizes[2]) / sizes[0])


@compiled
def _shares(width: np.ndarray, plain: np.ndarray) -> np.ndarray:
    """(2, n) with nearly the least highest rate, and otherwise the `plain` ones."""
    dual, most = np.zeros(len(width) + 1), 0.0
    for n in range(len(width)):
        dual[n] += plain[0, n]
        dual[n + 1] += plain[1, n]
        most = max(most, (1 / plain[0, n] + 1 / plain[1, n]) / width[n])
    low, high = 0.0, most
    for _ in range(16):
        rate = (low + high) / 2
        low, high = (low, rate) if _suffices(width, dual, rate) else (rate, high)
    rate, shares = _SLACK * high, plain.copy()
    if rate < most:
        size = _envelope(width, dual, rate)
        for n in range(1, len(width)):
            # What the cells on both sides of the node need of it, for a wave of that envelope
            below = (1 + size[n - 1] / size[n]) / (width[n - 1] * rate)
            above = (1 + size[n + 1] / size[n]) / (width[n] * rate)
            shares[0, n] = min(max(plain[0, n], above), dual[n] - below)
            shares[1, n - 1] = dual[n] - shares[0, n]
    return shares


@compiled
def _suffices(width: np.ndarray, dual: np.ndarray, rate: float) -> bool:
    """Whether each cell can keep to the rate, if it leaves the next all that it can spare."""
    left = dual[0]
    for n in range(len(width)):
        room = rate * width[n] - 1 / left
        if room * dual[n + 1] <= 1:
            return False
        left = dual[n + 1] - 1 / room
    return True


@compiled
def _envelope(width: np.ndarray, dual: np.ndarray, rate: float) -> np.ndarray:
    """The least amplitudes, from 1 up, with which no node of an alternating wave is too fast."""
    size, growing = np.ones(len(dual)), True
    while growing:
        growing = False
        for n in range(len(dual)):
            pull, spare = 0.0, rate * dual[n]
            for cell in range(max(n - 1, 0), min(n + 1, len(width))):
                pull += size[2 * cell + 1 - n] / width[cell]
                spare -= 1 / width[cell]
            if pull > spare * size[n] * (1 + 1e-13):
                size[n], growing = pull / spare, True
    return size
