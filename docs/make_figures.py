"""Draws the manual's figures from real runs: `python docs/make_figures.py [NAME ...]`.

The figures of validation.md come from `fdtd validate` instead.
"""

import io
import sys
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D
from PIL import Image
from scipy.interpolate import RectBivariateSpline

import fdtd
from fdtd import PEC, VACUUM, Box, GHz, materials, mm
from fdtd.postproc import plots
from fdtd.postproc.analytic import array_design, arrays, dipole, hallen

FOLDER = Path(__file__).with_name("figures")


def bow_tie() -> fdtd.Simulation:
    outline = [(1, -1), (30, -15), (30, 15), (1, 1)]
    arm = fdtd.Polygon([(x * mm, y * mm) for x, y in outline], PEC)
    return fdtd.Simulation(
        band=(1.5 * GHz, 3 * GHz),
        objects=[arm, arm.mirror("x")],
        ports=[fdtd.LumpedPort((-1 * mm, 0, 0), (1 * mm, 0, 0), width=(0, 2 * mm, 0))],
    )


def inset_patch() -> fdtd.Simulation:
    h = 1.6 * mm
    return fdtd.Simulation(
        band=(2 * GHz, 3 * GHz),
        objects=[
            Box((-30 * mm, -28 * mm, 0), (25 * mm, 28 * mm, h), materials.FR4),
            Box((-30 * mm, -28 * mm, 0), (25 * mm, 28 * mm, 0), PEC),
            Box((-14.5 * mm, -19 * mm, h), (14.5 * mm, 19 * mm, h), PEC),
            Box((-14.5 * mm, -3 * mm, h), (-6 * mm, 3 * mm, h), VACUUM),
            Box((-30 * mm, -1.5 * mm, h), (-6 * mm, 1.5 * mm, h), PEC),
        ],
        ports=[fdtd.LumpedPort((-30 * mm, 0, 0), (-30 * mm, 0, h), width=(0, 3 * mm, 0))],
    )


def shapes() -> Figure:
    helix = fdtd.Wire.helix((0, 0, 3 * mm), 20 * mm, 28 * mm, 4, 0.5 * mm)
    start = helix.points[0]
    models = {
        "Box": inset_patch(),
        "Polygon": bow_tie(),
        "RectangularShell": fdtd.scenario("horn").build(gain_dbi=15),
        "Wire.helix and Disc": fdtd.Simulation(
            band=(2 * GHz, 3 * GHz),
            objects=[fdtd.Disc((0, 0, 0), 50 * mm, PEC), helix],
            ports=[fdtd.LumpedPort((start[0], start[1], 0), start)],
        ),
    }
    figure, axes = plt.subplots(1, 4, figsize=(10, 2.8))
    for ax, (title, model) in zip(axes, models.items(), strict=True):
        model.check().plot_3d(ax=ax)
        ax.set_axis_off()
        ax.set_title(title)
        ax.set_anchor("N")
        if legend := ax.get_legend():
            legend.remove()
    return figure


def mesh() -> Figure:
    feed = fdtd.Refinement((-3 * mm, -3 * mm, 0), (3 * mm, 3 * mm, 0), (0.4 * mm, 0.4 * mm, None))
    meshes = {"Default": fdtd.AutoMesh(), "Refined at the feed": fdtd.AutoMesh(refinements=[feed])}
    figure, axes = plt.subplots(1, 2, figsize=(10, 3.8))
    for ax, (title, lines) in zip(axes, meshes.items(), strict=True):
        preview = replace(bow_tie(), mesh=lines).check()
        preview.plot("z", zoom="model", ax=ax)
        ax.set_title(f"{title}: {preview.cells:,} cells")
    return figure


def port() -> Figure:
    a, b, back = 22.86 * mm, 10.16 * mm, -30 * mm
    guide = fdtd.Simulation(
        band=(8.2 * GHz, 12.4 * GHz),
        objects=[fdtd.RectangularShell([(back, a, b), (0, a, b)])],
        ports=[fdtd.WaveguidePort((-a / 2, -b / 2, back), (a / 2, b / 2, back), "+z")],
        monitors=[fdtd.FarField([10 * GHz])],
    )
    figure, ax = plt.subplots(figsize=(6.5, 5))
    guide.check().plot("y", ax=ax)
    return figure


