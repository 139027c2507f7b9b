"""A map of SAR and its peak, from the voxels of tissue."""

import numpy as np

from fdtd.errors import ModelError
from fdtd.postproc.fields.sar.voxels import Voxels
from fdtd.postproc.fields.sar_map import SarMap
from fdtd.postproc.record.absorption import ENDS, MIRRORED, SarLayout

_VOXELS_A_SIDE = 5  # of a cube, at least, wherever the peak may be
_HOT = 0.5  # of the peak: a cube's average cannot exceed the SAR within it
_CELLS_A_SIDE = 2  # at least, for a cube at a surface that cuts the cells
_MOST_VOXELS = 4e6  # to which cells are divided


def sar_map(
    monitor: SarLayout, voxels: Voxels, frequency: float, mass: float
) -> tuple[SarMap, list[str]]:
    """With the reasons to doubt its peak. A `mass` of 0 asks for the local SAR."""
    copies, volumes, cells = 2 ** int(monitor.halved.sum()), voxels.volumes, voxels
    absorbed, tissue_mass = (
        copies * float(np.sum(each * volumes)) for each in (voxels.heating, voxels.density)
    )
    if mass:
        endless = np.all(monitor.beyond != ENDS, axis=1).any()
        images = 2 ** int(np.sum((monitor.beyond == MIRRORED).any(axis=1) & ~monitor.halved))
        if mass > images * tissue_mass and not endless:
            raise ModelError(
                f"mass is {mass:g} kg, but the model has only {tissue_mass:.4g} kg of tissue. "
                "It is in kilograms: 0.01 for 10 g. For the local SAR and `whole_body`, give 0."
            )
        voxels, values, peak, box = _averaged(voxels, mass)
    else:
        values, peak, box = _local(voxels.smoothed())
    found = SarMap(
        frequency=frequency,
        mass=mass,
        peak=peak,
        cube=box,
        absorbed=absorbed,
        tissue_mass=tissue_mass,
        _lines=voxels.lines,
        _values=values.astype(np.float32),
        _halved=monitor.halved,
    )
    return found, _doubts(monitor, cells, found)


def _local(voxels: Voxels) -> tuple[np.ndarray, float, np.ndarray]:
    """The peak is at a corner of a voxel, which is where a flat surface has it."""
    corner, halves = voxels.local, [voxels.slopes(axis) / 2 for axis in range(3)]
    for half in halves:
        corner = corner * np.exp(abs(half)) / np.cosh(half)  # a cell's mean is that of its edges
    best = np.unravel_index(np.nanargmax(corner), corner.shape)
    position = [
        np.interp(n + (1 + np.sign(half[best])) / 2, np.arange(len(lines)), lines)
        for n, half, lines in zip(best, halves, voxels.lines, strict=True)
    ]
    return voxels.local, float(corner[best]), np.array([position, position])


def _averaged(voxels: Voxels, mass: float) -> tuple[Voxels, np.ndarray, float, np.ndarray]:
    """Cells that are wide against the cube are divided, where the peak may lie in them."""
    from fdtd.postproc.fields.sar.cubes import cube_averages

    found = cube_averages(voxels, mass)
    if np.isnan(found.values[found.voxel]):
        raise ModelError(
            f"No cube of {mass:g} kg can be formed in the tissue, which has little more than that. "
            "Give a smaller mass, or 0 for the local SAR and `whole_body`."
        )
    hot = voxels.local >= _HOT * found.values[found.voxel]
    size = np.ptp(found.cube[:, 0]) / _VOXELS_A_SIDE
    while True:
        parts = [
            np.where(np.moveaxis(hot, a, 0).any(axis=(1, 2)), np.ceil(np.diff(lines) / size), 1)
            for a, lines in enumerate(voxels.lines)
        ]
        if np.prod([each.sum() for each in parts]) <= max(_MOST_VOXELS, hot.size):
            break
        size *= 1.2
    if any(each.max() > 1 for each in parts):
        voxels = voxels.smoothed() if _is_coarse(voxels, found.cube) else voxels
        for axis, each in enumerate(parts):
            voxels = voxels.divided(axis, each.astype(int))
        found = cube_averages(voxels, mass)
    return voxels, found.values, float(found.values[found.voxel]), found.cube


def _near(voxels: Voxels, cube: np.ndarray) -> tuple[tuple[slice, ...], float]:
    """The voxels in and next to a cube (2, 3), and the greatest width among them in metres."""
    spans = tuple(
        slice(max(int(np.searchsorted(x, lo)) - 2, 0), int(np.searchsorted(x, hi, "right")) + 1)
        for x, (lo, hi) in zip(voxels.lines, cube.T, strict=True)
    )
    return spans, max(np.diff(x)[span].max() for x, span in zip(voxels.lines, spans, strict=True))


def _is_coarse(voxels: Voxels, cube: np.ndarray) -> bool:
    spans, widest = _near(voxels, cube)
    return bool(voxels.mixed[spans].any() and _CELLS_A_SIDE * widest > np.ptp(cube[:, 0]))


def _doubts(monitor: SarLayout, cells: Voxels, found: SarMap) -> list[str]:
    (spans, widest), doubts = _near(cells, found.cube), []
    if found.mass and _is_coarse(cells, found.cube):
        side = np.ptp(found.cube[:, 0])
        doubts.append(
            f"The peak {found.quantity} may be far off: it lies where the tissue's surface cuts "
            f"cells of {1e3 * widest:.3g} mm, and its cube is only {1e3 * side:.3g} mm wide. Add "
            f"a Refinement with cells of {1e3 * side / 3:.2g} mm there."
        )
    for axis, end in np.argwhere(monitor.cut).tolist():
        reaches = spans[axis].stop >= len(cells.lines[axis]) if end else spans[axis].start == 0
        if reaches:
            doubts.append(
                f"The peak of the SAR lies at the open face {'xyz'[axis]}_{('min', 'max')[end]}, "
                "where the tissue leaves the domain, so the true peak may lie beyond it. Enlarge "
                "the domain, or let the tissue end within it."
            )
    return doubts
