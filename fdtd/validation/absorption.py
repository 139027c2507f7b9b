"""SAR against exact solutions, and the losses of objects against the balance of power."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import fdtd
from fdtd import C0, EPS0, ETA0, MU0, Comparison, GHz, MHz, materials, mm
from fdtd.postproc.analytic import exposure, mie
from fdtd.validation import spoils
from fdtd.validation.case import Case, RowKeywords, Solver

DENSITY = 1000.0
MASSES = {"SAR at the surface": 0.0, "Peak 1 g SAR": 0.001, "Peak 10 g SAR": 0.01}
# The frequency, the permittivity and the conductivity; for a sphere, also the radius.
HALF_SPACES = ((900 * MHz, 41.5, 0.97), (2450 * MHz, 39.2, 1.8), (100 * MHz, 66, 0.7))
SPHERES = ((900 * MHz, 41.5, 0.97, 30 * mm), (100 * MHz, 66, 0.7, 80 * mm))
CUBE_TOLERANCE = 0.05  # at a curved surface, for a cube of as few as three cells a side
GUIDE = 22.86 * mm, 10.16 * mm, 60 * mm
FILLING = fdtd.Dielectric(1.2, conductivity=1e-3)
WALL = materials.STAINLESS_STEEL
EXACT: RowKeywords = {"relative": True, "kind": "exact"}


def _tissue(f: float, permittivity: float, conductivity: float) -> tuple[fdtd.Dielectric, complex]:
    material = fdtd.Dielectric(permittivity, conductivity=conductivity, density=DENSITY)
    return material, permittivity - 1j * conductivity / (2 * np.pi * f * EPS0)


def half_space(f: float, material: fdtd.Dielectric) -> fdtd.Simulation:
    width, depth = C0 / f / 40, C0 / f / 5 + 30 * mm
    sides: dict[str, Any] = {f"{a}_{end}": "periodic" for a in "xy" for end in ("min", "max")}
    return fdtd.Simulation(
        band=(0.8 * f, 1.2 * f),
        objects=[fdtd.Box((0, 0, 0), (width, width, depth), material)],
        sources=[fdtd.PlaneWave((0, 0, 1), (1, 0, 0))],
        monitors=[fdtd.SAR(f)],
        boundaries=fdtd.Boundaries(**sides),
        domain=((0, 0, None), (width, width, depth)),
    )


def half_space_rows(solve: Solver) -> list[Comparison]:
    rows = []
    for f, *values in HALF_SPACES:
        material, permittivity = _tissue(f, *values)
        result = solve(half_space(f, material))
        rows += [
            Comparison(
                f"{name}, {f / MHz:g} MHz",
                1e6 * result.sar(f, mass).peak,
                1e6 * exposure.half_space_sar(f, permittivity, DENSITY, mass),
                unit="µW/kg",
                source="Fresnel's transmission",
                tolerance=0.02,
                **EXACT,
            )
            for name, mass in MASSES.items()
        ]
    return rows


def sphere(f: float, material: fdtd.Dielectric, radius: float) -> fdtd.Simulation:
    return fdtd.Simulation(
        band=(0.85 * f, 1.15 * f),
        objects=[fdtd.Sphere((0, 0, 0), radius, material)],
        sources=[fdtd.PlaneWave((0, 0, 1), (1, 0, 0))],
        monitors=[fdtd.SAR(f)],
        symmetry=fdtd.Symmetry(x="pec", y="pmc"),
    )


def sphere_rows(solve: Solver) -> list[Comparison]:
    rows = []
    for f, *values, radius in SPHERES:
        material, permittivity = _tissue(f, *values)
        found, at = solve(sphere(f, material, radius)).sar(f, 0.01), f"{f / MHz:g} MHz"
        absorbed = mie.cross_sections(f, radius, permittivity).absorption / (2 * ETA0)
        whole_body = absorbed / (DENSITY * 4 / 3 * np.pi * radius**3)
        steps = found.cube[0] + (np.arange(30)[:, None] + 0.5) / 30 * np.ptp(found.cube, axis=0)
        points = np.stack(np.meshgrid(*steps.T), axis=-1)
        in_cube = np.nanmean(exposure.sphere_sar(f, radius, permittivity, DENSITY, points))
        rows += [
            Comparison(
                f"{name}, {at}",
                1e6 * simulated,
                1e6 * exact,
                unit=unit,
                source="Mie's series",
                tolerance=tolerance,
                **EXACT,
            )
            for name, simulated, exact, unit, tolerance in (
                ("Absorbed power", found.absorbed, absorbed, "µW", 0.02),
                ("Whole-body SAR", found.whole_body, whole_body, "µW/kg", 0.02),
                ("SAR in the peak's cube", found.peak, in_cube, "µW/kg", CUBE_TOLERANCE),
            )
        ]
    return rows


def filled_guide() -> fdtd.Simulation:
    (a, b, length), wall = GUIDE, 2 * mm
    outside = (-wall, -wall, 0), (a + wall, b + wall, length)
    return fdtd.Simulation(
        band=(8.5 * GHz, 11 * GHz),
        objects=[
            fdtd.Box(*outside, WALL, name="wall"),
            fdtd.Box((0, 0, 0), (a, b, length), FILLING, name="filling"),
        ],
        ports=[
            fdtd.WaveguidePort((0, 0, 0), (a, b, 0), "+z"),
            fdtd.WaveguidePort((0, 0, length), (a, b, length), "-z", excite=False),
        ],
        boundaries=fdtd.Boundaries(x_min="pec", x_max="pec", y_min="pec", y_max="pec"),
        domain=outside,
    )


def loaded_dipole() -> fdtd.Simulation:
    """Steel wires, with a resistor in each, between two lossy blocks."""
    objects: list[Any] = []
    for sign in (1, -1):
        feed, inner, outer, tip = ((0, 0, sign * z * mm) for z in (2, 30, 34, 60))
        objects += [
            fdtd.Wire([feed, inner], 0.2 * mm, WALL),
            fdtd.LumpedElement(inner, outer, resistance=5, inductance=2 * fdtd.nH),
            fdtd.Wire([outer, tip], 0.2 * mm, WALL),
            fdtd.Sphere((sign * 25 * mm, 0, 0), 15 * mm, fdtd.Dielectric(4, loss_tangent=0.1)),
        ]
    port = fdtd.LumpedPort((0, 0, -2 * mm), (0, 0, 2 * mm))
    return fdtd.Simulation((0.9 * GHz, 1.3 * GHz), objects, [port])


def printed_patch() -> fdtd.Simulation:
    """Copper on FR-4, with a resistor from its far edge to its ground."""
    h, copper = 1.6 * mm, materials.COPPER
    objects: list[Any] = [
        fdtd.Box((-25 * mm, -25 * mm, 0), (25 * mm, 25 * mm, h), materials.FR4),
        fdtd.Box((-25 * mm, -25 * mm, 0), (25 * mm, 25 * mm, 0), copper),
        fdtd.Box((-14 * mm, -18 * mm, h), (14 * mm, 18 * mm, h), copper),
        fdtd.LumpedElement((14 * mm, 0, 0), (14 * mm, 0, h), resistance=2000),
    ]
    port = fdtd.LumpedPort((-7 * mm, 0, 0), (-7 * mm, 0, h))
    return fdtd.Simulation((2.2 * GHz, 2.7 * GHz), objects, [port])


def loss_rows(solve: Solver) -> list[Comparison]:
    rows = []
    for name, model in (
        ("dipole", loaded_dipole()),
        ("patch", printed_patch()),
        ("guide", filled_guide()),
    ):
        f = np.linspace(*model.band, 5)
        result = solve(replace(model, monitors=[fdtd.Losses(f)]))
        losses = result.losses(f)
        row = partial(
            Comparison, unit="mW", x=f / GHz, x_label="f (GHz)", relative=True, kind="exact"
        )
        total = 1e3 * np.sum(list(losses.by_object.values()), axis=0)
        remainder = 1e3 * result.power_balance(f).remainder
        source = "Conservation of energy"
        rows.append(
            row(f"Sum of the {name}'s losses", total, remainder, tolerance=0.01, source=source)
        )
    for name, watts in guide_losses(f).items():
        found, source = 1e3 * losses.by_object[name], "The attenuation of TE10"
        rows.append(
            row(f"Loss in the guide's {name}", found, 1e3 * watts, tolerance=0.02, source=source)
        )
    return rows


def guide_losses(f: np.ndarray) -> dict[str, np.ndarray]:
    """The watts of the half that is sent in, to first order in the losses."""
    (a, b, length), index = GUIDE, np.sqrt(FILLING.permittivity)
    below = (C0 / (2 * a * index * f)) ** 2
    resistance, slowing = np.sqrt(np.pi * f * MU0 / WALL.conductivity), np.sqrt(1 - below)
    nepers = {
        "filling": np.multiply(FILLING.conductivity, ETA0) / (2 * index * slowing),
        "wall": resistance * index * (1 + 2 * b / a * below) / (b * ETA0 * slowing),
    }
    total = sum(nepers.values())
    return {name: -np.expm1(-2 * total * length) / 2 * own / total for name, own in nepers.items()}


def _brass(item: Any) -> Any:
    is_metal = getattr(item, "material", fdtd.VACUUM).is_metal
    return replace(item, material=fdtd.Metal(1.6e7)) if is_metal else item


CASES = [
    Case(
        "sar_half_space",
        "The SAR of a plane wave in a half-space of tissue: at the surface, and over 1 g and 10 g.",
        half_space_rows,
        spoil=spoils.DENSER,
    ),
    Case(
        "sar_sphere",
        "The power and SAR that a plane wave leaves in spheres of tissue.",
        sphere_rows,
        spoil=spoils.SMALLER_SPHERE,
    ),
    Case(
        "losses",
        "The losses of dielectrics, metals, wires and resistors, and their sum.",
        loss_rows,
        spoil=spoils.each_object("the metal is brass", _brass),
    ),
]
