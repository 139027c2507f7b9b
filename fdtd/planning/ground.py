"""How an infinite ground is stepped: its depth, its bodies, its cells and its absorber.

A wave from above varies along the ground no faster than it does in the air. So a ground needs fine
cells only downwards, and sideways only near objects. A very dense one that nothing comes near needs
no cells at all, but acts by its surface impedance. docs/ground.md has the reasoning.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from fdtd.boundaries.cpml import CPML, for_grazing
from fdtd.boundaries.ground import Ground, Stratum
from fdtd.conventions import C0
from fdtd.errors import ModelError
from fdtd.grid.lattice import GroundHeights
from fdtd.grid.mesh import Mesh
from fdtd.grid.mesher.rules import BULK_CELL, DEFAULT_CELLS_PER_WAVELENGTH
from fdtd.grid.requests import Line, Request, Size
from fdtd.model.body import Body
from fdtd.model.box import Box
from fdtd.model.materials import PEC, VACUUM, Dielectric, Material
from fdtd.model.relaxation import band_samples
from fdtd.model.shape import Shape
from fdtd.model.surface_impedance import impedance_surface
from fdtd.model.wire import Wire
from fdtd.monitors import SAR, Monitor
from fdtd.monitors.ground_layout import ground_layout, permittivity
from fdtd.planning.model import Model, members
from fdtd.postproc.fields.strata import Strata

# A surface impedance is off by about 1/(2n²) + 1/(2kh)², for objects at the height h over a
# ground of index n and wavenumber k. These keep each part under 1%.
LEAST_INDEX, LEAST_CLEARANCE = 8.0, 5.0
CELLS_IN_CLEARANCE = 2  # between an object and the ground, where its field is that concentrated
DARK = 3.0  # nepers down from the nearest object: from there on, cells may grow
_LOSSY = 0.05  # nepers a cell, or one a wavelength
LEAST_CELLS = 8  # in a wavelength, under an interface; fewer are warned of


@dataclass(frozen=True, eq=False)
class GroundPlan:
    model: Model
    ground: Ground

    @cached_property
    def strata(self) -> list[Stratum]:
        """As they are stepped: a half-space may have become its surface."""
        *layers, last = self.ground.strata()
        if isinstance(last.material, Dielectric) and self._acts_by_its_surface(last):
            material = impedance_surface(last.material, self.model.band) or last.material
            last = last._replace(material=material)
        return [*layers, last]

    @property
    def walled(self) -> bool:
        """Whether it ends in metal, and so needs no absorber."""
        return self.strata[-1].material.is_metal

    @property
    def index(self) -> float:
        """|n| of the half-space, in the middle of the band."""
        centre = np.array([np.mean(self.model.band)])
        return float(abs(self._indices(self.strata[-1].material, centre)[0]))

    def held(self, bounds: np.ndarray) -> np.ndarray:
        """The (2, 3) corners of a box, stretched along z to hold every interface."""
        heights = [*bounds[:, 2], self.strata[0].top, self.strata[-1].top]
        return np.column_stack([bounds[:, :2], [min(heights), max(heights)]])

    def margin(self, in_air: float) -> float:
        """The room beneath the `held` box, in metres, given that which empty space would need."""
        return 0.0 if self.walled else in_air / max(self.index, 1)

    def absorber(self, bounds: np.ndarray, heights: np.ndarray) -> CPML:
        """Under a model with these (2, 3) bounds, and these mesh lines along z, all in metres.

        A ground bends waves towards the normal, and they lose more in each of its cells.
        """
        index, size = 1.0 if self.walled else self.index, float(np.ptp(bounds, axis=0)[:2].max())
        distance = abs(float(bounds[:, 2].mean() - heights[0]))
        layer = for_grazing(size / index, distance, float(heights[1] - heights[0]))
        return replace(layer, strength=layer.strength / index)

    def check(self, domain: np.ndarray) -> None:
        """`domain` is its (2, 3) corners, in metres."""
        (bottom, top), slack = domain[:, 2], 1e-9 * np.ptp(domain[:, 2])
        highest, lowest = self.strata[0].top, self.strata[-1].top
        if top <= highest + slack or bottom > lowest + (slack if self.walled else -slack):
            raise ModelError(
                f"The domain runs from z = {bottom:g} to {top:g}, but must reach from "
                f"{'' if self.walled else 'beneath '}z = {lowest:g} to above z = {highest:g} to "
                "hold the Ground. Enlarge it, or leave those coordinates None."
            )
        for stratum in self.strata if isinstance(self.model.mesh, Mesh) else []:
            if abs(np.subtract(self.model.mesh.z, stratum.top)).min() > slack:  # type: ignore[union-attr]
                raise ModelError(
                    f"The Mesh has no line at z = {stratum.top:g}, the top of {stratum.label}. "
                    "Add one."
                )

    def shapes(self, domain: np.ndarray) -> list[tuple[str, Shape]]:
        """What is meshed as if it had been drawn: a board's layers, and metal. Each has a label."""
        last = self.strata[-1]
        # The domain's own electric wall may do for the metal.
        bare = last.material == PEC and last.top <= domain[0, 2] + 1e-9 * np.ptp(domain[:, 2])
        drawn = [last] if self.walled and not bare else []
        drawn += [stratum for stratum in self.strata if self._is_laminate(stratum)]
        return [(stratum.label, _box(stratum, domain)) for stratum in drawn]

    def bulk(self, domain: np.ndarray) -> list[Body]:
        """What the mesher does not see, since `requests` speaks for it."""
        return [replace(_box(s, domain).bodies()[0], label=s.label) for s in self._bulk]

    @property
    def heights(self) -> GroundHeights:
        return GroundHeights(
            tuple(stratum.top for stratum in self.strata if not stratum.material.is_metal),
            tuple((stratum.bottom, stratum.top) for stratum in self._bulk),
        )

    def requests(self, domain: np.ndarray) -> list[Request]:
        """`domain` is its (2, 3) corners, in metres."""
        found: list[Request] = []
        for stratum in (s for s in self.strata if not self._is_laminate(s)):
            found.append(Line(2, stratum.top, stratum.label))
            found += self._near_objects(stratum)
        for stratum in self._bulk:
            found += self._downwards(stratum, domain[0, 2])
        size, label = self._cell / self._slowest_surface_wave(), "the Ground's surface waves"
        return found + [Size(a, domain[0, a], domain[1, a], size, label) for a in (0, 1)]

    def delay(self, domain: np.ndarray) -> float:
        """The seconds that dielectrics add to a crossing of the domain, whose corners are (2, 3).

        Waves pass the ground through the air, so it counts only by its depth and what lies in it.
        """
        boxes = [box for _, _, box in self._things if box[0, 2] < self.ground.z]
        buried = float(np.linalg.norm(np.ptp(np.concatenate(boxes), axis=0))) if boxes else 0.0
        metres = 0.0
        for stratum in (s for s in self.strata if not s.material.is_metal):
            way = stratum.top - max(stratum.bottom, domain[0, 2]) + buried
            way = min(way, DARK / decay) if (decay := self._decay(stratum)) else way
            metres += (self._cell / self._cell_in(stratum) - 1) * way
        for _, shape, box in self._things:
            if shape and isinstance(shape.material, Dielectric):
                size = float(np.linalg.norm(np.ptp(np.clip(box, *domain), axis=0)))
                metres = max(metres, (shape.material.index(self.model.band) - 1) * size)
        return metres / C0

    def warnings(self, heights: np.ndarray) -> list[str]:
        """`heights` are the mesh lines along z, in metres."""
        found = []
        for stratum in (s for s in self._bulk if self._darkness(s.top) < DARK):
            below = max(int(abs(heights - stratum.top).argmin()), 1)
            cell = min(heights[below] - heights[below - 1], stratum.top - stratum.bottom)
            cells = DEFAULT_CELLS_PER_WAVELENGTH * self._cell_in(stratum) / cell
            if cells < LEAST_CELLS:
                found.append(
                    f"The mesh is coarse: {cells:.3g} cells per wavelength downwards in "
                    f"{stratum.label}. Make them at most {cell * cells / LEAST_CELLS:.3g} m high "
                    "under its surface."
                )
        return found

    @property
    def _cell(self) -> float:
        return C0 / self.model.band[1] / DEFAULT_CELLS_PER_WAVELENGTH

    def _cell_in(self, stratum: Stratum) -> float:
        material = stratum.material
        return (
            self._cell / material.index(self.model.band) if isinstance(material, Dielectric) else 0
        )

    def _indices(self, material: Material, f: np.ndarray) -> np.ndarray:
        return np.sqrt(permittivity(material, self.model.band, f))

    @cached_property
    def _bulk(self) -> list[Stratum]:
        dielectrics = (s for s in self.strata if not s.material.is_metal and s.material != VACUUM)
        return [stratum for stratum in dielectrics if not self._is_laminate(stratum)]

    @cached_property
    def _things(self) -> list[tuple[str, Shape | None, np.ndarray]]:
        """Whatever radiates or scatters: its label, its shape if it has one, and its bounds."""
        return [
            (label, item if isinstance(item, Shape) else None, item.bounds)
            for label, item in members(self.model)
            if not isinstance(item, Monitor) and item.bounds is not None
        ]

    @cached_property
    def _lowest(self) -> float:
        return float(min((box[0, 2] for _, _, box in self._things), default=np.inf))

    def _acts_by_its_surface(self, stratum: Stratum) -> bool:
        is_tissue = isinstance(stratum.material, Dielectric) and stratum.material.density
        if is_tissue and any(isinstance(monitor, SAR) for monitor in self.model.monitors):
            return False
        f = band_samples(self.model.band, 21)
        index = abs(self._indices(stratum.material, f))
        above = [abs(self._indices(layer, f)) for _, layer in self.ground.layers]
        clearance = (self._lowest - stratum.top) * index * 2 * np.pi * f / C0
        contrast = index / np.max([np.ones(len(f)), *above], axis=0)
        return bool(contrast.min() >= LEAST_INDEX and clearance.min() >= LEAST_CLEARANCE)

    def _is_laminate(self, stratum: Stratum) -> bool:
        return self._is_board and stratum.bottom > -np.inf and stratum.material != VACUUM

    @cached_property
    def _is_board(self) -> bool:
        """Layers that carry waves, under a wavelength deep in all, with a metal shape on them."""
        *layers, last = self.ground.strata()
        cells = sum((layer.top - layer.bottom) / self._cell_in(layer) for layer in layers)
        lossy = any(self._decay(layer) * self._cell_in(layer) > _LOSSY for layer in layers)
        reach = 1e-3 * self._cell
        return (
            cells < DEFAULT_CELLS_PER_WAVELENGTH
            and not lossy
            and any(
                shape.material.is_metal
                and box[0, 2] <= self.ground.z + reach
                and box[1, 2] >= last.top - reach
                for _, shape, box in self._things
                if shape and not isinstance(shape, Wire)
            )
        )

    def _decay(self, stratum: Stratum) -> float:
        """The least nepers a metre, over the band, of a wave that goes down."""
        f = band_samples(self.model.band, 21)
        return float(np.min(abs(self._indices(stratum.material, f).imag) * 2 * np.pi * f / C0))

    def _darkness(self, z: float) -> float:
        """The nepers that a wave loses from the lowest object down to a height."""
        return sum(
            self._decay(s) * max(min(s.top, self._lowest) - max(s.bottom, z), 0) for s in self._bulk
        )

    def _downwards(self, stratum: Stratum, floor: float) -> list[Request]:
        start, decay = min(stratum.top, self._lowest), self._decay(stratum)
        if (left := DARK - self._darkness(start)) <= 0:
            return []
        end = max(stratum.bottom, floor, start - left / decay if decay else floor)
        # An object close by gives the ground most of its power, so the ground's impedance matters.
        close = self._lowest - stratum.top < self._cell / 2
        size = self._cell_in(stratum) * (BULK_CELL if close else 1)
        return [Size(2, end, stratum.top, size, f"the wavelength in {stratum.label}")]

    def _near_objects(self, stratum: Stratum) -> list[Request]:
        found: list[Request] = []
        for label, shape, box in self._things if stratum.material != VACUUM else []:
            cause = f"the nearness of {label} to {stratum.label}"
            if isinstance(shape, Wire):
                for ends in pairwise(shape.points):
                    found += self._near_wire(np.array(ends), shape.radius, stratum, cause)
            elif not stratum.material.is_metal:  # which the mesher sees for itself
                size = max(self._cell_in(stratum), _apart(box, stratum) / CELLS_IN_CLEARANCE)
                found += _sizes(box, np.full(2, size), stratum, cause)
        return found

    def _near_wire(
        self, ends: np.ndarray, radius: float, stratum: Stratum, cause: str
    ) -> list[Request]:
        """Cells that follow the field of a straight piece, down to the stratum's own size."""
        finest, apart = self._cell_in(stratum), _apart(ends, stratum)
        way = abs(ends[1] - ends[0]) / np.linalg.norm(ends[1] - ends[0])
        if stratum.material.is_metal and (apart <= radius or way[2] > 0.4):
            return []
        size = max(finest, apart / CELLS_IN_CLEARANCE)
        # A wire that is clear of the ground has a field that is smoother along it.
        sizes = np.where((way[:2] > 0.9) & (apart > finest / 4), 2 * size, size)
        return _sizes(_near_part(ends, stratum, apart + 2 * size), sizes, stratum, cause)

    def _slowest_surface_wave(self) -> float:
        """Its wavenumber over that of the vacuum, at the top of the band; 1 if there is none."""
        top = self.model.band[1]
        layout = ground_layout(self.ground, self.model.band, np.array([top]))
        strata = Strata(2 * np.pi * top / C0 * layout.levels, layout.permittivity[0])
        decays = np.array([*strata.guided_decays(False), *strata.guided_decays(True)], complex)
        # One that has faded at the height of the objects is not launched.
        clearance = 2 * np.pi * top / C0 * (self._lowest - self.ground.z)
        return float(np.sqrt(1 + decays[decays.real * clearance < DARK] ** 2).real.max(initial=1))


