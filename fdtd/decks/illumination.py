"""The EX cards that lie on no segment: plane waves, and short currents in space."""

import numpy as np

from fdtd.decks.cards import Card
from fdtd.decks.expressions import cos_sin
from fdtd.sources import PlaneWave, PointSource

ON_SEGMENTS = (0, 5, 6)  # the types of the other EX cards


def illumination(card: Card) -> PlaneWave | PointSource:
    kind = card.whole(0)
    if kind in (1, 2, 3):
        return _plane_wave(card)
    if kind != 4:
        raise card.refuse(f"there is no source of type {kind}.")
    x, y, z, elevation, azimuth, moment = card.values[4:]
    if not moment:
        raise card.refuse(
            "type 4 is a short current in space, whose moment is the last field. For a current "
            "source on a segment, write EX 6."
        )
    card.warn("the pattern holds this current's own field too, which NEC-2 leaves out.")
    (level, up), (along_x, along_y) = cos_sin(elevation), cos_sin(azimuth)
    return PointSource((x, y, z), (level * along_x, level * along_y, up), moment=moment)


def _plane_wave(card: Card) -> PlaneWave:
    """It arrives from (θ, φ), and the major axis of E is turned by η from θ towards φ."""
    if max(card.values[1:3]) > 1:
        raise card.refuse(
            "a run has one direction of arrival. Make the angle an SY symbol, and sweep that."
        )
    (cos_t, sin_t), (cos_p, sin_p), (cos_e, sin_e) = map(cos_sin, card.values[4:7])
    way = -np.array([sin_t * cos_p, sin_t * sin_p, cos_t])
    major = cos_e * np.array([cos_t * cos_p, cos_t * sin_p, -sin_t])
    major += sin_e * np.array([-sin_p, cos_p, 0])
    ratio = card.values[9] * {1: 0, 2: 1, 3: -1}[card.whole(0)]
    x, y, z = (major - 1j * ratio * np.cross(way, major) if ratio else major).tolist()
    return PlaneWave(tuple(way.tolist()), (x, y, z), amplitude=float(np.hypot(1, ratio)))
