"""SAR averaged over cubes of one mass, by the two steps of IEC/IEEE 62704-1.

1. A cube is grown about the centre of each voxel of tissue. It is valid if under 10% of it is other
   than tissue, and each of its faces meets tissue. A voxel with no valid cube of its own, but
   wholly inside those of others, takes the largest of their averages.
2. Each voxel that is left becomes the middle of a face of six cubes. It takes the largest average
   of those whose volume is within 5% of the smallest.

Sums come from tables of the integral from the lowest corner, which is trilinear within a voxel. So
they are exact for any cube on any grading, and cost the same however many voxels it holds.
"""

from typing import NamedTuple

import numpy as np

from fdtd.machine.compiling import compiled
from fdtd.postproc.fields.sar.voxels import Voxels
from fdtd.postproc.record.absorption import MIRRORED, PERIODIC

MOST_BACKGROUND, MOST_EXCESS = 0.1, 1.05  # of a cube's volume
_MASS_TOLERANCE = 1e-6
_SKIN = 1e-4  # of the side: what counts as lying in a face
_MASS, _POWER, _TISSUE, _BODY = range(4)
_CENTRED = -1  # in the place of the face, 2 · axis + side, in which a cube has its voxel


class Averages(NamedTuple):
    values: np.ndarray  # (nx, ny, nz) W/kg; NaN outside the body, and where no cube fits
    voxel: tuple[int, ...]  # whose own cube has the largest average
    cube: np.ndarray  # (2, 3) its corners in metres


class _Tables(NamedTuple):
    sums: np.ndarray  # (nx + 1, ny + 1, nz + 1, 4)
    lines: np.ndarray  # (3, most + 1)
    cells: np.ndarray  # (3,)
    beyond: np.ndarray  # (3, 2)
    # Room to work in: a box, and the entries of the table along each axis that give its integral.
    box: np.ndarray  # (2, 3)
    entry: np.ndarray  # (3, 5)
    weight: np.ndarray  # (3, 5)
    entries: np.ndarray  # (3,) how many of them count


def cube_averages(voxels: Voxels, mass: float) -> Averages:
    """`mass` is in kg."""
    tables, body = _tables(voxels), voxels.body
    index = np.argwhere(body).astype(np.int32)
    density = (voxels.density[body] / voxels.fill[body]).astype(float)
    guess, longest = np.cbrt(mass / density), np.cbrt(mass / (1 - MOST_BACKGROUND) / density.min())
    own, side = np.full((2, len(index)), np.nan)
    boxes, face = np.zeros((len(index), 2, 3), np.int32), np.full(len(index), _CENTRED, np.int8)
    _centred(tables, index, guess, mass, float(longest), own, side, boxes)
    valid = ~np.isnan(own)
    borrowed = np.full(len(index), -np.inf)
    if valid.any() and not valid.all():
        borrowed = _largest_over(boxes[valid], own[valid], body.shape)[body]
    left = np.flatnonzero(~valid & np.isinf(borrowed))
    _one_sided(tables, index, left, guess, mass, own, side, face)
    values = np.full(body.shape, np.nan)
    values[body] = np.where(np.isnan(own) & np.isfinite(borrowed), borrowed, own)
    best = int(np.argmax(np.nan_to_num(own, nan=-1)))
    _put(tables, index[best], int(face[best]), float(side[best]))
    return Averages(values, tuple(index[best].tolist()), tables.box)


def _tables(voxels: Voxels) -> _Tables:
    cells, volumes = np.array(voxels.fill.shape), voxels.volumes
    sums = np.zeros((*(cells + 1), 4))
    for n, each in enumerate((voxels.density, voxels.heating, voxels.fill, voxels.body)):
        sums[1:, 1:, 1:, n] = each * volumes
    for axis in range(3):
        np.cumsum(sums, axis, out=sums)
    lines = np.array([np.pad(x, (0, cells.max() + 1 - len(x)), "edge") for x in voxels.lines])
    room = np.zeros((2, 3)), np.zeros((3, 5), np.int64), np.zeros((3, 5)), np.zeros(3, np.int64)
    return _Tables(sums, lines, cells, voxels.beyond.astype(np.int64), *room)