def _box(stratum: Stratum, domain: np.ndarray) -> Box:
    """Metal with no room beneath its top is a sheet on the domain's face."""
    (x0, y0, z0), (x1, y1, _) = domain.tolist()
    bottom = min(max(stratum.bottom, z0), stratum.top)
    return Box((x0, y0, bottom), (x1, y1, stratum.top), stratum.material)


def _apart(points: np.ndarray, stratum: Stratum) -> float:
    """The metres from a stratum to the box round some (n, 3) points."""
    return float(max(points[:, 2].min() - stratum.top, stratum.bottom - points[:, 2].max(), 0))


def _sizes(box: np.ndarray, sizes: np.ndarray, stratum: Stratum, cause: str) -> list[Request]:
    """Along x and y over a (2, 3) box, and along z from it down to the stratum."""
    found: list[Request] = [Size(a, box[0, a], box[1, a], sizes[a], cause) for a in (0, 1)]
    if box[0, 2] > stratum.top:
        found.append(Size(2, stratum.top, box[0, 2], sizes.min(), cause))
    return found


def _near_part(ends: np.ndarray, stratum: Stratum, reach: float) -> np.ndarray:
    """The (2, 3) corners of the part of a straight piece that is within `reach` of a stratum."""
    low, high = ends[np.argsort(ends[:, 2])]
    if high[2] > low[2]:
        limits = np.array([stratum.bottom - reach, stratum.top + reach])
        shares = np.clip((limits - low[2]) / (high[2] - low[2]), 0, 1)
        ends = low + shares[:, None] * (high - low)
    return np.sort(ends, axis=0)


def ground_plan(model: Model) -> GroundPlan | None:
    ground = model.boundaries.ground
    return GroundPlan(model, ground) if ground else None
