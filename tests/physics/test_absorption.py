"""Losses by object and SAR, on models that are as small as they can be."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import fdtd
from fdtd import EPS0, ETA0, MU0, GHz, MHz, materials, mm
from fdtd.postproc import export, plots, report
from fdtd.postproc.analytic import exposure, mie
from fdtd.validation import absorption

pytestmark = pytest.mark.filterwarnings("ignore:The mesh is")  # on purpose, to be quick
F = 900 * MHz
LIQUID = fdtd.Dielectric(41.5, conductivity=0.97, density=1000)
COARSE = fdtd.AutoMesh(cells_per_wavelength=10)


def lossy(f, permittivity, conductivity):
    return permittivity - 1j * conductivity / (2 * np.pi * f * EPS0)


def run(model, **options):
    return model.run(**{"threads": 1, "progress": False, "estimate_error": False} | options)


def implant(**changes):
    """A bare dipole in two blocks of gel, with a port that only receives beside them."""
    gel = fdtd.Dielectric(4, conductivity=0.1, density=1000, name="<gel>")
    parts = [
        fdtd.Box((-12 * mm, -12 * mm, 0), (12 * mm, 12 * mm, s * 24 * mm), gel, name=name)
        for s, name in ((1, "<b>top"), (-1, "bottom"))
    ]
    parts += [
        fdtd.Wire([(0, 0, s * 2 * mm), (0, 0, s * 18 * mm)], 0.1 * mm, materials.STAINLESS_STEEL)
        for s in (1, -1)
    ]
    model = fdtd.Simulation(
        (1.5 * GHz, 2.5 * GHz),
        parts,
        [fdtd.LumpedPort((0, 0, -2 * mm), (0, 0, 2 * mm))],
        monitors=[fdtd.SAR(2 * GHz), fdtd.Losses([1.8 * GHz, 2 * GHz])],
        mesh=COARSE,
        symmetry=fdtd.Symmetry(x="pmc", z="pec"),
    )
    return replace(model, **changes)


@pytest.fixture(scope="module")
def implanted():
    return run(implant(), estimate_error=True)


@pytest.mark.parametrize(
    ("f", "walls"),
    [(F, {}), (100 * MHz, {"x_min": "pec", "x_max": "pec", "y_min": "pmc", "y_max": "pmc"})],
)
def test_a_half_space_has_the_exact_sar_even_if_a_cell_is_about_as_wide_as_the_cube(f, walls):
    model = absorption.half_space(f, LIQUID)
    result = run(replace(model, boundaries=replace(model.boundaries, **walls)))
    for mass in (0, 0.001, 0.01):
        found = result.sar(f, mass)
        wanted = exposure.half_space_sar(f, lossy(f, 41.5, 0.97), 1000, mass)
        assert found.peak == pytest.approx(wanted, rel=0.01)
        assert found.cube[:, 2] == pytest.approx([0, np.cbrt(mass / 1000)], abs=1e-6)


def test_cells_that_grow_with_depth_leave_the_sar_as_it_is():
    model = absorption.half_space(F, LIQUID)
    width, depth = model.domain[1][1:]
    inside = np.r_[0, np.cumsum(0.8 * mm * 1.07 ** np.arange(33))]
    lines = np.r_[-np.cumsum(0.8 * mm * 1.15 ** np.arange(22))[::-1], inside * depth / inside[-1]]
    across = width * np.array([0, 0.2, 0.45, 0.75, 1])
    result = run(replace(model, mesh=fdtd.Mesh(across, across, lines)))
    for mass in (0, 0.001, 0.01):
        wanted = exposure.half_space_sar(F, lossy(F, 41.5, 0.97), 1000, mass)
        assert result.sar(F, mass).peak == pytest.approx(wanted, rel=0.01)


def test_tissue_that_the_domain_cuts_short_is_warned_of():
    model = absorption.half_space(F, LIQUID)
    result = run(replace(model, domain=(model.domain[0], (*model.domain[1][:2], 15 * mm))))
    with pytest.warns(fdtd.AccuracyWarning, match="open face z_max"):
        result.sar(F)


def test_a_small_sphere_of_high_contrast_absorbs_what_mie_says():
    """Edges beside its surface lie in a field a hundred times that inside, and must lose little."""
    f, radius, tissue = 100 * MHz, 80 * mm, fdtd.Dielectric(66, conductivity=0.7, density=1000)
    result = run(absorption.sphere(f, tissue, radius), tolerance=3e-3)
    wanted = mie.cross_sections(f, radius, lossy(f, 66, 0.7)).absorption / (2 * ETA0)
    found = result.sar(f, 0)
    assert found.absorbed == pytest.approx(wanted, rel=0.02)
    assert found.tissue_mass == pytest.approx(4000 / 3 * np.pi * radius**3, rel=1e-3)
    with pytest.warns(fdtd.AccuracyWarning, match="Add a Refinement"):
        result.sar(f, 0.001)


def test_losses_add_up_and_mirror_images_share_alike(implanted):
    f = [1.8 * GHz, 2 * GHz]
    losses = implanted.losses(f)
    np.testing.assert_allclose(losses.total, implanted.power_balance(f).remainder, rtol=2e-3)
    np.testing.assert_allclose(sum(losses.by_material.values()), losses.total)
    np.testing.assert_allclose(losses.ports["port 0"], abs(implanted.s(f)[:, 0, 0]) ** 2 / 2)
    top, bottom, upper, lower = losses.by_object.values()
    np.testing.assert_allclose([top, upper], [bottom, lower], rtol=1e-6)
    assert list(losses.by_material) == ["<gel>", "stainless steel"]
    found = implanted.sar(2 * GHz)
    assert found.absorbed == pytest.approx(losses.by_material["<gel>"][1], rel=1e-5)
    assert found.tissue_mass == pytest.approx(1000 * 0.024**2 * 0.048, rel=1e-5)
    assert found.values.shape == tuple(map(len, found.centres))
    assert implanted.sar(2 * GHz, weights=[2j]).peak == pytest.approx(4 * found.peak)
    assert "accounted for within 0.0" in implanted.summary() and "10 g SAR" in implanted.summary()
    assert (
        0 < implanted.error_of(lambda result: result.sar(2 * GHz).absorbed) < 0.1 * found.absorbed
    )


def test_symmetry_changes_neither(implanted):
    whole = run(implant(symmetry=fdtd.Symmetry()))
    assert whole.sar(2 * GHz, 0.003).peak == pytest.approx(implanted.sar(2 * GHz, 0.003).peak, 0.03)
    assert whole.losses(2 * GHz).by_object == pytest.approx(
        implanted.losses(2 * GHz).by_object, 0.03
    )


def test_a_guide_loses_in_its_wall_and_its_filling_what_theory_says():
    f = np.array([9 * GHz, 10.5 * GHz])
    result = run(replace(absorption.filled_guide(), monitors=[fdtd.Losses(f)]))
    losses = result.losses(f)
    for name, watts in absorption.guide_losses(f).items():
        np.testing.assert_allclose(losses.by_object[name], watts, rtol=0.02)
    assert abs(losses.unaccounted).max() < 0.005 * losses.total.min()


def test_layers_that_share_cells_take_their_own_losses():
    """Thin sheets in a plane wave lose σ d |E|² / 2 each, wherever they lie in their cell."""
    model = absorption.half_space(F, LIQUID)
    width = model.domain[1][0]
    layers = {"a": (1.0, 1.5, 0.02), "b": (1.5, 3.0, 0.002), "c": (3.0, 3.2, 0.02)}
    sheets = [
        fdtd.Box(
            (0, 0, lo * mm), (width, width, hi * mm), fdtd.Dielectric(1, conductivity=s), name=n
        )
        for n, (lo, hi, s) in layers.items()
    ]
    across = np.linspace(0, width, 3)
    mesh = fdtd.Mesh(across, across, np.arange(-100, 101, 5) * mm)
    model = replace(model, objects=sheets, monitors=[fdtd.Losses(F)], mesh=mesh, domain=None)
    losses = run(model).losses(F)
    wanted = {name: s * (hi - lo) * mm * width**2 / 2 for name, (lo, hi, s) in layers.items()}
    assert losses.by_object == pytest.approx(wanted, rel=0.015)
    assert np.isnan(losses.offered) and "Offered" not in str(losses)


@pytest.mark.parametrize(
    "place",
    [{}, {"radius": 0.05 * mm}, {"width": (0, 1 * mm, 0)}, {"width": (0.7 * mm, 0.7 * mm, 0)}],
)
def test_resistors_share_the_current_of_a_small_line_by_their_values(place):
    h = 0.5 * mm
    plates = [fdtd.Box((-4 * mm, -2 * mm, z), (4 * mm, 2 * mm, z), fdtd.PEC) for z in (0, h)]
    loads = [
        fdtd.LumpedElement((x * mm, 0, 0), (x * mm, 0, h), resistance=ohms, name=str(ohms), **place)
        for x, ohms in ((-2, 100), (2, 300))
    ]
    model = fdtd.Simulation(
        (0.3 * GHz, 1 * GHz),
        plates + loads,
        [fdtd.LumpedPort((0, 0, 0), (0, 0, h))],
        monitors=[fdtd.Losses(0.4 * GHz)],
    )
    result = run(model)
    losses = result.losses(0.4 * GHz)
    assert losses.by_object["100"] == pytest.approx(3 * losses.by_object["300"], rel=0.01)
    assert losses.total == pytest.approx(result.power_balance(0.4 * GHz).remainder, rel=2e-3)


def test_the_halves_of_a_small_loop_lose_by_their_skin_resistance():
    """They are right to within the segment in which the two metals meet."""
    f, radius, metals = 40 * MHz, 0.1 * mm, {"steel": 1.1e6, "lead": 4.5e6}
    path = np.array([(1, 0, 0), (20, 0, 0), (20, 40, 0), (0, 40, 0)]) * mm
    wires = [
        fdtd.Wire(path * (side, 1, 1), radius, fdtd.Metal(conductivity), name=name)
        for side, (name, conductivity) in zip((1, -1), metals.items(), strict=True)
    ]
    port = fdtd.LumpedPort(wires[0].points[0], wires[1].points[0])
    result = run(fdtd.Simulation((20 * MHz, 50 * MHz), wires, [port], monitors=[fdtd.Losses(f)]))
    amperes = 2 * 50**0.5 / abs(50 + result.impedance(f))
    for name, conductivity in metals.items():
        ohms = 80 * mm * np.sqrt(np.pi * f * MU0 / conductivity) / (2 * np.pi * radius)
        assert result.losses(f).by_object[name] == pytest.approx(ohms * amperes**2 / 2, rel=0.05)


def test_tissue_without_loss_has_no_sar():
    result = run(absorption.half_space(F, fdtd.Dielectric(2, density=1000)))
    assert result.sar(F, 0).peak == result.sar(F, 0).whole_body == 0


def test_a_stopped_run_goes_on_and_its_file_holds_both(implanted, tmp_path):
    path = tmp_path / "implant.h5"
    with pytest.raises(fdtd.RunStopped):
        run(implant(), path=path, walltime=1e-3)
    run(implant(), path=path, resume=True, threads=2)
    loaded = fdtd.load(path)
    assert loaded.simulation == implant()
    assert loaded.sar(2 * GHz).peak == pytest.approx(implanted.sar(2 * GHz).peak, rel=1e-5)
    assert loaded.losses(2 * GHz).by_object == pytest.approx(implanted.losses(2 * GHz).by_object)


def test_the_report_and_the_files_show_them(implanted, tmp_path):
    page = report.write_report(implanted, tmp_path / "report.html").read_text()
    assert "&lt;b&gt;top" in page and "<b>top" not in page and "<gel>" not in page
    assert "Peak 10 g SAR" in page and "no compliance" in page
    assert {"losses.png", "sar_1g.png"} <= {p.name for p in plots.save_all(implanted, tmp_path)}
    names = {path.name for path in export.export_all(implanted, tmp_path)}
    assert {"sar_local_2GHz.vtr", "sar_1g_2GHz.vtr", "sar_10g_2GHz.vtr"} <= names
    with open(tmp_path / "losses.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if float(row["frequency_hz"]) == 2 * GHz]
    watts = sum(float(row["watts"]) for row in rows if row["kind"] in ("port", "leaving", "object"))
    assert watts == pytest.approx(0.5, rel=2e-3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda result: result.sar(2 * GHz, 10), "only 0.02765 kg"),
        (lambda result: result.sar(2 * GHz, -1), "kilograms"),
        (lambda result: result.sar(2 * GHz, "10 g"), "finite real number"),
        (lambda result: result.sar(1.8 * GHz), "did not record 1.8 GHz"),
        (lambda result: result.losses(2.2 * GHz), "did not record 2.2 GHz"),
        (lambda result: plots.sar(result, normal="z", position=1.0), "no SAR at 1 m"),
        (lambda result: plots.losses(result, by="colour"), "by must be"),
    ],
)
def test_a_bad_question_is_refused(implanted, call, words):
    with pytest.raises(fdtd.ModelError, match=words):
        call(implanted)


def test_a_model_without_sound_tissue_is_refused_before_the_run():
    top, bottom, *wires = implant().objects
    heavier = replace(top, material=replace(top.material, density=1200))
    hidden = [replace(each, material=fdtd.VACUUM) for each in (top, bottom)]
    for objects, words in (
        (wires, "has no tissue"),
        ([heavier, bottom, *wires], "density is not symmetric"),
        ([top, bottom, *hidden, *wires], "hide it|is lost"),
    ):
        with pytest.raises(fdtd.ModelError, match=words):
            implant(objects=objects).check()
