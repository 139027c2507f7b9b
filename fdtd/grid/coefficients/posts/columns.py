"""The nodes that stand for each via."""

from typing import NamedTuple

import numpy as np

from fdtd.grid.coefficients.cut_edges import FREE, GIVEN, SLIVER, CutEdges, kill
from fdtd.grid.lattice import Lattice, others
from fdtd.grid.raycast.block import Block
from fdtd.grid.vias import Vias

RESOLVED = 2.0  # cells in its radius, from which a via is an ordinary solid
SKIN = 0.2  # cells: a node so near to its surface joins the column, and spares the time step
VIEW = 5  # cells within which vias shape each other's field
BORDER = 2 * VIEW  # cells round a block in which vias count
_UNIT = np.eye(3, dtype=int)


class Posts(NamedTuple):
    """The vias along one axis that are in or near a block. Indices count from its `lo`."""

    axis: int
    vias: Vias
    places: np.ndarray  # (vias, 2) their centres along the two other axes, in metres
    levels: np.ndarray  # (vias, 2) the first and last node along the axis
    seats: np.ndarray  # (m, 3) a via, and a node of its column along the two other axes
    lines: tuple[np.ndarray, np.ndarray]  # of those axes, from BORDER before the block
    dual_lines: tuple[np.ndarray, np.ndarray]  # likewise, each above its line
    # These are over the nodes of the columns, level by level, within the block.
    via: np.ndarray
    node: np.ndarray  # (n, 3)
    rises: np.ndarray  # whether the edge up from the node is in the via
    centre: np.ndarray  # (n, 3) of the via at that level, in metres
    material: np.ndarray  # index into the scene's materials

    @property
    def radius(self) -> np.ndarray:
        return self.vias.radius[self.via]


def is_resolved(vias: Vias, lattice: Lattice) -> np.ndarray:
    """A mask, (vias,)."""
    cell = np.floor(lattice.fractional(vias.ends[:, 0])).astype(int)
    size = np.transpose([lattice.width(a, cell[:, a]) * (vias.axis != a) for a in range(3)])
    return np.asarray(vias.radius >= RESOLVED * size.max(axis=1, initial=0))


def posts_in(block: Block, vias: Vias) -> list[Posts]:
    if not len(vias):
        return []
    lattice = block.lattice
    wider = Block(lattice, block.scene, block.lo - BORDER, block.hi + BORDER, block.seen)
    shifts, slack = wider.periods(), 10 * lattice.tolerance
    lo, hi = np.clip(np.transpose([nodes[[0, -1]] for nodes in wider.nodes]), *block.seen)
    bounds = vias.bounds[:, None] + shifts[:, None]
    meets = (bounds[..., 1, :] > lo - slack) & (bounds[..., 0, :] < hi + slack)
    row, turn = np.nonzero(meets.all(axis=2))
    near = vias.rows(row)
    near.ends[:] += shifts[turn, None]
    found = [_posts(block, wider, near.rows(near.axis == a), a) for a in set(near.axis.tolist())]
    return [each for each in found if len(each.seats)]


def _posts(block: Block, wider: Block, vias: Vias, axis: int) -> Posts:
    b, c = others(axis)
    via, seat, places = _seats(wider, vias, axis)
    seat -= BORDER
    lines = wider.nodes[axis]
    levels = np.searchsorted((lines[:-1] + lines[1:]) / 2, vias.ends[:, :, axis]) - BORDER
    (first, last), every = levels[via].T, np.arange(block.shape[axis] + 1)
    inside = np.all((seat >= 0) & (seat <= block.shape) | _UNIT[axis].astype(bool), axis=1)
    row, level = np.nonzero(inside[:, None] & (every >= first[:, None]) & (every <= last[:, None]))
    node, centre = seat[row], vias.ends[via[row], 0]
    node[:, axis], centre[:, axis] = level, block.nodes[axis][level]
    material = np.array([block.scene.materials.index(each) for each in vias.materials])
    return Posts(
        axis=axis,
        vias=vias,
        places=places,
        levels=levels,
        seats=np.column_stack([via, seat[:, b], seat[:, c]]),
        lines=(wider.nodes[b], wider.nodes[c]),
        dual_lines=(
            block.lattice.dual_line(b, wider.indices(b)),
            block.lattice.dual_line(c, wider.indices(c)),
        ),
        via=via[row],
        node=node,
        rises=(level < last[row]) & np.all(node < block.shape, axis=1),
        centre=centre,
        material=material[vias.material[via[row]]],
    )


