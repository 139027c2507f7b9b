"""`Simulation.check` tells what a run will do, and shows what the solver will see."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from shown_models import AWKWARD, A, curves, guide, monopole, new_axes, solved

import fdtd
from fdtd import C0, ETA0, PEC, GHz, ModelError, mm
from fdtd.preview import views
from fdtd.preview.slices import meshed_slice

pytestmark = pytest.mark.filterwarnings("ignore::fdtd.AccuracyWarning")


def round_patch():
    board = fdtd.Box(
        (-0.02, -0.02, 0), (0.02, 0.02, 1 * mm), fdtd.Dielectric(4.4, 0.02), name="pcb"
    )
    return fdtd.Simulation(
        band=(2 * GHz, 3 * GHz),
        objects=[board, fdtd.Disc((0, 0, 1 * mm), 15 * mm, PEC)],
        ports=[fdtd.LumpedPort((5 * mm, 0, 0), (5 * mm, 0, 1 * mm))],
        monitors=[fdtd.FarField([2.5 * GHz])],
        boundaries=fdtd.Boundaries(z_min="pec"),
        symmetry=fdtd.Symmetry(y="pmc"),
    )


def traced(action):
    tracemalloc.start()
    try:
        return action(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("model", [monopole, guide])
def test_it_foretells_the_run(model):
    preview, result = model().check(), solved(model)
    assert (preview.cells, preview.time_step) == (result.layout.cells, result.layout.dt)
    assert preview.estimated_steps[0] <= result.steps <= preview.estimated_steps[1]


def test_the_memory_is_foretold_without_being_taken():
    lines = np.linspace(-0.5, 0.5, 131)
    model = fdtd.Simulation(
        band=(1 * GHz, 2 * GHz),
        sources=[fdtd.PointSource((0, 0, 0), (0, 0, 1))],
        monitors=[fdtd.FieldPlane([1.5 * GHz], "z")],
        boundaries=fdtd.Boundaries("pec"),
        mesh=fdtd.Mesh(lines, lines, lines),
    )
    solved(monopole), monopole().check()  # so that no import is counted
    preview, to_check = traced(model.check)
    _, to_run = traced(lambda: model.run(steps=1, threads=1, progress=False))
    assert to_check < 0.3 * preview.memory
    assert preview.memory == pytest.approx(to_run, rel=0.3)


def test_it_names_modes_cutoffs_and_impedances():
    preview, cutoff = guide().check(), C0 / (2 * A)
    assert preview.ports[0].cutoff == pytest.approx(cutoff, rel=0.01)
    wave_impedance = ETA0 / np.sqrt(1 - (cutoff / (9 * GHz)) ** 2)
    assert preview.ports[0].impedance == pytest.approx(wave_impedance, rel=0.01)
    assert "TE10" in str(preview) and "inside the band" in preview.warnings[0]


def test_it_names_the_feature_that_sets_the_time_step():
    assert "thickness of Box 'pcb'" in round_patch().check().time_step_cause


def test_a_slice_holds_the_metal_and_the_dielectric_of_the_mesh():
    meshed = round_patch()._meshed
    view = views.choose(meshed, "z", None, "model")
    dx, dy = (meshed.lattice.width(a, np.arange(view.lo[a], view.hi[a])) for a in (0, 1))
    assert dx @ meshed_slice(meshed, view).metal @ dy == pytest.approx(np.pi * 0.015**2, rel=0.01)
    inside = meshed_slice(meshed, views.choose(meshed, "z", 0.5 * mm, "model"))
    assert inside.permittivity.max() == pytest.approx(4.4, rel=1e-3)
    assert not inside.metal.any()


def test_a_slice_shows_the_boundaries_and_the_far_field_surface():
    model = round_patch()
    ax = model.check().plot("x", ax=new_axes())
    labels = {text.get_text() for text in ax.get_legend().texts}
    assert {"PML", "port", "electric wall", "symmetry, magnetic"} <= labels
    assert not curves(ax)["electric wall"][1].any()
    assert 1 < curves(ax)["far-field surface"][1].max() < model.check().mesh[2][-1] / mm


def test_a_port_inside_the_domain_shows_its_stub_behind_it():
    model = replace(guide(), domain=((0, 0, -60 * mm), guide().domain[1]))
    ax = model.check().plot("y", ax=new_axes())
    (stub,) = (patch for patch in ax.patches if "stub" in patch.get_label())
    assert stub.get_xy().max(axis=0) == pytest.approx([A / mm, 0])


def test_a_notebook_does_not_wait_for_the_slices_of_many_objects(monkeypatch):
    monkeypatch.setattr("fdtd.preview.preview._MOST_OBJECTS_SLICED", 0)
    shown = monopole().check()._repr_html_()
    assert "use plot() or save()" in shown and shown.count("&lt;figure&gt;") == 1


def test_it_saves_pictures_and_keeps_names_as_text(tmp_path):
    preview = monopole().check()
    names = {path.name for path in preview.save(tmp_path / "new")}
    assert {"geometry.png", "mesh_x.png", "mesh_y.png", "mesh_z.png", "check.html"} <= names
    assert AWKWARD in str(preview) and "<b>" not in preview._repr_html_()


@pytest.mark.parametrize(
    "change",
    [
        {"objects": [fdtd.Box((-0.1, -0.1, 0), (0.1, 0.1, 0.1), PEC)]},
        {"monitors": [fdtd.SurfaceCurrent([0.3 * GHz])]},
        {"symmetry": fdtd.Symmetry(x="pec")},
    ],
)
def test_it_refuses_what_a_run_refuses(change):
    with pytest.raises(ModelError) as by_run:
        replace(monopole(), **change).run(progress=False)
    with pytest.raises(ModelError) as by_check:
        replace(monopole(), **change).check()
    assert str(by_check.value) == str(by_run.value)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"normal": "w"}, "axis"), ({"position": 250}, "outside the domain"), ({"zoom": 2}, "zoom")],
)
def test_bad_views_are_refused(options, message):
    with pytest.raises(ModelError, match=message):
        monopole().check().plot(**options, ax=new_axes())


def slotted_block(slot_first=False):
    block = fdtd.Box((-20 * mm, -20 * mm, -5 * mm), (20 * mm, 20 * mm, 0), PEC)
    slot = fdtd.Box((-15 * mm, -2 * mm, -3 * mm), (15 * mm, 2 * mm, 0), fdtd.VACUUM)
    return fdtd.Simulation(
        band=(2 * GHz, 3 * GHz),
        objects=[slot, block] if slot_first else [block, slot],
        sources=[fdtd.PointSource((0, 0, 10 * mm), (0, 1, 0))],
    )


def test_a_slot_in_a_solid_wall_gets_a_slice():
    meshed = slotted_block()._meshed
    view = views.worth_saving(meshed)["mesh_opening_0"]
    dx, dy = (meshed.lattice.width(a, np.arange(view.lo[a], view.hi[a])) for a in (0, 1))
    assert dx @ meshed_slice(meshed, view).metal @ dy / mm**2 == pytest.approx(40**2 - 30 * 4)


@pytest.mark.parametrize("filled", [False, True])
def test_a_flush_slot_shows_in_three_dimensions_unless_it_is_filled_again(filled):
    picture = slotted_block(filled).check().plot_3d(ax=new_axes()).images[0].get_array()
    assert (picture[..., 2] > picture[..., 0] + 0.05).any() != filled


def test_the_feed_is_shown_in_the_plane_of_its_sheet():
    arm = fdtd.Polygon([(1 * mm, 0), (30 * mm, -15 * mm), (30 * mm, 15 * mm)], PEC)
    port = fdtd.LumpedPort((-1 * mm, 0, 0), (1 * mm, 0, 0))
    model = fdtd.Simulation(band=(2 * GHz, 3 * GHz), objects=[arm, arm.mirror("x")], ports=[port])
    assert views.worth_saving(model._meshed)["mesh_feed"].normal == 2
