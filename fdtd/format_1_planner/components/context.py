"""The meshed model, as ports, sources and monitors see it when they place themselves."""

from dataclasses import dataclass

import numpy as np

from fdtd.format_1_planner.coefficients.cells import Rasteriser
from fdtd.format_1_planner.components.gap import EdgeLoad
from fdtd.format_1_planner.components.guide import Guide
from fdtd.format_1_planner.wires.circuit import Gap
from fdtd.grid.lattice import Lattice
from fdtd.grid.stepped_grid import SteppedGrid
from fdtd.sources.context import Signals
from fdtd.sources.pulse import Pulse


@dataclass(frozen=True, eq=False)
class PlanContext:
    """Bounds are (2, 3) corners in m, by the label of their owner."""

    rasteriser: Rasteriser
    stepped: SteppedGrid
    pulse: Pulse
    signals: Signals
    occupied: dict[str, np.ndarray]  # the bounds of each thing that scatters
    imposed: dict[str, np.ndarray]  # the bounds of each source that has any
    guides: dict[int, Guide]  # by the number of their port
    gaps: dict[int, Gap | EdgeLoad]  # where each lumped load was put, by its `id`
    scan: None = None  # the shared plane wave asks for it

    @property
    def lattice(self) -> Lattice:
        return self.rasteriser.lattice