def _largest_over(
    boxes: np.ndarray, values: np.ndarray, shape: tuple[int, ...], axis: int = 0
) -> np.ndarray:
    """For each voxel, the largest value of the boxes (n, 2, 3) of indices that hold it; or -inf.

    Along an axis, a box is two overlapping runs of 2^level voxels. Runs are entered at their first
    voxel, and those of one level are split into two of the next. Indices wrap round.
    """
    if axis == 3:
        found = np.full(shape, -np.inf)
        _enter(boxes, values, found)
        return found
    length = np.minimum(boxes[:, 1, axis] - boxes[:, 0, axis], shape[axis])
    levels = np.where(length > 0, np.frexp(length)[1] - 1, -1)
    found = np.full(shape, -np.inf)
    for level in range(levels.max(), -1, -1):
        if level < levels.max():
            np.maximum(found, np.roll(found, 1 << level, axis), out=found)
        if (chosen := levels == level).any():
            runs = boxes[chosen]
            runs[:, 1, axis] = runs[:, 0, axis] + length[chosen] - (1 << level)
            np.maximum(found, _largest_over(runs, values[chosen], shape, axis + 1), out=found)
    return found


@compiled
def _enter(starts: np.ndarray, values: np.ndarray, found: np.ndarray) -> None:
    ni, nj, nk = found.shape
    for n in range(len(values)):
        for a in range(2):
            for b in range(2):
                for c in range(2):
                    at = starts[n, a, 0] % ni, starts[n, b, 1] % nj, starts[n, c, 2] % nk
                    found[at] = max(found[at], values[n])


@compiled(_nrt=False)
def _cell_of(tables: _Tables, axis: int, x: float) -> int:
    cell, span = 0, tables.cells[axis]
    while span > 1:
        half = span // 2
        cell += half * (tables.lines[axis, cell + half] <= x)
        span -= half
    return cell


@compiled(_nrt=False)
def _folded(tables: _Tables, axis: int, x: float) -> tuple[float, float, float]:
    """The integral up to x is that over whole lengths, plus a sign times that up to a place."""
    start = tables.lines[axis, 0]
    length = tables.lines[axis, tables.cells[axis]] - start
    low, high, turns = tables.beyond[axis, 0], tables.beyond[axis, 1], (x - start) / length
    if low != PERIODIC and low != MIRRORED:
        turns = min(max(turns, 0.0), 2.0 if high == MIRRORED else 1.0)
    elif high != PERIODIC and high != MIRRORED:
        turns = min(max(turns, -1.0), 1.0)
    whole = np.floor(turns)
    if low == PERIODIC or whole % 2 == 0:
        return whole, 1.0, start + (turns - whole) * length
    return whole + 1, -1.0, start + (whole + 1 - turns) * length


@compiled(_nrt=False)
def _aim(tables: _Tables) -> None:
    """Find the entries of the table for its box."""
    for axis in range(3):
        lengths = 0.0
        for end in range(2):
            whole, sign, x = _folded(tables, axis, tables.box[end, axis])
            cell, sense = _cell_of(tables, axis, x), 2 * end - 1
            lo, hi = tables.lines[axis, cell], tables.lines[axis, cell + 1]
            part = (x - lo) / (hi - lo)
            tables.entry[axis, 2 * end], tables.entry[axis, 2 * end + 1] = cell, cell + 1
            tables.weight[axis, 2 * end] = sense * sign * (1 - part)
            tables.weight[axis, 2 * end + 1] = sense * sign * part
            lengths += sense * whole
        tables.entry[axis, 4], tables.weight[axis, 4] = tables.cells[axis], lengths
        tables.entries[axis] = 4 + (lengths != 0)


@compiled(_nrt=False)
def _integral(tables: _Tables, quantity: int) -> float:
    index, weight, count, total = tables.entry, tables.weight, tables.entries, 0.0
    for a in range(count[0]):
        for b in range(count[1]):
            row = 0.0
            for c in range(count[2]):
                row += weight[2, c] * tables.sums[index[0, a], index[1, b], index[2, c], quantity]
            total += weight[0, a] * weight[1, b] * row
    return total


@compiled(_nrt=False)
def _put(tables: _Tables, voxel: np.ndarray, face: int, side: float) -> None:
    """Aim at a cube about a voxel, or with the voxel just inside the middle of a face."""
    for axis in range(3):
        lo, hi = tables.lines[axis, voxel[axis]], tables.lines[axis, voxel[axis] + 1]
        start = (lo + hi - side) / 2
        if face // 2 == axis:
            start = hi - side if face % 2 else lo
        tables.box[0, axis], tables.box[1, axis] = start, start + side
    _aim(tables)


