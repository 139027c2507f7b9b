"""Directions on the sphere: unit vectors, quadrature rules and the search for a maximum.

A region is three signs, one an axis. It holds the directions whose component along each axis has
that sign; 0 leaves the axis free. A degree is the highest harmonic, in cycles a turn, of the
function that is sampled.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fdtd.postproc.array_types import FloatArray

Region = tuple[int, int, int]

WHOLE_SPHERE: Region = (0, 0, 0)
_ROUNDING = 1e-12
_PEAK_CANDIDATES = 16
_PEAK_STEP = 1e-5  # radians
_ROUNDED = 0.2  # the least fall from a top over the greatest, unless it is a ridge
_COMPASS = np.stack([np.cos(np.arange(8) * np.pi / 4), np.sin(np.arange(8) * np.pi / 4)], axis=1)
_BACKTRACKING = np.array([[1], [1 / 4], [1 / 16]])
_legendre_rule = lru_cache(maxsize=256)(np.polynomial.legendre.leggauss)


class Rule(NamedTuple):
    """Directions in degrees, and the solid angle that each stands for."""

    theta: FloatArray  # (directions,) degrees
    phi: FloatArray  # (directions,) degrees
    weight: FloatArray  # (directions,) steradians


def unit_vectors(theta: ArrayLike, phi: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The unit vectors along r, θ and φ, each (..., 3), for angles (...) in degrees."""
    t, p = np.broadcast_arrays(np.radians(theta), np.radians(phi))
    sin_t, cos_t, sin_p, cos_p = np.sin(t), np.cos(t), np.sin(p), np.cos(p)
    return (
        np.stack([sin_t * cos_p, sin_t * sin_p, cos_t], axis=-1),
        np.stack([cos_t * cos_p, cos_t * sin_p, -sin_t], axis=-1),
        np.stack([-sin_p, cos_p, np.zeros_like(p)], axis=-1),
    )


def angles(direction: FloatArray) -> tuple[FloatArray, FloatArray]:
    """θ and φ (...) in degrees, of vectors (..., 3) of any length."""
    x, y, z = np.moveaxis(direction, -1, 0)
    return np.degrees(np.arctan2(np.hypot(x, y), z)), np.degrees(np.arctan2(y, x)) % 360


def contains(region: Region, theta: ArrayLike, phi: ArrayLike) -> NDArray[np.bool_]:
    """Whether each direction, θ and φ in degrees, lies in `region`, its boundary included."""
    if not any(region):
        return np.ones(np.broadcast(theta, phi).shape, bool)
    if not region[0] and not region[1]:  # over a level ground, as is usual, θ alone decides
        above = region[2] * np.cos(np.radians(theta)) >= -_ROUNDING
        return above & np.ones(np.shape(phi), bool)
    return np.asarray(np.all(unit_vectors(theta, phi)[0] * region >= -_ROUNDING, axis=-1))


def limits(region: Region) -> tuple[tuple[float, float], tuple[float, float]]:
    """The ranges of θ and of φ that `region` fills."""
    x, y, z = region
    theta = {0: (0.0, 180.0), 1: (0.0, 90.0), -1: (90.0, 180.0)}[z]
    if not x and not y:
        return theta, (0.0, 360.0)
    middle = float(round(math.degrees(math.atan2(y, x))) % 360)
    half_width = 45 if x and y else 90
    return theta, (middle - half_width, middle + half_width)


def intensity_degree(electrical_radius: float) -> float:
    """The degree of the intensity radiated by sources within a sphere of the given ka.

    Two sources a diameter apart interfere as exp(2jka cos θ), whose harmonics die out a few times
    (2ka)^(1/3) above 2ka. The constant leaves room for the element patterns of small multipoles.
    """
    diameter = 2 * electrical_radius
    return diameter + 2.5 * diameter ** (1 / 3) + 6


def gauss_legendre(low: float, high: float, degree: float) -> tuple[FloatArray, FloatArray]:
    """Nodes in degrees and weights in radians for an arc, with the fewest nodes for `degree`.

    Both are (nodes,).
    """
    half_width = math.radians(high - low) / 2
    phase = degree * half_width
    nodes, weights = _legendre_rule(math.ceil(phase / 2 + phase ** (1 / 3)) + 1)
    return (low + high) / 2 + nodes * (high - low) / 2, weights * half_width


