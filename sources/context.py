"""The meshed model, as ports, sources and monitors see it when they place themselves."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fdtd.boundaries.ground import Ground
from fdtd.grid.coefficients.cells import Rasteriser
from fdtd.grid.lattice import Lattice
from fdtd.grid.stencil import Stencil
from fdtd.grid.stepped_grid import SteppedGrid
from fdtd.grid.wires.circuit import Gap
from fdtd.postproc.record.scan import ScanLayout
from fdtd.sources.edge_load import EdgeLoad
from fdtd.sources.guide import Guide
from fdtd.sources.lossy_parts import LossyParts
from fdtd.sources.pulse import Pulse


class Signals:
    """Collects the weighted sums of fields that a run keeps as time series."""

    def __init__(self) -> None:
        self.stencils: list[Stencil] = []
        self._count = 0

    def add(self, stencil: Stencil) -> np.ndarray:
        """Record each row of the stencil; gives their numbers (rows,) among the signals."""
        self.stencils.append(stencil)
        self._count += stencil.rows
        return np.arange(self._count - stencil.rows, self._count)


@dataclass(frozen=True, eq=False)
class PlanContext:
    """Bounds are (2, 3) corners in m, by the label of their owner."""

    rasteriser: Rasteriser
    stepped: SteppedGrid
    pulse: Pulse
    signals: Signals
    occupied: dict[str, np.ndarray]  # the bounds of each thing that scatters
    imposed: dict[str, np.ndarray]  # the bounds of each source that has any
    metal: frozenset[str]  # the labels of the metal shapes
    guides: dict[int, Guide]  # by the number of their port
    gaps: dict[int, Gap | EdgeLoad]  # where each lumped load was put, by its `id`
    lossy_parts: Callable[[], LossyParts]  # found only if a monitor asks
    scan: ScanLayout | None = None  # of this run, in a unit cell that is scanned or lit obliquely
    dielectrics: frozenset[str] = frozenset()  # the labels of the shapes that are not metal
    ground: Ground | None = None  # which is not among what is `occupied`

    @property
    def lattice(self) -> Lattice:
        return self.rasteriser.lattice
