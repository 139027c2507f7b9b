"""Filling an axis with smoothly graded cells between fixed lines.

Coordinates and sizes are in metres. Lines, such as `fixed`, are (n,) and ascending.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fdtd.grid.mesher import rules

_SLACK = 1e-6  # of a cell: rounding must not add one
_SMOOTHING_ROUNDS = 30


class Demand(NamedTuple):
    """Cells no larger than `size` from lo to hi."""

    lo: float
    hi: float
    size: float
    label: str


class Growth(NamedTuple):
    """Cells grow by the ratio exp(slope) from one to the next, and faster outside lo to hi."""

    slope: float
    outer_slope: float = 0.0
    lo: float = -math.inf
    hi: float = math.inf

    def ramp(self, x: np.ndarray) -> np.ndarray:
        """Its integral along the axis."""
        return self.slope * x + (self.outer_slope - self.slope) * (x - np.clip(x, self.lo, self.hi))

    def at(self, x: ArrayLike) -> np.ndarray:
        return np.where(np.clip(x, self.lo, self.hi) == x, self.slope, self.outer_slope)


class SizeField:
    """The largest cell allowed at each coordinate: the least of size + slope × distance."""

    def __init__(self, demands: list[Demand], growth: Growth) -> None:
        self.demands, self.growth = demands, growth
        self._lo, self._hi, self._size = np.array([each[:3] for each in demands]).T
        bends = np.clip([growth.lo, growth.hi], self._lo.min(), self._hi.max())
        x = np.unique(np.r_[self._lo, self._hi, bends])
        first, last = np.searchsorted(x, [self._lo, self._hi]).tolist()
        at, plateau = np.full(len(x), np.inf), np.full(len(x) - 1, np.inf)
        for k in np.argsort(-self._size).tolist():
            at[first[k] : last[k] + 1] = plateau[first[k] : last[k]] = self._size[k]
        ramp, slope = growth.ramp(x) - growth.ramp(x[0]), growth.at((x[1:] + x[:-1]) / 2)
        from_below = np.minimum.accumulate(at - ramp) + ramp
        from_above = np.minimum.accumulate((at + ramp)[::-1])[::-1] - ramp
        at = np.minimum(from_below, from_above)
        # Between two limits the field rises, may level off, and falls.
        top = np.minimum(plateau, (at[:-1] + at[1:] + np.diff(ramp)) / 2)
        rise = np.clip(x[:-1] + (top - at[:-1]) / slope, x[:-1], x[1:])
        fall = np.clip(x[1:] - (top - at[1:]) / slope, rise, x[1:])
        self._x = np.append(np.column_stack([x[:-1], rise, fall]), x[-1])
        self._at = np.append(np.column_stack([at[:-1], top, top]), at[-1])

    def at(self, x: ArrayLike) -> np.ndarray:
        """The size at each coordinate, in the shape of x."""
        return np.interp(np.asarray(x), self._x, self._at)

    def cause(self, x: float) -> str:
        """The label of the demand that rules at x."""
        rise = self.growth.ramp(np.clip(x, self._lo, self._hi)) - self.growth.ramp(np.array(x))
        return self.demands[int(np.argmin(self._size + abs(rise)))].label

    def steps(self, fixed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The field as a fine staircase: limits, which include `fixed`, and the size between.

        They are (steps + 1,) and (steps,).
        """
        x = np.union1d(fixed, self._x[(self._x > fixed[0]) & (self._x < fixed[-1])])
        size = self.at(x)
        growth = np.log(size[1:] / size[:-1])
        pieces = np.maximum(np.ceil(np.abs(growth) * 8 / self.growth.slope - _SLACK), 1).astype(int)
        k = np.repeat(np.arange(len(pieces)), pieces)
        share = (np.arange(len(k)) - np.repeat(np.cumsum(pieces) - pieces, pieces)) / pieces[k]
        sloped = np.where(pieces > 1, growth, 1)[k]
        x = np.append(x[k] + np.diff(x)[k] * np.expm1(sloped * share) / np.expm1(sloped), x[-1])
        return x, self.at((x[1:] + x[:-1]) / 2)

    def cells(self, lo: float, hi: float) -> float:
        x, size = self.steps(np.array([lo, hi]))
        return float((np.diff(x) / size).sum())


