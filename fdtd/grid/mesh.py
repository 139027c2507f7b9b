"""How the user asks for a mesh."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Literal, get_args

import numpy as np

from fdtd.errors import ModelError
from fdtd.model.description import AXES, Description, Point, number

OnDifference = Literal["refuse", "warn"]
IdleCopper = Literal["merge", "keep"]


@dataclass(frozen=True)
class Refinement(Description):
    """Cells no larger than `cell` between two corners. `cell` may be three sizes, or None each."""

    lo: Point
    hi: Point
    cell: float | tuple[float | None, float | None, float | None]
    _: KW_ONLY
    name: str | None = None

    def __post_init__(self) -> None:
        self._check_points("lo", "hi")
        lo, hi = np.sort([self.lo, self.hi], axis=0).tolist()
        self._set("lo", tuple(lo))
        self._set("hi", tuple(hi))
        given = list(self.cell) if isinstance(self.cell, Iterable) else [self.cell] * 3
        sizes = [size if size is None else number(size, f"{self.label}: cell") for size in given]
        if len(sizes) != 3 or any(size is not None and size <= 0 for size in sizes):
            raise self._refuse(f"cell must be one size or three, above 0, not {self.cell!r}.")
        self._set("cell", tuple(sizes))


@dataclass(frozen=True)
class AutoMesh(Description):
    """Graded lines, placed from the geometry.

    `cells_per_wavelength` counts in each material, at the top of the band. Every cell size, those
    given here too, holds at 20 and scales as 20 / cells_per_wavelength, so that one number refines
    the whole mesh.

    largest_cell: a limit besides the wavelength's.
    smallest_cell: features do not refine the mesh beyond this.
    growth: the ratio of neighbouring cells; its square, up to 2, in the margin round the model.
    x_lines, y_lines, z_lines: lines to include.
    refinements: regions with smaller cells.
    thin_metal: a metal plate or a coating thinner than this gets no cells across it.
        Left out, it is a tenth of the largest cell at 20 cells per wavelength; 0 resolves all.
    cell_limit: a mesh of more cells is refused.
    differences: "refuse" or "warn", where even a refined mesh joins or parts conductors, or
        closes or opens a hole, unlike the drawing.
    idle_copper: "merge" or "keep" the nets of a circuit board that no port drives or couples to.
        Those that a Refinement or a Probe touches are kept either way.
    """

    cells_per_wavelength: float = 20
    _: KW_ONLY
    largest_cell: float | None = None
    smallest_cell: float | None = None
    growth: float = 1.3
    x_lines: tuple[float, ...] = ()
    y_lines: tuple[float, ...] = ()
    z_lines: tuple[float, ...] = ()
    refinements: tuple[Refinement, ...] = ()
    thin_metal: float | None = None
    cell_limit: float = 1e10
    differences: OnDifference = "refuse"
    idle_copper: IdleCopper = "merge"

    def __post_init__(self) -> None:
        _check_choice(self, "differences", get_args(OnDifference))
        _check_choice(self, "idle_copper", get_args(IdleCopper))
        self._check_number("cells_per_wavelength", least=4)
        self._check_number("growth", above=1)
        self._check_number("cell_limit", above=0)
        for name in ("largest_cell", "smallest_cell"):
            if getattr(self, name) is not None:
                self._check_number(name, above=0)
        if self.thin_metal is not None:
            self._check_number("thin_metal", least=0)
        if self.largest_cell and self.smallest_cell and self.smallest_cell > self.largest_cell:
            raise self._refuse("smallest_cell must not exceed largest_cell.")
        for name in (f"{axis}_lines" for axis in AXES):
            self._set(name, _coordinates(getattr(self, name), f"{self.label}: {name}"))
        regions = self.refinements
        regions = tuple(regions) if isinstance(regions, Iterable) else (regions,)
        if not all(isinstance(region, Refinement) for region in regions):
            raise self._refuse("refinements must be a list of Refinement(lo, hi, cell).")
        self._set("refinements", regions)


@dataclass(frozen=True)
class Mesh(Description):
    """The user's own lines along each axis. Sheets and ports move to the nearest.

    differences: "refuse" or "warn", where the mesh joins or parts conductors, or closes or opens
        a hole, unlike the drawing.
    """

    x: tuple[float, ...]
    y: tuple[float, ...]
    z: tuple[float, ...]
    _: KW_ONLY
    differences: OnDifference = "refuse"

    def __post_init__(self) -> None:
        _check_choice(self, "differences", get_args(OnDifference))
        for axis in AXES:
            lines = np.sort(_coordinates(getattr(self, axis), f"{self.label}: {axis}"))
            if len(lines):  # ranges laid end to end repeat a line, up to rounding
                lines = lines[np.r_[True, np.diff(lines) > 1e-12 * np.abs(lines).max()]]
            if len(lines) < 2:
                raise self._refuse(f"{axis} needs at least two different lines.")
            self._set(axis, tuple(lines.tolist()))

    @property
    def bounds(self) -> np.ndarray:
        """(2, 3) the low and the high corner, in metres."""
        return np.array([[lines[end] for lines in (self.x, self.y, self.z)] for end in (0, -1)])


def _check_choice(mesh: AutoMesh | Mesh, name: str, choices: tuple[str, str]) -> None:
    if not isinstance(value := getattr(mesh, name), str) or value not in choices:
        raise mesh._refuse(f'{name} must be "{choices[0]}" or "{choices[1]}", not {value!r}.')


def _coordinates(value: object, what: str) -> tuple[float, ...]:
    if not isinstance(value, Iterable) or isinstance(value, str):
        raise ModelError(f"{what} must be a list of coordinates, not {value!r}.")
    return tuple(number(item, f"{what}[{index}]") for index, item in enumerate(value))
