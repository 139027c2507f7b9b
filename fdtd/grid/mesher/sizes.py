"""The cell sizes that materials, thin features, edges and curves demand."""

import math
from itertools import product

import numpy as np

from fdtd.conventions import C0
from fdtd.grid.mesh import AutoMesh
from fdtd.grid.mesher import rules
from fdtd.grid.mesher.boxes import extents, merged_intervals, touching
from fdtd.grid.mesher.curves import CONCAVE, CONVEX, RIM
from fdtd.grid.mesher.enclosures import Surround, cavities, guides, obstacles
from fdtd.grid.mesher.features import EDGE, FACE, RIDGE, SHEET, Walls
from fdtd.grid.mesher.grading import Demand, Growth, SizeField
from fdtd.grid.mesher.layout import LAYER, METAL_GAP, OTHER_GAP, STRIP, THICKNESS, Layout
from fdtd.grid.mesher.lossy import lossy_cells
from fdtd.grid.mesher.slots import Narrows, find_narrows
from fdtd.grid.mesher.tilted import tilted_features
from fdtd.grid.requests import Even, Request, Size
from fdtd.model.absorption import skin_depth
from fdtd.model.materials import Dielectric
from fdtd.model.topology import groups


def default_cell(settings: AutoMesh, band: tuple[float, float]) -> float:
    """The largest cell at the default resolution."""
    in_vacuum = C0 / band[1] / rules.DEFAULT_CELLS_PER_WAVELENGTH
    return min(in_vacuum, settings.largest_cell or math.inf)


def thin_metal(settings: AutoMesh, band: tuple[float, float]) -> float:
    """The thickness under which a plate or a coating gets no cells of its own."""
    given = settings.thin_metal
    return rules.THIN_METAL * default_cell(settings, band) if given is None else given


