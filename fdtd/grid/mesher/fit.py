"""Fitting mesh lines and a model to each other."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from fdtd.conventions import C0
from fdtd.errors import ModelError
from fdtd.grid.mesh import AutoMesh, Mesh
from fdtd.grid.mesher import given, rules
from fdtd.grid.mesher.axis import Axis, Finest
from fdtd.grid.mesher.coatings import find_coatings
from fdtd.grid.mesher.copper import collapse_thin_metal
from fdtd.grid.mesher.enclosures import Surround
from fdtd.grid.mesher.features import Surveyor
from fdtd.grid.mesher.fitting import Change, Fitting
from fdtd.grid.mesher.grading import SizeField
from fdtd.grid.mesher.layout import Layout
from fdtd.grid.mesher.marks import (
    METAL,
    METAL_EDGE,
    SHEET_PLANE,
    marks_along,
    merge_near,
    share_lines,
)
from fdtd.grid.mesher.sizes import Sizes, default_cell, thin_metal
from fdtd.grid.mesher.slots import unresolved
from fdtd.grid.mesher.snapping import Move, Snapper
from fdtd.grid.requests import Centre, Line, Request, Size
from fdtd.model.body import Body
from fdtd.model.description import AXES


@dataclass(frozen=True, eq=False)
class FittedMesh:
    lines: tuple[np.ndarray, np.ndarray, np.ndarray]  # each (cells + 1,), ascending, in metres
    bodies: list[Body]  # in the order given, as they are stepped
    drawn: list[Body]  # as given, but with flat VACUUM shapes going through the plates they lie on
    flattened: list[Body]  # the same, with thin plates as sheets on their lines
    snap: Callable[[ArrayLike], np.ndarray]  # moves (..., 3) points as `flattened` was moved
    snap_wire: Callable[[ArrayLike], np.ndarray]  # the same, but never off a thin plate
    finest: tuple[Finest, Finest, Finest]
    warnings: tuple[str, ...]
    changes: tuple[Change, ...]
    coatings: np.ndarray  # a mask of the bodies that were not looked at


def fit_mesh(
    settings: AutoMesh | Mesh,
    bodies: list[Body],
    requests: list[Request],
    domain: ArrayLike,
    band: tuple[float, float],
    mirrors: dict[int, float] | None = None,
    periodic: tuple[bool, bool, bool] = (False, False, False),
    surround: Surround | None = None,
) -> FittedMesh:
    """Lines that span the domain, and the bodies moved by the little that they need to fit.

    `domain` is (2, 3): its low and its high corner, in metres.
    """
    corners, mirrors = np.array(domain, dtype=float), mirrors or {}
    for name, (lo, hi) in zip(AXES, corners.T, strict=True):
        if not 0 < hi - lo < math.inf:
            raise ModelError(f"The domain runs from {lo:g} to {hi:g} along {name}. Give it a size.")
    warnings: list[str] = []
    coatings = np.zeros(len(bodies), bool)
    if isinstance(settings, Mesh):
        lines = given.lines_in_domain(settings, corners, mirrors)
        fitting = _fit_given(lines, bodies, requests, corners, mirrors, warnings)
        finest = [Finest(float(np.diff(each).min()), "the given Mesh") for each in lines]
    else:
        cell = default_cell(settings, band)
        scaled = cell * rules.DEFAULT_CELLS_PER_WAVELENGTH / settings.cells_per_wavelength
        _check_count(np.ptp(corners, axis=0) / scaled, settings, corners, band, None)
        thickest = thin_metal(settings, band)
        coatings = find_coatings(bodies, thickest)
        rest = list(compress(bodies, ~coatings))
        fitting = _fitting(rest, [*requests, *_own_requests(settings)], corners, cell)
        _flatten(fitting, mirrors, rules.NEGLIGIBLE * cell, thickest)
        lines, finest = _place_lines(
            settings, fitting, thickest, band, mirrors, periodic, surround or Surround(), warnings
        )

    def coated(moved: list[Body]) -> list[Body]:
        rest = iter(moved)
        return [body if stays else next(rest) for body, stays in zip(bodies, coatings, strict=True)]

    return FittedMesh(
        (lines[0], lines[1], lines[2]),
        coated(fitting.stepped.layout.bodies),
        coated(fitting.drawn),
        coated(fitting.flat.layout.bodies),
        fitting.flat,
        fitting.wires,
        (finest[0], finest[1], finest[2]),
        tuple(dict.fromkeys(warnings)),
        tuple(dict.fromkeys([*fitting.changes, *_dropped(fitting.flat, lines)])),
        coatings,
    )


def _fitting(
    bodies: list[Body], requests: list[Request], domain: np.ndarray, cell: float
) -> Fitting:
    # Not the domain's size, which in a small antenna is mostly margin.
    reach = max((np.abs(body.vertices).max() for body in bodies), default=cell)
    rounding = min(rules.ROUNDING * min(reach, np.abs(domain).max()), rules.NEGLIGIBLE * cell)
    return Fitting(Layout(list(bodies), Surveyor(cell, float(rounding)), domain), list(requests))


def _flatten(
    fitting: Fitting,
    mirrors: dict[int, float],
    negligible: float,
    thickest: float,
    is_thin: Callable[[int, float, float], bool] = lambda axis, lo, hi: True,
) -> None:
    snap = fitting.flat

    def merge() -> None:
        found = [
            merge_near(a, snap.layout, snap.requests, mirrors.get(a), negligible) for a in range(3)
        ]
        fitting.move("merged", [move for moves in found for move in moves])

    merge()  # which can square up a plate that was slightly askew
    if moves := collapse_thin_metal(snap.layout, snap.requests, thickest, is_thin):
        fitting.flatten(moves)
        merge()


def _dropped(snap: Snapper, lines: list[np.ndarray]) -> list[Change]:
    found = []
    for axis, own in enumerate(lines):
        for mark in marks_along(axis, snap.layout, []):
            line = given.nearest_line(own, mark.position)
            missed = abs(line - mark.position) > 2 * snap.layout.rounding
            if missed and mark.rank in (SHEET_PLANE, METAL_EDGE, METAL):
                found.append(Change("dropped", mark.label, axis, mark.position, line))
    return found


def _fit_given(
    lines: list[np.ndarray],
    bodies: list[Body],
    requests: list[Request],
    domain: np.ndarray,
    mirrors: dict[int, float],
    warnings: list[str],
) -> Fitting:
    def is_thin(axis: int, lo: float, hi: float) -> bool:
        return hi - lo < rules.THIN_METAL_ON_GIVEN_MESH * given.cell_at(lines[axis], (lo + hi) / 2)

    cells = np.concatenate([np.diff(each) for each in lines])
    fitting = _fitting(bodies, requests, domain, cells.max())
    thickest = rules.THIN_METAL_ON_GIVEN_MESH * cells.max()
    _flatten(fitting, mirrors, rules.NEGLIGIBLE * cells.min(), thickest, is_thin)
    given.move_onto_lines(fitting, lines, warnings)
    return fitting


def _own_requests(settings: AutoMesh) -> list[Request]:
    requests: list[Request] = []
    for axis, name in enumerate(f"{letter}_lines" for letter in AXES):
        requests += [Line(axis, at, f"AutoMesh's {name}") for at in getattr(settings, name)]
        for region in settings.refinements:
            if size := np.broadcast_to(np.array(region.cell), 3)[axis]:
                requests.append(Size(axis, region.lo[axis], region.hi[axis], size, region.label))
    return requests


def _place_lines(
    settings: AutoMesh,
    fitting: Fitting,
    thickest: float,
    band: tuple[float, float],
    mirrors: dict[int, float],
    periodic: tuple[bool, bool, bool],
    surround: Surround,
    warnings: list[str],
) -> tuple[list[np.ndarray], list[Finest]]:
    snap = fitting.flat

    def plan(axis: int, smallest: float) -> Axis:
        return Axis(
            marks_along(axis, snap.layout, snap.requests + fitting.far_faces(), mirrors.get(axis)),
            sizes.demands(axis, smallest),
            [each for each in snap.requests if isinstance(each, Centre) and each.axis == axis],
            sizes.growth(axis),
            max(smallest, sizes.floor(axis)),
            snap.layout.rounding,
            mirrors.get(axis),
            periodic[axis],
        )

    sizes = Sizes(settings, snap.layout, snap.requests, band, thickest, surround)
    axes = [plan(axis, 0.0) for axis in range(3)]
    moves = [
        m
        for a in range(3)
        for m in share_lines(a, axes[a].marks, axes[a].field(), fitting, warnings)
    ]
    if moves:
        fitting.move("moved", moves)
        sizes = Sizes(settings, snap.layout, snap.requests, band, thickest, surround)
    if moves or settings.smallest_cell:
        smallest = min(settings.smallest_cell or 0.0, sizes.cell) * sizes.scale
        axes = [plan(axis, smallest) for axis in range(3)]

    domain, fields = snap.layout.domain, [axis.field() for axis in axes]
    counts = np.array([field.cells(*ends) for field, ends in zip(fields, domain.T, strict=True)])
    _check_count(counts, settings, domain, band, fields[int(np.argmax(counts))])
    lines, finest = (list(each) for each in zip(*(axis.mesh() for axis in axes), strict=True))

    for narrows in sizes.notable_narrows:
        if width := unresolved(narrows, lines):
            warnings.append(
                f"The cells are wider than {narrows.label}, which narrows to {width:.3g} m. "
                "If it matters, give it a Refinement with cells of a third of that."
            )

    moves = []  # a mirrored line may miss its mark by a rounding error
    for axis in mirrors:
        for mark in axes[axis].marks:
            line = given.nearest_line(lines[axis], mark.position)
            if 0 < abs(line - mark.position) <= 2 * snap.layout.rounding:
                moves.append(Move(axis, mark.position, mark.position, line))
    fitting.move("merged", moves)
    return lines, finest


def _check_count(
    counts: np.ndarray,
    settings: AutoMesh,
    domain: np.ndarray,
    band: tuple[float, float],
    longest: SizeField | None,
) -> None:
    counts = np.maximum(counts, 1)
    most_on_axis = rules.MOST_CELLS_ON_AXIS * max(settings.cell_limit / AutoMesh.cell_limit, 1)
    if math.prod(counts.tolist()) <= settings.cell_limit and counts.max() <= most_on_axis:
        return
    size = np.ptp(domain, axis=0).max()
    problem = (
        f"The mesh would have {' × '.join(f'{count:.3g}' for count in counts)} cells. The domain "
        f"is {size:.3g} m across, or {size * band[1] / C0:.3g} wavelengths at {band[1]:.3g} Hz"
    )
    if longest is not None:
        worst = max(longest.demands, key=lambda each: (each.hi - each.lo) / each.size)
        problem += f", and {worst.label} asks for cells of {worst.size:.3g} m"
    raise ModelError(
        f"{problem}. Check that lengths are in metres (write 5 * mm), that frequencies are in Hz, "
        "and that good conductors are Metal. If it is meant, raise AutoMesh(cell_limit=...)."
    )
