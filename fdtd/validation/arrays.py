"""Unit cells at an angle, and finite arrays that are driven with weights."""

from dataclasses import replace
from typing import Literal

import numpy as np

import fdtd
from fdtd import C0, PEC, Box, Comparison, GHz, Simulation, mm
from fdtd.model.shape import Shape
from fdtd.postproc.analytic import periodic
from fdtd.validation import spoils
from fdtd.validation.case import Case, RowKeywords, Solver

ON_GROUND = fdtd.Boundaries("periodic", z_min="pec", z_max="cpml")
ENERGY: RowKeywords = {"kind": "exact", "source": "Conservation of energy"}
MOMENTS: RowKeywords = {"kind": "independent", "source": "Spectral moment method"}
_SLAB_WAVES: tuple[tuple[float, float, Literal["TE", "TM"]], ...] = (
    (0, 0, "TE"),
    (30, 200, "TM"),
    (45, 90, "TE"),
    (60, 0, "TM"),
    (70, 35, "TE"),
    (70, 125, "TM"),
)


def oblique_slab(solve: Solver) -> list[Comparison]:
    rows, f = [], np.linspace(4, 6, 41) * GHz
    for theta, phi, polarization in _SLAB_WAVES:
        t, p = np.radians([theta, phi])
        way = np.array([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), -np.cos(t)])
        field = np.array([-np.sin(p), np.cos(p), 0])
        field = field if polarization == "TE" else np.cross(field, way)
        result = solve(
            Simulation(
                band=(f[0], f[-1]),
                objects=[Box((0, 0, -10 * mm), (3 * mm, 3 * mm, 0), fdtd.Dielectric(4))],
                sources=[fdtd.PlaneWave(tuple(way), tuple(field))],
                boundaries=fdtd.Boundaries("periodic", z_min="cpml", z_max="cpml"),
            )
        )
        exact = periodic.slab(f, theta, 4, 10 * mm, polarization)
        for name, reference in zip(("reflection", "transmission"), exact, strict=True):
            rows.append(
                Comparison(
                    f"Complex {name}, {polarization} at θ = {theta}°, φ = {phi}°",
                    getattr(result, name)(f),
                    reference,
                    tolerance=0.01,
                    kind="exact",
                    source="Fresnel",
                    x=f / GHz,
                    x_label="f (GHz)",
                )
            )
    return rows


def parallel_plates(solve: Solver) -> list[Comparison]:
    """Beyond 48.6° there is a grating lobe."""
    f, depth, side = 10 * GHz, 15 * mm, 2 * mm
    pitch, angles = 0.5714 * C0 / f, np.arange(0, 46, 5.0)
    result = solve(
        Simulation(
            band=(0.98 * f, 1.02 * f),
            objects=[Box((x, 0, -depth), (x, side, 0), PEC) for x in (0, pitch)],
            ports=[fdtd.WaveguidePort((0, 0, -depth), (pitch, side, -depth), "+z")],
            boundaries=fdtd.Boundaries(
                x_min="periodic", x_max="periodic", y_min="pec", y_max="pec"
            ),
            scan=((0, 20, 40, 45, 60), 0),
        )
    )
    lobes = result.at_angle(60).floquet_orders(f)
    return [
        Comparison(
            "|Γ| in the H-plane",
            abs(result.scan_reflection(f, angles)),
            periodic.parallel_plate_reflection(f, angles, pitch),
            tolerance=0.01,
            kind="exact",
            source="Closed form for thin plates",
            x=angles,
            x_label="θ (°)",
        ),
        Comparison(
            "Power in the beam and the grating lobe at 60°",
            sum(order.power for order in lobes),
            1 - abs(result.scan_reflection(f, 60)) ** 2,
            tolerance=0.003,
            **ENERGY,
        ),
    ]


def printed_dipoles(solve: Solver) -> list[Comparison]:
    """The strips load the surface wave, so the array goes blind a little before the bare slab's."""
    f = 10 * GHz
    cell, length, width, height, gap = np.array([0.5, 0.39, 0.002, 0.19, 0.02]) * C0 / f
    array = periodic.PrintedArray((cell, cell), (length, width), height, 2.55, terms=(9, 1))
    arm = Box((gap / 2, -width / 2, height), (length / 2, width / 2, height), PEC)
    slab = Box((-cell / 2, -cell / 2, 0), (cell / 2, cell / 2, height), fdtd.Dielectric(2.55))
    result = solve(
        Simulation(
            band=(0.995 * f, 1.005 * f),
            objects=[slab, arm, arm.mirror("x")],
            ports=[
                fdtd.LumpedPort((-gap / 2, 0, height), (gap / 2, 0, height), width=(0, width, 0))
            ],
            boundaries=ON_GROUND,
            scan=((42, 49), 0),
        )
    )
    angles = np.linspace(42, 49, 141)
    blind = angles[result.element_gain_dbi(f, angles).argmin()]
    pole = array.surface_wave_angle(f)
    near = pole + np.array([-1, -0.5, 0])  # the conductance has a double zero
    bowl = np.polyfit(near, [(1 / array.gap_impedance(f, t, 0, gap)).real for t in near], 2)
    return [
        Comparison(
            "Blind angle",
            blind,
            pole,
            unit="°",
            tolerance=1,
            kind="approximate",
            source="The surface wave of the bare slab",
        ),
        Comparison(
            "Blind angle, with the strips",
            blind,
            -bowl[1] / (2 * bowl[0]),
            unit="°",
            tolerance=0.3,
            **MOMENTS,
        ),
    ]