def loss_tangent() -> Figure:
    band = (1 * GHz, 6 * GHz)
    f = np.geomspace(0.2 * GHz, 30 * GHz, 200)
    permittivity = materials.FR4.response(band).permittivity_at(f)[:, 0]
    curves = [
        ("Relative permittivity", permittivity.real, 4.4),
        ("Loss tangent", -permittivity.imag / permittivity.real, 0.02),
    ]
    figure, axes = plt.subplots(1, 2, figsize=(8, 2.8))
    for ax, (label, simulated, stated) in zip(axes, curves, strict=True):
        ax.axvspan(band[0] / GHz, band[1] / GHz, color="0.92", label="Band")
        ax.axhline(stated, color="0.3", linestyle="--", label="Stated")
        ax.semilogx(f / GHz, simulated, label="Simulated")
        ax.set(xlabel="Frequency (GHz)", ylabel=label)
        ax.xaxis.set_major_formatter("{x:g}")
    axes[0].legend()
    return figure


def project(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Right, up and towards the eye, along a last axis, in a view with +z to the right and x up."""
    turn, tilt = np.radians(24), np.radians(14)
    right = z * np.cos(turn) - y * np.sin(turn)
    near = z * np.sin(turn) + y * np.cos(turn)
    up = x * np.cos(tilt) - near * np.sin(tilt)
    return np.stack([right, up, x * np.sin(tilt) + near * np.cos(tilt)], axis=-1)


def horn() -> Figure:
    """The README's picture: a horn cut open along its H-plane, its field there, and its pattern."""
    f = 10 * GHz
    model = fdtd.scenario("horn").build(gain_dbi=17)
    result = replace(
        model,
        monitors=[fdtd.FarField([f]), fdtd.FieldPlane([f], "y")],
        domain=((-0.085, None, None), (0.085, None, 0.15)),
    ).run()
    fields, pattern = result.fields(f), result.far_field(f)
    figure, ax = plt.subplots(figsize=(10, 3.9), facecolor="#0d1321")
    ax.set(aspect="equal")
    ax.set_axis_off()

    # The far half of the walls.
    stations = model.objects[0].stations
    rims = [
        project(np.array([-w, -w, w, w]) / 2, np.array([0, -h, -h, 0]) / 2, np.full(4, z))[:, :2]
        for z, w, h in stations
    ]
    for first, second in pairwise(rims):
        for i, color in enumerate(["#a86a33", "#4d3018", "#35200f"]):
            corners = np.array([first[i], first[i + 1], second[i + 1], second[i]])
            ax.fill(*corners.T, facecolor=color, edgecolor="#e0a469", linewidth=0.7, zorder=1)

    # Ey at one instant, more opaque where it is stronger.
    x, z = np.linspace(*fields.x[[0, -1]], 300), np.linspace(stations[0][0], fields.z[-1], 600)
    ey = RectBivariateSpline(fields.x, fields.z, fields.electric[:, 0, :, 1].real)(x, z)
    level = np.tanh(7 * ey / abs(ey).max())
    colors = np.where(level[..., None] > 0, [1, 0.72, 0.3], [0.15, 0.65, 1])
    fade = np.outer(np.clip((x[-1] - abs(x)) / 0.025, 0, 1), np.clip((z[-1] - z) / 0.05, 0, 1))
    origin, along_x, along_z = project(*np.array([[0, 1, 0], [0, 0, 0], [0, 0, 1]]))[:, :2]
    plane = Affine2D.from_values(*along_z, *along_x, *origin) + ax.transData
    image = np.dstack([colors, abs(level) * fade])
    ax.imshow(image, origin="lower", extent=(*z[[0, -1]], *x[[0, -1]]), transform=plane, zorder=2)
    for side in (0, 3):
        ax.plot(*np.array(rims)[:, side].T, color="#f3bd83", linewidth=2, zorder=3)

    # The pattern, whose radius spans 30 dB.
    theta, phi = np.meshgrid(np.linspace(0, 180, 361), np.linspace(0, 360, 241), indexing="ij")
    peak = pattern.peak().directivity_dbi
    radius = np.clip((pattern.directivity_dbi(theta, phi) - peak) / 30 + 1, 0, 1)
    t, p, r = np.radians(theta), np.radians(phi), 0.16 * radius
    points = project(r * np.sin(t) * np.cos(p), r * np.sin(t) * np.sin(p), r * np.cos(t))
    points[..., 0] += 0.2
    quads = np.stack([points[:-1, :-1], points[1:, :-1], points[1:, 1:], points[:-1, 1:]], axis=2)
    quads = quads.reshape(-1, 4, 3)
    normal = np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])
    light = abs(normal @ [0.2, 0.5, 0.84]) / (np.linalg.norm(normal, axis=1) + 1e-30)
    shade = plt.get_cmap("plasma")(radius[:-1, :-1].ravel())[:, :3] * (0.55 + 0.45 * light[:, None])
    order = np.argsort(quads[..., 2].mean(axis=1))
    ax.add_collection(PolyCollection(quads[order, :, :2], color=shade[order], linewidth=0.4))

    text = {"color": "#d5dbe8", "ha": "center", "fontsize": 11}
    ax.text(0, -0.098, "Electric field at 10 GHz", **text)
    ax.text(0.265, -0.098, f"Far-field pattern, {peak:.1f} dBi", **text)
    ax.set(xlim=(rims[0][:, 0].min() - 0.015, 0.37), ylim=(-0.105, 0.088))
    return figure


