"""The models of large_runs.py, in millimetres and hertz, as both solvers read them.

The sizes, answers and tolerances are fixed: changing one makes the figures incomparable.
"""

from typing import NamedTuple

import numpy as np

EPS0 = 8.8541878128e-12


class Target(NamedTuple):
    title: str
    reference: tuple[float, ...]
    tolerance: tuple[float, ...]


# Frequencies are in MHz. large_references.py gives the references of the filter and the horn. The
# others continue this solver's answers from finer meshes, and openEMS must converge on them. That
# of the smaller board is a mean of both solvers', and so is itself uncertain by 0.4%.
LARGE = {
    "thin_board": Target("Board with 133 vias, 10 dB edges to 1%", (2238, 2457), (22, 25)),
    "iris_filter": Target("Iris filter, 3 dB edges to 4 MHz", (9946.9, 10053.2), (4, 4)),
    "horn": Target("Conical horn, directivity to 0.2 dB, S11 to 0.01", (22.72, 0.010), (0.2, 0.01)),
    "thin_array": Target(
        "4 x 4 patches on 0.38 mm, match to 0.5%, directivity to 0.2 dB", (9940, 18.9), (50, 0.2)
    ),
    "wlan_handset": Target(
        "Inverted F by a head at 5.5 GHz, match to 1%, efficiency to 0.2 dB",
        (5510, -0.88),
        (55, 0.2),
    ),
}
# Three of them at a size that takes openEMS only seconds, with the same tolerances.
TARGETS = LARGE | {
    "board": Target("Board with 57 vias", (2104, 2610), (21, 26)),
    "patch_array": Target("4 x 4 patches on 0.79 mm", (9971, 18.04), (50, 0.2)),
    "handset": Target("Inverted F by a head at 0.9 GHz", (924, -4.17), (9.2, 0.2)),
}


class Rectangle(NamedTuple):
    x0: float
    x1: float
    y0: float
    y1: float


class Board:
    """An interdigital filter of five resonators on RO4003C, between two stitched ground pours."""

    band, height, permittivity = (1.8e9, 3.2e9), 0.813, 3.55
    conductivity = 2 * np.pi * 2.5e9 * EPS0 * permittivity * 0.0027
    width, length, tap, feed_x, via_radius = 1.8, 19.0, 4.6, 14.0, 0.3
    edge_cell = 0.3  # openEMS's, at 20 cells a wavelength
    outline = Rectangle(-16, 16, -7, 26)
    centres = (-6.0, -3.1, 0.0, 3.1, 6.0)
    pours = (Rectangle(-16, 16, -7, -2), Rectangle(-16, 16, 21, 26))
    shorts = tuple(zip(centres, (0.9, 18.1, 0.9, 18.1, 0.9), strict=True))
    stitches = tuple((x, y) for x in np.linspace(-15, 15, 13) for y in (-6, -3, 22, 25))

    @classmethod
    def strips(cls) -> list[Rectangle]:
        half, outer = cls.width / 2, cls.centres[-1]
        feeds = (-cls.feed_x, -outer), (outer, cls.feed_x)
        return [
            *(Rectangle(x - half, x + half, 0, cls.length) for x in cls.centres),
            *(Rectangle(*ends, cls.tap - half, cls.tap + half) for ends in feeds),
        ]


class ThinBoard(Board):
    """The same with seven resonators and half the bandwidth, on a thinner and larger board."""

    band, height = (2.0e9, 2.8e9), 0.305
    width, tap, feed_x, via_radius, edge_cell = 0.68, 3.0, 22.0, 0.15, 0.1125
    outline = Rectangle(-25, 25, -11, 30)
    centres = (-4.85, -3.35, -1.69, 0.0, 1.69, 3.35, 4.85)
    pours = (Rectangle(-25, 25, -11, -2), Rectangle(-25, 25, 21, 30))
    shorts = tuple(zip(centres, (0.34, 18.66) * 3 + (0.34,), strict=True))
    stitches = tuple((x, y) for x in np.linspace(-24, 24, 21) for y in (-9, -6, -3, 22, 25, 28))


class Filter:
    """Eight cavities between inductive irises in WR-90, 1% wide at 10 GHz."""

    band, width, height, thickness = (9.75e9, 10.25e9), 22.86, 10.16, 2.0
    openings = (9.21, 5.11, 4.6, 4.6, 4.6, 4.6, 4.6, 5.11, 9.21)
    cavities = (17.88, 19.13, 19.22, 19.22, 19.22, 19.22, 19.13, 17.88)
    starts = np.cumsum([0, *np.add(cavities, thickness)])


class Horn:
    """A conical horn whose mouth is at z = 0."""

    band, frequency = (9e9, 11e9), 10e9
    guide_radius, radius, length, guide_length, wall = 11.5, 85.0, 300.0, 23.0, 3.0