def sphere_rule(degree: float, region: Region = WHOLE_SPHERE) -> Rule:
    """A quadrature over `region`. Its panels end on the boundary, where a pattern jumps."""
    return _rings(*gauss_legendre(*limits(region)[0], degree), degree, region)


def horizon_rule(degree: float, region: Region) -> Rule:
    """For a region on one side of z = 0, with ever narrower panels towards that plane."""
    elevations = np.append(90 / 4.0 ** np.arange(8), 0)
    panels = [
        gauss_legendre(low, high, degree + 600 / high)  # each has a few nodes, however narrow
        for high, low in pairwise(elevations.tolist())
    ]
    elevation, weight = np.concatenate(panels, axis=1)
    return _rings(90 - region[2] * elevation, weight, degree, region)


def _rings(thetas: FloatArray, weights: FloatArray, degree: float, region: Region) -> Rule:
    phi_range, rings = limits(region)[1], []
    for theta, theta_weight in zip(thetas, weights, strict=True):
        sine = math.sin(math.radians(theta))
        # A ring near a pole is short, and holds fewer harmonics.
        ring_degree = min(degree, intensity_degree(degree * sine / 2))
        if region[0] or region[1]:
            phi, phi_weight = gauss_legendre(*phi_range, ring_degree)
        else:
            count = math.ceil(ring_degree) + 1
            phi, phi_weight = np.arange(count) * 360 / count, np.full(count, 2 * np.pi / count)
        rings.append((np.full(phi.size, theta), phi % 360, theta_weight * sine * phi_weight))
    return Rule(*(np.concatenate(column) for column in zip(*rings, strict=True)))


def tangents(axis: tuple[float, float], azimuth: ArrayLike) -> FloatArray:
    """Unit vectors (..., 3) normal to the direction `axis`, at each `azimuth` (...) in degrees.

    The azimuth is counted so that it equals φ about +z, and so that the axis's own φ points
    along increasing θ.
    """
    _, along_theta, along_phi = unit_vectors(*axis)
    turn = np.radians(np.asarray(azimuth, dtype=float) - axis[1])[..., None]
    return np.cos(turn) * along_theta + np.sin(turn) * along_phi


def cone_rule(degree: float, axis: tuple[float, float], half_angle: float, region: Region) -> Rule:
    """A quadrature over the part of `region` within `half_angle` of `axis`, which lies in it."""
    # Where the boundary clips the cone, the rim has corners, which only more rays resolve.
    quadrant, quadrant_weight = gauss_legendre(0, 90, max(degree, 60) if any(region) else degree)
    azimuth = (axis[1] + quadrant + 90 * np.arange(4)[:, None]).ravel()
    center, outward = unit_vectors(*axis)[0], tangents(axis, azimuth)
    reach = np.full(azimuth.size, math.radians(half_angle))
    for i in np.flatnonzero(region):
        reach = np.minimum(reach, np.arctan2(abs(center[i]), -region[i] * outward[:, i]))
    nodes, node_weight = gauss_legendre(0, half_angle, degree)
    scale = reach[:, None] / math.radians(half_angle)
    offset = scale * np.radians(nodes)
    direction = np.cos(offset)[..., None] * center + np.sin(offset)[..., None] * outward[:, None]
    weight = np.tile(quadrant_weight, 4)[:, None] * scale * node_weight * np.sin(offset)
    return Rule(*angles(direction.reshape(-1, 3)), weight.ravel())


