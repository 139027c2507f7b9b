"""The models of large_models.py for openEMS, as a practised user would set them up.

python3 large_openems.py MODEL CELLS_PER_WAVELENGTH NANOSECONDS THREADS

They have the same symmetry as ours, lines that are fine only where the fields need it, the thirds
rule at the edges of sheets, a short pulse, and far-field boxes of one frequency with few samples.
Open faces have Mur's boundary, which is several times cheaper than its PML, except across a guide.
"""

import sys
from itertools import pairwise, product
from pathlib import Path

import numpy as np
from large_models import MODELS, best_match, edges, sweep

vars(np).update(float=float, int=int, complex=complex)  # openEMS 0.0.35 still uses them

from CSXCAD import ContinuousStructure  # noqa: E402
from openEMS import openEMS  # noqa: E402
from openEMS.nf2ff import nf2ff  # noqa: E402

C0 = 299792458e3  # mm/s
GROWTH = 1.4
HERE = str(Path.cwd())


class Axis:
    """Mesh lines along one axis. Of two that nearly meet, the first stays."""

    def __init__(self, largest):
        self.largest, self.fixed, self.spans, self.pairs = largest, [], [], []

    def limit(self, lo, hi, cell):
        self.spans.append((lo, hi, cell))
        return self

    def fix(self, positions, cell):
        for at in positions:
            if all(abs(at - other) > 0.55 * cell for other in self.fixed):
                self.fixed.append(at)
                self.limit(at, at, cell)
        return self

    def pair(self, one, other):
        """Two lines with none between them."""
        self.pairs.append(tuple(sorted((one, other))))
        return self.fix([one, other], abs(one - other))

    def magnetic_wall(self, cell):
        """At 0, since openEMS puts it between the first two lines."""
        return self.pair(-cell / 2, cell / 2)

    def thirds(self, rims, cell):
        """Each rim is its position, and +1 if the metal lies below that or -1 if above."""
        for at, outward in rims:
            self.pair(at - outward * cell / 3, at + outward * cell * 2 / 3)
        return self

    def lines(self):
        lo, hi, cell = np.array(self.spans).T[:, :, None]
        lines = [min(self.fixed)]
        for start, end in pairwise(sorted(self.fixed)):
            x = np.linspace(start, end, 2001)
            away = np.maximum(np.maximum(lo - x, x - hi), 0)
            size = np.minimum((cell + np.log(GROWTH) * away).min(axis=0), self.largest)
            count = np.r_[0, np.cumsum(np.diff(x) * 2 / (size[1:] + size[:-1]))]
            cells = 1 if (start, end) in self.pairs else max(1, int(np.ceil(count[-1] - 0.25)))
            lines += list(np.interp(np.linspace(0, count[-1], cells + 1)[1:], count, x))
        return np.array(lines)


class Model:
    def __init__(self, axes, faces, centre, half_width):
        """The cells of a PML are added outside the axes."""
        self.inner, self.lines = [axis.lines() for axis in axes], []
        for x, low, high in zip(self.inner, faces[::2], faces[1::2], strict=True):
            below, above = (np.arange(1, 9 if face == "PML_8" else 1) for face in (low, high))
            more = x[0] - (x[1] - x[0]) * below[::-1], x[-1] + (x[-1] - x[-2]) * above
            self.lines.append(np.r_[more[0], x, more[1]])
        self.solver = openEMS(NrTS=10**9, EndCriteria=0, MaxTime=NANOSECONDS * 1e-9)
        self.solver.SetCSX(structure := ContinuousStructure())
        self.solver.SetGaussExcite(centre, half_width)
        self.solver.SetBoundaryCond(faces)
        structure.GetGrid().SetDeltaUnit(1e-3)
        for name, each in zip("xyz", self.lines, strict=True):
            structure.GetGrid().SetLines(name, each)
        self.structure, self.metal = structure, structure.AddMetal("metal")

    def line(self, axis, position):
        return self.lines[axis][np.argmin(abs(self.lines[axis] - position))]

    def within(self, axis, lo, hi):
        """The first and last line of a span."""
        return self.lines[axis][(self.lines[axis] >= lo) & (self.lines[axis] <= hi)][[0, -1]]

    def sheets(self, pieces, z):
        for x0, x1, y0, y1 in pieces:
            self.metal.AddBox([x0, y0, z], [x1, y1, z], priority=10)

    def laminate(self, outline, height, **material):
        x0, x1, y0, y1 = outline
        self.structure.AddMaterial("laminate", **material).AddBox([x0, y0, 0], [x1, y1, height])

    def probes(self, planes, height):
        """Voltages across the middle of a guide, at these z."""
        x = self.lines[0][1]
        for n, z in enumerate(planes):
            self.structure.AddProbe(f"u{n}", p_type=0).AddBox([x, 0, z], [x, height, z])

    def far_field(self, frequency, mirror=(0,) * 6, omit=()):
        """A box two cells inside the open faces, or on the walls that `mirror` marks 1 or 2."""
        inset = [{0: 2, 1: 0, 2: 1}[kind] for kind in mirror]
        lo = [x[n] for x, n in zip(self.inner, inset[::2], strict=True)]
        hi = [x[-3] for x in self.inner]
        directions = [not kind and face not in omit for face, kind in enumerate(mirror)]
        return nf2ff(
            self.structure,
            "far",
            lo,
            hi,
            frequency=[frequency],
            directions=directions,
            mirror=list(mirror),
            opt_resolution=[C0 / frequency / 15] * 3,
        )

    def run(self):
        self.solver.Run(HERE, verbose=0, numThreads=THREADS)


