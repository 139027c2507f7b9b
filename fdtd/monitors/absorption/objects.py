"""The channels of a Losses monitor, and the objects among which each is shared."""

from functools import partial

import numpy as np

from fdtd.grid.lattice import others, staggered
from fdtd.grid.stencil import Stencil
from fdtd.model.materials import Dielectric, Material, Metal
from fdtd.monitors.absorption.owners import Owners, Shares
from fdtd.monitors.absorption.sinks import grid_sinks, lumped_sinks, part_inside, stepped_box
from fdtd.monitors.monitor import PlacedMonitor
from fdtd.postproc.record.absorption import Absorber, LossLayout
from fdtd.sources.context import PlanContext
from fdtd.sources.lossy_parts import SURROUNDINGS


def place_in_objects(context: PlanContext, frequencies: np.ndarray, name: str) -> PlacedMonitor:
    """The edges and faces come first, then the dielectric round wires, then wires and elements."""
    parts = context.lossy_parts()
    absorber = partial(_absorber, parts.names)
    owners = Owners(context, parts, frequencies, absorber)
    found = []
    for sinks in grid_sinks(context, frequencies, owners.bounds):
        counted = _within_balance(context, sinks.channels)
        sinks = sinks._replace(factors=sinks.factors * counted).rows(counted > 0)
        found.append((sinks, owners.shares(sinks.channels)))
    lumped, whose = lumped_sinks(context, frequencies, parts, _balance_box(context))
    around = whose[0] == SURROUNDINGS
    found.append((lumped.rows(around), owners.shares(Stencil.of(0, lumped.cell[around], 1.0))))
    whose = whose[:, ~around]
    used, which = np.unique(whose.ravel(), return_inverse=True)
    numbers = np.array([owners.number(absorber(*parts.owners[n])) for n in used], int)
    rows = np.tile(np.arange(whose.shape[1]), len(whose))
    even = np.full((len(frequencies), whose.size), 1 / len(whose))
    found.append((lumped.rows(~around), Shares(rows, numbers[which], even).merged()))

    first = np.cumsum([0] + [sinks.channels.rows for sinks, _ in found])
    channel = [shares.row + n for (_, shares), n in zip(found, first, strict=False)]
    factors = [sinks.factors[:, shares.row] * shares.part for sinks, shares in found]
    meaning = LossLayout(
        name,
        frequencies,
        tuple(owners.numbers),
        np.concatenate(channel, dtype=np.int32),
        np.concatenate([shares.owner for _, shares in found], dtype=np.int32),
        np.concatenate(factors, axis=1, dtype=np.float32) / np.float32(context.stepped.share),
    )
    return PlacedMonitor(meaning, [sinks.channels for sinks, _ in found])


def _absorber(names: dict[str, str], label: str, material: Material | None) -> Absorber:
    return Absorber(names.get(label, label), _material_name(material))


def _material_name(material: Material | None) -> str:
    """Its name; without one, the values in which it differs from a plain material."""
    if not isinstance(material, Dielectric | Metal):
        return "lumped elements"
    if material.name:
        return material.name
    values = [
        f"{name}={f'{value:g}' if isinstance(value, float) else value}"
        for name, value in material._values().items()
        if value and (name, value) != ("permeability", 1)
    ]
    return f"{material.label}({', '.join(values)})"


def _balance_box(context: PlanContext) -> np.ndarray:
    """The nodes (2, 3) of the surface at which power counts as leaving."""
    is_open = [[context.stepped.end(a, side)[1] == "cpml" for a in range(3)] for side in (0, 1)]
    return np.asarray(stepped_box(context) + np.array(is_open) * [[1], [-1]])


def _within_balance(context: PlanContext, unknowns: Stencil) -> np.ndarray:
    """(entries,) how much of the part of each that is in the domain the power balance covers.

    That is what the surface encloses, and the closed guides from there to their ports.
    """
    lattice = context.lattice
    counted = part_inside(lattice, unknowns, _balance_box(context))
    counted /= part_inside(lattice, unknowns, stepped_box(context))
    for guide in context.guides.values():
        section, across = guide.section, list(others(guide.section.axis))
        if not section.enclosed:
            continue
        index = unknowns.index - section.lo
        between = np.array([staggered(c, section.axis) for c in range(6)])[unknowns.component]
        depth = (index[:, section.axis] + between / 2) * guide.sign
        near = (depth >= 0) & (depth <= 1)
        near &= np.all((index[:, across] >= 0) & (index[:, across] < section.inside.shape[1:]), 1)
        rows = np.flatnonzero(near)
        component = unknowns.component[rows]
        slot = np.argsort(section.order)[component % 3] + component // 3 * 3
        counted[rows[section.inside[slot, *index[rows][:, across].T]]] = 1
    return counted
