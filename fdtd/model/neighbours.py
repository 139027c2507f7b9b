"""Which points, or cells of a mask, lie together.

A few points are compared each with each, since SciPy's tree takes longer to import than to use.
"""

import numpy as np

from fdtd.model.topology import components

_FEW_PAIRS = 100_000


def _distances(points: np.ndarray, others: np.ndarray, norm: float) -> np.ndarray:
    return np.linalg.norm(points[:, None] - others, norm, axis=-1)


def pairs_within(points: np.ndarray, reach: float, norm: float = 2) -> np.ndarray:
    """(pairs, 2) rows of `points` (n, axes) that are at most `reach` apart, the lower row first."""
    if len(points) ** 2 <= _FEW_PAIRS:
        return np.argwhere(np.triu(_distances(points, points, norm) <= reach, 1))
    from scipy.spatial import KDTree

    return KDTree(points).query_pairs(reach, p=norm, output_type="ndarray")


def nearest(points: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """For each of `targets` (m, axes), the row of the nearest of `points` (n, axes)."""
    if 0 < len(points) * len(targets) <= _FEW_PAIRS:
        return _distances(targets, points, 2).argmin(axis=1)
    from scipy.spatial import KDTree

    return np.asarray(KDTree(points).query(targets)[1])


def nearest_among(points: np.ndarray, count: int) -> np.ndarray:
    """For each of `points` (n, axes), the rows of so many that are nearest, itself included."""
    count = min(count, len(points))
    if len(points) ** 2 <= _FEW_PAIRS:
        return np.argsort(_distances(points, points, 2), axis=1, kind="stable")[:, :count].copy()
    from scipy.spatial import KDTree

    return np.asarray(KDTree(points).query(points, np.arange(1, count + 1))[1])


def islands(mask: np.ndarray) -> np.ndarray:
    """Numbers the parts of a 2-D mask from 1, by their first cells. Corners join; the rest is 0."""
    cell = np.pad(
        np.where(mask, np.arange(mask.size).reshape(mask.shape), -1), 1, constant_values=-1
    )
    others = np.array([cell[1:-1, 2:], cell[2:, :-2], cell[2:, 1:-1], cell[2:, 2:]])
    joined = (others >= 0) & mask
    own = np.broadcast_to(cell[1:-1, 1:-1], others.shape)
    first = components(mask.size, own[joined], others[joined]).reshape(mask.shape)
    numbers = np.zeros(mask.shape, int)
    numbers[mask] = 1 + np.unique(first[mask], return_inverse=True)[1]
    return numbers