def rims(pieces, axis):
    """The edges of rectangles that are normal to an axis, less those that other metal covers."""
    found = []
    for piece in pieces:
        spans = piece[:2], piece[2:]
        for at, outward in zip(spans[axis], (-1, 1), strict=True):
            along = np.linspace(*spans[1 - axis], 41)[1:-1]
            x, y = (at + outward * 1e-6, along)[:: 1 - 2 * axis]
            covered = [(x >= p.x0) & (x <= p.x1) & (y >= p.y0) & (y <= p.y1) for p in pieces]
            if not np.any(covered, axis=0).all():
                found.append((at, outward))
    return found


def spectrum(probe, f):
    time, voltage = np.loadtxt(probe, comments="%").T
    return np.exp(-2j * np.pi * np.outer(f, time)) @ voltage


def guided_waves(f, phase=None):
    """The forward and backward wave at the second of three probes that are `phase` apart."""
    before, middle, after = (spectrum(f"u{n}", f) for n in range(3))
    if phase is None:
        phase = np.arccos(((before + after) / (2 * middle)).real)
    difference = (before - after) / (2j * np.sin(phase))
    return (middle + difference) / 2, (middle - difference) / 2


def reflection(port, f):
    port.CalcPort(HERE, f)
    return port.uf_ref / port.uf_inc


def board(sizes):
    air, top, radius = C0 / sizes.band[1] / RESOLUTION, sizes.height, sizes.via_radius
    cell, fine, margin = air / sizes.permittivity**0.5, sizes.edge_cell * 20 / RESOLUTION, 15
    outline, strips = sizes.outline, sizes.strips()
    x, y, z = Axis(air), Axis(air), Axis(air)
    x.fix([-sizes.feed_x, sizes.feed_x], 2 * fine)
    # A via gets lines through its centre and on its rim, unless they would leave slivers of cells.
    across = np.linspace(-radius, radius, 2 * max(1, round(radius / fine)) + 1)
    for n, axis in enumerate((x, y)):
        axis.thirds([rim for rim in rims(strips, n) if abs(rim[0]) != sizes.feed_x], fine)
        for via in sizes.shorts:
            axis.fix(via[n] + across, 1.5 * min(fine, across[1] - across[0]))
        lo, hi = outline[2 * n : 2 * n + 2]
        axis.limit(lo, hi, cell).fix([lo, hi], cell / 2).fix([lo - margin, hi + margin], air)
    y.thirds([(sizes.pours[0].y1, 1), (sizes.pours[1].y0, -1)], 2 * fine)
    layers = max(2, round(top / fine))
    z.fix(np.linspace(0, top, layers + 1), top / layers).fix([top + margin], air)
    model = Model((x, y, z), ["MUR"] * 4 + ["PEC", "MUR"], 2.5e9, 2e9)
    model.laminate(outline, top, epsilon=sizes.permittivity, kappa=sizes.conductivity)
    model.sheets([*strips, *sizes.pours], top)
    for via in sizes.shorts:
        reach = max(abs(model.line(n, via[n] + by) - via[n]) for n in (0, 1) for by in across)
        model.metal.AddCylinder([*via, 0], [*via, top], 1.001 * reach, priority=10)
    for at_x, at_y in sizes.stitches:  # these need no lines of their own
        via = model.line(0, at_x), model.line(1, at_y)
        model.metal.AddCylinder([*via, 0], [*via, top], radius, priority=10)
    lo, hi = model.within(1, strips[-1].y0, strips[-1].y1)
    first, second = (
        model.solver.AddLumpedPort(n, 50, [at, lo, 0], [at, hi, top], "z", int(n == 1), priority=5)
        for n, at in ((1, -sizes.feed_x), (2, sizes.feed_x))
    )
    model.run()
    f = sweep(sizes.band)
    for port in first, second:
        port.CalcPort(HERE, f)
    return edges(f, second.uf_ref / first.uf_inc, 10)


