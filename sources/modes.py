"""The modes of a cross-section, exactly as the grid carries them.

With e on the edges across the guide and h the H that goes with each, and k the grid's ω/c,

    de/dw = -jk (Mμ - G Mεw⁻¹ Gᵀ / k²) h        dh/dw = -jk (Mε - Cᵀ Mμw⁻¹ C / k²) e.

A uniform filling has TEM, TE and TM modes whose shapes do not change with frequency. Otherwise
the vector problem is solved at a few frequencies.
"""

from dataclasses import dataclass, replace

import numpy as np

from fdtd.conventions import C0
from fdtd.sources.matrices import DENSE, Matrix, as_dense, as_sparse, diagonal, scaled, solve
from fdtd.sources.mode_labels import clusters, indices, oriented
from fdtd.sources.section import UNIFORM, Section

NEARLY_DEGENERATE = 1e-2  # such modes are put in the stated order, whatever the mesh made of it
NEAR_WALL = 1.2  # a wall that changes a line's impedance by more is its return conductor


@dataclass(frozen=True, eq=False)
class Mode:
    """Each array has one entry for each frequency asked for; e · h is 1."""

    name: str
    cutoff: float  # k at which β is 0
    e: np.ndarray  # (frequencies, edges) volts on each edge, for 1 V of the mode
    h: np.ndarray  # (frequencies, edges) amperes along each dual edge, for 1 A of the mode
    beta_squared: np.ndarray  # (frequencies,) in 1/m²
    admittance_factor: np.ndarray  # (frequencies,) η0 Y k β, in 1/m²


def _lowest(
    stiffness: Matrix, mass: np.ndarray, count: int, scale: float
) -> tuple[np.ndarray, np.ndarray]:
    root = mass**-0.5
    matrix, size = scaled(root, scaled(root, stiffness).T), len(mass)
    if size <= max(DENSE, count + 2):
        values, vectors = np.linalg.eigh(as_dense(matrix))
    else:
        from scipy.sparse.linalg import eigsh

        start = np.random.default_rng(0).normal(size=size)
        values, vectors = eigsh(as_sparse(matrix), count, sigma=-scale, v0=start)
    order = np.argsort(values)[:count]
    return values[order], root[:, None] * vectors[:, order]


def at_cutoff(
    section: Section, frequency: float, count: int
) -> list[tuple[str, np.ndarray, np.ndarray]]:
    """For TE and for TM: the lowest squared cutoff wavenumbers, and e of each (edges, modes)."""
    across, _, electric, magnetic = section.masses(frequency)
    curl, gradient, scale = section.curl, section.gradient, 1 / section.area
    te, h_along = _lowest(curl @ scaled(1 / across, curl.T), magnetic, count + 1, scale)
    tm, e_along = _lowest(gradient.T @ scaled(across, gradient), electric, count, scale)
    real_te, real_tm = te > 1e-6 * scale, tm > 1e-6 * scale
    return [
        ("TE", te[real_te], (curl.T @ h_along[:, real_te]) / across[:, None]),
        ("TM", tm[real_tm], gradient @ e_along[:, real_tm]),
    ]


def cutoff_wavenumbers(section: Section, top: float, most: int = 200) -> np.ndarray:
    """All up to the frequency `top`, or the lowest of them. (n,) ascending, in rad/m."""
    k = 2 * np.pi * top / C0
    filling = float(section.cells.medium[:3].max() * section.cells.medium[3:].max())
    count = int(1.3 * section.area * filling * k**2 / (4 * np.pi) + np.sqrt(section.area) * k) + 4
    values = np.concatenate([values for _, values, _ in at_cutoff(section, top, min(count, most))])
    return np.sort(np.sqrt(values[values < k**2]))


def _static_field(section: Section, across: np.ndarray, potential: np.ndarray) -> np.ndarray:
    """e between conductors at these potentials, given as (nodes, cases)."""
    e = -section.full_gradient @ potential
    weighted = scaled(across, section.gradient).T
    if e.size and weighted.shape[0]:
        e -= section.gradient @ solve(weighted @ section.gradient, weighted @ e)
    return e


