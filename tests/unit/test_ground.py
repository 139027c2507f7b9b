"""A ground's description, its waves, its transform and its refusals. Nothing here is stepped."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fdtd
from fdtd import C0, EPS0, ETA0, PEC, VACUUM, Dielectric, GHz, Ground, MHz, mm
from fdtd.model.serial import from_json, to_json
from fdtd.model.surface_impedance import impedance_surface
from fdtd.postproc.display.parts import model_parts
from fdtd.postproc.far_field import sphere
from fdtd.postproc.fields.strata import PERFECT, Strata
from fdtd.validation import ground as cases
from fdtd.validation import nec_ground
from fdtd.validation.nec_ground import LEVEL, PHI, THETA, Dipole

SOIL, SEA = Dielectric(13, conductivity=0.005), Dielectric(81, conductivity=5)
COSINES = np.cos(np.radians([0, 30, 60, 85, 89.9]))
layer_lists = st.lists(st.tuples(st.floats(0.01, 3), st.floats(1, 12)), min_size=1, max_size=3)


def stack(layers, beneath):
    levels = -np.cumsum([0, *(thickness for thickness, _ in layers)])
    return Strata(levels, np.array([*(eps for _, eps in layers), beneath], complex))


def reflection(strata, magnetic):
    return strata.plane_wave(COSINES, magnetic, np.zeros(1)).across[:, 0] - 1


def dipole(ground, height=5.0, **changes):
    model = cases.wire_dipole(Dipole(14 * MHz, 1, 1, height * 14 * MHz / C0, LEVEL))
    return replace(model, **{"boundaries": fdtd.Boundaries(z_min=ground), **changes})


def test_a_half_space_reflects_as_fresnel_says():
    eps = 13 - 6j
    q, strata = np.sqrt(eps - 1 + COSINES**2), stack([], eps)
    assert np.allclose(reflection(strata, False), (COSINES - q) / (COSINES + q))
    assert np.allclose(reflection(strata, True), (eps * COSINES - q) / (eps * COSINES + q))


@settings(max_examples=20, derandomize=True, deadline=None)
@given(layer_lists, st.booleans())
def test_lossless_layers_pass_on_all_the_power_that_they_do_not_reflect(layers, magnetic):
    strata = stack(layers, 2.5)
    wave = strata.plane_wave(COSINES, magnetic, np.linspace(-10, 1, 23))
    expected = COSINES * (1 - abs(reflection(strata, magnetic)) ** 2)
    assert np.allclose((wave.across * wave.along.conj()).real, expected[:, None])
    assert np.allclose(abs(reflection(stack(layers, PERFECT), magnetic)), 1)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(0.01, 6), st.floats(1.5, 12))
def test_a_grounded_slab_guides_the_waves_of_its_equations(thickness, eps):
    strata, turns = stack([(thickness, eps)], PERFECT), thickness * (eps - 1) ** 0.5 / np.pi
    tm, te = (np.real(strata.guided_decays(magnetic)) for magnetic in (True, False))
    assert (len(tm), len(te)) == (int(turns) + 1, int(turns + 0.5))
    q_tm, q_te = np.sqrt(eps - 1 - tm**2), np.sqrt(eps - 1 - te**2)
    assert np.allclose(q_tm * np.tan(q_tm * thickness), eps * tm)
    assert np.allclose(-q_te / np.tan(q_te * thickness), te)


def test_loss_damps_a_guided_wave_and_soil_guides_none():
    (decay,) = stack([(0.3, 4.4 - 0.09j)], PERFECT).guided_decays(True)
    q = np.sqrt(3.4 - 0.09j - decay**2)
    assert decay.imag < 0 and q * np.tan(0.3 * q) == pytest.approx((4.4 - 0.09j) * decay)
    assert stack([], 13 - 6j).guided_decays(True) == []
    assert stack([(60, 13 - 6.4j)], PERFECT).guided_decays(True) == []
    assert stack([(1, 13 - 9j)], 4).guided_decays(False) == []


def test_the_rule_for_a_half_space_follows_a_dip_at_the_horizon():
    theta, _, weight = sphere.horizon_rule(10, (0, 0, 1))
    cosine, width = np.cos(np.radians(theta)), 1e-3
    exact = 2 * np.pi * (1 - width * np.log(1 + 1 / width))
    assert weight @ (cosine / (cosine + width)) == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize("band", [(12e6, 16e6), (1e6, 30e6), (0.5e9, 2e9)])
def test_the_surface_of_the_sea_has_its_complex_impedance(band):
    s = 2j * np.pi * np.linspace(*band, 9)
    terms = impedance_surface(SEA, band).surface_terms(band)
    impedance = fdtd.MU0 * s * sum(weight / (d0 + d1 * s) for weight, d0, d1, _ in terms)
    assert np.allclose(impedance, ETA0 / np.sqrt(81 + 5 / (s * EPS0)), rtol=0.006)
    assert np.min(terms) >= 0


def test_a_ground_costs_only_a_few_times_what_empty_space_does():
    empty = dipole(None)._meshed.work_rate
    assert dipole(Ground(SOIL))._meshed.work_rate < 8 * empty
    assert dipole(Ground(SEA))._meshed.work_rate < 2 * empty


def test_a_ground_is_stored_and_drawn():
    model = dipole(Ground(SEA, [(1, Dielectric(3))], z=-2))
    assert from_json(to_json(model)) == model
    parts = {part.label: part for part in model_parts(model, model._meshed.lattice.bounds)}
    assert set(parts["the Ground's layers[0]"].points[:, 2]) == {-3, -2}


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Ground(13), "must be a Dielectric"),
        (lambda: Ground(VACUUM), "empty space"),
        (lambda: Ground(PEC, (1, SOIL)), "list of"),
        (lambda: Ground(PEC, [(0, SOIL)]), "thicker than 0"),
        (lambda: Ground(SOIL, [(1, PEC)]), "first argument"),
        (lambda: Ground(Dielectric((2, 2, 3))), "every axis"),
        (lambda: Ground(Dielectric(2, permeability=2)), "permeability"),
        (lambda: Ground(SOIL, z=np.nan), "finite"),
        (lambda: fdtd.Boundaries(Ground(SOIL)), "make it z_min"),
        (lambda: dipole(Ground(SOIL), symmetry=fdtd.Symmetry(z="pec")), "normal to z"),
        (lambda: dipole(Ground(SOIL), sources=[fdtd.PlaneWave("-z", "x")]), "reflection"),
        (lambda: dipole(Ground(SOIL), domain=((None, None, 0), [None] * 3)).check(), "beneath"),
        (
            lambda: dipole(
                None,
                boundaries=fdtd.Boundaries(z_min=Ground(SOIL), z_max="pec"),
                domain=([None] * 3, (None, None, 9)),
            ).check(),
            "z_max is open",
        ),
        (
            lambda: dipole(Ground(SOIL), domain=((-5.2, None, None), [None] * 3)).check(),
            "within two cells of x_min",
        ),
    ],
)
def test_what_cannot_be_right_is_refused(build, words):
    with pytest.raises(fdtd.ModelError, match=words):
        build()


def test_a_given_mesh_must_have_the_surface_and_resolve_the_soil():
    mesh = fdtd.Mesh(np.linspace(-12, 12, 26), np.linspace(-6, 6, 14), np.arange(-4.0, 12))
    assert "downwards in the Ground" in " ".join(dipole(Ground(SOIL), mesh=mesh)._meshed.warnings)
    with pytest.raises(fdtd.ModelError, match=r"no line at z = 0\.3"):
        dipole(Ground(SOIL, z=0.3), mesh=mesh).check()


def test_a_dielectric_that_only_shares_a_face_with_a_feed_is_refused():
    def board(rod):
        half, h = 6 * mm, 0.5 * mm
        objects = [
            fdtd.Box((-half, -2 * mm, 0), (0, 2 * mm, h), Dielectric(2.2)),
            fdtd.Box((-half, -0.75 * mm, h), (0, 0.75 * mm, h), PEC),
            fdtd.Box((-half, 9 * mm, 0), (0, 11 * mm, h), Dielectric(4), name="rod"),
        ]
        return fdtd.Simulation(
            (8 * GHz, 10 * GHz),
            objects[: 2 + rod],
            [fdtd.microstrip_port((-half, 0, 0), (-half, 0, h), 1.5 * mm, "+x")],
            monitors=[fdtd.FarField([9 * GHz])],
            boundaries=fdtd.Boundaries(z_min="pec"),
            domain=((-half, None, None), [None] * 3),
        )

    board(False).check()
    with pytest.raises(fdtd.ModelError, match=r"'rod' comes within two cells of x_min.*Ground"):
        board(True).check()


def test_the_two_references_agree():
    name = "level and low over dry soil"
    (impedance, gain), dipole = nec_ground.stored(name), nec_ground.DIPOLES[name]
    moments = cases.by_moments(dipole, dipole.frequency)
    assert moments.impedance == pytest.approx(impedance, rel=0.01)
    assert np.allclose(moments.gain_dbi(THETA, PHI[:, None]), gain, atol=0.05)


@pytest.mark.skipif(not shutil.which("nec2c"), reason="needs nec2c")
def test_the_stored_nec_results_are_those_of_their_dipoles():
    stored = json.loads(nec_ground.RESULTS.read_text())
    assert list(stored) == list(nec_ground.DIPOLES)
    for name, dipole in nec_ground.DIPOLES.items():
        assert np.allclose(nec_ground.run(dipole), stored[name], rtol=1e-3, atol=0.011)
