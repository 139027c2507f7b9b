"""What `check` returns for a duct network."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fdtd.ducts.division import Division
from fdtd.ducts.record import exact_terminals, landmarks
from fdtd.errors import ModelError
from fdtd.postproc.display.units import with_unit
from fdtd.postproc.plots.charts import Chart
from fdtd.postproc.plots.ducts import draw_plan
from fdtd.postproc.plots.model_view import VIEW
from fdtd.postproc.plots.views.model import network_view
from fdtd.postproc.report import markup
from fdtd.preview import Preview
from fdtd.preview.ports import port_modes
from fdtd.run.settings import Precision

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class NetworkPreview(Preview):
    """Steps and times are those of all the blocks; the mesh and its slices are the largest one's.

    Attributes:
        blocks: by the parts in it, the preview of each of a block's simulations.
    """

    def __init__(self, division: Division, threads: int | None, precision: Precision) -> None:
        if division.largest is None:
            raise ModelError(
                "The network is all straight, so it has no mesh to check. Just run it."
            )
        self._division = division
        self.blocks: dict[str, list[Preview]] = {}
        for block, families in zip(division.placed[0], division.families, strict=True):
            with block.naming():
                found = [f.simulation.check(threads, precision=precision) for f in families]
            self.blocks[block.name] = found
        every = [each for found in self.blocks.values() for each in found]
        vars(self).update(vars(max(every, key=lambda each: each.cells)))
        self.memory = max(each.memory for each in every)
        least, usual = np.sum([each.estimated_steps for each in every], axis=0).tolist()
        self.estimated_steps = least, usual
        self.estimated_time = tuple(np.sum([each.estimated_time for each in every], axis=0))
        terminals, excited = exact_terminals(division.whole)
        self.ports = port_modes(replace(self._layout, terminals=terminals, excitations=excited))
        self._runs = sum(len(each._layout.excitations) for each in every)
        self.warnings = tuple(
            dict.fromkeys(
                f"In the block of {name}: {text}"
                for name, found in self.blocks.items()
                for each in found
                for text in each._layout.warnings
            )
        )

    def plot_3d(self, *, view: tuple[float, float] = VIEW, ax: Axes | None = None) -> Axes:
        """The centre lines of the ducts, with their parts."""
        return draw_plan(tuple(landmarks(self._division.route)), ax)

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the plan of the ducts, and the pictures of each block in a folder of its own."""
        written = super().save(folder)
        for number, found in enumerate(self.blocks.values(), 1):
            written += found[0].save(Path(folder, f"block_{number}"))
        return written

    def _charts(self) -> Iterator[Chart]:
        view = network_view(tuple(landmarks(self._division.route)))
        yield Chart("Model", "geometry.png", "The model", self.plot_3d, view=lambda _: view)

    def _facts(self) -> markup.Facts:
        division, own = self._division, dict(super()._facts())
        places = np.bincount([node.block for node in division.placed[1]])
        rows = [("Band", own["Band"])]
        for number, (name, found) in enumerate(self.blocks.items()):
            runs = sum(len(each._layout.excitations) for each in found)
            again = f", used {places[number]} times" * int(places[number] > 1)
            size = f"{runs} runs of {max(each.cells for each in found):,} cells"
            rows.append((f"Block {number + 1}", f"{name}{again}: {size}"))
        lengths = with_unit(sum(run.length for run in division.runs), "m")
        most = max((len(run.modes) for run in division.runs), default=0)
        rows.append(
            ("Straight", f"{lengths} in {len(division.runs)} runs, with up to {most} modes")
        )
        rows += [(name, own[name]) for name in ("Memory", "Steps", "Time")]
        return rows + [("Port", str(p)) for p in self.ports if p.excited or p.cutoff is None]
