"""What `Simulation.check` returns."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fdtd.engine.resources import default_threads
from fdtd.files.atomic import write_file
from fdtd.planning.memory import grid_memory, monitor_memory
from fdtd.planning.meshing import Meshed
from fdtd.postproc.display.parts import model_parts, wall_parts
from fdtd.postproc.display.resolution import resolution
from fdtd.postproc.display.units import with_unit
from fdtd.postproc.plots.charts import Chart
from fdtd.postproc.plots.gallery import Picture, picture_of
from fdtd.postproc.plots.model_view import VIEW, draw_parts
from fdtd.postproc.plots.rendering import rare_collections
from fdtd.postproc.plots.views.model import model_view
from fdtd.postproc.report import markup
from fdtd.postproc.report.document import frame, write_document
from fdtd.postproc.report.model_summary import meshing_facts, model_facts
from fdtd.preview import cost, layers, views
from fdtd.preview.ports import cutoff_warnings, port_modes
from fdtd.preview.slices import draw_slice
from fdtd.run.plan import Plan
from fdtd.run.settings import Settings, count

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDTH, _INDENT = 100, 12
_MOST_OBJECTS_SLICED = 100  # in a notebook, which should answer in seconds
_NOT_SLICED = "Slices of so many objects take a while to draw: use plot() or save() to see them."


class Preview:
    """Print it, or look at its pictures.

    Attributes:
        cells: as stepped: with the PML, and without what symmetry leaves out.
        mesh: the lines of the domain along x, y and z.
        time_step: in seconds.
        time_step_cause: the limiting cell, the feature that asks for it, and further factors.
        changes: what the mesher changed, a sentence for each kind of change.
        memory: bytes for the grid and the monitors, in one process.
        estimated_steps: the least, and what most models stop within, over all excitations.
        estimated_time: those in seconds, at a nominal speed and without setting up.
        ports: a `PortMode` for each row of S.
        warnings: what is doubtful about the model.
    """

    def __init__(self, meshed: Meshed, plan: Plan, threads: int | None, precision: str) -> None:
        settings = Settings.checked(None, precision, 1e-3, True)
        self._meshed, self._layout = meshed, plan.layout
        self._threads = count(threads, "threads") or default_threads()
        self._rate = cost.NOMINAL_RATE * self._threads * 4 / np.dtype(settings.precision).itemsize
        self._monitor_memory = monitor_memory(plan, settings.precision)
        self._resolution = resolution(meshed.model, plan.layout.mesh)
        self._runs = len(plan.layout.excitations)
        self.cells = plan.layout.cells
        self.mesh = plan.layout.mesh
        self.time_step = plan.layout.dt
        self.time_step_cause = plan.layout.time_step_cause
        self.changes = plan.layout.mesh_changes
        self.memory = grid_memory(meshed, settings.precision) + self._monitor_memory
        self.estimated_steps = cost.steps(plan, settings)
        self.estimated_time = tuple(n * self.cells / self._rate for n in self.estimated_steps)
        self.ports = port_modes(plan.layout)
        self.warnings = (
            *plan.layout.warnings,
            *cutoff_warnings(self.ports, plan.layout.band),
        )

    def __repr__(self) -> str:
        rows = self._facts() + [("Warning", warning) for warning in self.warnings]
        return "\n".join(
            textwrap.fill(
                text, _WIDTH, initial_indent=name.ljust(_INDENT), subsequent_indent=" " * _INDENT
            )
            for name, text in rows
        )

    def _repr_html_(self) -> str:
        words = markup.facts(self._facts()) + markup.warning_list(self.warnings)
        charts = list(self._charts())
        if len(self._meshed.model.objects) > _MOST_OBJECTS_SLICED and len(charts) > 1:
            charts, words = charts[:1], words + markup.element("p", _NOT_SLICED)
        return words + frame(_drawn(charts))

    def plot(
        self,
        normal: str = "z",
        position: float | None = None,
        *,
        zoom: str = "domain",
        ax: Axes | None = None,
    ) -> Axes:
        """The model as meshed, on the mesh plane nearest to `position`, under its true outline.

        By default the plane is that of the last metal sheet normal to the axis, or else of the
        feed. `zoom` is "domain", "model" or "feed".
        """
        view = views.choose(self._meshed, normal, position, zoom)
        return draw_slice(self._meshed, self._layout, view, ax)

    def plot_layer(self, layer: str = "F.Cu", *, ax: Axes | None = None) -> Axes:
        """A copper layer of a `Board` as drawn, beside that layer as meshed."""
        return layers.draw_layer(self._meshed, layer, ax)

    def plot_3d(self, *, view: tuple[float, float] = VIEW, ax: Axes | None = None) -> Axes:
        """The model as it was drawn, seen from the direction `view`, (θ, φ)."""
        model, domain = self._meshed.model, self._meshed.lattice.bounds
        return draw_parts(model_parts(model, domain), wall_parts(model, domain), domain, view, ax)

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the 3-D view, a slice along each axis, close-ups, and a board's layers.

        Each is a picture, and `check.html` holds them all, to be explored.
        """
        found = _drawn(self._charts())
        written = [write_file(Path(folder, each.file_name), each.content) for each in found]
        sections = {"Model": markup.facts(self._facts()), "Mesh": "", "Layers": ""}
        warnings, page = markup.warning_list(self.warnings), Path(folder, "check.html")
        return [*written, write_document(page, "The model as meshed", warnings, sections, found)]

    def _charts(self) -> Iterator[Chart]:
        meshed = self._meshed
        view = partial(model_view, meshed.model, self.mesh)
        yield Chart("Model", "geometry.png", "The model", self.plot_3d, view=lambda _: view())
        for name, cut in views.worth_saving(meshed).items():
            draw = partial(draw_slice, meshed, self._layout, cut)
            words = name.replace("_", ": ", 1).replace("_", " ").capitalize()
            yield Chart("Mesh", f"{name}.png", words, draw, size=(7.5, 6.5))
        for name in layers.copper_layers(meshed):
            draw_layer, size = partial(self.plot_layer, name), layers.picture_size(meshed, name)
            yield Chart("Layers", f"layer_{name}.png", f"Layer {name}", draw_layer, size=size)

    def _facts(self) -> markup.Facts:
        meshed, runs = self._meshed, self._runs
        widths = np.concatenate([np.diff(lines) for lines in self.mesh])
        stepped = " × ".join(map(str, meshed.stepped.shape))
        sizes = with_unit([widths.min(), widths.max()], "m", 3, " to ")
        least, usual = self.estimated_steps
        duration = " to ".join(map(_duration, self.estimated_time))
        duration = f"about {duration}" if self.estimated_time[1] >= 1 else "under a second"
        return [
            *model_facts(meshed.model),
            ("Domain", with_unit(np.ptp(meshed.lattice.bounds, axis=0), "m")),
            ("Cells", f"{self.cells:,} ({stepped}, with any PML), of {sizes}"),
            ("Resolution", self._resolution.statement),
            *meshing_facts(self._layout),
            (
                "Memory",
                f"about {with_unit(self.memory, 'B', 2)}, of which the monitors take "
                f"{with_unit(self._monitor_memory, 'B', 2)}",
            ),
            (
                "Steps",
                f"{least:,} to {usual:,} in {runs} run{'s' * (runs > 1)}"
                + " at each phase of the scan" * bool(self._layout.scan)
                + "; more if its Q is high",
            ),
            (
                "Time",
                f"{duration} of stepping, if {self._threads} "
                f"thread{'s do' if self._threads > 1 else ' does'} {self._rate / 1e6:,.0f} million "
                "cell-steps a second; estimating the mesh's error adds about a third",
            ),
            *(("Port", str(mode)) for mode in self.ports),
        ]


def _drawn(charts: Iterable[Chart]) -> list[Picture]:
    with rare_collections():
        return [picture_of(chart) for chart in charts]


def _duration(seconds: float) -> str:
    units = ("days", 86400), ("h", 3600), ("min", 60)
    name, size = next((unit for unit in units if seconds >= 2 * unit[1]), ("s", 1))
    return f"{float(f'{seconds / size:.2g}'):g} {name}"