def grade(
    fixed: np.ndarray, whole: set[float], field: SizeField, smallest: float, *, periodic: bool
) -> np.ndarray:
    """All lines of an axis. An interval that starts at a line in `whole` stays one cell."""
    x, size = field.steps(fixed)
    limits = list(itertools.pairwise(np.searchsorted(x, fixed).tolist()))
    fills = [
        x[[a, b]] if x[a] in whole else _fill(x[a : b + 1], size[a:b], smallest) for a, b in limits
    ]
    floor = max(smallest, rules.GRADING_FLOOR * min(np.diff(fill).min() for fill in fills))
    settled = {k for k in range(len(fills)) if fixed[k] in whole}
    # A short interval has smaller cells than the field asked for; its neighbours must follow.
    eased: list[list[Demand]] = [[] for _ in fills]
    for _ in range(_SMOOTHING_ROUNDS):
        jumps = _jumps(fills, field.growth, periodic=periodic)
        jumps = [jump for jump in jumps if jump[0] not in settled]
        if not jumps:
            break
        for k, position, first_cell in jumps:
            slope = float(field.growth.at(position))
            at_line = first_cell * slope / math.expm1(slope)
            eased[k].append(Demand(position, position, at_line, ""))
        for k in {jump[0] for jump in jumps}:
            (a, b), fill = limits[k], fills[k]
            refill = _refill(x[a : b + 1], size[a:b], eased[k], field.growth, smallest)
            unchanged = len(refill) == len(fill) and np.allclose(
                np.diff(refill), np.diff(fill), 1e-4, 0
            )
            if unchanged or np.diff(refill).min() < min(floor, np.diff(fill).min()):
                settled.add(k)
            else:
                fills[k] = refill
    return np.concatenate([fixed[:1], *(fill[1:] for fill in fills)])


def _refill(
    x: np.ndarray, size: np.ndarray, eased: list[Demand], growth: Growth, smallest: float
) -> np.ndarray:
    ramps = SizeField([Demand(x[0], x[-1], size.max(), ""), *eased], growth)
    finer, ramp = ramps.steps(x)
    own = size[np.searchsorted(x, finer[:-1], side="right").clip(1, len(size)) - 1]
    return _fill(finer, np.minimum(own, ramp), smallest)


def _fill(x: np.ndarray, size: np.ndarray, smallest: float) -> np.ndarray:
    """The fewest cells that obey the sizes. Only the largest shrink to make the count whole."""
    width = np.diff(x)
    count = max(1, math.ceil((width / size).sum() - _SLACK))
    if smallest:
        count = max(1, min(count, math.floor((x[-1] - x[0]) / smallest + _SLACK)))
    if count == 1:
        return x[[0, -1]]
    order = np.argsort(size)
    wanted = (width / size)[order]
    # If the steps before the k-th keep their sizes, the rest share the remaining cells evenly.
    left = np.maximum(count - (np.cumsum(wanted) - wanted), 1e-300)
    with np.errstate(over="ignore"):
        level = np.cumsum(width[order][::-1])[::-1] / left
    fits = level <= size[order]
    if fits.any():
        size = np.minimum(size, level[np.argmax(fits)])
    index = np.concatenate([[0], np.cumsum(width / size)])
    lines = np.interp(np.linspace(0, index[-1], count + 1), index, x)
    lines[[0, -1]] = x[[0, -1]]
    return lines


def _jumps(
    fills: list[np.ndarray], allowed: Growth, *, periodic: bool
) -> list[tuple[int, float, float]]:
    """Where an interval starts too coarsely: its index, the line, and the cell wanted there."""
    jumps = []
    for above in range(0 if periodic else 1, len(fills)):
        below = (above - 1) % len(fills)
        sides = [
            (fills[below][-1] - fills[below][-2], below, fills[below][-1]),
            (fills[above][1] - fills[above][0], above, fills[above][0]),
        ]
        (fine, _, _), (coarse, k, position) = sorted(sides)
        growth = math.exp(allowed.at(position))
        # Halving a lone cell helps only if it is over √2 times its neighbour.
        limit = max(growth, math.sqrt(2)) if len(fills[k]) == 2 else growth
        if coarse > 1.01 * limit * fine:
            jumps.append((k, float(position), float(growth * fine)))
    return jumps
