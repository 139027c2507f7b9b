"""Triangles as a browser takes them: with shared corners, their sharp edges, and not too many."""

from typing import NamedTuple

import numpy as np

_FINEST = 2**20  # steps along each axis, within which corners are the same
_CREASE = np.cos(np.radians(25))


class Surface(NamedTuple):
    corners: np.ndarray  # (corners, 3)
    faces: np.ndarray  # (faces, 3) indices of corners
    simplified: bool = False


def surface(triangles: np.ndarray, most: int) -> Surface:
    """Of (n, 3, 3). Where they are more than `most`, neighbouring corners are merged."""
    found = _merged(triangles.reshape(-1, 3), np.arange(3 * len(triangles)).reshape(-1, 3), _FINEST)
    whole, steps = found, 2048.0
    while len(found.faces) > most and steps > 1:
        found = _merged(whole.corners, whole.faces, int(steps))._replace(simplified=True)
        steps *= min(0.8, np.sqrt(most / max(len(found.faces), 1)))
    return found


def _merged(corners: np.ndarray, faces: np.ndarray, steps: int) -> Surface:
    """Each axis has steps of its own, so that a thin layer keeps its two sides."""
    size = np.ptp(corners, axis=0)
    cells = np.rint((corners - corners.min(axis=0)) * steps / np.where(size > 0, size, 1))
    keys = cells.astype(np.int64) @ (steps + 1) ** np.arange(3, dtype=np.int64)
    _, first, index = np.unique(keys, return_index=True, return_inverse=True)
    faces = index[faces]
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    used, faces = np.unique(faces, return_inverse=True)
    return Surface(corners[first[used]], faces.reshape(-1, 3))


def sharp_edges(found: Surface) -> np.ndarray:
    """(edges, 2) indices of corners: the rims of sheets, and the creases."""
    a, b, c = found.corners[found.faces].transpose(1, 0, 2)
    normals = np.cross(b - a, c - a)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300
    edges = np.sort(found.faces[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
    keys = edges @ (len(found.corners), 1)
    order = keys.argsort()
    _, first, uses = np.unique(keys[order], return_index=True, return_counts=True)
    one, other = order[first], order[first + uses - 1]
    bend = abs(np.sum(normals[one // 3] * normals[other // 3], axis=1))
    return np.asarray(edges[one[(uses == 1) | (bend < _CREASE)]])
