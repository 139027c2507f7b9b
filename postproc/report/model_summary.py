"""A Simulation in words, and what was stored about its mesh. Nothing is meshed."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fdtd.model.description import labelled
from fdtd.model.materials import PEC, VACUUM, Dielectric, Material, Metal
from fdtd.postproc.display.units import ohms, with_unit
from fdtd.postproc.report import markup

if TYPE_CHECKING:
    from fdtd.model.shape import Shape
    from fdtd.planning.model import Model
    from fdtd.postproc.record.layout import Layout
    from fdtd.sources.component import Component

BOUNDARY_NAMES = {
    "cpml": "open",
    "pec": "electric wall",
    "pmc": "magnetic wall",
    "periodic": "periodic",
}
_MOST_MEMBERS = 25  # of each group
_MOST_WEIGHTS = 8


def model_html(simulation: "Model") -> str:
    return markup.facts(model_facts(simulation)) + members_html(simulation)


def model_facts(simulation: "Model") -> markup.Facts:
    faces: dict[str, list[str]] = {}
    for axis, side in np.ndindex(3, 2):
        kind = BOUNDARY_NAMES[simulation.boundaries.kind(axis, side)]
        kind = (
            "infinite ground" if simulation.boundaries.ground and (axis, side) == (2, 0) else kind
        )
        faces.setdefault(kind, []).append(f"{'xyz'[axis]}_{('min', 'max')[side]}")
    listed = (f"{kind}: {', '.join(at) if len(at) < 6 else 'all'}" for kind, at in faces.items())
    rows = [
        ("Band", with_unit(simulation.band, "Hz", between=" to ")),
        ("Boundaries", "; ".join(listed)),
    ]
    if ground := simulation.boundaries.ground:
        layers = [f"{with_unit(size, 'm')} of {_material(each)}" for size, each in ground.layers]
        strata = "; on ".join([*layers, _material(ground.material)])
        rows.append(("Ground", f"below z = {with_unit(ground.z, 'm')}: {strata}"))
    if simulation.weights is not None:
        waves = [f"{abs(w):.3g} at {np.angle(w, deg=True):.0f}°" for w in simulation.weights]
        more = ", …" * (len(waves) > _MOST_WEIGHTS)
        rows.append(("Weights", ", ".join(waves[:_MOST_WEIGHTS]) + more))
    if network := getattr(simulation, "network", None):
        names = ", ".join(generator.name for generator in network.generators)
        rows.append(("Feed network", f"joins the ports; the results are those at {names}"))
    if simulation.scan:
        theta, phi = simulation.scan
        angles = ", ".join(f"{each:g}°" for each in np.ravel(theta))
        rows.append(("Scan", f"θ = {angles}, at φ = {phi:g}°"))
    center = simulation.symmetry.center
    planes = [
        f"{BOUNDARY_NAMES[kind]} at {'xyz'[axis]} = {with_unit(center[axis], 'm')}"
        for axis, kind in simulation.symmetry.planes.items()
    ]
    return [*rows, ("Symmetry", "; ".join(planes))] if planes else rows


def meshing_facts(layout: "Layout") -> markup.Facts:
    cause = f", set by {layout.time_step_cause}" if layout.time_step_cause else ""
    changes = [("Changed", change) for change in layout.mesh_changes]
    return [("Time step", with_unit(layout.dt, "s") + cause), *changes]


def members_html(simulation: "Model") -> str:
    rows = []
    for group in ("objects", "ports", "sources", "monitors"):
        members = labelled(getattr(simulation, group), group)
        rows += [(label, _details(item), *_place(item)) for label, item in members[:_MOST_MEMBERS]]
        if len(members) > _MOST_MEMBERS:
            rows.append((f"… and {len(members) - _MOST_MEMBERS} more {group}", "", "", ""))
    return markup.table(("Part", "What", "Size", "Centre"), rows)


def _place(item: "Shape | Component") -> tuple[str, str]:
    bounds = item.bounds
    if bounds is None or np.isnan(bounds).any():
        return "", ""
    size, centre = np.ptp(bounds, axis=0), bounds.mean(axis=0)
    centre[abs(centre) < 1e-9 * size.max()] = 0
    return with_unit(size, "m") if size.any() else "", with_unit(centre, "m", between=", ")


def _details(item: "Shape | Component") -> str:
    words = [_material(item.material)] if hasattr(item, "material") else []
    units = {
        "radius": "m",
        "impedance": "Ω",
        "resistance": "Ω",
        "inductance": "H",
        "capacitance": "F",
    }
    for name, unit in units.items():
        if value := getattr(item, name, None):
            shown = ohms(value) if isinstance(value, complex) else with_unit(value, unit)
            words.append(f"{name} {shown}")
    if isinstance(normal := getattr(item, "normal", None), str) and hasattr(item, "position"):
        words.append(f"{normal} = {with_unit(item.position, 'm')}")
    if way := getattr(item, "direction", None):
        words.append(f"towards {way if isinstance(way, str) else f'({_numbers(way)})'}")
    if hasattr(item, "modes"):
        words.append(f"{item.modes} mode{'s' * (item.modes > 1)}")
    if not getattr(item, "excite", True):
        words.append("not excited")
    if len(frequencies := list(getattr(item, "frequencies", []))) > 3:
        ends = with_unit([frequencies[0], frequencies[-1]], "Hz", between=" to ")
        words.append(f"{len(frequencies)} frequencies, {ends}")
    elif frequencies:
        words.append(with_unit(frequencies, "Hz", between=", "))
    return ", ".join(words)


def _material(material: Material) -> str:
    if material == VACUUM or not isinstance(material, Metal | Dielectric):
        return "perfect conductor" if material == PEC else "vacuum"
    words = [material.name] if material.name else []
    if isinstance(material, Dielectric):
        words.append(f"εr {_numbers(material.permittivity)}")
        words += [f"tan δ {material.loss_tangent:g}"] * bool(material.loss_tangent)
        words += [f"μr {_numbers(material.permeability)}"] * (material.permeability != 1)
        words += ["dispersive"] * bool(material.poles)
    words += [f"σ {_numbers(material.conductivity)} S/m"] * bool(np.any(material.conductivity))
    if isinstance(material, Dielectric) and material.density:
        words.append(f"{material.density:g} kg/m³")
    if isinstance(material, Metal) and material.roughness:
        words.append(f"roughness {material.roughness * 1e6:.3g} µm")
    return ", ".join(words)


def _numbers(values: ArrayLike) -> str:
    return ", ".join(f"{value:.4g}" for value in np.ravel(values))