def _line_potentials(section: Section, across: np.ndarray) -> np.ndarray:
    """One for each inner conductor, the one with the least capacitance (the even mode) first."""
    e = _static_field(section, across, section.conductors)
    return section.conductors @ np.linalg.eigh(e.T @ (across[:, None] * e))[1]


def line_current(section: Section, frequency: float, number: int) -> np.ndarray:
    """A sheet of 1 A that launches a line's mode, and flows from metal to metal.

    The mode's own current would end on the rectangle's wall. Where the model has none, that
    would leave charges, whose field outweighs the mode's at low frequencies.
    The result is in amperes, (edges,) over those of `section.unwalled`.
    """
    potential = _line_potentials(section, section.masses(frequency)[0])[:, number]
    free = replace(section, inside=section.unwalled)
    across = free.masses(frequency)[0]
    e = _static_field(free, across, potential)
    return across * e * abs(potential).max() / (across @ e**2)


def _uniform_modes(
    section: Section, frequency: float, count: int
) -> list[tuple[str, float, np.ndarray]]:
    across = section.masses(frequency)[0]
    static = _static_field(section, across, _line_potentials(section, across))
    lines = [("TEM", 0.0, e) for e in static.T]
    if len(lines) >= count:
        return lines[:count]
    found: list[tuple[float, str, float, np.ndarray]] = []
    for kind, values, shapes in at_cutoff(section, frequency, count + 4):
        shapes, preference = oriented(section, values, shapes, across)
        found += zip(values, [kind] * len(values), -preference, shapes.T, strict=True)
    found.sort(key=lambda mode: mode[0])
    hollow = []
    for cluster in clusters(np.array([mode[0] for mode in found]), NEARLY_DEGENERATE):
        for value, kind, _, e in sorted((found[n] for n in cluster), key=lambda mode: mode[1:3]):
            hollow.append((kind + indices(section, kind, e, across), float(np.sqrt(value)), e))
    return (lines + hollow)[:count]


