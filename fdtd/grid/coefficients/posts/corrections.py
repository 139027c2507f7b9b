"""The coefficients round the columns.

Each is the flux through an element over the drop along it, in the field of a via and its neighbours
at one potential. Where several vias reach an element, it takes the least-squares fit to them all.
"""

import numpy as np

from fdtd.grid.coefficients.cut_edges import FREE, CutEdges
from fdtd.grid.coefficients.cut_faces import CutFaces
from fdtd.grid.coefficients.posts.columns import BORDER, VIEW, Posts
from fdtd.grid.lattice import others
from fdtd.grid.raycast.block import Block
from fdtd.machine.compiling import compiled
from fdtd.model.neighbours import nearest_among

ZONE = 2.0  # cells from a via's surface, at which the correction has faded out
MOST_NEIGHBOURS = 14
DAMPING = 0.002  # an element that carries under this share of the local field's energy stays as is
LIMITS = 0.1, 8.0  # of the factor
PRODUCT, SQUARE, WEIGHT, ARC, ARCS = range(5)


def correct_posts(
    block: Block, posts: Posts, edges: CutEdges, inverse: np.ndarray, faces: CutFaces
) -> None:
    """Change `inverse`, 1/ε and 1/μ (6, ni, nj, nk), and the walls of the `faces`, in place."""
    axis, plane = posts.axis, others(posts.axis)
    order, every = (axis, *plane), np.arange(block.shape[axis])
    is_post = np.zeros(edges.node.shape, bool)
    is_post[*posts.node.T] = True
    clear = (is_post | (edges.node == FREE)).transpose(order)
    whole = (edges.stop - edges.start == 1).transpose(0, *np.add(order, 1))
    upright = is_post.transpose(order)[:-1, :-1, :-1] | whole[axis]
    present = (posts.levels[:, :1] <= every) & (every < posts.levels[:, 1:])
    kinds, kind = np.unique(present.T, axis=0, return_inverse=True)
    kind, height = kind.ravel(), block.widths[axis]
    # The topmost edges of a via take the field of the cell under them.
    level_kind = np.where(present.any(axis=0), kind, np.r_[kind[0], kind[:-1]])
    for n in np.flatnonzero(kinds.any(axis=1)).tolist():
        factor, wall = _factors(posts, kinds[n])
        for turn, (along, across) in enumerate((plane, plane[::-1])):
            for level in np.flatnonzero(level_kind == n):
                free = whole[along, level] & clear[level, :-1, :-1]
                free &= np.roll(clear[level], -1, turn)[:-1, :-1]
                inverse[along].transpose(order)[level][free] /= factor[turn][free]
            for level in np.flatnonzero(kind == n):
                free = upright[level] & np.roll(upright[level], -1, turn)
                inverse[3 + across].transpose(order)[level][free] *= factor[turn][free]
                # The planes lose in proportion to the energy between them.
                walls = faces.wall[across].transpose(order)[level]
                planes = np.maximum(walls - height[level] * (wall[turn] > 0), 0) / factor[turn]
                walls[free] = (planes + height[level] * wall[turn])[free]


