"""The fields of a simulation, and the checks that need no mesh."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from fdtd.boundaries import Boundaries, Symmetry
from fdtd.conventions import C0
from fdtd.grid.mesh import AutoMesh, Mesh
from fdtd.model.description import AXES, Description, labelled, number
from fdtd.model.shape import Shape
from fdtd.monitors import Monitor
from fdtd.planning.scan_angles import Scan, Steering, check_members, checked_scan, steering
from fdtd.planning.weights import checked_weights
from fdtd.sources import LumpedElement, PlaneWave
from fdtd.sources.component import Component
from fdtd.sources.gap import Lumped
from fdtd.sources.port import Port
from fdtd.sources.source import Source

Corner = tuple[float | None, float | None, float | None]
SMALLEST = 1e-4  # wavelengths across a model
MEMBERS: dict[str, tuple[type, ...]] = {
    "objects": (Shape, LumpedElement),
    "ports": (Port,),
    "sources": (Source,),
    "monitors": (Monitor,),
}


@dataclass(frozen=True)
class Model(Description):
    band: tuple[float, float]
    objects: Sequence[Shape | LumpedElement] = ()
    ports: Sequence[Port] = ()
    sources: Sequence[Source] = ()
    monitors: Sequence[Monitor] = ()
    boundaries: Boundaries = field(default_factory=Boundaries)
    mesh: AutoMesh | Mesh = field(default_factory=AutoMesh)
    domain: tuple[Corner, Corner] | None = None
    _: KW_ONLY
    symmetry: Symmetry = field(default_factory=Symmetry)
    conformal: bool = True
    scan: Scan | None = None
    weights: Sequence[complex] | np.ndarray | None = None

    def __post_init__(self) -> None:
        self._check_band()
        for name, kinds in MEMBERS.items():
            self._check_members(name, kinds)
        for name, kinds in (
            ("boundaries", (Boundaries,)),
            ("mesh", (AutoMesh, Mesh)),
            ("symmetry", (Symmetry,)),
        ):
            if not isinstance(getattr(self, name), kinds):
                wanted = " or ".join(f"fdtd.{kind.__name__}(...)" for kind in kinds)
                raise self._refuse(f"{name} must be {wanted}, not {getattr(self, name)!r}.")
        self._check_domain()
        self._check_excitation()
        self._check_frequencies()
        self._check_size()
        self._check_steering()
        self._check_ground()
        for axis in self.symmetry.planes:
            low, high = (self.boundaries.kind(axis, side) for side in (0, 1))
            if low != high or low == "periodic":
                raise self._refuse(
                    f"a plane of symmetry normal to {AXES[axis]} needs faces of one kind on both "
                    "sides, and not periodic ones."
                )

    @property
    def _steering(self) -> Steering | None:
        return steering(self.scan, self.sources, self.boundaries)

    def _check_steering(self) -> None:
        if self.scan is not None:
            self._set("scan", checked_scan(self.scan, self.label))
        if self._steering:
            check_members(self.sources, self.monitors)
        if self.weights is not None:
            if self.sources or self.scan is not None:
                raise self._refuse(
                    "weights drive the ports of a finite array, and cannot go with sources or a "
                    "scan. Leave them out, and give them to the result's methods."
                )
            self._set("weights", checked_weights(self.weights, self.ports, self.label))

    def _check_ground(self) -> None:
        if self.boundaries.ground is None:
            return
        if 2 in self.symmetry.planes:
            raise self._refuse("a model on a Ground has no plane of symmetry normal to z.")
        for label, item in components(self):
            if isinstance(item, PlaneWave):
                raise self._refuse(
                    f"{label} cannot light a Ground, whose reflection it would lack. Drive the "
                    "antenna's port instead: by reciprocity, its gain tells what it receives."
                )

    def _check_band(self) -> None:
        if not np.iterable(self.band) or len(band := tuple(self.band)) != 2:
            raise self._refuse(f"band must be (lowest, highest) in Hz, not {self.band!r}.")
        lo, hi = (number(f, f"{self.label}: each end of band") for f in band)
        if lo <= 0:
            raise self._refuse(
                f"band must start above 0 Hz, not at {lo:g}. Try a tenth of its top."
            )
        if hi <= lo:
            raise self._refuse(f"band must be (lowest, highest), but {hi:g} is not above {lo:g}.")
        self._set("band", (lo, hi))

    def _check_members(self, name: str, kinds: tuple[type, ...]) -> None:
        given = getattr(self, name)
        items = tuple(given) if np.iterable(given) and not isinstance(given, str) else (given,)
        for n, item in enumerate(items):
            if not isinstance(item, kinds):
                homes = [other for other, fits in MEMBERS.items() if isinstance(item, fits)]
                remedy = f" List it in {homes[0]}." if homes else ""
                remedy = " Unpack it with *." if isinstance(item, list | tuple) else remedy
                raise self._refuse(
                    f"{name}[{n}] is a {type(item).__name__}, which {name} cannot hold.{remedy}"
                )
        names = [item.name for item in items if item.name and name != "objects"]
        if repeated := sorted({each for each in names if names.count(each) > 1}):
            raise self._refuse(f"two {name} are called {repeated[0]!r}. Rename one.")
        self._set(name, items)

    def _check_domain(self) -> None:
        if self.domain is None:
            return
        try:
            (x0, y0, z0), (x1, y1, z1) = self.domain
        except (TypeError, ValueError):
            raise self._refuse(
                f"domain must be two corners (x, y, z), not {self.domain!r}."
            ) from None
        lo, hi = (
            tuple(None if x is None else number(x, f"{self.label}: domain") for x in corner)
            for corner in ((x0, y0, z0), (x1, y1, z1))
        )
        for name, a, b in zip(AXES, lo, hi, strict=True):
            if a is not None and b is not None and b <= a:
                raise self._refuse(f"domain must be (lo, hi), but {name} runs from {a:g} to {b:g}.")
        self._set("domain", (lo, hi))

    def _check_excitation(self) -> None:
        if not self.sources and not any(port.excite for port in self.ports):
            raise self._refuse("nothing excites it. Add a port or a source.")
        kinds = Counter(type(item) for _, item in components(self) if item.one_per_model)
        for kind in (kind for kind, count in kinds.items() if count > 1):
            raise self._refuse(f"it has more than one {kind.__name__}. Run them one by one.")

    def _check_frequencies(self) -> None:
        for label, item in components(self):
            if problem := item.check_band(self.band, label):
                raise self._refuse(problem)

    def _check_size(self) -> None:
        bounds = [item.bounds for item in (*self.objects, *self.ports)]
        size = float(np.ptp(np.concatenate(bounds), axis=0).max()) if bounds else 0.0
        if 0 < size < SMALLEST * C0 / self.band[1]:
            raise self._refuse(
                f"it is {size:.3g} m across, only {size * self.band[1] / C0:.1e} wavelengths at "
                f"{self.band[1]:g} Hz. The band is in Hz and lengths are in metres: write "
                "2.4 * GHz and 30 * mm."
            )


def members(model: Model) -> list[tuple[str, Shape | Component]]:
    """All that a model holds, in order, with the labels by which messages name them."""
    return [pair for group in MEMBERS for pair in labelled(getattr(model, group), group)]


def shapes(model: Model) -> list[tuple[str, Shape]]:
    return [(label, item) for label, item in members(model) if isinstance(item, Shape)]


def components(model: Model) -> list[tuple[str, Component]]:
    return [(label, item) for label, item in members(model) if isinstance(item, Component)]


def gaps(model: Model) -> list[tuple[str, Lumped]]:
    """The lumped loads of all elements and ports, each with its owner's label."""
    return [(label, gap) for label, item in components(model) for gap in item.gaps()]
