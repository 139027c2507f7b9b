"""A bounding-volume hierarchy: finds the triangles that a line crosses, or that meet a box."""

from typing import NamedTuple

import numpy as np

from fdtd.machine.compiling import compiled

Point = tuple[float, float, float]
Corner = np.ndarray | Point

LEAF = 4  # triangles
_BITS = 16
_TINY = 1e-200


class Tree(NamedTuple):
    """Node n has the children 2n and 2n + 1. The second half of the nodes are the leaves."""

    boxes: np.ndarray  # (nodes, 2, 3) in metres; node 0 is unused
    order: np.ndarray  # (triangles,) their numbers, leaf after leaf


def build_tree(bounds: np.ndarray) -> Tree:
    """From each triangle's low and high corner, (2, n, 3), in the order of a Morton curve."""
    count = bounds.shape[1]
    leaves = 1 << max(-(-count // LEAF) - 1, 0).bit_length()
    key = np.zeros(count, np.int64)
    for axis in range(3):
        # Ranks, unlike coordinates, do not let one huge ground crowd all else into a corner.
        values, rank = np.unique(bounds[0, :, axis] + bounds[1, :, axis], return_inverse=True)
        rank = (rank << _BITS) // max(len(values), 1)
        for bit in range(_BITS):
            key |= ((rank >> bit) & 1) << (3 * bit + axis)
    order = np.argsort(key, kind="stable")
    boxes = np.empty((2 * leaves, 2, 3))
    for end, (nothing, extreme) in enumerate(((np.inf, np.minimum), (-np.inf, np.maximum))):
        level = np.full((leaves * LEAF, 3), nothing)
        level[:count] = bounds[end, order]
        level = extreme.reduce(level.reshape(leaves, LEAF, 3), axis=1)
        while len(level):
            boxes[len(level) : 2 * len(level), end] = level
            level = extreme(level[:-1:2], level[1::2])
    return Tree(boxes, order)


@compiled(inline="always")
def side_of(p: Corner, q: Corner, u: float, v: float) -> tuple[float, bool]:
    """Twice the area of (p, q, ray), and whether the ray is on the left of p -> q.

    Points are (along the ray, u, v). Both answers come out exactly opposite for q -> p, so no ray
    slips between two triangles.
    """
    area = (p[1] - u) * (q[2] - v) - (p[2] - v) * (q[1] - u)
    tie = p[2] > q[2] or (p[2] == q[2] and p[1] < q[1])
    return area, area > 0 or (area == 0 and tie)


@compiled(inline="always")
def _next(node: int) -> int:
    """The node that follows this one's branch, depth first; 0 after the last."""
    while node & 1:
        node >>= 1
    return node + 1 if node else 0


class _Line(NamedTuple):
    """Along its axes, of which it runs most nearly along the first."""

    axes: tuple[int, int, int]
    origin: Point
    way: Point
    inverse: Point  # of the way; finite


@compiled(_nrt=False)
def _crosses(boxes: np.ndarray, node: int, line: _Line, slack: float) -> bool:
    first, last = -np.inf, np.inf
    for n in range(3):
        lo = (boxes[node, 0, line.axes[n]] - line.origin[n] - slack) * line.inverse[n]
        hi = (boxes[node, 1, line.axes[n]] - line.origin[n] + slack) * line.inverse[n]
        lo, hi = (lo, hi) if line.inverse[n] > 0 else (hi, lo)
        first, last = max(first, lo), min(last, hi)
    return first <= last


@compiled(_nrt=False)
def _sheared(triangles: np.ndarray, t: int, corner: int, line: _Line) -> Point:
    """So that the line runs along the first axis."""
    (a, b, c), origin, way = line.axes, line.origin, line.way
    along = (triangles[t, corner, a] - origin[0]) * line.inverse[0]
    across = triangles[t, corner, b] - origin[1] - along * way[1]
    return along, across, triangles[t, corner, c] - origin[2] - along * way[2]


@compiled(_nrt=False)
def _line(origins: np.ndarray, ways: np.ndarray, n: int) -> _Line:
    a = 0
    for axis in (1, 2):
        a = axis if abs(ways[n, axis]) > abs(ways[n, a]) else a
    b, c = (a + 1) % 3, (a + 2) % 3
    x, y, z = ways[n, a], ways[n, b], ways[n, c]
    inverse = 1 / x, 1 / y if abs(y) > _TINY else 1 / _TINY, 1 / z if abs(z) > _TINY else 1 / _TINY
    return _Line((a, b, c), (origins[n, a], origins[n, b], origins[n, c]), (x, y, z), inverse)


def line_hits(
    tree: Tree, triangles: np.ndarray, origins: np.ndarray, ways: np.ndarray, slack: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """For endless lines through `origins` along unit `ways`, both (n, 3), each crossing's line,
    distance from its origin in metres, triangle, and whether it goes against the normal."""
    room, count = 0, 8 * len(origins) + 1
    while count > room:
        room = count
        found = tuple(np.empty(room, kind) for kind in (np.int64, float, np.int64, bool))
        count = _find_hits(tree, triangles, origins, ways, float(slack), *found)
    ray, position, triangle, entering = (each[:count] for each in found)
    return ray, position, triangle, entering


@compiled(_nrt=False)
def _find_hits(
    tree: Tree,
    triangles: np.ndarray,
    origins: np.ndarray,
    ways: np.ndarray,
    slack: float,
    ray: np.ndarray,
    position: np.ndarray,
    triangle: np.ndarray,
    entering: np.ndarray,
) -> int:
    """Fills the last four as far as they reach, and gives the number of crossings."""
    boxes, leaves, n = tree.boxes, len(tree.boxes) // 2, 0
    for number in range(len(origins)):
        line, node = _line(origins, ways, number), 1
        while node:
            if not _crosses(boxes, node, line, slack):
                node = _next(node)
                continue
            if node < leaves:
                node *= 2
                continue
            for t in tree.order[LEAF * (node - leaves) : LEAF * (node - leaves + 1)]:
                p, q = _sheared(triangles, t, 0, line), _sheared(triangles, t, 1, line)
                r = _sheared(triangles, t, 2, line)
                wp, left_p = side_of(q, r, 0.0, 0.0)
                wq, left_q = side_of(r, p, 0.0, 0.0)
                wr, left_r = side_of(p, q, 0.0, 0.0)
                total = wp + wq + wr
                if left_p != left_q or left_q != left_r or total == 0:
                    continue
                if n < len(ray):
                    ray[n], triangle[n], entering[n] = number, t, total * line.way[0] < 0
                    position[n] = (wp * p[0] + wq * q[0] + wr * r[0]) / total
                n += 1
            node = _next(node)
    return n


@compiled
def box_hits(tree: Tree, boxes: np.ndarray) -> np.ndarray:
    """Rows (box, triangle) for the triangles of every leaf that meets one of `boxes` (n, 2, 3)."""
    capacity, leaves = 16 * len(boxes) + 64, len(tree.boxes) // 2
    while True:
        pairs, n = np.empty((capacity, 2), np.int64), 0
        for number in range(len(boxes)):
            node = 1
            while node:
                meets = True
                for axis in range(3):
                    meets &= tree.boxes[node, 0, axis] <= boxes[number, 1, axis]
                    meets &= tree.boxes[node, 1, axis] >= boxes[number, 0, axis]
                if meets and node < leaves:
                    node *= 2
                    continue
                if meets:
                    for t in tree.order[LEAF * (node - leaves) : LEAF * (node - leaves + 1)]:
                        if n < capacity:
                            pairs[n, 0], pairs[n, 1] = number, t
                        n += 1
                node = _next(node)
        if n <= capacity:
            return pairs[:n]
        capacity = n