def maximum(
    function: Callable[[FloatArray, FloatArray], FloatArray], degree: float, region: Region
) -> tuple[float, float]:
    """θ and φ at which a non-negative function is largest. Of equal maxima, the least θ wins."""
    step = np.pi / degree
    theta, phi = _grid_maxima(function, math.degrees(step), region)
    value = function(theta, phi)
    steps = np.full(theta.size, step / 2)

    def climb(active: NDArray[np.intp], offsets: FloatArray) -> FloatArray:
        """Move each active point to the best of its offsets, and return the values at them."""
        radial, along_theta, along_phi = frame
        trial = radial + offsets[..., :1] * along_theta + offsets[..., 1:] * along_phi
        trial_theta, trial_phi = angles(np.where(trial * region < 0, 0, trial))
        trial_value = function(trial_theta, trial_phi)
        best = np.arange(active.size), trial_value.argmax(axis=1)
        better = trial_value[best] > value[active] * (1 + _ROUNDING)
        for current, trials in ((theta, trial_theta), (phi, trial_phi), (value, trial_value)):
            current[active[better]] = trials[best][better]
        return trial_value

    while (active := np.flatnonzero(steps > _PEAK_STEP)).size:
        frame = unit_vectors(theta[active, None], phi[active, None])
        size, start = steps[active, None, None], value[active, None]
        rise = climb(active, size * _COMPASS) - start
        # A compass search alone would crawl along the nearly level ridge of a conical beam.
        move = _newton_move(rise, step / size[:, 0])
        climb(active, size * move[:, None] * _BACKTRACKING)
        # A short move on a rounded top shows it to be well within the compass, which closes fast.
        rounded = rise.max(axis=1) < _ROUNDED * rise.min(axis=1)
        closing = np.where(rounded, np.clip(np.hypot(*move.T), 1 / 32, 1 / 2), 1 / 2)
        steps[active] *= np.where(rise.max(axis=1) <= 1e-4 * start[:, 0], closing, 1)
    tied = np.flatnonzero(value >= value.max() * (1 - 1e-9))
    winner = min(tied, key=lambda i: (round(float(theta[i]), 2), float(phi[i])))
    return float(theta[winner]), float(phi[winner] % 360)


def _newton_move(rise: FloatArray, limit: FloatArray) -> FloatArray:
    """The uphill move, in compass radii, on the paraboloid through the rises at the compass."""
    fit = rise @ _paraboloid_fit()
    curvature, axes = np.linalg.eigh(fit[:, [[2, 3], [3, 4]]])
    slope = np.einsum("nij,ni->nj", axes, fit[:, :2])
    stiffness = np.maximum(abs(curvature), abs(slope) / limit)
    return np.einsum("nij,nj->ni", axes, slope / np.where(stiffness > 0, stiffness, 1))


@cache
def _paraboloid_fit() -> FloatArray:
    """(8, 5): from the rises at the compass to two slopes and three second derivatives."""
    u, v = _COMPASS.T
    return np.linalg.pinv(np.stack([u, v, u * u / 2, u * v, v * v / 2]))


def _grid_maxima(
    function: Callable[[FloatArray, FloatArray], FloatArray], step: float, region: Region
) -> tuple[FloatArray, FloatArray]:
    """The highest local maxima on a grid that holds the axes and the boundary of `region`."""
    per_quadrant = math.ceil(90 / step)
    theta, phi = np.meshgrid(
        *(np.linspace(a, b, round((b - a) / 90) * per_quadrant + 1) for a, b in limits(region)),
        indexing="ij",
    )
    value = function(theta, phi)
    padded = np.pad(value, 1) * (1 - _ROUNDING)
    rows, columns = value.shape
    is_peak = np.all(
        [value >= padded[i : i + rows, j : j + columns] for i in range(3) for j in range(3)], axis=0
    )
    is_peak[:, 1:] &= theta[:, 1:] % 180 != 0  # a pole is one direction
    is_peak &= value >= value.max() / 4  # the most that a peak can lose between samples
    is_peak.flat[value.argmax()] = True
    level = np.round(value[is_peak] / (value.max() or 1), 9)
    # The samples of a ring-shaped lobe are all alike, and would crowd out the other lobes.
    rings = np.column_stack([-level, theta[is_peak]])
    highest = np.unique(rings, axis=0, return_index=True)[1][:_PEAK_CANDIDATES]
    theta, phi = theta[is_peak][highest], phi[is_peak][highest]
    return theta, np.where(theta % 180 == 0, 0, phi % 360)
