"""All ports driven in one run, against a run for each."""

from dataclasses import replace

import numpy as np
import pytest

import fdtd
from fdtd import PEC, VACUUM, Box, GHz, ModelError, mm
from fdtd.postproc import plots

QUIET = {"progress": False, "estimate_error": False}


def monopoles(weights=None, impedances=(50, 30, 75)):
    places = np.arange(3) * 30 * mm
    return fdtd.Simulation(
        (2.6 * GHz, 3.4 * GHz),
        [fdtd.Wire([(x, 0, 2 * mm), (x, 0, 24 * mm)], 0.2 * mm) for x in places],
        [
            fdtd.LumpedPort((x, 0, 0), (x, 0, 2 * mm), z)
            for x, z in zip(places, impedances, strict=True)
        ],
        monitors=[fdtd.FarField([3 * GHz])],
        boundaries=fdtd.Boundaries(z_min="pec"),
        symmetry=fdtd.Symmetry(y="pmc"),
        weights=weights,
    )


def guide(weights=None, far_width=20 * mm):
    ends = ((0, 20 * mm, "+z"), (40 * mm, far_width, "-z"))
    return fdtd.Simulation(
        (7 * GHz, 11 * GHz),
        [
            Box((0, 0, -1), (20 * mm, 3 * mm, 1), VACUUM),
            Box((0, 0, 12 * mm), (20 * mm, 3 * mm, 16 * mm), fdtd.Dielectric(2)),
            *[Box((far_width, 0, 30 * mm), (21 * mm, 3 * mm, 1), PEC)] * (far_width < 20 * mm),
        ],
        [fdtd.WaveguidePort((0, 0, z), (width, 3 * mm, z), way) for z, width, way in ends],
        boundaries=fdtd.Boundaries("pec", z_min="cpml", z_max="cpml"),
        domain=((0, 0, 0), (20 * mm, 3 * mm, 40 * mm)),
        weights=weights,
    )


def test_lumped_ports_send_in_their_weights(tmp_path):
    weights, f = np.array([1, 0.7j, 0]), np.linspace(2.6, 3.4, 5) * GHz
    apart = monopoles().run(**QUIET)
    monopoles(weights).run(tmp_path / "array.h5", progress=False, estimate_error=True)
    together = fdtd.load(tmp_path / "array.h5")
    assert len(together.layout.excitations) == 1
    assert not together.warnings
    assert "active reflection ±" in together.summary()
    assert together.active_reflection(f) == pytest.approx(
        apart.active_reflection(f, weights), abs=0.01, nan_ok=True
    )
    ours, theirs = together.far_field(3 * GHz), apart.far_field(3 * GHz, weights=weights)
    phi = np.array([0, 70, 180])
    found, wanted = (10 ** (each.realized_gain_dbi(90, phi) / 20) for each in (ours, theirs))
    assert found == pytest.approx(wanted, abs=0.01 * wanted.max())
    point = (0.2, 0.1, 0.1)
    assert together.near_field(3 * GHz, point, weights=2j * weights).electric == pytest.approx(
        2j * apart.near_field(3 * GHz, point, weights=weights).electric, rel=0.03
    )
    assert len(plots.active_reflection(together).lines) == 2
    for unknown in (together.s, together.impedance, lambda f: together.far_field(f, 1)):
        with pytest.raises(ModelError, match="driven together"):
            unknown(3 * GHz)
    with pytest.raises(ModelError, match="For others, run it again"):
        together.active_reflection(f, [1, 1, 1])


def test_like_guides_send_in_their_weights():
    weights, f = (1, -0.5 + 0.5j), np.linspace(8.5, 11, 6) * GHz
    together = guide(weights).run(**QUIET)
    wanted = guide().run(**QUIET).active_reflection(f, weights)
    assert together.active_reflection(f) == pytest.approx(wanted, abs=0.01)
    assert np.isnan(together.active_reflection(7 * GHz)).all()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: monopoles([1, 1]), "must be 3 numbers"),
        (lambda: monopoles([0, 0, 0]), "not all zero"),
        (lambda: monopoles([1, 1, 1], (50, 50, 20 - 90j)), "complex impedance"),
        (lambda: guide([1, 1], 16 * mm).check(), "are unlike"),
        (
            lambda: replace(
                guide([1, 1]), ports=[guide().ports[0], replace(guide().ports[1], excite=False)]
            ).check(),
            "has a weight, but is not excited",
        ),
    ],
)
def test_weights_that_cannot_be_sent_in_are_refused(build, message):
    with pytest.raises(ModelError, match=message):
        build()