def _hybrid_shapes(section: Section, frequency: float, k: float, count: int) -> np.ndarray:
    """e of the modes with the largest β², in that order."""
    across, paired, electric, magnetic = section.masses(frequency)
    curl, gradient = section.curl, section.gradient
    operator = (
        diagonal(k**2 * across * paired, curl)
        - scaled(paired, curl.T) @ scaled(1 / magnetic, curl)
        - gradient @ scaled(1 / electric, scaled(across, gradient).T)
    )
    if len(across) <= max(DENSE // 4, count + 2):
        values, vectors = np.linalg.eig(as_dense(operator))
    else:
        from scipy.sparse.linalg import eigs

        top = 1.02 * k**2 * section.cells.medium[:3].max() * section.cells.medium[3:].max()
        start = np.random.default_rng(0).normal(size=len(across))
        values, vectors = eigs(as_sparse(operator), count, sigma=top + 0.1 / section.area, v0=start)
    order = np.argsort(-values.real)[:count]
    # A degenerate pair may come as complex conjugates; its real and imaginary parts span it too.
    shapes = np.where(values.imag[order] < 0, vectors.imag[:, order], vectors.real[:, order])
    return oriented(section, values.real[order], shapes, across)[0]


def _best_pairs(likeness: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows, and a column of its own for each, with the greatest sum."""
    best = likeness.argmax(axis=1)
    if len(set(best)) == len(best):
        return np.arange(len(best)), best
    from scipy.optimize import linear_sum_assignment  # which is slow to import

    return linear_sum_assignment(-likeness)


def _tracked(section: Section, frequency: np.ndarray, k: np.ndarray, count: int) -> np.ndarray:
    """(frequencies, edges, modes), numbered at the highest frequency and followed down."""
    across = section.masses(frequency[-1])[0]
    shapes = [_hybrid_shapes(section, frequency[-1], k[-1], count + 2)[:, :count]]
    for f, wavenumber in zip(frequency[-2::-1], k[-2::-1], strict=True):
        found = _hybrid_shapes(section, f, wavenumber, count + 3)
        overlap = shapes[-1].T @ (across[:, None] * found)
        old, new = _best_pairs(abs(overlap))
        shapes.append(found[:, new] * np.sign(overlap[old, new]))
    return np.array(shapes[::-1])


def solve_modes(section: Section, frequency: np.ndarray, k: np.ndarray, count: int) -> list[Mode]:
    """Lines first, then by cutoff. `k` is the grid's wavenumber at each frequency.

    Both are (frequencies,), in Hz and in rad/m.
    """
    speeds = [np.multiply(*section.masses(f)[:2]) for f in frequency[[0, -1]]]
    uniform = all(np.ptp(speed) < UNIFORM * speed.mean() for speed in speeds)
    plain = _uniform_modes(section, float(frequency.mean()), count)
    if uniform:
        shapes = np.array([np.transpose([e for _, _, e in plain])] * len(k))
    else:
        shapes = _tracked(section, frequency, k, len(plain))
        plain = [
            ("hybrid", cutoff, e) if cutoff else ("quasi-TEM", 0.0, e) for _, cutoff, e in plain
        ]
    modes = []
    for n, (name, cutoff, _) in enumerate(plain):
        at_each = [
            _completed(section, f, wavenumber, e, uniform, line=cutoff == 0)
            for f, wavenumber, e in zip(frequency, k, shapes[:, :, n], strict=True)
        ]
        e, h, beta_squared, admittance = (np.array(each) for each in zip(*at_each, strict=True))
        rise = 1.0 if cutoff or section.enclosed else _without_wall(section, frequency[-1], n)
        modes.append(
            Mode(name, cutoff, e / rise**0.5, h * rise**0.5, beta_squared, admittance / rise)
        )
    return modes


def hollow_mode(
    section: Section, frequency: np.ndarray, k: np.ndarray, name: str, cutoff: float, e: np.ndarray
) -> Mode:
    """The mode of a uniformly filled guide that has the shape `e`, (edges,) to any scale."""
    each = [_completed(section, *at, e, True, False) for at in zip(frequency, k, strict=True)]
    return Mode(name, cutoff, *(np.array(values) for values in zip(*each, strict=True)))


def _without_wall(section: Section, frequency: float, number: int) -> float:
    """The impedance of an open line over that within the rectangle's electric wall.

    A magnetic wall raises it by about as much as an electric one lowers it. Only the split of the
    power into V and I changes with this, and S does not.
    """
    potential, ratio = _line_potentials(section, section.masses(frequency)[0])[:, number], 1.0
    for own, power in (section, 0.25), (replace(section, inside=section.unwalled), -0.25):
        across, paired = own.masses(frequency)[:2]
        for weight in (across, 1 / paired):
            ratio *= max(weight @ _static_field(own, weight, potential) ** 2, 1e-30) ** power
    return ratio if ratio < NEAR_WALL else 1.0


def _completed(
    section: Section, frequency: float, k: float, e: np.ndarray, uniform: bool, line: bool
) -> tuple[np.ndarray, np.ndarray, float, float]:
    """e and h scaled to give the line's or the wave's impedance, β², and η0 Y k β."""
    across, paired, electric, magnetic = section.masses(frequency)
    charge = k**2 * across * e - section.curl.T @ (section.curl @ e / magnetic)
    h = across * e if uniform else charge
    h = h / (e @ h)
    if line:
        currents = -section.conductors.T @ (section.full_gradient.T @ h)
        leading = currents[np.argmax(abs(currents) > 0.99 * abs(currents).max())]
        scale = np.sign(leading) * abs(currents[currents * leading > 0].sum())
    else:
        medium = section.flat(section.cells.medium * section.cells.dispersion(frequency))
        scale = 1 / np.sqrt(across / medium[:2][section.inside[:2]] @ e**2)
    e, h, charge = e * scale, h / scale, charge * scale
    turned = paired * charge - section.gradient @ (section.gradient.T @ (across * e) / electric)
    return e, h, float(h @ turned), float(e @ charge)
