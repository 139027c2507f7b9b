"""Antennas over real ground and on infinite substrates."""

from dataclasses import replace
from functools import partial

import numpy as np

import fdtd
from fdtd import C0, EPS0, Comparison, GHz, MHz, Result, mm
from fdtd.postproc import versus
from fdtd.validation import layered_reference, nec_ground, rod_reference
from fdtd.validation.case import Case, RowKeywords, Solver
from fdtd.validation.layered_reference import METAL, Stack
from fdtd.validation.nec_ground import LEVEL, PHI, SEGMENTS, THETA, Dipole
from fdtd.validation.spoils import Spoil

NEC2: RowKeywords = {"kind": "independent", "source": "NEC-2's Sommerfeld ground"}
SOMMERFELD: RowKeywords = {"kind": "exact", "source": "Sommerfeld's integrals"}
MOMENTS: RowKeywords = {"kind": "independent", "source": "Moments with Sommerfeld's integrals"}
RINGS: RowKeywords = {"kind": "independent", "source": "Finite differences in ρ and z"}
JUDGED_DB = 20  # below the peak
CLOSE_DIPOLES = {
    "just above soil": Dipole(7 * MHz, 13, 0.005, 0.001, LEVEL),
    "just beneath soil": Dipole(7 * MHz, 13, 0.005, -0.001, LEVEL, length=0.15),
    "deep in dry soil": Dipole(50 * MHz, 5, 0.002, -0.1, LEVEL, length=0.2),
}
# Hertz, permittivity, S/m, and the rod's depth in wavelengths.
RODS = {"average soil": (7 * MHz, 13, 0.005, 0.03), "wet soil": (1.8 * MHz, 20, 0.03, 0.01)}
# Permittivity, thickness at 10 GHz, and whether there is a backing.
SUBSTRATES = {
    "a thin substrate": (2.2, 0.8 * mm, True),
    "a dense substrate": (10.2, 1.5 * mm, True),
    "a substrate with two surface waves": (2.55, 7.5 * mm, True),
    "a substrate with no backing": (4.0, 1.6 * mm, False),
}


def on_ground(f: float, ground: fdtd.Ground, **parts: list[object]) -> fdtd.Simulation:
    return fdtd.Simulation(
        band=(0.85 * f, 1.15 * f),
        monitors=[fdtd.FarField([f])],
        boundaries=fdtd.Boundaries(z_min=ground),
        **parts,  # type: ignore[arg-type]
    )


def wire_dipole(dipole: Dipole) -> fdtd.Simulation:
    tip, start, end, other_tip = dipole.points(-0.5, -0.5 / SEGMENTS, 0.5 / SEGMENTS, 0.5)
    radius = dipole.radius * C0 / dipole.frequency
    return on_ground(
        dipole.frequency,
        fdtd.Ground(fdtd.Dielectric(dipole.permittivity, conductivity=dipole.conductivity)),
        objects=[fdtd.Wire([start, tip], radius), fdtd.Wire([end, other_tip], radius)],
        ports=[fdtd.LumpedPort(start, end)],
    )


def by_moments(dipole: Dipole, f: float) -> layered_reference.Dipole:
    """Of a level dipole, at any frequency."""
    wavelength = C0 / dipole.frequency
    soil = dipole.permittivity + dipole.conductivity / (2j * np.pi * f * EPS0)
    height, length = dipole.height * wavelength, dipole.length * wavelength
    stack = Stack(f, [(0, 1)], [(height, 1), (0, soil)])
    if height < 0:
        stack = Stack(f, [(-height, soil), (0, 1)], [(0, soil)])
    width = 4 * dipole.radius * wavelength
    return layered_reference.Dipole(stack, length, width, length / SEGMENTS)


def _impedance(name: str, ours: complex, theirs: complex, source: RowKeywords) -> Comparison:
    return Comparison(
        f"Impedance, {name}", ours, theirs, unit="Ω", tolerance=0.04, relative=True, **source
    )