def wire_dipole() -> fdtd.Simulation:
    """The tutorial's."""
    arm = fdtd.Wire([(0, 0, 0.75 * mm), (0, 0, 29.5 * mm)], 0.15 * mm)
    return fdtd.Simulation(
        band=(2 * GHz, 3 * GHz),
        objects=[arm, arm.mirror("z")],
        ports=[fdtd.LumpedPort((0, 0, -0.75 * mm), (0, 0, 0.75 * mm), impedance=73)],
        monitors=[fdtd.FarField([2.4 * GHz])],
    )


def dipole_mesh() -> Figure:
    preview = wire_dipole().check()
    figure, ax = plt.subplots(figsize=(6, 5))
    preview.plot("y", ax=ax).set_title("The mesh around the dipole")
    return figure


def dipole_results() -> Figure:
    result = wire_dipole().run()
    figure = plt.figure(figsize=(10, 4))
    plots.s_parameters(result, ax=figure.add_subplot(121))
    plots.polar_pattern(result, phi=0, ax=figure.add_subplot(122, projection="polar"))
    return figure


def dipole_theory() -> Figure:
    f = np.linspace(2 * GHz, 3 * GHz, 21)
    simulated = wire_dipole().run().impedance(f)
    theory = hallen.impedance(f, 59 * mm, 0.15 * mm, segments=40)
    figure, ax = plt.subplots(figsize=(7, 3.8))
    for name, part, color in [("Resistance", np.real, "C0"), ("Reactance", np.imag, "C1")]:
        ax.plot(f / GHz, part(simulated), color=color, label=f"{name}, FDTD")
        ax.plot(f / GHz, part(theory), "o", color=color, fillstyle="none", label=f"{name}, Hallén")
    ax.set(xlabel="Frequency (GHz)", ylabel="Input impedance (Ω)")
    ax.grid(alpha=0.3)
    ax.legend()
    return figure


def array_pattern() -> Figure:
    f = 300e6
    pattern = arrays.pattern(
        f,
        arrays.linear_positions(10, 0.5, axis="x"),
        weights=array_design.chebyshev_weights(10, -26),
        element=dipole.pattern(f, length=0.5),
    )
    peak, width = pattern.directivity_dbi(90, 90), pattern.half_power_beamwidth(theta=90)
    lobes = pattern.side_lobe_level_db(theta=90)
    phi = np.linspace(0, 180, 721)
    figure, ax = plt.subplots(figsize=(7, 3.4))
    ax.plot(phi, pattern.directivity_dbi(90, phi))
    ax.plot([90 - width / 2, 90 + width / 2], [peak - 3] * 2, "C1|-")
    ax.text(99, peak - 3.7, f"Half-power beamwidth {width:.1f}°", color="C1")
    ax.axhline(peak + lobes, color="0.3", linestyle="--", linewidth=1)
    ax.text(110, peak + lobes + 1, f"Side lobes {-lobes:.0f} dB down", color="0.3")
    ax.set(xlabel="φ (degrees), at θ = 90°", ylabel="Directivity (dBi)", ylim=(-30, 16))
    ax.set(xlim=(0, 180), xticks=range(0, 181, 30))
    return figure


