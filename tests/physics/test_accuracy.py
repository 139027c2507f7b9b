from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fdtd
from fdtd import C0, GHz, mm
from fdtd.engine.stepper import Stepper
from fdtd.grid.coefficients.interfaces import plane
from fdtd.postproc.record.frequency_axis import model_frequency, stepped_frequency
from fdtd.validation import filters, long_runs, resonators

QUIET = {"progress": False, "estimate_error": False}


def box_mode(cells, orders, permittivity=1, **changes):
    """The relative error of a mode at the top of the band, at 20 cubic cells a wavelength."""
    sides = np.array(cells) * mm
    exact = C0 / 2 * np.linalg.norm(np.divide(orders, sides)) / permittivity**0.5
    model = fdtd.Simulation(
        (0.9 * exact, 1.01 * exact),
        [fdtd.Box((0, 0, 0), tuple(sides), fdtd.Dielectric(permittivity))],
        sources=[fdtd.PointSource(tuple(0.43 * sides), "z")],
        monitors=[fdtd.Probe(tuple(0.39 * sides))],
        boundaries=fdtd.Boundaries("pec"),
        mesh=fdtd.Mesh(*(np.arange(n + 1) * mm for n in cells)),
        **changes,
    )
    found = model.run(steps=6000, progress=False).resonances()
    return found[abs(found - exact).argmin()] / exact - 1


@pytest.mark.parametrize("permittivity", [1, 9])
def test_dispersion_is_centred_between_an_axis_and_a_diagonal(permittivity):
    along = box_mode((10, 60, 2), (1, 1, 0), permittivity)
    diagonal = box_mode((17, 17, 17), (1, 1, 1), permittivity)
    assert along == pytest.approx(-0.0012, abs=3e-4) and diagonal == pytest.approx(0.0014, abs=3e-4)
    assert box_mode((10, 60, 2), (1, 1, 0), permittivity, conformal=False) < -0.002


@given(st.floats(-0.02, 0.05), st.floats(0.01, 2))
@settings(derandomize=True, max_examples=50)
def test_the_warp_is_undone(warp, f):
    assert model_frequency(stepped_frequency(np.array(f), warp), warp) == pytest.approx(f)


@given(st.integers(0, 16), st.integers(0, 16), st.floats(0.4, 2.5), st.floats(1.2, 100))
@settings(derandomize=True, max_examples=40, deadline=None)
def test_a_slanted_plane_stores_the_true_energy_of_every_field(b, c, width, contrast):
    rise, widths = (16, max(b, c), min(b, c)), (1.0, width, 1.0)
    (averaged, factor), *_ = plane.plane_tables(*(np.array([x]) for x in (rise, widths, contrast)))
    own = plane._plane(np.array(rise), np.array(widths), contrast)
    error, _ = plane._errors(own, (averaged - 1) * factor)
    assert abs(error).max() < 0.05 * plane.STEEPEST  # of a cell; averaging leaves up to 0.3
    assert factor.min() >= 0 and np.max((averaged - 1) * factor) < 2.5 * contrast


def test_a_dielectric_sphere_rings_at_the_pole_of_mies_series():
    model = replace(
        resonators.model("sphere_20"),
        band=(5.5 * GHz, 7.5 * GHz),
        sources=[fdtd.PointSource((0, 0, 0), "z", magnetic=True)],
        symmetry=fdtd.Symmetry(x="pec", y="pec", z="pmc"),
        mesh=fdtd.AutoMesh(14),
    )
    result, (f, quality) = model.run(**QUIET), resonators.reference("sphere_20")
    assert result.resonances() == pytest.approx(f[:1], rel=0.002)
    assert result.quality_factors() == pytest.approx(quality[:1], rel=0.02)


def test_an_iris_filter_has_its_pass_band():
    f, _, _ = filters.reference_curves("wr90_two")
    s = filters.model("wr90_two").run(**QUIET).s(f)
    found, exact = filters.pass_band(f, s[:, 0, 0], s[:, 1, 0]), filters.reference("wr90_two")
    assert found[:2] == pytest.approx(exact[:2], abs=4e6)
    assert found.return_loss == pytest.approx(exact.return_loss, abs=1)


@pytest.mark.filterwarnings("ignore::fdtd.AccuracyWarning")
def test_a_weak_tone_that_lasts_is_not_dropped():
    right = long_runs.trap_model("30000", tuned=False).run(**QUIET).s(long_runs.TUNED)[0, 0]
    f = long_runs.TUNED * (1 + np.linspace(-1e-3, 1e-3, 4001))
    assert abs(long_runs.trap_model("30000").run(**QUIET).s(f)[:, 0, 0] - right).min() < 0.02


@pytest.mark.parametrize("ends", ["pec", "cpml"])
def test_a_trapped_mode_gains_no_energy_from_the_ports(ends):
    x, y, z = 11.43 * mm, 0.6 * mm, 6 * mm
    reach = z + 25 * mm * (ends == "pec")
    plan = fdtd.Simulation(
        (2 * GHz, 16 * GHz),
        [fdtd.Box((3 * mm - x, -y, -mm), (x, y, mm), fdtd.Dielectric(1.3))],
        [
            fdtd.WaveguidePort((-x, -y, -z), (x, y, -z), "+z"),
            fdtd.WaveguidePort((-x, -y, z), (x, y, z), "-z", excite=False),
        ],
        boundaries=fdtd.Boundaries("pec", z_min=ends, z_max=ends),
        domain=((-x, -y, -reach), (x, y, reach)),
    )._plan()
    stepper, energies = Stepper(plan.problem, dtype="float32", threads=1), []
    stepper.start(plan.drives[0])
    for _ in range(3):
        stepper.advance(25_000)
        energies.append(stepper.energy())
    stepper.close()
    assert energies[2] < energies[0]
