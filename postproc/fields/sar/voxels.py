"""The tissue and its absorbed power, cell by cell, and how that power lies within the cells."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Literal

import numpy as np

from fdtd.postproc.record.absorption import ENDS, MIRRORED, PERIODIC, SarLayout

_ALIKE = 1e-4  # relative: cells that differ by less hold the same tissue
_FILLED = 0.5  # from which a cell counts as one of tissue
_PADDING: dict[int, Literal["constant", "symmetric", "wrap"]] = {
    ENDS: "constant",
    MIRRORED: "symmetric",
    PERIODIC: "wrap",
}


@dataclass(frozen=True, eq=False)
class Voxels:
    """Arrays are (nx, ny, nz). Densities are over the whole volume of a voxel."""

    lines: tuple[np.ndarray, ...]  # (nx + 1,), (ny + 1,), (nz + 1,) in metres
    beyond: np.ndarray  # (3, 2), as in SarLayout
    fill: np.ndarray  # the part that is tissue
    mixed: np.ndarray  # whether a surface of tissue cuts it
    density: np.ndarray  # kg/m³
    conductivity: np.ndarray  # S/m
    heating: np.ndarray  # W/m³

    @property
    def volumes(self) -> np.ndarray:
        return _volumes(self.lines)

    @cached_property
    def body(self) -> np.ndarray:
        """Those that count as tissue: the half full, and any others that have none such near."""
        filled = self.fill >= _FILLED - _ALIKE
        return np.asarray(filled | ((self.fill > 0) & (self._around(filled * np.int8(1)) == 0)))

    @cached_property
    def rough(self) -> np.ndarray:
        """Those that a surface cuts, and their neighbours. The grid gets the sum of their powers
        right, but shares it unevenly."""
        return np.asarray(self._around(self.mixed * np.int8(1)) > 0)

    def smoothed(self) -> "Voxels":
        """With each rough voxel given the mean |E|² of the rough voxels round it."""
        if not self.mixed.any():
            return self
        volumes = self.volumes * self.rough
        power, conductance = (self._around(v * volumes) for v in (self.heating, self.conductivity))
        pooled = self.conductivity * power / np.maximum(conductance, 1e-300)
        return replace(self, heating=np.where(self.rough, pooled, self.heating))

    @property
    def local(self) -> np.ndarray:
        """The mean SAR of each in W/kg; NaN outside the body."""
        outside = np.full(self.fill.shape, np.nan)
        return np.divide(self.heating, self.density, out=outside, where=self.body)

    def slopes(self, axis: int) -> np.ndarray:
        """By how much the logarithm of the SAR rises across each voxel, within one tissue.

        It is the lesser of the slopes on its two sides, so it makes no new peak. At a surface those
        are the two next slopes inwards.
        """
        level = np.log(np.maximum(self.heating, 1e-300))
        pure = ~self.rough & (self.conductivity > 0) & (self.heating > 0)
        alike = self._padded(pure, axis, 2)
        alike = alike[1:] & alike[:-1]
        for values in (self.density, self.conductivity):
            values = self._padded(values, axis, 2)
            alike &= abs(values[1:] - values[:-1]) <= _ALIKE * values[1:]
        width = np.diff(self.lines[axis]).reshape(-1, 1, 1)
        widths = self._padded(np.moveaxis(width, 0, axis), axis, 2)
        slope = 2 * np.diff(self._padded(level, axis, 2), axis=0) * alike
        slope /= np.maximum(widths[1:] + widths[:-1], 1e-300)
        lower = np.where(alike[1:-2], slope[1:-2], slope[3:] * alike[2:-1])
        upper = np.where(alike[2:-1], slope[2:-1], slope[:-3] * alike[1:-2])
        lesser = np.where(abs(lower) < abs(upper), lower, upper) * (lower * upper > 0)
        return np.moveaxis(lesser * width, 0, axis)

    def divided(self, axis: int, parts: np.ndarray) -> "Voxels":
        """With each slab along an axis cut into so many `parts`, which share its power by slope."""
        if np.all(parts == 1):
            return self
        source = np.repeat(np.arange(len(parts)), parts)
        first = np.cumsum(parts) - parts
        start = (np.arange(len(source)) - first[source]) / parts[source]
        lines = self.lines[axis]
        lines = np.append(lines[source] + start * np.diff(lines)[source], lines[-1])
        middle = np.moveaxis((start + 0.5 / parts[source]).reshape(-1, 1, 1), 0, axis)
        shape = np.exp(self.slopes(axis).take(source, axis) * middle)
        count = np.moveaxis(parts.reshape(-1, 1, 1), 0, axis)
        heating = self.heating * count / np.add.reduceat(shape, first, axis)
        return replace(
            self,
            lines=(*self.lines[:axis], lines, *self.lines[axis + 1 :]),
            fill=self.fill.take(source, axis),
            mixed=self.mixed.take(source, axis),
            density=self.density.take(source, axis),
            conductivity=self.conductivity.take(source, axis),
            heating=heating.take(source, axis) * shape,
        )

    def _padded(self, values: np.ndarray, axis: int, count: int) -> np.ndarray:
        """With that axis first, and so many voxels of what lies beyond each end."""
        values = np.moveaxis(values, axis, 0)
        low, high = (
            np.pad(values, ((count, count), (0, 0), (0, 0)), _PADDING[kind])
            for kind in self.beyond[axis]
        )
        low[-count:] = high[-count:]
        return np.asarray(low)

    def _around(self, values: np.ndarray) -> np.ndarray:
        """The sum over each voxel and its 26 neighbours."""
        for axis in range(3):
            wider = self._padded(values, axis, 1)
            values = np.moveaxis(wider[:-2] + wider[1:-1] + wider[2:], 0, axis)
        return values


def voxels_of(monitor: SarLayout, row: int, watts: np.ndarray) -> Voxels:
    """From the (channels,) watts at frequency number `row`.

    An edge's power goes to the four cells round it, by their conductivities and the volumes that
    they have within its dual lines.
    """
    conductivity = monitor.conductivity[row]
    nodes, volumes = [len(lines) for lines in monitor.lines], _volumes(monitor.lines)
    at = np.bincount(monitor.places, watts, 4 * np.prod(nodes)).astype(float).reshape(4, *nodes)
    # An edge whose own rays found tissue where those of its cells found none keeps its power too.
    weight = volumes * (conductivity + 1e-12 * (float(conductivity.max()) or 1))
    power = at[3, :-1, :-1, :-1].copy()
    for axis in range(3):
        across = [other for other in range(3) if other != axis]
        edges = np.delete(at[axis], -1, axis)
        total = np.zeros(edges.shape)
        corners = []
        for sides in product((0, 1), repeat=2):
            corner, own = [slice(None)] * 3, weight
            for other, side in zip(across, sides, strict=True):
                corner[other] = slice(1, None) if side else slice(None, -1)
                own = own * np.moveaxis(abs(side - monitor.splits[other])[:, None, None], 0, other)
            corners.append((tuple(corner), own))
            total[tuple(corner)] += own
        for other in (a for a in across if monitor.beyond[a, 0] == PERIODIC):
            for values in (np.moveaxis(each, other, 0) for each in (edges, total)):
                values[0] = values[-1] = values[0] + values[-1]
        edges /= total
        power += sum(own * edges[place] for place, own in corners)
    tissue = monitor.fill, monitor.mixed, monitor.density, conductivity
    return Voxels(monitor.lines, monitor.beyond, *tissue, power / volumes)


def _volumes(lines: tuple[np.ndarray, ...]) -> np.ndarray:
    x, y, z = map(np.diff, lines)
    return np.asarray(x[:, None, None] * y[:, None] * z)