def iris_filter(sizes):
    """The fields do not vary with the height, so two cells of it are enough.

    The irises are solid and have lines on their faces.
    """
    cell, wall = C0 / sizes.band[1] / RESOLUTION, sizes.width / 2
    fine, end = cell / 4, sizes.starts[-1] + sizes.thickness
    x = Axis(cell).magnetic_wall(cell / 2).fix([wall], cell)
    for opening in sorted(set(sizes.openings), reverse=True):
        x.fixed.append(opening / 2)
        x.limit(opening / 2, opening / 2, fine)
    y = Axis(sizes.height).fix(np.linspace(0, sizes.height, 3), sizes.height / 2)
    z = Axis(cell).fix([*sizes.starts, *(sizes.starts + sizes.thickness)], fine)
    planes = [-28, -22, -16, end + 16]
    z.fix([*planes, -32, -34, end + 19], cell)
    model = Model((x, y, z), ["PMC", "PEC", "PEC", "PEC", "PML_8", "PML_8"], 10e9, 2e9)
    for opening, start in zip(sizes.openings, sizes.starts, strict=True):
        corner = [wall, sizes.height, start + sizes.thickness + 1e-3]
        model.metal.AddBox([opening / 2 - 1e-3, 0, start - 1e-3], corner)
    source = model.structure.AddExcitation("source", exc_type=0, exc_val=[0, 1, 0])
    source.SetWeightFunction(["0", f"cos(pi*x/{sizes.width})", "0"])
    source.AddBox([0, 0, model.line(2, -32)], [wall, sizes.height, model.line(2, -32)])
    model.probes(planes, sizes.height)
    model.run()
    f = sweep(sizes.band)
    beta = np.pi * np.sqrt((2 * f / C0) ** 2 - sizes.width**-2)
    return edges(f, spectrum("u3", f) / guided_waves(f, beta * (planes[1] - planes[0]))[0], 3)


def horn(sizes):
    cell, guide, throat = C0 / sizes.band[1] / RESOLUTION, sizes.guide_radius, -sizes.length
    wall, margin = max(sizes.wall, 1.2 * cell), 7.5 + 2 * cell  # a thinner staircase would leak
    side, fine = sizes.radius + wall + margin, 0.7 * cell
    x = Axis(cell).magnetic_wall(fine).limit(0, guide, fine).fix([side], cell)
    y = Axis(cell).fix([0], fine).limit(0, guide, fine).fix([side], cell)
    step = round(6 / cell) * cell
    planes, launch = throat - 20 - step * np.array([2, 1, 0]), throat - 40 - 2 * step
    z = Axis(cell).fix([*planes, launch, launch - 2 * cell, 0, margin], cell)
    model = Model((x, y, z), ["PMC", "MUR", "PEC", "MUR", "PML_8", "MUR"], 10e9, 2.5e9)
    # The wall is built of whole cells. A solid of revolution, of which openEMS tests each edge
    # apart, gets a rough inside that binds a surface wave and costs several dB.
    for (x0, x1), (y0, y1) in product(*map(pairwise, model.inner[:2])):
        radius = np.hypot(x0 + x1, y0 + y1) / 2
        ends = np.interp([radius - wall, radius], [guide, sizes.radius], [throat, 0], left=-1e4)
        z0, z1 = (model.line(2, end) for end in ends)
        if z0 < z1:
            lo, hi = np.array([x0, y0, z0]) - 1e-3, np.array([x1, y1, z1]) + 1e-3
            model.metal.AddBox(lo, hi, priority=10)
    source = model.structure.AddExcitation("source", exc_type=0, exc_val=[0, 1, 0])
    source.SetWeightFunction(["0", f"cos(pi*x/{2 * guide})*(rho<{guide})", "0"])
    source.AddBox([0, 0, launch], [guide, guide, launch])
    model.probes(planes, model.line(1, guide))
    box = model.far_field(sizes.frequency, (2, 0, 1, 0, 0, 0), omit=[4])
    model.run()
    forward, backward = guided_waves([sizes.frequency])
    directivity = box.CalcNF2FF(HERE, sizes.frequency, [0], [0]).Dmax[0]
    return [10 * np.log10(directivity), abs(backward / forward)[0]]


