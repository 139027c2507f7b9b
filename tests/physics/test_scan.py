"""Unit cells at an angle."""

import shutil
import subprocess
import sys
import sysconfig
from dataclasses import replace

import numpy as np
import pytest
from run_models import python_environment

import fdtd
from fdtd import C0, PEC, Box, GHz, ModelError, mm
from fdtd.postproc import plots
from fdtd.postproc.analytic import periodic
from fdtd.postproc.scan.interpolation import interpolation_weights

QUIET = {"progress": False, "estimate_error": False}
OPEN = fdtd.Boundaries("periodic", z_min="cpml", z_max="cpml")
ON_GROUND = fdtd.Boundaries("periodic", z_min="pec", z_max="cpml")
MPIEXEC = shutil.which("mpiexec", path=sysconfig.get_path("scripts")) or shutil.which("mpiexec")
PITCH = 40 * mm


def wave(theta, phi, te, tm):
    t, p = np.radians([theta, phi])
    way = np.array([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), -np.cos(t)])
    across = np.array([-np.sin(p), np.cos(p), 0])
    return fdtd.PlaneWave(way, te * across + tm * np.cross(across, way), amplitude=2)


def slab(source, top=0.0, **more):
    body = Box((9 * mm, 0, top - 10 * mm), (11 * mm, 2 * mm, top), fdtd.Dielectric(4))
    return fdtd.Simulation((4.5 * GHz, 5.5 * GHz), [body], [], [source], boundaries=OPEN, **more)


def lattice(cells=(1, 1), **more):
    """A monopole, and a bent wire that goes on through two faces and ends on a port."""
    objects, ports = [], []
    for corner in np.ndindex(*cells, 1):

        def at(*points, corner=corner):
            return [tuple(np.array(p) * mm + PITCH * np.array(corner)) for p in points]

        objects += [
            fdtd.Wire(at((0, 18, 2), (0, 18, 22)), 0.1 * mm),
            fdtd.Wire(at((28, 34, 2), (28, 34, 12), (40, 36, 12)), 0.1 * mm),
            fdtd.Wire(at((0, 36, 12), (6, 40, 12)), 0.1 * mm),
            fdtd.Wire(at((6, 0, 12), (10, 6, 12)), 0.1 * mm),
        ]
        ports += [fdtd.LumpedPort(*at((x, y, 0), (x, y, 2))) for x, y in ((0, 18), (28, 34))]
    x, y = (np.linspace(0, n * PITCH, 8 * n + 1) for n in cells)
    mesh = fdtd.Mesh(x, y, np.arange(12) * 5 * mm)
    return fdtd.Simulation(
        (2.9 * GHz, 3.1 * GHz), objects, ports, boundaries=ON_GROUND, mesh=mesh, **more
    )


@pytest.fixture(scope="module")
def plates():
    pitch, side = 17.13 * mm, 1 * mm
    return fdtd.Simulation(
        (9.9 * GHz, 10.1 * GHz),
        [Box((x, 0, -10 * mm), (x, side, 0), PEC) for x in (0, pitch)],
        [fdtd.WaveguidePort((0, 0, -10 * mm), (pitch, side, -10 * mm), "+z")],
        boundaries=fdtd.Boundaries(x_min="periodic", x_max="periodic", y_min="pec", y_max="pec"),
        scan=([30, 60], 0),
    ).run(**QUIET)


