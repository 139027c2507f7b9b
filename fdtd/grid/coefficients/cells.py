"""The effective ε and μ of every edge and face in a block.

Every `lo` and `hi` is (3,) node indices, with `hi` left out; `seen` is (2, 3) corners in metres. ε
and μ are relative.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fdtd.engine.problem import Terms
from fdtd.grid.coefficients.averaging import average
from fdtd.grid.coefficients.cut_edges import FREE, CutEdges, cut_edges
from fdtd.grid.coefficients.cut_faces import CutFaces, cut_faces
from fdtd.grid.coefficients.interfaces import Surfaces, interface_correction, slanted_surfaces
from fdtd.grid.coefficients.off_lines import off_line_boxes, parts_around
from fdtd.grid.coefficients.posts import Posts, correct_posts, posts_in, without_posts
from fdtd.grid.coefficients.rims import Rims, correct_corners, correct_rims, find_rims
from fdtd.grid.coefficients.sharing import Sharing
from fdtd.grid.coefficients.slow_media import stretch_media
from fdtd.grid.coefficients.thin_metal import settle
from fdtd.grid.coefficients.thin_metal.measures import measure_to_feet
from fdtd.grid.lattice import Lattice, along, others
from fdtd.grid.raycast.block import Block, seen_bounds
from fdtd.grid.raycast.scene import Scene
from fdtd.grid.vias import NO_VIAS, Vias
from fdtd.model.materials import Dielectric, Metal, Response, SurfaceTerms

MARGIN = 4  # cells at the rim of a block that lack the neighbours to be right
RAYS_A_HALF_CELL = 3


@dataclass(eq=False)
class Cells:
    """Arrays over (component, i, j, k), counted from `lo`. Terms are by flat index into them."""

    lo: np.ndarray
    inverse: np.ndarray  # (6, ni, nj, nk) 1/ε and 1/μ with all corrections; 0 in metal
    medium: np.ndarray  # (6, ni, nj, nk) the part of ε and μ that is the dielectrics'
    area: np.ndarray  # (3, ni, nj, nk) the free fraction of each face
    length: np.ndarray  # (3, ni, nj, nk) the free fraction of each edge
    metal_node: np.ndarray  # (ni, nj, nk) mask
    terms: Terms
    stretch: Terms = field(default_factory=Terms)  # of absorbers: they scale with any ε or μ

    def dispersion(self, frequency: float) -> np.ndarray:
        """Re(1 + χ) of each element. (6, ni, nj, nk)."""
        chi, _ = _susceptibility(self.terms, frequency)
        return 1 + np.bincount(self.terms.ids, chi, self.inverse.size).reshape(self.inverse.shape)

    def response(self, frequency: float) -> np.ndarray:
        """The complex 1 + χ of each element. (6, ni, nj, nk)."""
        _, loss = _susceptibility(self.terms, frequency)
        loss = np.bincount(self.terms.ids, loss, self.inverse.size).reshape(self.inverse.shape)
        return self.dispersion(frequency) + 1j * loss

    def cropped(self, lo: np.ndarray, hi: np.ndarray) -> "Cells":
        box = tuple(slice(a, b) for a, b in zip(lo - self.lo, hi - self.lo, strict=True))
        terms = self.terms
        if len(terms.ids):
            new_ids = np.full(self.inverse.shape, -1, np.int32)
            new_ids[:, *box] = np.arange(6 * np.prod(hi - lo)).reshape(6, *(hi - lo))
            terms = replace(terms, ids=new_ids.reshape(-1)[terms.ids].astype(np.int64))
            terms = terms[terms.ids >= 0]
        arrays = (self.inverse, self.medium, self.area, self.length)
        inverse, medium, area, length = (a[:, *box] for a in arrays)
        return Cells(lo, inverse, medium, area, length, self.metal_node[box], terms)


@dataclass(frozen=True, eq=False)
class Rasteriser:
    lattice: Lattice
    scene: Scene
    band: tuple[float, float]
    conformal: bool = True
    vias: Vias = NO_VIAS  # those that are not in the scene
    sharpens: bool = True  # whether slanted dielectric surfaces are corrected

    @cached_property
    def responses(self) -> dict[int, Response]:
        """Of the dielectrics, by material index."""
        materials = enumerate(self.scene.materials)
        return {n: m.response(self.band) for n, m in materials if isinstance(m, Dielectric)}

    @cached_property
    def _surface_terms(self) -> dict[int, SurfaceTerms]:
        materials = enumerate(self.scene.materials)
        return {n: m.surface_terms(self.band) for n, m in materials if isinstance(m, Metal)}

    @cached_property
    def sharing(self) -> Sharing:
        return Sharing(self.lattice)

    @cached_property
    def rims(self) -> Rims:
        return find_rims(self.scene, self.lattice, self.band)

    @cached_property
    def _surfaces(self) -> Surfaces | None:
        return slanted_surfaces(self.scene) if self.conformal and self.sharpens else None

    @cached_property
    def on_lines(self) -> np.ndarray:
        """Which triangles lie in a mesh plane, or outside the domain. A mask, (triangles,)."""
        lo, hi = self.scene.bounds
        slack = 4 * self.lattice.tolerance
        result = np.zeros(len(lo), bool)
        for axis, lines in enumerate(self.lattice.lines):
            line = lines[np.minimum(np.searchsorted(lines, lo[:, axis] - slack), len(lines) - 1)]
            result |= (abs(lo[:, axis] - line) <= slack) & (abs(hi[:, axis] - line) <= slack)
            result |= (hi[:, axis] < lines[0]) | (lo[:, axis] > lines[-1])
        return result

    @cached_property
    def _off_lines(self) -> np.ndarray:
        return off_line_boxes(self.scene, self.lattice, self.on_lines)

    def block(self, lo: np.ndarray, hi: np.ndarray, seen: np.ndarray | None = None) -> Block:
        seen = seen_bounds(self.lattice) if seen is None else seen
        return Block(self.lattice, self.scene, np.asarray(lo), np.asarray(hi), seen)

    def exact_cells(self, lo: np.ndarray, hi: np.ndarray, seen: np.ndarray | None = None) -> Cells:
        return self.cells(self.block(lo - MARGIN, hi + MARGIN, seen)).cropped(lo, hi)

    def metal(self, lo: np.ndarray, hi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of `exact_cells`, only the free share (3, ni, nj, nk) of each edge, which is 0 just where
        `inverse` is, and `metal_node`. It takes a fraction of the time."""
        block, inner = self.block(lo - MARGIN, hi + MARGIN), (slice(MARGIN, -MARGIN),) * 3
        posts = posts_in(block, self.vias)
        if not self.scene.part_is_metal[block.parts].any() and not posts:
            return np.ones((3, *(hi - lo)), np.float32), np.zeros(hi - lo, bool)
        edges = self._cut_edges(block, posts)
        length = (edges.stop - edges.start)[:, *inner]
        return length if self.conformal else np.round(length), edges.node[:-1, :-1, :-1][
            inner
        ] != FREE

    def _cut_edges(self, block: Block, posts: list[Posts]) -> CutEdges:
        edges, islands = cut_edges(block)
        settle(block, edges, islands, posts, not self.on_lines.all())
        return edges

    def cells(self, block: Block) -> Cells:
        """Right only from MARGIN cells inside the block on."""
        cells, cancellation = self._plain_cells(block), self.lattice.cancellation
        if cancellation and np.any(
            self.scene.part_material[block.parts & ~self.scene.part_is_metal]
        ):
            relative = cells.medium
            if len(cells.terms.ids):
                relative = relative.copy()
                relative[:3] *= cells.dispersion(cancellation.frequency)[:3]
            stretch_media(block, cancellation, cells.inverse, relative, cells.length > 0)
        return cells

    def _plain_cells(self, block: Block) -> Cells:
        present = set(self.scene.part_material[block.parts].tolist()) - {0}
        posts = posts_in(block, self.vias)
        present.update(self.scene.materials.index(m) for each in posts for m in each.vias.materials)
        has_metal = any(self.scene.is_metal[n] for n in present)
        edges = self._cut_edges(block, posts) if has_metal else None
        medium, sharpened, terms = self._dielectrics(block, present & set(self.responses), edges)
        if edges is None:
            area = np.ones((3, *block.shape), np.float32)
            nodes = np.zeros(block.shape, bool)
            inverse = np.reciprocal(sharpened, out=None if sharpened is medium else sharpened)
            return Cells(block.lo, inverse, medium, area, area.copy(), nodes, Terms.joined(terms))
        faces = cut_faces(block, edges)
        inverse, area = np.zeros_like(medium), faces.area
        inverse[:3] = length = edges.stop - edges.start
        if self.conformal:
            measure_to_feet(block, edges, inverse[:3], faces)
        else:
            inverse[:3], area = np.round(inverse[:3]), np.minimum(np.ceil(area), 1)
        np.divide(1, area, out=inverse[3:], where=area > 0)
        inverse /= sharpened
        if self.conformal and len((rims := self.rims.near(block)).point):
            scale = self._dispersion_size(Terms.joined(terms), medium)
            plain = without_posts(edges, posts)
            correct_rims(block, rims, plain, inverse, scale, faces.wall)
            correct_corners(block, rims.corners, plain, inverse)
        for each in posts:
            correct_posts(block, each, edges, inverse, faces)
        terms += self._surface_losses(block, faces, inverse, present)
        joined = Terms.joined(terms)
        joined = joined[inverse.reshape(-1)[joined.ids] > 0]
        return Cells(
            block.lo, inverse, medium, area, length, edges.node[:-1, :-1, :-1] != FREE, joined
        )

    def _dispersion_size(self, terms: Terms, medium: np.ndarray) -> np.ndarray:
        """|1 + χ| in the middle of the band, but no less than gives |ε| = 1."""
        size = np.ones(medium.shape, np.float32)
        if len(terms.ids):
            chi = _susceptibility(terms, sum(self.band) / 2)
            real, imag = (np.bincount(terms.ids, x, medium.size) for x in chi)
            at = terms.ids
            size.reshape(-1)[at] = np.sqrt((1 + real[at]) ** 2 + imag[at] ** 2)
        return np.maximum(size, 1 / medium)

    def _dielectrics(
        self, block: Block, present: set[int], edges: CutEdges | None
    ) -> tuple[np.ndarray, np.ndarray, list[Terms]]:
        """ε∞ and μ as averaged, the same with slanted surfaces corrected, and the terms."""
        medium, terms = np.ones((6, *block.shape), np.float32), []
        corrected = []
        for component in range(6):
            axis, electric = component % 3, component < 3
            # Media mix as they are in the band, and not as they are at infinite frequency.
            value, fastest = np.ones((2, len(self.scene.materials)))
            for n in present:
                response = self.responses[n]
                fastest[n] = (response.permittivity if electric else response.permeability)[axis]
                in_band = abs(response.permittivity_at(sum(self.band) / 2)[axis]) * electric
                value[n] = max(fastest[n], in_band)
            lossy = sorted(n for n in present if electric and self.responses[n].terms)
            if np.all(value == 1) and not lossy:
                continue
            mean, parts = self._average(block, component, value, lossy, edges)
            near = self._surfaces and interface_correction(block, self._surfaces, component, mean)
            for n, part in zip(lossy, parts, strict=True):
                mean -= np.float32(value[n] - fastest[n]) * part
            mean = np.maximum(mean, 1, out=medium[component])
            if near:
                near.share_out(parts, value[lossy])
                slow = np.sum((value - fastest)[lossy, None] * parts[:, *near.at], axis=0)
                mean = mean.copy()
                mean[near.at] = np.maximum(near.value - slow, 1)
                corrected.append((component, near.at, mean[near.at]))
            for n, part in zip(lossy, parts, strict=True):
                where = np.nonzero(part * value[n] > 1e-4)  # less is a ray that grazed the surface
                ids = np.ravel_multi_index((component, *where), medium.shape)
                for weight, *denominator in self.responses[n].terms:
                    if weight[axis]:
                        share = part[where] / mean[where]
                        terms.append(Terms.of(ids, weight[axis] * share, *denominator))
        sharpened = medium.copy() if corrected else medium
        for component, where, values in corrected:
            sharpened[component][where] = values
        return medium, sharpened, terms

    def _average(
        self,
        block: Block,
        component: int,
        value: np.ndarray,
        lossy: list[int],
        edges: CutEdges | None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Few rays are exact for faces on mesh planes, so only the others get many."""
        mean, parts = average(block, component, value, lossy, 1)
        for inner, box in parts_around(block, self._off_lines, component % 3):
            mean[box], parts[:, *box] = average(inner, component, value, lossy, RAYS_A_HALF_CELL)
        if (
            component < 3
            and edges is not None
            and (given := np.asarray(edges.foot.any(axis=-1))).any()
        ):
            # Beside a thin wall, an edge must not see what is on the wall's other side.
            index = np.argwhere(given) + block.lo
            inner, box = block.part(index.min(axis=0) - 1, index.max(axis=0) + 2) or (block, ())
            piece = np.array([edges.start[component][box], edges.stop[component][box]])
            own, beside = (
                average(inner, component, value, lossy, 1, piece),
                _beside(given, component),
            )
            np.copyto(mean[box], own[0], where=beside[box])
            np.copyto(parts[:, *box], own[1], where=beside[box])
        return mean, parts

    def _surface_losses(
        self, block: Block, faces: CutFaces, inverse: np.ndarray, present: set[int]
    ) -> list[Terms]:
        """On a wall E = Zs n × H, which puts Zs in series with the face's own inductance."""
        terms = []
        for n in sorted(present & set(self._surface_terms)):
            for axis in range(3):
                b, c = others(axis)
                whole = along(block.widths[b], b) * along(block.widths[c], c)
                where = np.nonzero((faces.material[axis] == n) & (faces.wall[axis] > 0))
                share = faces.wall[axis][where] * inverse[3 + axis][where]
                share = share / np.broadcast_to(whole, block.shape)[where]
                ids = np.ravel_multi_index((3 + axis, *where), inverse.shape)
                terms += [Terms.of(ids, w * share, *d) for w, *d in self._surface_terms[n]]
        return terms


def _susceptibility(terms: Terms, frequency: float) -> tuple[np.ndarray, np.ndarray]:
    """The real and the imaginary part of each term."""
    omega = 2 * np.pi * frequency
    real, imag = terms.d0 - terms.d2 * omega**2, terms.d1 * omega
    factor = terms.weight / (real**2 + imag**2)
    return factor * real, -factor * imag


def _beside(nodes: np.ndarray, along_axis: int) -> np.ndarray:
    """The edges along an axis that end on these nodes, or on one beside them."""
    for axis in range(3):
        nodes = np.moveaxis(nodes, axis, 0)
        wider = nodes[:-1] | nodes[1:]
        if axis != along_axis:
            wider[1:] |= nodes[:-2]
        nodes = np.moveaxis(wider, 0, axis)
    return nodes