def monopole_plots() -> Figure:
    result = fdtd.Simulation(
        band=(250e6, 350e6),
        objects=[fdtd.Wire([(0, 0, 5 * mm), (0, 0, 250 * mm)], radius=0.5 * mm)],
        ports=[fdtd.LumpedPort((0, 0, 0), (0, 0, 5 * mm))],
        monitors=[fdtd.FarField([300e6]), fdtd.FieldPlane([300e6], "y")],
        boundaries=fdtd.Boundaries(z_min="pec"),
    ).run()
    figure, axes = plt.subplots(1, 2, figsize=(10, 4))
    plots.smith(result, ax=axes[0])
    plots.field_slice(result, ax=axes[1])
    return figure


def convergence() -> Figure:
    study = fdtd.converge(
        wire_dipole(), lambda result: {"f": result.reactance_zeros()[0] / GHz}, tolerance=0.005
    )
    figure, ax = plt.subplots(figsize=(7, 3.8))
    study.plot("f", ax=ax).set_ylabel("Resonance (GHz)")
    return figure


BOARD = Path(__file__).parents[1] / "examples" / "ifa_board"


def example_board(substrate: fdtd.Dielectric | None = None) -> fdtd.Simulation:
    board = fdtd.Board.from_files(BOARD, substrate)
    return fdtd.Simulation((2 * GHz, 3 * GHz), board.objects(), [board.port("J1.1")])


def board_layer() -> Figure:
    figure, ax = plt.subplots(figsize=(7.5, 5.6))
    example_board().check().plot_layer("F.Cu", ax=ax)
    return figure


def board_s11() -> Figure:
    """It also writes the tutorial's stand-in for a measurement."""
    f = np.linspace(2 * GHz, 3 * GHz, 101)
    s11 = example_board(fdtd.Dielectric(4.7, 0.02)).run().s(f)[:, 0, 0]
    rows = [f"{x / GHz:.2f} {s.real:.4f} {s.imag:.4f}" for x, s in zip(f, s11, strict=True)]
    head = [
        "! NOT a measurement: this board, simulated with a permittivity of 4.7",
        "# GHz S RI R 50",
    ]
    (BOARD / "stand_in.s1p").write_text("\n".join(head + rows) + "\n")
    figure, ax = plt.subplots(figsize=(6, 3.6))
    plots.s_parameters(example_board().run(), measured=BOARD / "stand_in.s1p", ax=ax)
    return figure


def mesh_error() -> Figure:
    figure, ax = plt.subplots(figsize=(6, 3.6))
    plots.s_parameters(fdtd.scenario("patch").build().run(), ax=ax)
    return figure


def duct_network() -> Figure:
    result = fdtd.scenario("duct_network").build().run(estimate_error=False)
    figure, (plan, echoes, modes) = plt.subplots(1, 3, figsize=(15, 4.4))
    plots.geometry(result, ax=plan)
    plots.impulse_response(result, ax=echoes)
    plots.mode_powers(result, ax=modes)
    return figure


def sar() -> Figure:
    result = fdtd.scenario("dipole_phantom").build().run(estimate_error=False)
    figure, ax = plt.subplots(figsize=(7, 4.4))
    plots.sar(result, ax=ax)
    return figure


FIGURES = [horn, dipole_mesh, dipole_results, dipole_theory, shapes, mesh, port, loss_tangent]
FIGURES += [array_pattern, monopole_plots, convergence, board_layer, board_s11, mesh_error]
FIGURES += [duct_network, sar]


def save(figure: Figure, path: Path) -> None:
    """Writes a PNG with a palette, which is a third of the size."""
    full = io.BytesIO()
    figure.savefig(full, dpi=100, bbox_inches="tight")
    image = Image.open(full).convert("RGB")
    palette = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
    # Dithering hides the steps in the shading of the one picture that is mostly shading.
    (image.quantize(palette=palette) if path.stem == "horn" else palette).save(path, optimize=True)
    plt.close(figure)


if __name__ == "__main__":
    plt.switch_backend("Agg")
    plt.rcParams["figure.constrained_layout.use"] = True
    for draw in FIGURES:
        if draw.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            save(draw(), FOLDER / f"{draw.__name__}.png")