def test_an_elliptical_wave_on_a_slab_has_fresnels_fields():
    top, point, f = 7 * mm, np.array([9.2, 1.9, 12]) * mm, np.linspace(4.5, 5.5, 9) * GHz
    source = wave(50, 130, 0.6, 0.8j)
    monitors = [fdtd.Probe(tuple(point)), fdtd.FieldPlane([f[3]], "z", point[2])]
    result = slab(source, top, monitors=monitors).run(progress=False, estimate_error=True)
    (r_te, t_te), (r_tm, t_tm) = (periodic.slab(f, 50, 4, 10 * mm, p) for p in ("TE", "TM"))
    k, way = 2 * np.pi * f / C0, np.array(source.direction)
    r_te, r_tm = (r * np.exp(-2j * k * way[2] * top) for r in (r_te, r_tm))
    error = abs(result.reflection(f) - (0.36 * r_te + 0.64 * r_tm))
    assert error.max() < 0.004
    assert error.max() < result.error_of(lambda r: r.reflection(f)).max() < 0.02
    assert abs(result.transmission(f) - (0.36 * t_te + 0.64 * t_tm)).max() < 0.004
    assert abs(result.reflection(f, cross_polar=True)) == pytest.approx(
        0.48 * abs(r_te - r_tm), abs=0.004
    )

    def e_te(n, at):
        down, up = (np.exp(-1j * k[n] * (way * [1, 1, s]) @ at) for s in (1, -1))
        return 2 * 0.6 * (down + r_te[n] * up)

    across = np.array([-np.sin(np.radians(130)), np.cos(np.radians(130)), 0])
    assert result.probe(f[5]).electric @ across == pytest.approx(e_te(5, point), abs=0.01)
    plane = result.fields(f[3])
    corner = np.array([plane.x[-1], plane.y[-1], plane.z[0]])
    assert plane.electric[-1, -1, 0] @ across == pytest.approx(e_te(3, corner), abs=0.01)
    back = next(order for order in result.floquet_orders(f[2]) if order.theta < 90)
    assert (back.order, back.theta, back.phi) == ((0, 0), pytest.approx(50), pytest.approx(130))
    assert back.te == pytest.approx(0.6 * r_te[2], abs=0.004)
    with pytest.raises(ModelError, match="no fields in time"):
        result.probe_signal()


def test_wires_through_the_faces_match_a_supercell():
    """Two ports, since the S of one is the same for the opposite scan."""
    f = 3 * GHz
    theta = np.degrees(np.arcsin(C0 / f / (3 * PITCH)))
    scanned = lattice(scan=(theta, 180)).run(**QUIET)
    s = lattice((3, 1)).run(**QUIET).s(f)[:, :2].reshape(3, 2, 2)
    wanted = np.tensordot(np.exp(-2j * np.pi / 3 * np.arange(3)), s, 1)
    assert abs(wanted - wanted.T).max() > 0.05
    assert abs(scanned.s(f) - wanted).max() < 0.002


def test_parallel_plates_reflect_as_the_closed_form_says(plates):
    f, theta = np.array([9.9, 10.1]) * GHz, np.array([30, 37, 43])
    exact = periodic.parallel_plate_reflection(f[:, None], theta, 17.13 * mm)
    assert abs(plates.scan_reflection(f, theta)) == pytest.approx(exact, abs=0.01)
    assert plates.at_angle(37).s(f[0])[0, 0] == pytest.approx(plates.scan_reflection(f[0], 37))
    assert plates.scan_impedance(f)[:, 0] == pytest.approx(plates.impedance(f))
    aperture = 4 * np.pi * 17.13 * mm * mm * np.cos(np.radians(theta)) * (f[:, None] / C0) ** 2
    gain = 10 * np.log10(aperture * (1 - exact**2))
    assert plates.element_gain_dbi(f, theta) == pytest.approx(gain, abs=0.02)


def test_a_grating_lobe_takes_the_rest_of_the_power(plates):
    f, steep = 10 * GHz, plates.at_angle(60)
    lobes = {order.order: order for order in steep.floquet_orders(f)}
    sine = C0 / f / (17.13 * mm) - np.sin(np.radians(60))
    assert (lobes[-1,].theta, lobes[-1,].phi) == pytest.approx((np.degrees(np.arcsin(sine)), 180))
    assert lobes[-1,].power > 0.3
    total = lobes[0,].power + lobes[-1,].power + abs(steep.s(f)[0, 0]) ** 2
    assert total == pytest.approx(1, abs=0.002)
    assert "Grating lobes" in plates.summary()


def test_woods_anomaly_warns_and_is_dotted(plates):
    onset = np.degrees(np.arcsin(C0 / (10 * GHz) / (17.13 * mm) - 1))
    with pytest.warns(fdtd.AccuracyWarning, match=r"order \(-1,\) grazes"):
        plates.scan_reflection(10 * GHz, onset + 0.1)
    for plot in (plots.scan_reflection, plots.element_pattern):
        assert [line.get_linestyle() for line in plot(plates, 10 * GHz).lines] == ["-", ":"]
    with pytest.raises(ModelError, match="covers from 30° to 60°"):
        plates.scan_reflection(10 * GHz, 20)