def _pattern(
    name: str, result: Result, f: float, gain: np.ndarray, source: RowKeywords
) -> Comparison:
    """`gain` is (PHI, THETA), in dBi. The three cuts are laid end to end."""
    floor = gain.max() - 2 * JUDGED_DB
    return Comparison(
        f"Gain, {name}",
        np.maximum(result.far_field(f).gain_dbi(THETA, PHI[:, None]), floor).ravel(),
        np.maximum(gain, floor).ravel(),
        unit="dBi",
        tolerance=0.3,
        x=(THETA + 2 * PHI[:, None]).ravel(),
        x_label="θ + 2φ (°), for φ = 0, 45 and 90",
        judged=gain.ravel() > gain.max() - JUDGED_DB,
        **source,
    )


def against_nec(solve: Solver, start: str) -> list[Comparison]:
    rows = []
    for name, dipole in nec_ground.DIPOLES.items():
        if name.startswith(start):
            result, f = solve(wire_dipole(dipole)), dipole.frequency
            impedance, gain = nec_ground.stored(name)
            rows.append(_impedance(name, result.impedance(f), impedance, NEC2))
            rows.append(_pattern(name, result, f, gain, NEC2))
    return rows


def close_dipoles(solve: Solver) -> list[Comparison]:
    rows = []
    for name, dipole in CLOSE_DIPOLES.items():
        result, f = solve(wire_dipole(dipole)), dipole.frequency
        reference = by_moments(dipole, f)
        rows.append(_impedance(name, result.impedance(f), reference.impedance, MOMENTS))
        rows.append(_pattern(name, result, f, reference.gain_dbi(THETA, PHI[:, None]), MOMENTS))
    return rows


def low_over_the_sea(solve: Solver) -> list[Comparison]:
    """NEC-2's tables fail here: its resistance is a fifth too low."""
    dipole = Dipole(14 * MHz, 81, 5, 0.03, LEVEL)
    result, f = solve(wire_dipole(dipole)), dipole.frequency * np.linspace(0.96, 1.08, 7)
    impedance = np.array([by_moments(dipole, one).impedance for one in f])
    gain = by_moments(dipole, dipole.frequency).gain_dbi(THETA, PHI[:, None])
    return [
        *versus.impedance(
            f,
            result.impedance(f),
            impedance,
            frequency_tolerance=0.01,
            resistance_tolerance=0.04,
            **MOMENTS,
        ),
        _pattern("low over the sea", result, dipole.frequency, gain, MOMENTS),
    ]


def ground_rods(solve: Solver) -> list[Comparison]:
    rows = []
    for name, (f, permittivity, conductivity, depth) in RODS.items():
        height, depth, radius, gap = (C0 / f * x for x in (0.24, depth, 1e-4, 0.006))
        model = on_ground(
            f,
            fdtd.Ground(fdtd.Dielectric(permittivity, conductivity=conductivity)),
            objects=[
                fdtd.Wire([(0, 0, a), (0, 0, b)], radius) for a, b in ((gap, height), (0, -depth))
            ],
            ports=[fdtd.LumpedPort((0, 0, 0), (0, 0, gap))],
        )
        soil = permittivity + conductivity / (2j * np.pi * f * EPS0)
        reference = rod_reference.impedance(f, soil, height, depth, radius, gap)
        rows.append(_impedance(f"a rod in {name}", solve(model).impedance(f), reference, RINGS))
    return rows


def _substrate(name: str, f: float) -> tuple[fdtd.Ground, Stack]:
    permittivity, thickness, backed = SUBSTRATES[name]
    layers = [(thickness, fdtd.Dielectric(permittivity))]
    below = [(thickness, permittivity + 0j), (0, METAL if backed else 1)]
    return fdtd.Ground(fdtd.PEC if backed else fdtd.VACUUM, layers), Stack(f, [(0, 1)], below)