@compiled(_nrt=False)
def _grown(
    tables: _Tables, voxel: np.ndarray, face: int, mass: float, guess: float, longest: float
) -> float:
    """The side of the cube that has the mass, at which the tables are then aimed; or NaN.

    It is the secant method on the volume, kept between the sizes that are known to enclose it.
    """
    low, high, most = 0.0, np.inf, longest**3
    before, held_before, volume = 0.0, 0.0, min(guess**3, most)
    for attempt in range(200):
        side = volume ** (1 / 3)
        _put(tables, voxel, face, side)
        held = _integral(tables, _MASS)
        if abs(held - mass) <= _MASS_TOLERANCE * mass:
            return side
        if held > mass:
            high = volume
        elif volume >= most:
            break
        else:
            low = volume
        aim = volume + (mass - held) * (volume - before) / (held - held_before)
        if not low < aim < min(high, 8 * volume) or attempt % 4 == 3:
            aim = (low + high) / 2 if high < np.inf else 8 * volume
        before, held_before, volume = volume, held, min(aim, most)
    return np.nan


@compiled(_nrt=False)
def _faces_meet_tissue(tables: _Tables, voxel: np.ndarray, side: float) -> bool:
    for face in range(6):
        axis, end = face // 2, face % 2
        _put(tables, voxel, _CENTRED, side)
        tables.box[1 - end, axis] = tables.box[end, axis] + (1 - 2 * end) * _SKIN * side
        _aim(tables)
        if _integral(tables, _BODY) < _SKIN**2 * side**3:
            return False
    return True


@compiled(_nrt=False)
def _line_within(tables: _Tables, axis: int, x: float, end: int) -> int:
    """The first line at or above x; for the high `end`, the last at or below it."""
    cells, start = tables.cells[axis], tables.lines[axis, 0]
    length, turns = tables.lines[axis, cells] - start, 0
    if tables.beyond[axis, 0] == PERIODIC:
        turns = int(np.floor((x - start) / length))
    x -= turns * length
    cell = _cell_of(tables, axis, x)
    if end:
        return turns * cells + cell + (x >= tables.lines[axis, cell + 1])
    return turns * cells + cell + (x > tables.lines[axis, cell])


@compiled
def _centred(
    tables: _Tables,
    index: np.ndarray,
    guess: np.ndarray,
    mass: float,
    longest: float,
    average: np.ndarray,
    sides: np.ndarray,
    boxes: np.ndarray,
) -> None:
    """The first step. `boxes` (n, 2, 3) get the voxels that lie wholly in each valid cube."""
    for n in range(len(index)):
        side = _grown(tables, index[n], _CENTRED, mass, guess[n], longest)
        if np.isnan(side) or _integral(tables, _TISSUE) <= (1 - MOST_BACKGROUND) * side**3:
            continue
        power = max(_integral(tables, _POWER), 0.0)  # far from the source, rounding outweighs it
        for axis in range(3):
            for end in range(2):
                x = tables.box[end, axis] + (2 * end - 1) * _SKIN * side
                boxes[n, end, axis] = _line_within(tables, axis, x, end)
        solid = _integral(tables, _BODY) >= (1 - _SKIN / 2) * side**3
        if solid or _faces_meet_tissue(tables, index[n], side):
            average[n], sides[n] = power / mass, side


@compiled
def _one_sided(
    tables: _Tables,
    index: np.ndarray,
    chosen: np.ndarray,
    guess: np.ndarray,
    mass: float,
    average: np.ndarray,
    sides: np.ndarray,
    faces: np.ndarray,
) -> None:
    """The second step. The cubes that start fullest go first, and so rule out the others early."""
    side, power, extent = np.empty(6), np.empty(6), 0.0
    for axis in range(3):
        extent = max(extent, tables.lines[axis, -1] - tables.lines[axis, 0])
    for n in chosen:
        for face in range(6):
            _put(tables, index[n], face, guess[n])
            power[face] = -_integral(tables, _MASS)
        longest = max(4 * extent, 100 * guess[n])
        for face in np.argsort(power):
            side[face] = _grown(tables, index[n], face, mass, guess[n], longest)
            if not np.isnan(side[face]):
                power[face] = max(_integral(tables, _POWER), 0.0)
                longest = min(longest, side[face] * MOST_EXCESS ** (1 / 3))
        for face in range(6):
            if side[face] <= longest and not power[face] / mass <= average[n]:
                average[n], sides[n], faces[n] = power[face] / mass, side[face], face