def _sloping_dipole(pitch: float) -> Simulation:
    """It has no symmetry that could hide an error."""
    centre, way = np.array([0.45, 0.5, 0.5]) * pitch, np.array([0.8, 0.5, 0.33])
    near, far = 0.02 * pitch * way, 0.44 * pitch * way
    return Simulation(
        band=(2.8 * GHz, 3.2 * GHz),
        objects=[
            Box((0, 0, 0), (pitch, pitch, 0.1 * pitch), fdtd.Dielectric(2.2, 0.01)),
            *(fdtd.Wire([centre + s * near, centre + s * far], 0.1 * mm) for s in (1, -1)),
        ],
        ports=[fdtd.LumpedPort(tuple(centre - near), tuple(centre + near))],
        boundaries=ON_GROUND,
    )


def supercell(solve: Solver) -> list[Comparison]:
    """Three cells between plain periodic faces, on the mesh of the one repeated."""
    pitch, f = 45 * mm, np.linspace(2.8, 3.2, 5) * GHz
    angles = np.degrees(np.arcsin(C0 / f / (3 * pitch)))
    cell = replace(_sloping_dipole(pitch), scan=(angles, 0))
    scanned = solve(cell)
    x, y, z = scanned.layout.mesh
    shifts, (port,) = [(n * pitch, 0, 0) for n in range(3)], cell.ports
    assert isinstance(port, fdtd.LumpedPort)
    three = replace(
        cell,
        objects=[o.translate(s) for s in shifts for o in cell.objects if isinstance(o, Shape)],
        ports=[
            fdtd.LumpedPort(tuple(np.add(port.start, s)), tuple(np.add(port.end, s)))
            for s in shifts
        ],
        mesh=fdtd.Mesh((*x, *(x[1:] + pitch), *(x[1:] + 2 * pitch)), tuple(y), tuple(z)),
        scan=None,
    )
    return [
        Comparison(
            "Active reflection at 120° a cell",
            scanned.scan_reflection(f).diagonal(),
            solve(three).active_reflection(f, np.exp(-2j * np.pi * np.arange(3) / 3))[:, 0],
            tolerance=0.002,
            kind="exact",
            source="A supercell of three",
            x=f / GHz,
            x_label="f (GHz)",
        )
    ]


def weighted_array(solve: Solver) -> list[Comparison]:
    model, f = fdtd.scenario("phased_array").build(), np.linspace(240e6, 360e6, 13)
    weights = np.array([0.6, 1, 1, 0.6]) * np.exp(-1.5j * np.arange(4))
    apart, together = solve(model), solve(replace(model, weights=weights))
    notes: RowKeywords = {"kind": "exact", "source": "One run for each port"}
    phi = np.arange(0, 181, 5.0)
    return [
        Comparison(
            "Active reflection of the second dipole",
            together.active_reflection(f)[:, 1],
            apart.active_reflection(f, weights)[:, 1],
            tolerance=0.002,
            x=f / GHz,
            x_label="f (GHz)",
            **notes,
        ),
        Comparison(
            "Realized gain in the H-plane",
            together.far_field(300e6).realized_gain_dbi(90, phi),
            apart.far_field(300e6, weights=weights).realized_gain_dbi(90, phi),
            unit="dBi",
            tolerance=0.1,
            x=phi,
            x_label="φ (°)",
            **notes,
        ),
    ]


def _turned_scan(model: Simulation) -> Simulation:
    return replace(model, scan=(model.scan[0], model.scan[1] + 20)) if model.scan else model


CASES = [
    Case(
        "oblique_slab",
        "A slab under plane waves from 0° to 70°, in both polarizations and at any azimuth.",
        oblique_slab,
        spoil=spoils.DENSER,
    ),
    Case(
        "parallel_plate_array",
        "An infinite array of thin parallel plates, scanned in the H-plane.",
        parallel_plates,
        quick=True,
        spoil=spoils.added(
            "a thin window covers the array",
            lambda model: Box((0, 0, 0), (*model.ports[0].bounds[1, :2], mm), fdtd.Dielectric(3)),
        ),
    ),
    Case(
        "printed_dipole_array",
        "Where an infinite array of printed dipoles goes blind.",
        printed_dipoles,
        spoil=spoils.denser(1.03),
    ),
    Case(
        "scanned_supercell",
        "A scanned cell of sloping dipoles, against three cells in a row.",
        supercell,
        spoil=spoils.Spoil("the plane of the scan is turned by 20°", _turned_scan),
    ),
    Case(
        "weighted_array",
        "Four dipoles driven with weights in one run, against a run for each.",
        weighted_array,
        spoil=spoils.CUT_SHORT.where("with weights", lambda model: model.weights is not None),
    ),
]