def element_on_substrates(solve: Solver) -> list[Comparison]:
    f, rows = 10 * GHz, []
    for name, (*_, backed) in SUBSTRATES.items():
        ground, stack = _substrate(name, f)
        result = solve(on_ground(f, ground, sources=[fdtd.PointSource((0, 0, 0), LEVEL)]))
        power, balance = stack.element_resistance() / 2, result.ground_balance(f)
        gain = 10 * np.log10(4 * np.pi * stack.intensity(THETA, PHI[:, None]) / power)
        radiated = stack.radiated_power()
        if not backed:
            radiated += replace(stack, above=stack.below, below=stack.above).radiated_power()
        share: RowKeywords = {"tolerance": 0.01, **SOMMERFELD}
        rows += [
            Comparison(
                f"Power, on {name}",
                balance.accepted,
                power,
                unit="W",
                tolerance=0.04,
                relative=True,
                **SOMMERFELD,
            ),
            Comparison(
                f"Radiated share, on {name}",
                balance.radiated / balance.accepted,
                radiated / power,
                **share,
            ),
            Comparison(
                f"Share in surface waves, on {name}",
                balance.surface_waves / balance.accepted,
                1 - radiated / power,
                **share,
            ),
            _pattern(f"on {name}", result, f, gain, SOMMERFELD),
        ]
    return rows


def printed_dipole(solve: Solver) -> list[Comparison]:
    name, centre, (length, width, gap) = (
        "a substrate with two surface waves",
        10 * GHz,
        (10.8 * mm, 0.3 * mm, 0.3 * mm),
    )
    arms = [
        fdtd.Box((side * gap / 2, -width / 2, 0), (side * length / 2, width / 2, 0), fdtd.PEC)
        for side in (-1, 1)
    ]
    port = fdtd.LumpedPort((-gap / 2, 0, 0), (gap / 2, 0, 0), width=(0, width, 0))
    model = on_ground(centre, _substrate(name, centre)[0], objects=[*arms], ports=[port])
    result = solve(replace(model, symmetry=fdtd.Symmetry(x="pec", y="pmc")))
    f = centre * np.linspace(0.91, 1.09, 7)
    dipoles = [layered_reference.Dipole(_substrate(name, x)[1], length, width, gap) for x in f]
    return [
        *versus.impedance(
            f,
            result.impedance(f),
            np.array([each.impedance for each in dipoles]),
            frequency_tolerance=0.01,
            resistance_tolerance=0.04,
            **MOMENTS,
        ),
        _pattern(
            "of a printed dipole", result, centre, dipoles[3].gain_dbi(THETA, PHI[:, None]), MOMENTS
        ),
    ]


def _other_ground(model: fdtd.Simulation) -> fdtd.Simulation:
    ground = model.boundaries.ground
    assert ground
    if isinstance(soil := ground.material, fdtd.Dielectric) and not ground.layers:
        permittivity, conductivity = (
            np.mean(x) / 3 for x in (soil.permittivity, soil.conductivity)
        )
        ground = replace(ground, material=fdtd.Dielectric(permittivity, conductivity=conductivity))
    ground = replace(ground, layers=[(0.8 * thickness, m) for thickness, m in ground.layers])
    return replace(model, boundaries=fdtd.Boundaries(z_min=ground))


POORER = Spoil("the soil has a third of its permittivity and conductivity", _other_ground)
THINNER = Spoil("the substrate is a fifth thinner", _other_ground)
CASES = [
    Case(
        "ground_upright",
        "Upright dipoles over soil and the sea.",
        partial(against_nec, start="upright"),
        True,
        POORER,
    ),
    Case(
        "ground_level",
        "Level dipoles over soil and water.",
        partial(against_nec, start="level"),
        spoil=POORER,
    ),
    Case(
        "ground_low_over_sea",
        "A dipole 0.03 wavelengths over the sea.",
        low_over_the_sea,
        spoil=POORER,
    ),
    Case(
        "ground_close_wires", "Dipoles just above the soil, and in it.", close_dipoles, spoil=POORER
    ),
    Case("ground_rods", "Monopoles that are fed against a ground rod.", ground_rods, spoil=POORER),
    Case(
        "substrate_element",
        "A current element on four infinite substrates.",
        element_on_substrates,
        spoil=THINNER,
    ),
    Case(
        "substrate_dipole",
        "A printed dipole on a grounded substrate.",
        printed_dipole,
        spoil=THINNER,
    ),
]
