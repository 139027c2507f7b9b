"""Graded and coarse meshes: leaning dual lines, shared nodes and thin absorbers."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fdtd
from fdtd import C0, PEC, Box, GHz, mm
from fdtd.boundaries.cpml import CPML
from fdtd.boundaries.thin_layers import LAYERS, echo
from fdtd.grid.coefficients.sharing import Sharing, rates
from fdtd.grid.lattice import Lattice

QUIET = {"progress": False, "estimate_error": False}
WIDTHS = st.lists(st.floats(0.2, 5), min_size=1, max_size=30)
KINDS = st.sampled_from(["pec", "pmc", "cpml"])


def lattice_of(widths, kinds):
    lines = np.r_[0, np.cumsum(widths)]
    return Lattice((lines, lines, lines), (kinds,) * 3, leaning=True)


def test_a_change_in_the_size_of_the_cells_reflects_little():
    z = np.r_[np.arange(-40, 0) * 0.25, np.arange(13) * 1.5] * mm
    model = fdtd.Simulation(
        (5 * GHz, 10 * GHz),
        sources=[fdtd.PlaneWave((0, 0, 1), (1, 0, 0))],
        boundaries=fdtd.Boundaries("periodic", z_min="cpml", z_max="cpml"),
        mesh=fdtd.Mesh([0, mm, 2 * mm], [0, mm, 2 * mm], z),
        monitors=[fdtd.Probe((mm, mm, at)) for at in z[8:40:4]],
    )
    result = model.run(**QUIET)
    size = [abs(result.probe(10 * GHz, n)[0][0]) for n in range(8)]
    with_halves = (2 * np.pi * 10 * GHz / C0 * 1.5 * mm) ** 2 / 16
    assert np.ptp(size) / 2 < with_halves / 4


@given(WIDTHS, KINDS, KINDS)
@settings(derandomize=True, max_examples=60, deadline=None)
def test_the_shares_bound_the_highest_frequency_closely(widths, low, high):
    lattice, index = lattice_of(widths, (low, high)), np.arange(len(widths))
    sizes = Sharing(lattice).sizes(0, index)
    dual = lattice.dual_widths_within(0, 0, len(widths))
    assert sizes[1, 1:] + sizes[2, :-1] == pytest.approx(dual[1:-1]) and sizes.min() > 0
    difference = np.diff(np.eye(len(dual)), axis=0) / np.sqrt(dual)
    difference = difference[:, int(low == "pec") : len(dual) - (high == "pec")]
    true = np.linalg.eigvalsh(difference.T @ (difference / sizes[0, :, None])).max(initial=0)
    bound = rates(sizes).max()
    assert true <= bound * (1 + 1e-9)
    assert bound <= 1.051 * true or "pec" in (low, high)


@given(WIDTHS)
@settings(derandomize=True, max_examples=30, deadline=None)
def test_a_symmetric_mesh_is_shared_symmetrically(half):
    widths = [*half, *half[::-1]]
    sizes = Sharing(lattice_of(widths, ("cpml", "cpml"))).sizes(0, np.arange(len(widths)))
    assert sizes[1] == pytest.approx(sizes[2, ::-1], rel=1e-8)


def test_a_steeply_graded_box_is_stable_beyond_the_step_of_its_smallest_cell():
    lines = np.cumsum([0, 3, 2, 1, 0.3, 1, 2, 3]) * mm
    model = fdtd.Simulation(
        (10 * GHz, 20 * GHz),
        sources=[fdtd.PointSource((6.1 * mm,) * 3, (1, 2, 3))],
        monitors=[fdtd.Probe((6.2 * mm,) * 3)],
        boundaries=fdtd.Boundaries("pec"),
        mesh=fdtd.Mesh(lines, lines, lines),
    )
    with pytest.warns(fdtd.AccuracyWarning, match="coarse"):
        result = model.run(steps=20_000, progress=False)  # which raises if the energy grows
    assert result.layout.dt > 1.5 * 0.3 * mm / C0 / 3**0.5


@pytest.mark.parametrize("layer", LAYERS)
def test_a_thin_layer_absorbs_and_never_amplifies(layer):
    assert echo(layer, C0, 0.8 * C0, 1 / 20, 0.3, 0) < 1e-3
    assert echo(layer, C0, 0.8 * C0, 1 / 20, 0.3, 30) < echo(CPML(), C0, 0.8 * C0, 1 / 20, 0.3, 30)


def dipole(**changes):
    arm = fdtd.Wire([(0, 0, 5 * mm), (0, 0, 70 * mm)], 0.3 * mm)
    port = fdtd.LumpedPort((0, 0, -5 * mm), (0, 0, 5 * mm))
    return fdtd.Simulation((0.8 * GHz, 1.2 * GHz), [arm, arm.mirror("z")], [port], **changes)


def test_the_thin_layer_gives_the_answer_of_a_thick_one():
    thin, thick = (
        dipole(**each).run(**QUIET) for each in ({}, {"boundaries": fdtd.Boundaries(CPML(14))})
    )
    f = np.linspace(0.8, 1.2, 21) * GHz
    assert thin.layout.cells == np.prod([len(lines) - 1 + 8 for lines in thin.layout.mesh])
    assert abs(thin.s(f) - thick.s(f)).max() < 2e-3  # twice the echo that it may have


def test_a_face_that_the_user_placed_keeps_the_cpml():
    faces = dipole(domain=((None, None, -0.2), (None,) * 3))._meshed.stepped.absorbers
    assert faces[2, 0] == CPML() and faces[2, 1] == LAYERS[0]


def shorted_strip(mesh):
    height, width, length, via = 0.813 * mm, 1.8 * mm, 19 * mm, 0.9 * mm
    return fdtd.Simulation(
        (2 * GHz, 2.8 * GHz),
        [
            Box((-5 * mm, -3 * mm, 0), (5 * mm, 22 * mm, height), fdtd.Dielectric(3.55)),
            Box((-width / 2, 0, height), (width / 2, length, height), PEC),
            fdtd.Cylinder((0, via, 0), (0, via, height), 0.3 * mm, PEC),
        ],
        [fdtd.LumpedPort((0, length, 0), (0, length, height), width=(width, 0, 0), impedance=5e3)],
        boundaries=fdtd.Boundaries(z_min="pec"),
        symmetry=fdtd.Symmetry(x="pmc"),
        mesh=mesh,
    )


def test_a_via_in_a_narrow_strip_acts_as_one_that_is_resolved():
    fine = fdtd.Refinement(
        (-0.3 * mm, 0.6 * mm, 0), (0.3 * mm, 1.2 * mm, 0), (0.14 * mm,) * 2 + (None,)
    )
    meshes = fdtd.AutoMesh(refinements=[fine]), fdtd.AutoMesh(), fdtd.AutoMesh(17)
    f = np.linspace(2, 2.8, 2001) * GHz
    solid, *posts = (f[shorted_strip(m).run(**QUIET).impedance(f).real.argmax()] for m in meshes)
    assert posts == pytest.approx([solid] * 2, rel=3e-3)


def test_tissue_has_small_cells_only_where_the_wave_enters_it():
    tissue = fdtd.Dielectric(41.5, conductivity=0.97)
    model = dipole()
    body = Box((60 * mm, -0.2, -0.2), (0.4, 0.2, 0.2), tissue)
    x, y, _ = replace(model, objects=[*model.objects, body])._meshed.lattice.lines
    own = C0 / model.band[1] / tissue.index(model.band) / 20
    across, along = (
        np.diff(lines)[np.searchsorted(lines, at)] for lines, at in ((x, 0.062), (y, 0.1))
    )
    assert across < 1.001 * own and 2.5 * own < along <= 6 * own
    assert np.diff(x)[np.searchsorted(x, 0.23)] > 3 * own


def test_a_coarse_mesh_keeps_two_cells_between_strips_and_one_across_them():
    height = 0.8 * mm
    strips = [Box((x * mm, 0, height), ((x + 1.5) * mm, 20 * mm, height), PEC) for x in (0, 2.7)]
    model = replace(
        shorted_strip(fdtd.AutoMesh(10)),
        objects=[
            Box((-9 * mm, -9 * mm, 0), (9 * mm, 29 * mm, height), fdtd.Dielectric(3)),
            *strips,
        ],
        ports=[fdtd.LumpedPort((0.75 * mm, 0, 0), (0.75 * mm, 0, height), width=(1.5 * mm, 0, 0))],
        symmetry=fdtd.Symmetry(),
    )
    x, _, z = model._meshed.lattice.lines
    assert np.sum((x > 1.51 * mm) & (x < 2.69 * mm)) == 1 and z[1] == pytest.approx(height)


def test_a_bent_lossy_substrate_passes_for_symmetric():
    radius, height = 50 * mm, 1.524 * mm
    substrate = fdtd.Dielectric(3.38, conductivity=4.6e-4)
    slab = Box((-40 * mm, -45 * mm, 0), (40 * mm, 45 * mm, height), substrate)
    patch = Box((-15.5 * mm, -20 * mm, height), (15.5 * mm, 20 * mm, height), PEC)
    ground = replace(slab, hi=(40 * mm, 45 * mm, 0), material=PEC)
    ends = (fdtd.wrap_point((-5.5 * mm, 0, z), radius) for z in (0, height))
    model = fdtd.Simulation(
        (1 * GHz, 3 * GHz),
        [shape.wrap(radius) for shape in (slab, ground, patch)],
        [fdtd.LumpedPort(*ends, radius=0.05 * mm)],
        symmetry=fdtd.Symmetry(y="pmc"),
    )
    assert model._plan(False, "float32").layout.excitations == (0,)


@pytest.mark.parametrize("height", [1 * mm, -1 * mm, 3 * mm])
def test_a_wire_beside_a_dielectric_lies_in_a_cell_that_is_clear_of_its_face(height):
    """In one that touched the face, this dipole resonated up to 19% too low."""
    slab = Box((-90 * mm, -30 * mm, -20 * mm), (90 * mm, 30 * mm, 0), fdtd.Dielectric(4))
    arm = fdtd.Wire([(3 * mm, 0, height), (65 * mm, 0, height)], 0.2 * mm)
    port = fdtd.LumpedPort((-3 * mm, 0, height), (3 * mm, 0, height))
    model = fdtd.Simulation((0.55 * GHz, 1.2 * GHz), [slab, arm, arm.mirror("x")], [port])
    share = model._meshed.lattice.lines[2] / height
    assert np.any((share > 0.3) & (share < 1))
