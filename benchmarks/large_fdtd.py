"""The models of large_models.py, as a user of this solver would write and run them.

python benchmarks/large_fdtd.py MODEL CELLS_PER_WAVELENGTH [--no-error-estimate] [--threads N]
"""

import argparse
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from large_models import (
    MODELS,
    Array,
    Board,
    Filter,
    Handset,
    Horn,
    Rectangle,
    best_match,
    edges,
    sweep,
)

import fdtd
from fdtd import PEC, Box, mm

Run = Callable[[fdtd.Simulation], fdtd.Result]


def at(x: float, y: float, z: float) -> tuple[float, float, float]:
    return x * mm, y * mm, z * mm


def sheet(piece: Rectangle, z: float) -> Box:
    return Box(at(piece.x0, piece.y0, z), at(piece.x1, piece.y1, z), PEC)


def slab(outline: Rectangle, height: float, material: fdtd.Dielectric) -> Box:
    return Box(at(outline.x0, outline.y0, 0), at(outline.x1, outline.y1, height), material)


def board(sizes: type[Board], run: Run) -> list[float]:
    top, laminate = sizes.height, fdtd.Dielectric(sizes.permittivity, 0, sizes.conductivity)
    copper = [sheet(piece, top) for piece in (*sizes.strips(), *sizes.pours)]
    vias = [
        fdtd.Cylinder(at(x, y, 0), at(x, y, top), sizes.via_radius * mm, PEC)
        for x, y in (*sizes.shorts, *sizes.stitches)
    ]
    ports = [
        fdtd.LumpedPort(
            at(x, sizes.tap, 0), at(x, sizes.tap, top), width=at(0, sizes.width, 0), excite=x < 0
        )
        for x in (-sizes.feed_x, sizes.feed_x)
    ]
    objects = [slab(sizes.outline, top, laminate), *copper, *vias]
    result = run(
        fdtd.Simulation(sizes.band, objects, ports, boundaries=fdtd.Boundaries(z_min="pec"))
    )
    f = sweep(sizes.band)
    return edges(f, result.s(f)[:, 1, 0], 10)


def iris_filter(sizes: type[Filter], run: Run) -> list[float]:
    x, y, thickness = sizes.width / 2, sizes.height / 2, sizes.thickness
    vanes = [
        Box(at(opening / 2, -y, z), at(x, y, z + thickness), PEC)
        for opening, z in zip(sizes.openings, sizes.starts, strict=True)
    ]
    first, last = -20, sizes.starts[-1] + thickness + 20
    simulation = fdtd.Simulation(
        band=sizes.band,
        objects=[*vanes, *(vane.mirror("x") for vane in vanes)],
        ports=[
            fdtd.WaveguidePort(at(-x, -y, first), at(x, y, first), "+z"),
            fdtd.WaveguidePort(at(-x, -y, last), at(x, y, last), "-z", excite=False),
        ],
        boundaries=fdtd.Boundaries("pec", z_min="cpml", z_max="cpml"),
        domain=(at(-x, -y, first), at(x, y, last)),
        symmetry=fdtd.Symmetry(x="pmc", y="pec"),
    )
    f = sweep(sizes.band)
    return edges(f, run(simulation).s(f)[:, 1, 0], 3)


def horn(sizes: type[Horn], run: Run) -> list[float]:
    guide, back = sizes.guide_radius, -sizes.length - sizes.guide_length
    stations = np.array([(back, guide), (-sizes.length, guide), (0, sizes.radius)]) * mm
    half = 1.1 * guide
    simulation = fdtd.Simulation(
        band=sizes.band,
        objects=[fdtd.CircularShell(stations, thickness=sizes.wall * mm)],
        ports=[fdtd.WaveguidePort(at(-half, -half, back), at(half, half, back), "+z")],
        monitors=[fdtd.FarField([sizes.frequency])],
        symmetry=fdtd.Symmetry(x="pmc", y="pec"),
    )
    result = run(simulation)
    directivity = result.far_field(sizes.frequency).directivity_dbi(0, 0)
    return [directivity, abs(result.s(sizes.frequency)[0, 0])]


def patch_array(sizes: type[Array], run: Run) -> list[float]:
    top, x = sizes.height, sizes.feed_x
    half = [sheet(piece, top) for piece in sizes.copper()]
    simulation = fdtd.Simulation(
        band=sizes.band,
        objects=[
            slab(sizes.outline, top, fdtd.Dielectric(sizes.permittivity)),
            *half,
            *(piece.mirror("y") for piece in half if piece.lo[1] > 0),
        ],
        ports=[fdtd.LumpedPort(at(x, 0, 0), at(x, 0, top), width=at(0, sizes.line, 0))],
        monitors=[fdtd.FarField([sizes.frequency])],
        boundaries=fdtd.Boundaries(z_min="pec"),
        symmetry=fdtd.Symmetry(y="pmc"),
    )
    result, f = run(simulation), sweep(sizes.band)
    directivity = result.far_field(sizes.frequency).directivity_dbi(sizes.elevations, 0).max()
    return [best_match(f, result.s(f)[:, 0, 0]), directivity]


def handset(sizes: type[Handset], run: Run) -> list[float]:
    tissue, gap = fdtd.Dielectric(sizes.permittivity, 0, sizes.conductivity), sizes.gap
    x, width = (gap.x0 + gap.x1) / 2, at(gap.x1 - gap.x0, 0, 0)
    simulation = fdtd.Simulation(
        band=sizes.band,
        objects=[
            fdtd.Sphere(at(*sizes.centre), sizes.radius * mm, tissue),
            *(sheet(piece, 0) for piece in sizes.copper),
        ],
        ports=[fdtd.LumpedPort(at(x, gap.y0, 0), at(x, gap.y1, 0), width=width)],
        monitors=[fdtd.FarField([sizes.frequency])],
    )
    result, f = run(simulation), sweep(sizes.band)
    efficiency = result.far_field(sizes.frequency).efficiency
    return [best_match(f, result.s(f)[:, 0, 0]), 10 * np.log10(efficiency)]


KINDS = {each.__name__: each for each in (board, iris_filter, horn, patch_array, handset)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=MODELS)
    parser.add_argument("resolution", type=float)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--no-error-estimate", dest="estimate", action="store_false")
    options = parser.parse_args()

    def run(simulation: fdtd.Simulation) -> fdtd.Result:
        meshed = replace(simulation, mesh=fdtd.AutoMesh(options.resolution))
        return meshed.run(threads=options.threads, estimate_error=options.estimate)

    kind, sizes = MODELS[options.model]
    print("\nanswer:", *KINDS[kind](sizes, run))


if __name__ == "__main__":
    main()
