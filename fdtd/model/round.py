"""Shapes with an axis of rotation."""

from abc import abstractmethod
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdtd.model.body import Body, bounds_of
from fdtd.model.description import Point, Rows
from fdtd.model.facets import SPHERE_DIVISIONS, revolve, unit_sphere
from fdtd.model.materials import Material
from fdtd.model.motion import Motion, frame
from fdtd.model.shape import ORIGIN, Shape, as_tuples


class Lathe(NamedTuple):
    """A profile of (radius, height), turned about the axis through the origin."""

    profile: np.ndarray  # (n, 2) metres; but a frustum's heights are 0 and 1, for its two ends
    origin: np.ndarray  # (3,) metres
    axis: np.ndarray  # (3,) unit vector
    closed: bool


class Turned(Shape):
    """The base of the shapes that a lathe could make."""

    @abstractmethod
    def _lathe(self) -> Lathe: ...

    def _centres(self, heights: np.ndarray) -> np.ndarray:
        _, origin, axis, _ = self._lathe()
        return origin + heights[:, None] * axis

    @property
    def bounds(self) -> np.ndarray:
        return self._bounds.copy()

    @cached_property
    def _bounds(self) -> np.ndarray:
        """Planning asks again and again, and a board has thousands of vias."""
        profile, _, axis, _ = self._lathe()
        centres = self._centres(profile[:, 1])
        reach = profile[:, :1] * np.sqrt(np.maximum(1 - axis**2, 0))
        return bounds_of(np.concatenate([centres - reach, centres + reach]))

    def bodies(self) -> list[Body]:
        profile, _, axis, closed = self._lathe()
        local, faces = revolve(as_tuples(profile), closed=closed)
        vertices = self._centres(local[:, 2]) + local[:, :2] @ frame(axis)[:2]
        return [self._body(vertices, faces, closed=closed)]


@dataclass(frozen=True)
class _Frustum(Turned):
    start: Point
    end: Point

    def _check_ends(self) -> None:
        self._check_points("start", "end")
        if self.start == self.end:
            raise self._refuse("start and end are the same point. For a flat circle, use a Disc.")
        self._check_material()

    def _lathe_between(self, start_radius: float, end_radius: float) -> Lathe:
        along = np.subtract(self.end, self.start)
        profile = np.array([(0, 0), (start_radius, 0), (end_radius, 1), (0, 1)], dtype=float)
        return Lathe(profile, np.array(self.start), along / np.linalg.norm(along), closed=True)

    def _centres(self, heights: np.ndarray) -> np.ndarray:
        return np.where(heights[:, None] == 0, self.start, self.end)  # free of rounding

    def _moved(self, motion: Motion) -> Shape:
        return replace(self, start=as_tuples(motion(self.start)), end=as_tuples(motion(self.end)))


@dataclass(frozen=True)
class Cylinder(_Frustum):
    """A solid cylinder between the centres of its two ends."""

    radius: float
    material: Material
    _: KW_ONLY
    name: str | None = None

    def __post_init__(self) -> None:
        self._check_number("radius", above=0)
        self._check_ends()

    def _lathe(self) -> Lathe:
        return self._lathe_between(self.radius, self.radius)


@dataclass(frozen=True)
class Cone(_Frustum):
    """A solid cone between the centres of its two ends. A radius of 0 is a tip."""

    start_radius: float
    end_radius: float
    material: Material
    _: KW_ONLY
    name: str | None = None

    def __post_init__(self) -> None:
        self._check_number("start_radius", least=0)
        self._check_number("end_radius", least=0)
        if self.start_radius == self.end_radius == 0:
            raise self._refuse("start_radius or end_radius must be greater than 0.")
        self._check_ends()

    def _lathe(self) -> Lathe:
        return self._lathe_between(self.start_radius, self.end_radius)


@dataclass(frozen=True)
class Disc(Turned):
    """A circular sheet, or a ring if it has an inner radius."""

    center: Point
    radius: float
    material: Material
    _: KW_ONLY
    normal: Point | str = "z"
    inner_radius: float = 0.0
    name: str | None = None

    def __post_init__(self) -> None:
        self._check_points("center")
        self._check_direction("normal")
        self._check_number("inner_radius", least=0)
        self._check_number("radius", above=self.inner_radius)
        self._check_material("Use a Cylinder.")

    def _lathe(self) -> Lathe:
        profile = np.array([(self.radius, 0), (self.inner_radius, 0)])
        return Lathe(profile, np.array(self.center), np.array(self.normal), closed=False)

    def _moved(self, motion: Motion) -> Shape:
        center, normal = as_tuples(motion(self.center)), as_tuples(motion.turn(self.normal))
        return replace(self, center=center, normal=normal)


@dataclass(frozen=True)
class Revolution(Turned):
    """A profile of (radius, height) pairs, turned about the axis through `origin`.

    It is a solid if the profile ends where it began, or if both its ends lie on the axis.
    Otherwise it is a sheet, such as a dish or a conical horn.
    """

    profile: Rows
    material: Material
    _: KW_ONLY
    axis: Point | str = "z"
    origin: Point = ORIGIN
    name: str | None = None

    def __post_init__(self) -> None:
        import shapely

        self._check_points("origin")
        self._check_direction("axis")
        profile = self._table(self.profile, "profile", "(radius, height)", (2,))
        rounding = 1e-12 * np.abs(profile).max(initial=0)  # sin(π) is not 0
        profile[np.abs(profile[:, 0]) <= rounding, 0] = 0
        if len(np.unique(profile, axis=0)) < 2 or not profile[:, 0].any():
            raise self._refuse("profile needs two different points, one of them off the axis.")
        if profile[:, 0].min() < 0:
            raise self._refuse("profile has a negative radius. Give only one side of the axis.")
        if np.abs(profile[-1] - profile[0]).max() <= rounding:
            profile[-1] = profile[0]
        if not shapely.LineString(profile).is_simple:
            raise self._refuse("profile crosses itself. List its points in order along it.")
        self._set("profile", as_tuples(profile))
        self._check_material(None if self._lathe().closed else "End the profile where it began.")

    def _lathe(self) -> Lathe:
        first, last = self.profile[0], self.profile[-1]
        closed = first == last or first[0] == last[0] == 0
        return Lathe(np.array(self.profile), np.array(self.origin), np.array(self.axis), closed)

    def _moved(self, motion: Motion) -> Shape:
        origin, axis = as_tuples(motion(self.origin)), as_tuples(motion.turn(self.axis))
        return replace(self, origin=origin, axis=axis)


@dataclass(frozen=True)
class Sphere(Shape):
    """A solid ball."""

    center: Point
    radius: float
    material: Material
    _: KW_ONLY
    name: str | None = None

    def __post_init__(self) -> None:
        self._check_points("center")
        self._check_number("radius", above=0)
        self._check_material()

    @property
    def bounds(self) -> np.ndarray:
        return np.array([[-self.radius], [self.radius]]) + self.center

    def bodies(self) -> list[Body]:
        vertices, faces = unit_sphere(SPHERE_DIVISIONS)
        return [self._body(vertices * self.radius + self.center, faces, closed=True)]

    def _moved(self, motion: Motion) -> Shape:
        return replace(self, center=as_tuples(motion(self.center)))