def _factors(posts: Posts, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For the edges (2, nb, nc) along both axes of the plane: the factor on their ε and on 1/μ of
    the faces above them, and the wall that those faces lose in, per unit of height."""
    centre, radius = posts.places[chosen], posts.vias.radius[chosen]
    via, i, j = posts.seats[chosen[posts.seats[:, 0]]].T
    seats = np.column_stack([(np.cumsum(chosen) - 1)[via], i + BORDER, j + BORDER])
    u, v = posts.lines
    taken, sums = np.zeros((len(u), len(v)), bool), np.zeros((2, len(u), len(v), 5))
    taken[*seats[:, 1:].T] = True
    neighbours = nearest_among(centre, MOST_NEIGHBOURS)
    first = np.searchsorted(seats[:, 0], np.arange(len(centre) + 1))
    _gather(
        centre, radius, neighbours, seats[:, 1:].copy(), first, taken, u, v, posts.dual_lines, sums
    )
    inner = (slice(None), *(slice(BORDER, -BORDER - 1),) * 2)
    product, square, weight, arc, arcs = np.moveaxis(sums[inner], -1, 0)
    factor = 1 + np.minimum(weight, 1) * (
        np.clip(product / np.maximum(square, 1e-300), *LIMITS) - 1
    )
    return factor, arc / np.maximum(arcs, 1)


@compiled
def _currents(places: np.ndarray, radii: np.ndarray, outside: float) -> tuple[np.ndarray, float]:
    """Those, with a sum of 1, that bring vias to one potential, and that potential.

    Gauss and Seidel's iteration keeps each positive, which overlapping vias would not be.
    """
    count = len(places)
    mutual, current = np.empty((count, count)), np.zeros(count)
    for m in range(count):
        for n in range(count):
            mutual[m, n] = np.log(outside / max(abs(places[m] - places[n]), radii[m], radii[n]))
    for _ in range(200 if count > 1 else 1):
        for m in range(count):
            lacking = 1.0
            for n in range(count):
                lacking -= mutual[m, n] * current[n]
            current[m] = max(current[m] + lacking / mutual[m, m], 1e-4)
    current /= current.sum()
    return current, np.log(outside) - (mutual[0] * current).sum()


@compiled
def _gather(
    centres: np.ndarray,
    radii: np.ndarray,
    neighbours: np.ndarray,
    seats: np.ndarray,
    first: np.ndarray,
    taken: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
    duals: tuple[np.ndarray, np.ndarray],
    sums: np.ndarray,
) -> None:
    places = centres[:, 0] + 1j * centres[:, 1]
    for via in range(len(places)):
        own, place, radius = seats[first[via] : first[via + 1]], places[via], radii[via]
        lo_i, hi_i = own[:, 0].min() - 3, own[:, 0].max() + 3
        lo_j, hi_j = own[:, 1].min() - 3, own[:, 1].max() + 3
        if min(lo_i, lo_j) < 1 or hi_i > len(u) - 3 or hi_j > len(v) - 3:
            continue
        cell = max(u[lo_i + 4] - u[lo_i + 2], v[lo_j + 4] - v[lo_j + 2]) / 2
        near = neighbours[via].copy()
        near[near == via], near[0] = near[0], via
        near = near[np.abs(places[near] - place) < VIEW * cell + 2 * radius]
        sources = places[near]
        current, surface = _currents(sources, radii[near], 4 * (VIEW * cell + 2 * radius))
        potential = np.zeros((hi_i - lo_i + 2, hi_j - lo_j + 2))
        for i in range(lo_i, hi_i + 2):
            for j in range(lo_j, hi_j + 2):
                for n in range(len(near) * (not taken[i, j])):
                    distance = max(abs(u[i] + 1j * v[j] - sources[n]), radii[near[n]])
                    potential[i - lo_i, j - lo_j] += current[n] * (np.log(distance) - surface)
        pitch = np.abs(sources[1:] - place).min() if len(near) > 1 else np.inf
        crowding = _one_sided(radius, max(pitch, 2 * radius), cell)
        for turn in range(2):
            for i in range(lo_i, hi_i + 1):
                for j in range(lo_j, hi_j + 1):
                    k, m = i + 1 - turn, j + turn
                    middle = (u[i] + u[k] + 1j * (v[j] + v[m])) / 2
                    weight = min(ZONE + (radius - abs(middle - place)) / cell, 1.0)
                    if weight <= 0 or (taken[i, j] and taken[k, m]):
                        continue
                    # The ends of the dual edge, anticlockwise
                    right = duals[0][i] + 1j * duals[1][j - 1 + turn]
                    left = duals[0][i - turn] + 1j * duals[1][j]
                    flux = strength = 0.0
                    for n in range(len(near)):
                        flux += current[n] * np.angle((left - sources[n]) / (right - sources[n]))
                        strength = max(
                            strength, current[n] / max(abs(middle - sources[n]), cell / 2)
                        )
                    drop = potential[k - lo_i, m - lo_j] - potential[i - lo_i, j - lo_j]
                    width = abs(left - right)
                    field, density = (
                        drop / (u[k] - u[i] + v[m] - v[j]) / strength,
                        flux / width / strength,
                    )
                    damping = DAMPING / (20 if taken[i, j] or taken[k, m] else 1)
                    share, into = weight / (abs(middle - place) / cell + 0.2) ** 4, sums[turn, i, j]
                    into[PRODUCT] += share * (field * density + damping)
                    into[SQUARE] += share * (field**2 + damping)
                    into[WEIGHT] += weight
                    for seat in own:
                        if (seat[0] == i and seat[1] == j) or (seat[0] == k and seat[1] == m):
                            # The face's current flows on this much of the via's surface.
                            arc = radius * max(abs(flux) / current[0], 0.2)
                            into[ARC] += crowding * width / arc
                            into[ARCS] += 1


@compiled
def _one_sided(radius: float, pitch: float, cell: float) -> float:
    """A fence has its field on one side, so the current crowds there. The loss that this adds,
    over what it adds on the grid, where each face of a column has a wall of its own."""
    lean = np.pi * radius / pitch
    true = 1 + 2 * (lean / (1 + lean**2 / 3)) ** 2
    return true / (1 + min(cell / pitch, 1.0) ** 2)