def test_too_few_runs_warn(monkeypatch):
    monkeypatch.setattr("fdtd.scanning.MOST_RUNS", 3)
    with pytest.warns(fdtd.AccuracyWarning, match="could not be interpolated"):
        result = replace(slab(wave(50, 0, 1, 0)), band=(2 * GHz, 6 * GHz)).run(**QUIET)
    with pytest.warns(fdtd.AccuracyWarning, match="interpolation between the runs"):
        result.reflection(3 * GHz)


def test_a_stopped_scan_resumes_to_the_same_result(tmp_path):
    model, path, f = slab(wave(30, 10, 0, 1)), tmp_path / "cell.h5", 4.8 * GHz
    with pytest.raises(fdtd.RunStopped, match="in phase 1 of the scan"):
        model.run(path, walltime=1e-3, **QUIET)
    resumed = model.run(path, resume=True, **QUIET)
    assert resumed.reflection(f) == model.run(**QUIET).reflection(f)
    assert fdtd.load(path).reflection(f) == resumed.reflection(f)
    assert fdtd.load(path).simulation == model
    assert model.run(path, resume=True, **QUIET).info == resumed.info
    assert [each.name for each in tmp_path.iterdir()] == ["cell.h5"]


@pytest.mark.skipif(MPIEXEC is None, reason="needs mpiexec")
def test_ranks_give_the_same_scan(tmp_path):
    from fdtd.model.serial import to_json

    model, path = lattice(scan=(25, 40)), tmp_path / "ranks.h5"
    script = (
        "import sys, fdtd._api; from fdtd.model.serial import from_json;"
        "from_json(sys.argv[1]).run(sys.argv[2], threads=1, steps=300, progress=False)"
    )
    command = [MPIEXEC, "-n", "2", sys.executable, "-c", script, to_json(model), str(path)]
    subprocess.run(command, env=python_environment(), check=True, timeout=300, capture_output=True)
    with pytest.warns(fdtd.AccuracyWarning):
        alone = model.run(steps=300, progress=False)
    for ours, theirs in zip(alone._data.recordings, fdtd.load(path)._data.recordings, strict=True):
        assert theirs.signals == pytest.approx(ours.signals, abs=1e-6 * abs(ours.signals).max())


def test_interpolation_finds_a_pole_between_its_samples():
    def values(x):
        return np.stack([1 / (x - 0.31 - 0.002j) / 50, x, x**0], axis=-1)

    nodes, points = np.linspace(0, 1, 5), np.linspace(0.25, 0.4, 31)
    gram = values(nodes).conj() @ values(nodes).T
    weights = interpolation_weights(nodes - points[:, None] + 0j, np.ones((31, 5), bool), gram)
    assert weights @ values(nodes) == pytest.approx(values(points), rel=0.01)


REFUSED = {
    "no pair": (lambda: lattice(scan=30), r"must be \(theta, phi\)"),
    "no angles": (lambda: lattice(scan=([], 0)), "not an empty one"),
    "NaN": (lambda: lattice(scan=(np.nan, 0)), "theta of scan"),
    "grazing": (lambda: lattice(scan=(88, 0)), "88° from broadside"),
    "grazing wave": (lambda: slab(wave(89, 0, 1, 0)), "89° from broadside"),
    "finite": (lambda: replace(lattice(scan=(9, 0)), boundaries=fdtd.Boundaries()), "weights"),
    "walls": (
        lambda: replace(
            lattice(scan=(9, 90)), boundaries=replace(ON_GROUND, y_min="pec", y_max="pec")
        ),
        "where the faces are walls",
    ),
    "two angles": (lambda: slab(wave(30, 0, 1, 0), scan=(20, 0)), "different phases"),
    "two sources": (
        lambda: lattice(sources=[wave(30, 0, 1, 0), fdtd.PointSource((0, 0, mm), "x")]),
        "only source",
    ),
    "open sides": (
        lambda: replace(
            slab(wave(30, 0, 1, 0)), boundaries=replace(OPEN, y_min="cpml", y_max="cpml")
        ).check(),
        "open along just one axis",
    ),
    "no room": (
        lambda: slab(wave(30, 0, 1, 0), domain=((None,) * 3, (None, None, mm))).check(),
        "where the wave is brought in",
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_be_scanned_is_refused(name):
    build, message = REFUSED[name]
    with pytest.raises(ModelError, match=message):
        build()