class Sizes:
    """Demands are gathered at the default resolution, and scaled as a field is made of them."""

    def __init__(
        self,
        settings: AutoMesh,
        layout: Layout,
        requests: list[Request],
        band: tuple[float, float],
        thin: float,
        surround: Surround,
    ) -> None:
        self.layout, self.cell = layout, default_cell(settings, band)
        self.scale = rules.DEFAULT_CELLS_PER_WAVELENGTH / settings.cells_per_wavelength
        slope = math.log(settings.growth)
        steepest = max(slope, math.log(rules.STEEPEST_GROWTH))
        inner = min(slope * self.scale, steepest)
        self._growth = Growth(inner, min(inner * rules.MARGIN_GROWTH, steepest))
        self._surround = surround
        self._demands: list[dict[tuple[float, float], tuple[float, str]]] = [{}, {}, {}]
        self._vacuum_wavelength = C0 / band[1]
        materials = {body.material for body in layout.bodies}
        index = {m: m.index(band) if isinstance(m, Dielectric) else 1.0 for m in materials}
        self._index = np.array([index[body.material] for body in layout.bodies])
        depth = {m: skin_depth(m, band) for m in materials}
        self._for_materials(
            np.array([depth[body.material] for body in layout.bodies]),
            limited=self.cell == settings.largest_cell,
        )
        self._of_materials = [self.demands(axis) for axis in range(3)]
        for each in requests:
            if isinstance(each, Size) and not isinstance(each, Even):
                self._add(each.axis, each.lo, each.hi, each.size, each.label)
        self._for_pairs(thin, 2 * surround.small_radius / rules.CELLS_ALONG_SMALL_MODEL)
        self.narrows = list(find_narrows(layout, self.cell))
        self._for_slanted_slots()
        for wishes in tilted_features(layout, self.cell):
            self._add_many(wishes.box, wishes.size, wishes.label)
        self._for_boundary_gaps()
        self._for_curves()
        self._for_coaxial_gaps()
        # A strip of one cell, in a row of others, is right only if that cell is square.
        self._for_edges(1.0 if surround.small_radius else rules.EDGE_ASPECT)
        self._for_enclosures(surround)
        for each in requests:
            if isinstance(each, Even) and len(layout.bodies):
                self._for_even_cells(each)

    def demands(self, axis: int, smallest: float = 0.0) -> list[Demand]:
        """Each reaches one cell past its limits, so that every cell that touches it obeys it."""
        found = []
        for (lo, hi), (size, label) in self._demands[axis].items():
            size = max(size * self.scale, smallest)
            found.append(Demand(lo - size, hi + size, size, label))
        return found + (self._of_materials[axis] if smallest else [])

    def floor(self, axis: int) -> float:
        """A coarse mesh does not halve its time step for a line, or to split a span, that a fine
        feature all but does without."""
        finest = min(size for size, _ in self._demands[axis].values())
        return rules.SPLIT_FLOOR * finest * self.scale * (self.scale > 1 and finest < self.cell / 4)

    def growth(self, axis: int) -> Growth:
        """In a margin the near fields have faded within a few cells, and only waves are left."""
        ends = self._surround.occupied[:, axis]
        beyond = ends + rules.NEAR_CELLS * np.array([-1, 1]) * SizeField(
            self.demands(axis), Growth(self._growth.slope)
        ).at(ends)
        return self._growth._replace(lo=float(beyond[0]), hi=float(beyond[1]))

    def _add(self, axis: int, lo: float, hi: float, size: float, label: str) -> None:
        start, end = self.layout.domain[:, axis].tolist()
        limits = (max(min(lo, hi), start), min(max(lo, hi), end))
        known = self._demands[axis].get(limits)
        if limits[0] <= limits[1] and size <= self.cell and (not known or size < known[0]):
            self._demands[axis][limits] = (size, label)

    def _add_many(self, box: np.ndarray, size: np.ndarray, label: str) -> None:
        """Boxes (n, 2, 3), each with a size (n, 3) for each axis."""
        for axis in range(3):
            wanted = size[:, axis] < self.cell
            if not wanted.any():
                continue
            sizes, spans = size[wanted, axis], box[wanted, :, axis]
            # Sizes that are nearly alike make one demand, or there would be thousands.
            for rows in groups(np.rint(4 * np.log2(sizes / sizes.min())).astype(int)):
                for lo, hi in merged_intervals(*spans[rows].T):
                    self._add(axis, lo, hi, float(sizes[rows].min()), label)

    def _label(self, body: int) -> str:
        return self.layout.bodies[body].label

    def _wavelength_around(self, boxes: np.ndarray) -> np.ndarray:
        dense = np.flatnonzero(self._index > 1)
        i, j = touching(boxes, self.layout.bounds[dense], self.layout.rounding)
        index = np.ones(len(boxes))
        np.maximum.at(index, i, self._index[dense[j]])
        return self._vacuum_wavelength / index

    def _cell_for(self, wavelength: np.ndarray | float) -> np.ndarray:
        return np.minimum(wavelength / rules.DEFAULT_CELLS_PER_WAVELENGTH, self.cell)

    def _printed_cell(self, boxes: np.ndarray) -> np.ndarray:
        layout = self.layout
        board = extents(layout.bounds[layout.is_printed]).max(initial=0) / rules.CELLS_ALONG_BOARD
        return np.minimum(
            rules.PRINTED_CELL * self._cell_for(self._wavelength_around(boxes)), board
        )

    def _is_long(self, width: np.ndarray, run: np.ndarray, boxes: np.ndarray) -> np.ndarray:
        cell = self._printed_cell(boxes)
        return np.asarray(run > np.minimum(rules.PRINTED_RUN * cell, rules.RUN_WIDTHS * width))

    def _eased(
        self, size: np.ndarray, width: np.ndarray, run: np.ndarray, boxes: np.ndarray
    ) -> np.ndarray:
        """The rims' static solutions hold across a printed feature that is this small, so it needs
        only one cell, and none if it is as narrow for only a short `run`."""
        least = np.where(self._is_long(width, run, boxes), width, np.inf)
        return np.maximum(size, np.minimum(self._printed_cell(boxes), least))

    def _spared(self, size: np.ndarray, width: np.ndarray) -> np.ndarray:
        """Cells across strips and laminates buy the least for their cost, since they set the time
        step. So a mesh that is coarser than the default gives them up twice as fast."""
        return np.maximum(size, np.minimum(size * self.scale, width / self.scale))

    def _for_materials(self, depths: np.ndarray, *, limited: bool) -> None:
        """`depths` (bodies,) are the skin depths, in m."""
        layout = self.layout
        wavelength = self._vacuum_wavelength / self._index
        inside = (layout.bounds[:, 0] > layout.domain[0]) | (layout.bounds[:, 1] < layout.domain[1])
        thinnest = np.where(inside, extents(layout.bounds), np.inf).min(axis=1)
        bulk = (thinnest > rules.BULK_THICKNESS * wavelength) & inside.any(axis=1)
        cells = self._cell_for(
            wavelength * np.where(bulk, np.maximum(rules.BULK_CELL, 1 / self._index), 1)
        )
        for axis, (lo, hi) in enumerate(layout.domain.T.tolist()):
            self._add(axis, lo, hi, self.cell, "largest_cell" if limited else "the wavelength")
            self._add(axis, lo, hi, (hi - lo) / rules.CELLS_ACROSS_DOMAIN, "the domain's width")
        for k in np.flatnonzero((self._index > 1) & layout.in_domain(layout.bounds)).tolist():
            label, feeds = f"the wavelength in {self._label(k)}", self._surround.feeds
            if feeds is not None and np.isfinite(depths[k]):
                own = wavelength[k] / rules.DEFAULT_CELLS_PER_WAVELENGTH
                largest = wavelength[k] / rules.FEWEST_LOSSY_CELLS / self.scale
                for boxes, sizes in lossy_cells(layout, k, feeds, depths, own, largest):
                    self._add_many(boxes, sizes, label)
            else:
                for axis, (start, end) in enumerate(layout.bounds[k].T.tolist()):
                    self._add(axis, start, end, cells[k], label)

    def _for_pairs(self, thin: float, flat_cell: float) -> None:
        """Flat metal and its laminates ask for no cell under `flat_cell`, but one a feature."""
        layout, pairs, walls = self.layout, self.layout.pairs, self.layout.walls
        planes = walls[layout.is_metal[walls.body] & np.isin(walls.kind, (FACE, SHEET))]
        backed = layout.on_boundary(walls.box)  # which may be a ground plane
        layers = np.unique(pairs.wall[pairs.kind == LAYER])
        i, j = touching(walls.box[layers], planes.box, layout.rounding)
        backed[layers[i[walls.axis[layers[i]] == planes.axis[j]]]] = True
        count = np.select(
            [pairs.kind == THICKNESS, (pairs.kind == LAYER) & backed[pairs.wall].all(axis=1)],
            [rules.CELLS_ACROSS_METAL, rules.CELLS_ACROSS_SUBSTRATE],
            rules.CELLS_ACROSS_FEATURE,
        )
        size = pairs.width / count
        printed = np.flatnonzero(layout.is_printed[walls.body[pairs.wall]].all(axis=1))
        box = pairs.box[printed]
        run = np.where(np.arange(3) == pairs.axis[printed, None], 0, extents(box)).max(axis=1)
        size[printed] = self._eased(size[printed], pairs.width[printed], run, box)
        is_flat = layout.is_metal & (extents(layout.bounds).min(axis=1) <= layout.rounding)
        flat = (is_flat | layout.is_printed)[walls.body[pairs.wall]].all(axis=1)
        size[flat] = np.maximum(size, np.minimum(flat_cell, pairs.width))[flat]
        spared = flat & np.isin(pairs.kind, (STRIP, LAYER))
        size[spared] = self._spared(size[spared], pairs.width[spared])
        # With one cell in a gap the coupling across it is a tenth out, so a coarse mesh keeps two.
        kept = flat & (pairs.kind == METAL_GAP) & (pairs.width > 2 * size)
        size[kept] = np.minimum(size, pairs.width / 2 / self.scale)[kept]
        # Metal that reaches the boundary continues beyond it, so it is not thin.
        continues = layout.on_boundary(walls.box)[pairs.wall].any(axis=1)
        wanted = (size < self.cell) & ~(continues & (pairs.kind == THICKNESS))
        # A coating or a film of air is averaged into its cells, and the rims' sections see it.
        wanted &= ~((pairs.kind == LAYER) & (pairs.width < thin) & ~backed[pairs.wall].all(axis=1))
        beside_board = layout.is_printed[walls.body[pairs.wall]].any(axis=1)
        wanted &= ~((pairs.kind == OTHER_GAP) & (pairs.width < thin) & beside_board)
        key = np.column_stack([pairs.axis, pairs.span, size])[wanted]
        for k in np.flatnonzero(wanted)[np.unique(key, axis=0, return_index=True)[1]]:
            lower, upper = walls.body[pairs.wall[k]]
            if pairs.kind[k] in (LAYER, THICKNESS, STRIP):
                what = f"the {'width' if pairs.kind[k] == STRIP else 'thickness'} of"
            else:
                what = "a gap in" if lower == upper else f"the gap between {self._label(lower)} and"
            lo, hi = pairs.span[k].tolist()
            self._add(pairs.axis[k], lo, hi, size[k], f"{what} {self._label(upper)}")

    def _for_slanted_slots(self) -> None:
        for found in self.narrows:
            size, least = found.chord / rules.CELLS_ACROSS_FEATURE, rules.SLOT_CELL * self.cell
            if self.layout.is_printed[found.body]:
                size = self._eased(size.T, found.chord.T, found.run, found.box).T
                least = min(least, self._printed_cell(found.box).min() * rules.PRINTED_SLOT_CELL)
            size = np.maximum(size, least)
            if found.in_sheet:
                size[:, found.normal] = rules.EDGE_ASPECT * size.min(axis=1)
            self._add_many(found.box, size, found.label)

    @property
    def notable_narrows(self) -> list[Narrows]:
        """Without the printed ones that are too short to need cells."""
        found = []
        for each in self.narrows:
            kept = self._is_long(each.chord.min(axis=1), each.run, each.box)
            kept |= ~self.layout.is_printed[each.body]
            found.append(each._replace(box=each.box[kept], chord=each.chord[kept]))
        return found

    def _for_boundary_gaps(self) -> None:
        layout, walls = self.layout, self.layout.walls
        walls = walls[layout.is_metal[walls.body] & np.isin(walls.kind, (FACE, SHEET))]
        narrow, position = np.sort(extents(walls.box), axis=1)[:, 1], walls.position
        for end, outward in enumerate((-1, 1)):
            face = layout.domain[end, walls.axis]
            gap = outward * (face - position)
            for k in np.flatnonzero((walls.side != -outward) & (gap > 0) & (gap < narrow)):
                label = f"the gap between {self._label(walls.body[k])} and the domain's face"
                size = gap[k] / rules.CELLS_ACROSS_FEATURE
                if layout.is_printed[walls.body[k]]:
                    size = self._spared(
                        self._eased(size, gap[k], narrow[k], walls.box[[k]]), gap[k]
                    )[0]
                self._add(walls.axis[k], position[k], face[k], size, label)

    def _for_curves(self) -> None:
        layout = self.layout
        wavelengths = self._wavelength_around(layout.bounds)
        fillet = (rules.FILLET_CELL * self._cell_for(wavelengths)).tolist()
        pad = rules.PAD_RADIUS * self._printed_cell(layout.bounds)
        for k in np.flatnonzero(layout.in_domain(layout.bounds)).tolist():
            label = f"the curvature of {self._label(k)}"
            for curve in layout.features[k].curves:
                if layout.is_printed[k] and curve.radius < pad[k]:
                    continue
                size = curve.radius / cells_in_radius(curve.radius / wavelengths[k])
                for axis, lo, hi, mere in curve.spans:
                    least = fillet[k] * mere
                    self._add(axis, lo, hi, max(size / curve.across[axis], least), label)

    def _for_coaxial_gaps(self) -> None:
        layout = self.layout
        rounds = [
            (k, curve)
            for k, features in enumerate(layout.features)
            for curve in features.curves
            if curve.sense != RIM and not layout.is_printed[k]
        ]
        if len(rounds) < 2:
            return
        body = np.array([k for k, _ in rounds])
        box, radius, sense = (
            np.array([getattr(curve, name) for _, curve in rounds])
            for name in ("box", "radius", "sense")
        )
        full = np.abs(extents(box) / (2 * radius[:, None]) - 1) < 0.15
        full &= np.array([curve.across for _, curve in rounds]) > 0.95
        bores = np.zeros(len(box), dtype=bool)  # other bodies make a bore by carving metal
        i, j = touching(box, layout.bounds, layout.rounding)
        carves = layout.is_metal[j] & (j < body[i])
        carves &= ((extents(layout.bounds)[j] > extents(box)[i]) | ~full[i]).all(axis=1)
        bores[i[carves]] = True
        metal = layout.is_metal[body]
        inner = np.flatnonzero(metal & (sense != CONCAVE))
        outer = np.flatnonzero(np.where(metal, sense != CONVEX, bores & (sense != CONCAVE)))
        i, j = touching(box[inner], box[outer], layout.rounding)
        for a, b in zip(inner[i], outer[j], strict=True):
            axes = np.flatnonzero(full[a] & full[b])
            gap = radius[b] - radius[a]
            offset = np.abs(box[a].mean(axis=0) - box[b].mean(axis=0))[axes]
            if len(axes) >= 2 and gap > 0.01 * radius[b] and offset.max() < gap:
                floor = radius[b] / rules.MOST_CELLS_IN_COAX_RADIUS
                size = gap / rules.CELLS_ACROSS_COAX
                wall = np.where((body == body[a]) & (sense != CONVEX), radius[a] - radius, np.inf)
                if abs(wall).min() < min(size, radius[a] / 4):  # a thin tube, and so a staircase
                    size = min(size, radius[a] / rules.CELLS_IN_LARGE_RADIUS)
                size = max(size, floor)
                label = f"the gap around {self._label(body[a])}"
                for axis in axes.tolist():
                    lo, hi = box[b, :, axis].tolist()
                    self._add(axis, lo, hi, size, label)
                # Where the line opens, its field bends as fast along it as across it.
                wavelength = self._wavelength_around(box[[b]])[0]
                size = min(size, radius[a] / cells_in_radius(radius[a] / wavelength))
                for axis, end in product({0, 1, 2} - set(axes.tolist()), (0, 1)):
                    at = box[b, end, axis]
                    if abs(at - layout.domain[:, axis]).min() > layout.rounding:
                        self._add(axis, at, at, size, label)

    def _for_edges(self, aspect: float) -> None:
        edges = singular_edges(self.layout)
        size = self._cell_for(self._wavelength_around(edges.box))
        is_flat = extents(self.layout.bounds[edges.body]).min(axis=1) <= self.layout.rounding
        size *= np.where((edges.kind == EDGE) | is_flat, rules.EDGE_CELL, 1)
        labels = [f"an edge of {self._label(k)}" for k in edges.body]
        for k, (axis, span) in enumerate(zip(edges.axis, edges.span.tolist(), strict=True)):
            self._add(axis, span[0], span[1], size[k], labels[k])
        # A sheet's edge is singular both across it and along the normal, so their cells match.
        straight = (extents(edges.box) <= self.layout.rounding) & (edges.kind == EDGE)[:, None]
        straight &= (straight.sum(axis=1) == 2)[:, None]
        for axis in range(3):
            field = SizeField(self.demands(axis), Growth(self._growth.slope))
            here = field.at(edges.box[:, 0, axis]) / self.scale
            size = np.where(straight[:, axis], np.minimum(size, aspect * here), size)
        for k, axis in np.argwhere(straight).tolist():
            self._add(axis, edges.box[k, 0, axis], edges.box[k, 1, axis], size[k], labels[k])

    def _for_even_cells(self, wish: Even) -> None:
        ends = self.layout.bounds[:, :, wish.axis]
        field = SizeField(self.demands(wish.axis), Growth(self._growth.slope))
        largest = field.at(np.linspace(ends.min(), ends.max(), 101)).max() / self.scale
        self._add(wish.axis, wish.lo, wish.hi, max(largest, wish.size), wish.label)

    def _for_enclosures(self, surround: Surround) -> None:
        layout = self.layout
        boxes = cavities(layout, surround)
        wavelength = self._wavelength_around(boxes)
        modal = extents(boxes).prod(axis=1) < (rules.LARGEST_CAVITY * wavelength) ** 3
        for box, each in zip(boxes[modal], wavelength[modal], strict=True):
            dense = layout.bounds[self._index > 1]
            filled = np.all((dense[:, 0] <= box[0]) & (dense[:, 1] >= box[1]), axis=1).any()
            size = rules.CAVITY_CELL * self._cell_for(each if filled else self._vacuum_wavelength)
            self._add_many(box[None], np.full((1, 3), size), "the wavelength in a cavity")
        narrowest = rules.GUIDE_WIDTH * self._vacuum_wavelength / self._index.max(initial=1)
        edges = singular_edges(layout)
        edges = edges[~layout.is_printed[edges.body]]
        for guide in guides(layout, surround, narrowest) if len(edges.axis) else []:
            own = obstacles(edges, guide, self.cell / 10)
            for axis in np.unique(own.axis).tolist():
                # Cells that grew between the edges would detune the space between them.
                along = own[own.axis == axis]
                wavelength = self._wavelength_around(along.box).min()
                lo = max(along.span.min() - wavelength / 2, guide[0, axis])
                hi = min(along.span.max() + wavelength / 2, guide[1, axis])
                size = rules.IRIS_CELL * self._cell_for(wavelength)
                self._add(axis, lo, hi, size, f"an edge of {self._label(along.body[0])} in a guide")


