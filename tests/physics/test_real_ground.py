"""Runs over a ground, against Sommerfeld's integrals and against each other."""

from dataclasses import replace

import numpy as np
import pytest

import fdtd
from fdtd import C0, PEC, VACUUM, Dielectric, GHz, Ground, MHz, mm
from fdtd.validation import ground as cases
from fdtd.validation.layered_reference import METAL, Stack
from fdtd.validation.nec_ground import LEVEL, PHI, THETA, Dipole

F = 10 * GHz
QUARTER = fdtd.Symmetry(x="pec", y="pmc")


def run(model, **changes):
    return replace(model, **changes).run(threads=1, progress=False)


def element(ground, direction="x", at=(0, 0, 0)):
    return cases.on_ground(F, ground, sources=[fdtd.PointSource(at, direction)])


@pytest.mark.parametrize(
    "dipole",
    [
        Dipole(21 * MHz, 10, 0.01, 0.004, LEVEL),  # within the first cell above the soil
        Dipole(21 * MHz, 10, 0.01, -0.002, LEVEL, length=0.14),  # and the first in it
        Dipole(10 * MHz, 81, 4, 0.04, LEVEL, length=0.55),  # the sea acts by its surface
    ],
)
def test_a_wire_close_to_the_ground(dipole):
    f, result = dipole.frequency, run(cases.wire_dipole(dipole))
    exact = cases.by_moments(dipole, f)
    assert result.impedance(f) == pytest.approx(exact.impedance, rel=0.04)
    gain = result.far_field(f).gain_dbi(THETA, PHI[:, None])
    assert np.allclose(gain, exact.gain_dbi(THETA, PHI[:, None]), atol=0.3)
    assert result.warnings == ()


def test_the_power_of_an_element_on_two_layers_goes_where_it_should(tmp_path):
    ground = Ground(PEC, [(1 * mm, Dielectric(2.2)), (2 * mm, Dielectric(4))])
    exact = Stack(F, [(0, 1)], [(1 * mm, 2.2 + 0j), (2 * mm, 4 + 0j), (0, METAL)])
    run(element(ground), symmetry=QUARTER).save(tmp_path / "result.h5")
    result = fdtd.load(tmp_path / "result.h5")
    power, radiated = exact.element_resistance() / 2, exact.radiated_power()
    expected = power, radiated, power - radiated, 0
    assert result.ground_balance(F) == pytest.approx(expected, abs=0.02 * power)
    assert result.ground_balance([F, F]).surface_waves.shape == (2,)
    assert "goes into surface waves" in result.summary() and result.warnings == ()
    assert result.far_field(F).gain_dbi(120, 0) == -np.inf
    with pytest.raises(fdtd.ModelError, match="Probe"):
        result.near_field(F, (0, 0, 1))


def test_a_slab_in_empty_space_radiates_to_both_sides():
    slab = [(2 * mm, Dielectric(3))]
    top, bottom = (
        run(element(Ground(VACUUM, slab, z=z), at=(0, 0, at)), symmetry=QUARTER).far_field(F)
        for z, at in ((0, 1 * mm), (2 * mm, -1 * mm))
    )
    theta = np.arange(5.0, 180, 10)
    ours, mirrored = np.array(top.field(theta, 40)), np.array(bottom.field(180 - theta, 40))
    assert np.allclose(ours, mirrored * [[-1], [1]], atol=0.01 * abs(ours).max())


def test_the_phase_over_bare_metal_is_that_of_a_source_and_its_image():
    at, way = np.array([3, -2, 9]) * mm, np.array([0.6, 0, 0.8])
    pattern = run(element(Ground(PEC, z=2 * mm), tuple(way), tuple(at))).far_field(F)
    k, theta, phi = 2 * np.pi * F / C0, np.radians(THETA), np.radians(30)
    outward = np.c_[np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]
    sources = (at, way), (at * [1, 1, -1] + [0, 0, 4 * mm], way * [-1, -1, 1])
    total = sum(np.outer(np.exp(1j * k * outward @ place), moment) for place, moment in sources)
    across = total - outward * np.sum(total * outward, axis=1, keepdims=True)
    exact = -1j * k * fdtd.ETA0 / (4 * np.pi) * across
    assert np.allclose(pattern.field_vector(THETA, 30), exact, atol=0.02 * abs(exact).max())


def test_a_wall_hides_half_of_a_surface_wave():
    model = element(Ground(PEC, [(2 * mm, Dielectric(3))]), at=(4 * mm, 0, 0))
    walled = replace(model.boundaries, x_min="pec")
    result = run(model, boundaries=walled, domain=((0, None, None), [None] * 3))
    balance = result.ground_balance(F)
    assert balance.surface_waves > 0.1 * balance.accepted > 5 * abs(balance.absorbed)


def test_without_a_ground_there_is_no_ground_balance():
    result = run(element(Ground(PEC)), boundaries=fdtd.Boundaries(), symmetry=QUARTER)
    with pytest.raises(fdtd.ModelError, match="power_balance"):
        result.ground_balance(F)
