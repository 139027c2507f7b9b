"""The averaging of SAR on voxels that are made by hand, against sums over every voxel."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq

from fdtd import EPS0, ETA0, GHz, MHz, ModelError, materials, mm
from fdtd.model.materials import Dielectric
from fdtd.postproc.analytic import exposure, mie
from fdtd.postproc.fields.sar.cubes import cube_averages
from fdtd.postproc.fields.sar.voxels import Voxels
from fdtd.postproc.record.absorption import ENDS, MIRRORED, PERIODIC


def voxels(lines, density, heating, beyond=((ENDS, ENDS),) * 3):
    fill = 1.0 * (density > 0)
    mixed = np.zeros(fill.shape, bool)
    return Voxels(tuple(lines), np.array(beyond), fill, mixed, density, fill, heating * fill)


def lump(seed, shape=(8, 7, 7)):
    """A block on graded cells, of uneven density, with a corner and a tunnel cut out."""
    random = np.random.default_rng(seed)
    lines = [np.cumsum(random.uniform(1.5, 3.5, n + 1)) * mm for n in shape]
    density = random.uniform(900, 1400, shape)
    density[5:, 4:, 3:] = density[1, 1] = 0
    return lines, density, random.uniform(1, 100, shape)


def by_the_book(given, mass):
    """The two steps, with each cube summed voxel by voxel. Also how each voxel got its value."""

    def total(values, lo, hi):
        spans = zip(given.lines, lo, hi, strict=True)
        return np.einsum("ijk,i,j,k", values, *(np.diff(np.clip(x, a, b)) for x, a, b in spans))

    def grown(corner):
        def excess(side):
            return total(given.density, corner(side), corner(side) + side) - mass

        side = brentq(excess, 0, 1, xtol=1e-12) if excess(1) > 0 else np.inf
        return side, corner(min(side, 1)), corner(min(side, 1)) + min(side, 1)

    values, how = np.full(given.fill.shape, np.nan), np.zeros(given.fill.shape, int)
    borrowed, ends = values.copy(), {}
    for at in map(tuple, np.argwhere(given.body)):
        ends[at] = np.array([x[n : n + 2] for x, n in zip(given.lines, at, strict=True)])
        side, lo, hi = grown(lambda side, at=at: ends[at].mean(axis=1) - side / 2)
        skins = [(lo + e * (side - 1e-7), hi) for e in np.eye(3)]
        skins += [(lo, hi - e * (side - 1e-7)) for e in np.eye(3)]
        if total(given.fill, lo, hi) > 0.9 * side**3 and all(total(given.fill, *s) for s in skins):
            values[at], how[at] = total(given.heating, lo, hi) / mass, 1
            spans = zip(given.lines, lo, hi, strict=True)
            inside = np.ix_(*((x[:-1] >= a) & (x[1:] <= b) for x, a, b in spans))
            borrowed[inside] = np.fmax(borrowed[inside], values[at])
    for at in (at for at in ends if not how[at]):
        values[at], how[at] = borrowed[at], 2
        if np.isnan(values[at]):
            cubes = []
            for axis, end in product(range(3), (0, 1)):
                anchor, back = ends[at].mean(axis=1), np.full(3, 0.5)
                anchor[axis], back[axis] = ends[at][axis, end], end
                cubes.append(grown(lambda side, anchor=anchor, back=back: anchor - back * side))
            least = min(side for side, _, _ in cubes)
            fitting = [cube for side, *cube in cubes if side**3 <= 1.05 * least**3]
            values[at], how[at] = max(total(given.heating, *c) for c in fitting) / mass, 3
    return values, how


def test_every_voxel_gets_the_average_that_the_two_steps_give_it():
    given = voxels(*lump(3))
    wanted, how = by_the_book(given, 0.0006)
    assert min(np.bincount(how.ravel())[1:]) > 20
    found = cube_averages(given, 0.0006)
    np.testing.assert_allclose(found.values, wanted, rtol=1e-5)
    assert found.values[found.voxel] == np.nanmax(found.values)


@pytest.mark.parametrize(
    "beyond", [(MIRRORED, ENDS), (ENDS, MIRRORED), (MIRRORED,) * 2, (PERIODIC,) * 2]
)
@pytest.mark.parametrize("axis", [0, 2])
def test_tissue_that_repeats_is_averaged_as_if_it_were_all_there(beyond, axis):
    lines, density, heating = lump(axis)
    order, mode = np.arange(density.shape[axis]), "wrap" if PERIODIC in beyond else "symmetric"
    more = [len(order) * (kind != ENDS) * (2 if ENDS not in beyond else 1) for kind in beyond]
    order = np.pad(order, more, mode)
    longer, ends = list(lines), np.full((3, 2), ENDS)
    longer[axis], ends[axis] = np.r_[0, np.cumsum(np.diff(lines[axis])[order])], beyond
    whole = voxels(longer, density.take(order, axis), heating.take(order, axis))
    wanted = cube_averages(whole, 0.001).values.take(
        more[0] + np.arange(len(lines[axis]) - 1), axis
    )
    found = cube_averages(voxels(lines, density, heating, ends), 0.001).values
    np.testing.assert_allclose(found, wanted, rtol=1e-5)


def test_dividing_graded_cells_keeps_their_power_and_follows_its_decay():
    depth, decay = np.r_[0, np.cumsum(4 * mm * 1.3 ** np.arange(8))], 30 * mm

    def means(lines):
        return (-np.diff(np.exp(-lines / decay)) * decay / np.diff(lines)).reshape(1, 1, -1)

    one = np.array([0, 1.0])
    coarse = voxels((one, one, depth), np.full((1, 1, 8), 1000.0), means(depth))
    fine = coarse.divided(2, np.array([4, 3, 2, 1, 1, 1, 1, 1]))
    assert np.sum(fine.heating * fine.volumes) == pytest.approx(
        np.sum(coarse.heating * coarse.volumes)
    )
    np.testing.assert_allclose(fine.heating, means(fine.lines[2]), rtol=2e-3)


@pytest.mark.parametrize(
    ("f", "permittivity", "conductivity", "wanted"),
    [
        (900 * MHz, 41.5, 0.97, (0.024357, 0.018708, 0.014232)),
        (2450 * MHz, 39.2, 1.8, (0.049265, 0.030269, 0.019261)),
    ],
)
def test_the_half_space_at_a_watt_a_square_metre(f, permittivity, conductivity, wanted):
    lossy = permittivity - 1j * conductivity / (2 * np.pi * f * EPS0)
    found = 2 * ETA0 * exposure.half_space_sar(f, lossy, 1000, [0, 0.001, 0.01])
    np.testing.assert_allclose(found, wanted, rtol=1e-4)


def test_the_sar_in_a_sphere_adds_up_to_its_absorption():
    f, radius, permittivity = 1 * GHz, 60 * mm, 40 - 15j
    nodes, weights = np.polynomial.legendre.leggauss(30)
    r, cos = np.meshgrid((nodes + 1) / 2 * radius, nodes, indexing="ij")
    across = r * np.sqrt((1 - cos**2) / 2)  # at 45°, |E|² is its mean over the azimuth
    sar = exposure.sphere_sar(
        f, radius, permittivity, 1000, np.stack([across, across, r * cos], -1)
    )
    watts = 1000 * np.pi * radius * weights @ (sar * r**2) @ weights
    assert watts == pytest.approx(mie.cross_sections(f, radius, permittivity).absorption / 2 / ETA0)


def test_a_distant_dipole_acts_as_a_plane_wave():
    f, distance, permittivity = 3 * GHz, 0.6, 40 - 15j
    squared = 2 * ETA0 * 1.641 / (4 * np.pi * distance**2)
    wanted = squared * exposure.half_space_sar(f, permittivity, 1000)
    assert exposure.dipole_sar(f, 0.05, distance, permittivity, 1000) == pytest.approx(wanted, 0.03)


@pytest.mark.parametrize(
    ("name", "permittivity", "conductivity"),
    [
        ("skin", 1119.2, 0.00045),
        ("fat", 92.885, 0.0244),
        ("muscle", 8089.2, 0.3619),
        ("bone", 227.64, 0.0208),
    ],
)
def test_tissues_have_the_published_values_at_100_khz(name, permittivity, conductivity):
    found = materials.tissue(name, 1e5)
    assert found.permittivity == pytest.approx(permittivity, rel=1e-3)
    assert found.conductivity == pytest.approx(conductivity, rel=5e-3)


@pytest.mark.parametrize(
    "name", ["skin", "fat", "muscle", "bone", "blood", "grey matter", "white matter"]
)
def test_a_tissue_over_a_band_is_that_at_each_frequency(name):
    band = (2.4 * GHz, 2.5 * GHz) if "matter" in name else (400 * MHz, 6 * GHz)
    fitted = materials.tissue(name, band)
    assert len(fitted.poles) <= 3 and fitted.density == materials.tissue(name, 1 * GHz).density
    for f in np.geomspace(*band, 7):
        found = fitted.response(band).permittivity_at(f)[0]
        wanted = materials.tissue(name, f).response(band).permittivity_at(f)[0]
        assert (found.real, found.imag) == pytest.approx((wanted.real, wanted.imag), rel=0.01)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: materials.tissue("liver", 1 * GHz), "must be one of"),
        (lambda: materials.tissue("fat", 2.45), "Write 2.45"),
        (lambda: materials.tissue("fat", (2 * GHz, 1 * GHz)), "lowest, highest"),
        (lambda: materials.tissue("fat", "1 GHz"), "finite real number"),
        (lambda: Dielectric(40, density=1.05), "Water has 1000"),
        (lambda: Dielectric(40, density=float("nan")), "finite real number"),
    ],
)
def test_bad_tissue_is_refused(call, words):
    with pytest.raises(ModelError, match=words):
        call()