def patch_array(sizes):
    air, top = C0 / sizes.band[1] / RESOLUTION, sizes.height
    cell, copper, outline = air / sizes.permittivity**0.5, sizes.copper(), sizes.outline
    fine, margin = min(cell / 3, 0.6 * sizes.link_width), 7.5 + 2 * air
    x = Axis(air).fix([sizes.feed_x], fine).thirds(rims(copper, 0), fine)
    x.limit(outline.x0, outline.x1, cell).fix(outline[:2], cell)
    x.fix([outline.x0 - margin, outline.x1 + margin], air)
    y = Axis(air).magnetic_wall(fine)
    y.thirds([rim for rim in rims(copper, 1) if rim[0] > 0], fine)
    y.limit(0, outline.y1, cell).fix([outline.y1], cell).fix([outline.y1 + margin], air)
    layers = max(2, round(top / fine))
    z = Axis(air).fix(np.linspace(0, top, layers + 1), top / layers).fix([top + margin], air)
    model = Model((x, y, z), ["MUR", "MUR", "PMC", "MUR", "PEC", "MUR"], 10e9, 5e9)
    model.laminate(outline, top, epsilon=sizes.permittivity)
    model.sheets(copper, top)
    lo, hi = model.within(1, 0, sizes.line / 2)
    ends = [sizes.feed_x, lo, 0], [sizes.feed_x, hi, top]
    port = model.solver.AddLumpedPort(1, 100, *ends, "z", 1, priority=5)  # half of one of 50 Ω
    box = model.far_field(sizes.frequency, (0, 0, 2, 0, 1, 0))
    model.run()
    f = sweep(sizes.band)
    directivity = box.CalcNF2FF(HERE, sizes.frequency, sizes.elevations, [0]).Dmax[0]
    # openEMS counts the power of the image under the ground too.
    return [best_match(f, reflection(port, f)), 10 * np.log10(2 * directivity)]


def handset(sizes):
    air, gap = C0 / sizes.band[1] / RESOLUTION, sizes.gap
    cell, fine = air / sizes.permittivity**0.5, (gap.x1 - gap.x0) / 2 * min(20 / RESOLUTION, 1)
    axes = [Axis(air).thirds(rims(sizes.copper[::-1], n), fine) for n in (0, 1)]
    axes.append(Axis(air).fix([0], fine))
    for axis, centre in zip(axes, sizes.centre, strict=True):
        lo, hi = centre - sizes.radius, centre + sizes.radius
        axis.limit(lo, hi, 2 * cell).fix(
            [lo - sizes.margin, max(hi, *axis.fixed) + sizes.margin], air
        )
    # The wave dies away within the head, so only the side towards the antenna needs its cells.
    ground, face = sizes.copper[0], sizes.centre[2] + sizes.radius
    axes[0].limit(ground.x0, ground.x1, cell)
    axes[1].limit(ground.y0, ground.y1, cell)
    axes[2].limit(face - sizes.depth, face, cell)
    model = Model(axes, ["MUR"] * 6, sizes.frequency / 0.9, sizes.frequency)
    tissue = {"epsilon": sizes.permittivity, "kappa": sizes.conductivity}
    model.structure.AddMaterial("head", **tissue).AddSphere(sizes.centre, sizes.radius)
    model.sheets(sizes.copper, 0)
    lo, hi = model.within(0, gap.x0, gap.x1)
    start, end = model.within(1, -np.inf, gap.y0)[1], model.within(1, gap.y1, np.inf)[0]
    port = model.solver.AddLumpedPort(1, 50, [lo, start, 0], [hi, end, 0], "y", 1, priority=5)
    box = model.far_field(sizes.frequency)
    model.run()
    f = sweep(sizes.band)
    matched = best_match(f, reflection(port, f))
    port.CalcPort(HERE, np.array([sizes.frequency]))
    radiated = box.CalcNF2FF(HERE, sizes.frequency, [0], [0]).Prad[0]
    return [matched, 10 * np.log10(radiated / port.P_acc[0])]


if __name__ == "__main__":
    RESOLUTION, NANOSECONDS = map(float, sys.argv[2:4])
    THREADS = int(sys.argv[4])
    kind, sizes = MODELS[sys.argv[1]]
    print("\nanswer:", *globals()[kind](sizes))
