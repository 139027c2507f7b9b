"""Shares the loss of each edge and face among the objects that cause it.

The grid knows only materials. So the rays are cast again, through a scene in which each owner has
materials of its own.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from fdtd.grid.coefficients.averaging import average
from fdtd.grid.coefficients.cells import MARGIN, RAYS_A_HALF_CELL
from fdtd.grid.coefficients.cut_edges import FREE, cut_edges
from fdtd.grid.coefficients.posts import posts_in
from fdtd.grid.coefficients.thin_metal import settle
from fdtd.grid.lattice import others
from fdtd.grid.raycast.block import Block
from fdtd.grid.stencil import Stencil
from fdtd.grid.stepped_grid import Plane
from fdtd.model.body import bounds_of
from fdtd.model.materials import Dielectric, Material
from fdtd.monitors.absorption.sinks import is_lossy
from fdtd.sources.context import PlanContext
from fdtd.sources.lossy_parts import LossyParts

Owner = TypeVar("Owner", bound=Hashable)

_MOST_VALUES, _LONGEST_BLOCK = 1e7, 96  # of one block, over all its owners; nodes along an axis
_POINTS_A_VIA = 7
# Where to look for an owner if an unknown's own rays meet none, the nearest first.
_AROUND = np.array(sorted(product(range(-2, 3), repeat=3), key=lambda step: np.dot(step, step)))


class Shares(NamedTuple):
    """An unknown has an entry for each of its owners. Its parts add up to 1."""

    row: np.ndarray  # (entries,) the unknown
    owner: np.ndarray  # (entries,)
    part: np.ndarray  # (frequencies, entries)

    @staticmethod
    def joined(parts: "list[Shares]") -> "Shares":
        return Shares(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))

    def merged(self) -> "Shares":
        count = int(self.owner.max(initial=0)) + 1
        keys, which = np.unique(self.row.astype(np.int64) * count + self.owner, return_inverse=True)
        part = np.array([np.bincount(which, each, len(keys)) for each in self.part])
        return Shares(keys // count, keys % count, part)


class Owners(Generic[Owner]):
    """`owner_of` tells, from a shape's label and material, under whom its loss is counted."""

    def __init__(
        self,
        context: PlanContext,
        parts: LossyParts,
        frequencies: np.ndarray,
        owner_of: Callable[[str, Material], Owner],
    ) -> None:
        self._context, self._frequencies, self._vias = context, frequencies, parts.vias
        self.numbers: dict[Owner, int] = {}
        scene, band = context.rasteriser.scene, context.rasteriser.band
        lossy = [is_lossy(material, band) for material in scene.materials]
        self._first_tag = len(scene.materials)
        tags: dict[tuple[int, int], int] = {}  # by owner and material
        tagged = scene.part_material.copy()
        for part, (n, body) in enumerate(zip(scene.part_material, scene.part_body, strict=True)):
            if lossy[n]:
                owner = self.number(owner_of(scene.bodies[body].label, scene.bodies[body].material))
                tagged[part] = tags.setdefault((owner, int(n)), self._first_tag + len(tags))
        self._owner = np.array([-1] * self._first_tag + [owner for owner, _ in tags])
        materials = (*scene.materials, *(scene.materials[n] for _, n in tags))
        is_metal = np.array([material.is_metal for material in materials])
        self._scene = replace(scene, part_material=tagged, materials=materials, is_metal=is_metal)
        self._via_owner = np.array(
            [
                self.number(owner_of(label, metal)) if is_lossy(metal, band) else -1
                for label, n in zip(parts.via_labels, parts.vias.material, strict=True)
                for metal in [parts.vias.materials[n]]
            ],
            int,
        )
        own = self._owner[tagged]
        self._parts_owner = np.r_[own[own >= 0], self._via_owner[self._via_owner >= 0]]
        # (lossy parts, 2, 3) in metres
        self.bounds = np.r_[scene.part_bounds[own >= 0], parts.vias.bounds[self._via_owner >= 0]]

    def number(self, owner: Owner) -> int:
        return self.numbers.setdefault(owner, len(self.numbers))

    def shares(self, unknowns: Stencil) -> Shares:
        """Of edges and faces in the stepped part, each together with its mirror images."""
        images = [unknowns]
        for plane in self._planes_between_twins:
            images += [each.mirrored(plane.axis, plane.node, plane.electric) for each in images]
        found = [self._whole(np.zeros(0, int), 0)]
        found += [shares for image in images for shares in self._by_block(image)]
        shares = Shares.joined(found)
        if len(images) == 1:
            return shares
        return shares._replace(part=shares.part / len(images)).merged()

    @cached_property
    def _planes_between_twins(self) -> list[Plane]:
        """The planes of symmetry in which some owner is not its own image."""
        lattice, whose = self._context.lattice, self._parts_owner
        boxes = np.reshape([bounds_of(self.bounds[whose == n]) for n in set(whose)], (-1, 2, 3))
        return [
            plane
            for plane in self._context.stepped.planes
            if np.any(
                abs(boxes[:, :, plane.axis].mean(axis=1) - lattice.node(plane.axis, plane.node))
                > 10 * lattice.tolerance
            )
        ]

    def _whole(self, rows: np.ndarray, owner: int | np.ndarray) -> Shares:
        part = np.ones((len(self._frequencies), len(rows)))
        return Shares(rows, np.broadcast_to(owner, rows.shape), part)

    def _by_block(self, unknowns: Stencil) -> Iterator[Shares]:
        if not len(unknowns.weight):
            return
        layers = np.sum((self._owner >= 0) & ~self._scene.is_metal)
        side = min(int((_MOST_VALUES / max(layers, 1)) ** (1 / 3)), _LONGEST_BLOCK)
        place = (unknowns.index - unknowns.index.min(axis=0)) // side
        key = 2 * np.ravel_multi_index(place.T, place.max(axis=0) + 1) + unknowns.magnetic
        for each in np.flatnonzero(np.bincount(key)):
            rows = np.flatnonzero(key == each)
            index = unknowns.index[rows]
            lo, hi = index.min(axis=0) - MARGIN, index.max(axis=0) + 1 + MARGIN
            block = replace(self._context.rasteriser.block(lo, hi), scene=self._scene)
            tags = np.unique(self._scene.part_material[block.parts])
            tags = tags[(self._owner[tags] >= 0) & (self._scene.is_metal[tags] == each % 2)]
            present = np.union1d(self._owner[tags], self._via_owner if each % 2 else [])
            present = present[present >= 0].astype(int)
            if len(present) == 1:
                yield self._whole(rows, present[0])
            elif each % 2:
                yield self._of_faces(block, rows, unknowns.component[rows] - 3, index - lo, present)
            else:
                for axis in range(3):
                    along = unknowns.component[rows] == axis
                    yield from self._of_edges(block, rows[along], axis, index[along] - lo, tags)

    def _of_edges(
        self, block: Block, rows: np.ndarray, axis: int, index: np.ndarray, tags: np.ndarray
    ) -> list[Shares]:
        """By each dielectric's part in the edge's permittivity, times its loss."""
        if not len(rows):
            return []
        permittivity = self._permittivity[:, :, axis]
        value = np.maximum(abs(permittivity[:, -1]), 1)
        filling = average(block, axis, value, tags.tolist(), RAYS_A_HALF_CELL)[1]
        loss = np.maximum(-permittivity[tags, :-1].imag.T, 1e-30)
        i, j, k = _nearest(np.asarray(filling.any(axis=0)), index).T
        filling = filling[:, i, j, k]
        filling[0, ~filling.any(axis=0)] = 1
        tag, row = np.nonzero(filling)
        part = loss[:, tag] * filling[tag, row] / (loss @ filling)[:, row]
        return [Shares(rows[row], self._owner[tags[tag]], part)]

    @cached_property
    def _permittivity(self) -> np.ndarray:
        """(materials, frequencies + 1, 3); the last frequency is the middle of the band."""
        band = self._context.rasteriser.band
        f = np.append(self._frequencies, sum(band) / 2)
        return np.array(
            [
                m.response(band).permittivity_at(f)
                if isinstance(m, Dielectric)
                else np.ones((len(f), 3), complex)
                for m in self._scene.materials
            ]
        )

    def _of_faces(
        self,
        block: Block,
        rows: np.ndarray,
        normal: np.ndarray,
        index: np.ndarray,
        present: np.ndarray,
    ) -> Shares:
        """Evenly among the lossy metals at each face's corners."""
        owner = self._owner_of_nodes(block)
        unit = np.eye(3, dtype=int)
        u, v = unit[np.array([others(axis) for axis in range(3)])[normal].T]
        corners = np.array([owner[*(index + step).T] for step in (0, u, v, u + v)])
        lost = np.flatnonzero((corners < 0).all(axis=0))
        nearby = owner[*_nearest(owner >= 0, index[lost]).T]
        corners[0, lost] = np.where(nearby < 0, present[0], nearby)
        corner, row = np.nonzero(corners >= 0)
        shares = self._whole(rows[row], corners[corner, row])
        return shares._replace(part=shares.part / np.bincount(row)[row]).merged()

    def _owner_of_nodes(self, block: Block) -> np.ndarray:
        """-1 for those that are not in lossy metal."""
        rasteriser = self._context.rasteriser
        edges, islands = cut_edges(block)
        posts = posts_in(block, rasteriser.vias)
        settle(block, edges, islands, posts, not rasteriser.on_lines.all())
        material = np.where(edges.node == FREE, 0, edges.node_material)
        owner = self._owner[material]
        lossy = np.array([is_lossy(m, rasteriser.band) for m in self._scene.materials])
        in_vias = np.argwhere(lossy[material] & (material < self._first_tag))
        if len(in_vias):
            from scipy.spatial import KDTree

            low, high = self._vias.ends.swapaxes(0, 1)
            along = np.linspace(low, high, _POINTS_A_VIA).reshape(-1, 3)
            nearest = KDTree(along).query(block.places(in_vias))[1]
            owner[*in_vias.T] = self._via_owner[nearest % len(low)]
        return np.asarray(owner)


def _nearest(known: np.ndarray, index: np.ndarray) -> np.ndarray:
    """Indices (n, 3), each moved to the nearest that is `known`, if there is one close by."""
    index, left = index.copy(), np.arange(len(index))
    for step in _AROUND:
        found = known[*(index[left] + step).T]
        index[left[found]] += step
        if not len(left := left[~found]):
            break
    return index
