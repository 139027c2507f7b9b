"""The LD cards: what lies in series with a segment, and what the segment is made of."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fdtd.conventions import MU0
from fdtd.decks.cards import Card
from fdtd.decks.places import Addresses, Place
from fdtd.decks.program import Program
from fdtd.decks.structure import DeckWire

_DEFAULT_Q = 100  # of a trap's coil, in 4nec2
_LEAST_SKIN_DEPTHS = 3  # in the radius; the resistance is then 15% too low


class Load(NamedTuple):
    """Ohms, henries and farads. A part that is 0 is absent."""

    resistance: float = 0.0
    inductance: float = 0.0
    capacitance: float = 0.0
    connection: str = "series"


@dataclass
class Loading:
    """The loads of several cards on one segment lie in series."""

    lumped: dict[Place, list[Load]]
    fixed: dict[Place, complex]  # ohms with a reactance that is the same at every frequency
    conductivities: list[np.ndarray]  # S/m, (segments,) for each wire; inf for a perfect one
    radii: list[np.ndarray]  # likewise, in metres, with what insulation adds


def read_loads(program: Program, wires: list[DeckWire], addresses: Addresses) -> Loading:
    perfect = [np.full(len(wire.radii), np.inf) for wire in wires]
    loading = Loading(defaultdict(list), {}, perfect, [wire.radii.copy() for wire in wires])
    for card in program.groups["loads"]:
        kind, values, places = card.whole(0), card.values[4:], addresses.span(card)
        if kind not in range(8):
            raise card.refuse(f"there is no load of type {kind}.")
        if min(values[:1] if kind == 4 else values) < 0:
            raise card.refuse(
                "a negative resistance, inductance or capacitance cannot be modelled."
            )
        if kind == 5:
            _set_conductivity(card, places, loading, wires, program.frequencies[0])
            continue
        for place in places:
            length = wires[place.wire].lengths[int(place.position)]
            if kind == 4 and values[1]:
                loading.fixed[place] = loading.fixed.get(place, 0) + complex(*values[:2])
                continue
            load = _insulated(card, place, loading, length) if kind == 7 else None
            load = load or _lumped(card, length, program.first_frequency)
            if any(load[:3]):
                _add(loading.lumped[place], load)
    return loading


def _lumped(card: Card, length: float, frequency: float) -> Load:
    kind, (resistance, inductance, capacitance) = card.whole(0), card.values[4:]
    if kind == 4:
        return Load(resistance)
    if kind == 6:
        resistance = (resistance or _DEFAULT_Q) * 2 * math.pi * frequency * inductance
    if kind in (2, 3):  # NEC-2 multiplies all three by the length
        resistance, inductance, capacitance = (length * each for each in card.values[4:])
    if kind not in (0, 2) and not (resistance or inductance or capacitance):
        raise card.refuse("a parallel load needs a resistance, an inductance or a capacitance.")
    return Load(resistance, inductance, capacitance, "series" if kind in (0, 2) else "parallel")


def _add(loads: list[Load], load: Load) -> None:
    """Series loads merge, since each load needs a gap of its own."""
    for n, other in enumerate(loads):
        if other.connection == load.connection == "series":
            elastance = sum(1 / each.capacitance for each in (other, load) if each.capacitance)
            resistance, inductance = np.add(other[:2], load[:2]).tolist()
            loads[n] = Load(resistance, inductance, elastance and 1 / elastance)
            return
    loads.append(load)


def _insulated(card: Card, place: Place, loading: Loading, length: float) -> Load:
    """A thicker bare wire has the coated one's capacitance, and a coil restores its inductance."""
    (permittivity, outer, _), radii = card.values[4:], loading.radii[place.wire]
    inner = radii[int(place.position)]
    if permittivity < 1 or outer < inner:
        raise card.refuse(
            "insulation takes a permittivity of 1 or more, and then its outer radius in metres, "
            f"which must be at least the wire's {inner:g}."
        )
    growth = (1 - 1 / permittivity) * math.log(outer / inner)
    radii[int(place.position)] *= math.exp(growth)
    return Load(inductance=MU0 / (2 * math.pi) * growth * length)


def _set_conductivity(
    card: Card, places: list[Place], loading: Loading, wires: list[DeckWire], lowest: float
) -> None:
    conductivity, permeability, _ = card.values[4:]
    if conductivity <= 0:
        raise card.refuse("the conductivity must be above 0.")
    if permeability not in (0, 1):
        raise card.refuse("NEC-2 knows no permeability. Divide the conductivity by it instead.")
    for wire, position in places:
        own, segment = loading.conductivities[wire], int(position)
        added = (own[segment] ** -0.5 + conductivity**-0.5) ** -2  # surface impedances add
        own[segment] = added if np.isfinite(own[segment]) else conductivity
    thinnest = min(wires[wire].radii[int(position)] for wire, position in places)
    depths = thinnest * math.sqrt(math.pi * lowest * MU0 * conductivity)
    if depths < _LEAST_SKIN_DEPTHS:
        card.warn(
            f"the wire's radius is only {depths:.2g} skin depths, so its loss comes out too low. "
            "Give its resistance by the metre instead, as LD 2."
        )