class Array:
    """Four series-fed rows of four patches on a corporate feed, over an infinite ground."""

    band, frequency, height, permittivity = (9.5e9, 10.5e9), 10e9, 0.787, 2.2
    length, width, link, link_width, pitch = 9.6, 11.8, 11.2, 0.7, 22.0
    line, narrow, quarter, feed_x = 2.4, 1.4, 6.1, -25.0
    outline = Rectangle(-30, 82, -49, 49)
    elevations = np.arange(-20.0, 21)  # among which the beam's peak is sought, in the E-plane

    @classmethod
    def copper(cls) -> list[Rectangle]:
        """The half at y > 0, with the whole of what crosses y = 0."""

        def along_x(x0: float, x1: float, y: float, width: float) -> Rectangle:
            return Rectangle(x0, x1, y - width / 2, y + width / 2)

        def across(x: float, y0: float, y1: float, width: float) -> Rectangle:
            return Rectangle(x - width / 2, x + width / 2, y0, y1)

        pitch, period, near, far = cls.pitch, cls.length + cls.link, -11.0, -18.0
        rows = pitch / 2, 3 * pitch / 2
        patches = [
            along_x(n * period, n * period + cls.length, y, cls.width)
            for y in rows
            for n in range(4)
        ]
        return [
            *patches,
            *(along_x(0, 3 * period, y, cls.link_width) for y in rows),
            *(along_x(near, 0, y, cls.line) for y in rows),
            across(near, rows[0], pitch - cls.quarter, cls.line),
            across(near, pitch - cls.quarter, pitch + cls.quarter, cls.narrow),
            across(near, pitch + cls.quarter, rows[1], cls.line),
            along_x(far, near, pitch, cls.line),
            across(far, cls.quarter, pitch, cls.line),
            across(far, -cls.quarter, cls.quarter, cls.narrow),
            along_x(cls.feed_x, far, 0, cls.line),
        ]


class ThinArray(Array):
    """The same on half the thickness, and so with half the bandwidth."""

    height, length, link, link_width = 0.381, 9.85, 11.2, 0.35
    line, narrow, quarter = 1.17, 0.68, 5.6


class Handset:
    """An inverted F on its ground, in z = 0, 10 mm from a sphere of head tissue."""

    band, frequency = (0.8e9, 1.05e9), 0.9e9
    permittivity, conductivity, radius, centre = 41.5, 0.97, 90.0, (0.0, -30.0, -100.0)
    gap = Rectangle(-26, -23, 0, 3)
    margin, depth = 80, 40  # openEMS's: a quarter of a wavelength, and a skin depth
    copper = (
        Rectangle(-35, 35, -110, 0),
        Rectangle(-35, -32, 0, 15),
        Rectangle(-35, 35, 12, 15),
        Rectangle(-26, -23, 3, 15),
    )


class WlanHandset(Handset):
    """The same ground and head at 5.5 GHz."""

    band, frequency = (5e9, 6e9), 5.5e9
    permittivity, conductivity, margin, depth = 35.6, 4.96, 14, 6.5
    gap = Rectangle(-33, -32.2, 0, 0.8)
    copper = (
        Rectangle(-35, 35, -110, 0),
        Rectangle(-35, -34.2, 0, 3.2),
        Rectangle(-35, -22.5, 2.4, 3.2),
        Rectangle(-33, -32.2, 0.8, 3.2),
    )


# Each model's kind, which is a function of that name for each solver, and its sizes.
MODELS = {
    "thin_board": ("board", ThinBoard),
    "iris_filter": ("iris_filter", Filter),
    "horn": ("horn", Horn),
    "thin_array": ("patch_array", ThinArray),
    "wlan_handset": ("handset", WlanHandset),
    "board": ("board", Board),
    "patch_array": ("patch_array", Array),
    "handset": ("handset", Handset),
}


def sweep(band: tuple[float, float]) -> np.ndarray:
    return np.linspace(*band, 1001)


def edges(f: np.ndarray, s21: np.ndarray, depth_db: float) -> list[float]:
    """The outermost frequencies, in MHz, at which |S21| is so far under its peak."""
    above = abs(s21) - abs(s21).max() * 10 ** (-depth_db / 20)
    first, last = np.flatnonzero(above > 0)[[0, -1]]
    if first == 0 or last == len(f) - 1:
        return [np.nan, np.nan]
    pairs = [first - 1, first], [last + 1, last]
    return [float(np.interp(0, above[pair], f[pair])) / 1e6 for pair in pairs]


def best_match(f: np.ndarray, s11: np.ndarray) -> float:
    """In MHz."""
    return float(f[np.argmin(abs(s11))]) / 1e6
