"""The form in which SAR is handed out."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fdtd.postproc.array_types import FloatArray
from fdtd.postproc.record.phasors import hertz


@dataclass(frozen=True, eq=False)
class SarMap:
    """The SAR of the tissue in W/kg, at one frequency: local, or averaged over cubes of one mass.

    Attributes:
        frequency: in hertz.
        mass: of each cube in kg; 0 for the local SAR.
        peak: the largest SAR. The local one lies on the surface of a voxel, so it exceeds `values`.
        cube: the two corners (2, 3) in metres of the cube that has the peak. For the local SAR,
            both are the point that has it.
        absorbed: the watts that all the tissue in the domain absorbs.
        tissue_mass: its kilograms.
    """

    frequency: float
    mass: float
    peak: float
    cube: FloatArray
    absorbed: float
    tissue_mass: float
    _lines: tuple[np.ndarray, ...] = field(repr=False)
    _values: np.ndarray = field(repr=False)  # without what symmetry repeats
    _halved: np.ndarray = field(repr=False)

    def __repr__(self) -> str:
        x, y, z = np.round(1e3 * self.position, 2) + 0.0
        return (
            f"<{self.quantity} at {hertz(self.frequency)}: peak {self.peak:.4g} W/kg at ({x:g}, "
            f"{y:g}, {z:g}) mm; whole body {self.whole_body:.4g} W/kg>"
        )

    @property
    def quantity(self) -> str:
        """Its name, such as "10 g SAR"."""
        return f"{1e3 * self.mass:g} g SAR" if self.mass else "Local SAR"

    @property
    def whole_body(self) -> float:
        """The absorbed power over the mass of all the tissue."""
        return self.absorbed / self.tissue_mass

    @property
    def position(self) -> FloatArray:
        """(3,) metres: the centre of `cube`."""
        return np.asarray(self.cube.mean(axis=0))

    @cached_property
    def lines(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The limits of the voxels along x, y and z, in metres."""
        x, y, z = (
            np.r_[2 * lines[0] - lines[:0:-1], lines] if halved else lines
            for lines, halved in zip(self._lines, self._halved, strict=True)
        )
        return x, y, z

    @property
    def centres(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The centres of the voxels along x, y and z, in metres."""
        x, y, z = ((lines[:-1] + lines[1:]) / 2 for lines in self.lines)
        return x, y, z

    @cached_property
    def values(self) -> FloatArray:
        """(nx, ny, nz): the SAR of each voxel, and NaN outside the tissue."""
        values = self._values
        for axis in np.flatnonzero(self._halved).tolist():
            values = np.concatenate([np.flip(values, axis), values], axis)
        return values