def cells_in_radius(wavelengths: float) -> float:
    share = math.log(wavelengths / rules.SMALL_RADIUS, rules.LARGE_RADIUS / rules.SMALL_RADIUS)
    ratio = rules.CELLS_IN_LARGE_RADIUS / rules.CELLS_IN_SMALL_RADIUS
    return rules.CELLS_IN_SMALL_RADIUS * ratio ** min(max(share, 0.0), 1.0)


def singular_edges(layout: Layout) -> Walls:
    """The exposed edges of sheets, and the convex edges of metal solids."""
    walls, drawn = layout.walls, layout.drawn
    metal = walls[layout.is_metal[walls.body]]
    cutter = layout.is_vacuum & ~layout.is_solid & ~layout.is_box
    ridges = drawn[(drawn.kind == RIDGE) & (layout.is_metal | cutter)[drawn.body]]
    exposed = set(zip(metal.body.tolist(), metal.axis.tolist(), metal.side.tolist(), strict=True))
    keys = zip(ridges.body.tolist(), ridges.axis.tolist(), ridges.side.tolist(), strict=True)
    ridges = ridges[np.array([not key[2] or key in exposed for key in keys], dtype=bool)]
    # A face carved in a block makes an edge where it comes out of the block.
    bounds = layout.bounds[metal.body]
    flush = np.abs(metal.box - bounds) <= layout.rounding
    carved = ~flush[np.arange(len(metal)), :, metal.axis].any(axis=1)
    carved &= (metal.kind == FACE) & layout.is_box[metal.body]
    flush &= (np.abs(bounds - layout.domain) > layout.rounding) & carved[:, None, None]
    edges = Walls.joined([metal[(metal.kind == EDGE) | flush.any(axis=(1, 2))], ridges])
    spans_domain = (edges.box[:, 0] <= layout.domain[0]) & (edges.box[:, 1] >= layout.domain[1])
    return edges[~layout.on_boundary(edges.box) & (spans_domain.sum(axis=1) < 2)]
