"""Small cross-sections are solved with NumPy alone, and larger ones with sparse matrices."""

import numpy as np
import pytest

import fdtd
from fdtd import PEC, Box, GHz, mm
from fdtd.sources import matrices

A, B = 22 * mm, 10 * mm
FILLINGS = {
    "hollow": [],
    "slab": [Box((0, 0, 0), (8 * mm, B, 30 * mm), fdtd.Dielectric(2))],
    "line": [Box((8 * mm, 4 * mm, 0), (14 * mm, 6 * mm, 30 * mm), PEC)],
}


def propagation(objects):
    matrices.differences.cache_clear()
    model = fdtd.Simulation(
        (9 * GHz, 11 * GHz),
        objects,
        [fdtd.WaveguidePort((0, 0, 0), (A, B, 0), "+z", modes=2)],
        boundaries=fdtd.Boundaries("pec", z_min="cpml", z_max="cpml"),
        mesh=fdtd.Mesh(*(np.arange(n + 1) * 2 * mm for n in (11, 5, 15))),
    )
    f = np.array([10 * GHz])
    return [(t.beta(f), t.impedance(f)) for t in model._plan(False, "float32").layout.terminals]


@pytest.mark.parametrize("filling", FILLINGS)
def test_both_kinds_give_the_same_modes(filling, monkeypatch):
    dense = propagation(FILLINGS[filling])
    monkeypatch.setattr(matrices, "DENSE", 0)
    sparse = propagation(FILLINGS[filling])
    assert not isinstance(matrices.differences(12, 6)[0], np.ndarray)
    matrices.differences.cache_clear()
    assert np.array(dense) == pytest.approx(np.array(sparse), rel=1e-7)


def test_the_mode_of_a_coarse_round_guide_passes_for_symmetric():
    half, back = 12.65 * mm, -53 * mm
    stations = np.array([(-53, 11.5), (-30, 11.5), (0, 19)]) * mm
    model = fdtd.Simulation(
        (9 * GHz, 11 * GHz),
        [fdtd.CircularShell(stations, thickness=3 * mm)],
        [fdtd.WaveguidePort((-half, -half, back), (half, half, back), "+z")],
        symmetry=fdtd.Symmetry(x="pmc", y="pec"),
        mesh=fdtd.AutoMesh(6.5),
    )
    assert len(model._plan(False, "float32").drives) == 1