def _seats(block: Block, vias: Vias, axis: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pairs of a via and a node (n, 3): that in whose dual cell it stands, and all that are in it
    or nearly so. Then the centres, moved by a hair that settles which dual cell that is."""
    plane, centre = list(others(axis)), vias.ends[:, 0]
    cell = np.floor(block.indices_of(centre)).astype(int).clip(0, np.array(block.shape) - 1)
    size = np.min([block.widths[a][cell[:, a]] for a in plane], axis=0)
    via, node = np.arange(len(vias)), np.zeros((len(vias), 3), int)
    for a in plane:
        ends = centre[via, a] + np.outer([-1, 1], vias.radius[via])
        first, last = np.searchsorted(block.nodes[a], ends)
        first, last = np.clip([first - 1, last], 0, block.shape[a])
        count = last - first + 1
        row = np.repeat(np.arange(len(via)), count)
        via, node = via[row], node[row]
        node[:, a] = np.arange(len(row)) - (np.cumsum(count) - count - first)[row]
    # Halfway between nodes, it takes the one nearer the middle, so that a symmetric model stays so.
    inward = block.lattice.bounds.mean(axis=0) - centre
    periodic = np.array([block.lattice.periodic(a) for a in range(3)])
    inward = np.where(periodic | (inward > -SLIVER * size[:, None]), 1, -1)
    places = (centre + np.pi / 10 * SLIVER * size[:, None] * inward)[:, plane]
    distance = np.hypot(*(block.places(node)[:, plane] - places[via]).T)
    duals = (block.lattice.dual_line(a, block.indices(a)) for a in plane)
    home = np.transpose([np.searchsorted(*each) for each in zip(duals, places.T, strict=True)])
    taken = np.all(node[:, plane] == home[via], axis=1)
    taken |= distance <= (vias.radius + SKIN * size)[via]
    return via[taken], node[taken], places


def raise_posts(block: Block, edges: CutEdges, posts: Posts) -> None:
    """Make the columns metal, with the edges between the nodes of one via."""
    free = edges.node[*posts.node.T] == FREE
    edges.node[*posts.node[free].T] = GIVEN
    edges.node_material[*posts.node[free].T] = posts.material[free]
    kill(edges, (np.array(posts.axis), *posts.node[posts.rises].T))
    _reach_metal(block, edges, posts)
    via = posts.via * edges.node.size
    own = via + np.ravel_multi_index(tuple(posts.node.T), edges.node.shape)
    inside = np.all(posts.node < edges.start.shape[1:], axis=1)
    for across in others(posts.axis):
        beside = posts.node[inside] + _UNIT[across]
        both = np.isin(via[inside] + np.ravel_multi_index(tuple(beside.T), edges.node.shape), own)
        kill(edges, (np.array(across), *posts.node[inside][both].T))


def without_posts(edges: CutEdges, posts: list[Posts]) -> CutEdges:
    """With the columns' nodes free, as they are in a rim's cross-section, which has no vias."""
    node = edges.node.copy() if posts else edges.node
    for each in posts:
        own = node[*each.node.T]
        node[*each.node.T] = np.where(own == GIVEN, FREE, own)
    return edges._replace(node=node)


def _reach_metal(block: Block, edges: CutEdges, posts: Posts) -> None:
    """A via that ends on metal between two lines fills the rest of the edge that leads there."""
    axis = posts.axis
    for high, limit in enumerate((edges.start, edges.stop)):
        edge = posts.node - (1 - high) * _UNIT[axis]
        last = posts.node[:, axis] == posts.levels[posts.via, high]
        last &= np.all((edge >= 0) & (edge < block.shape), axis=1)
        edge, end = edge[last], posts.vias.ends[posts.via[last], high, axis]
        reach = (end - block.nodes[axis][edge[:, axis]]) / block.widths[axis][edge[:, axis]]
        cut = limit[axis, *edge.T]
        meets = (cut != high) & ((reach - cut) * (2 * high - 1) > -SLIVER)
        kill(edges, (np.array(axis), *edge[meets].T))
