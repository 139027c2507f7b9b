"""The orientation, sign and name that a mode is given, whatever the eigensolver returned.

`e` is the voltage on the section's edges, to any scale: (edges,) for one mode, or (edges, modes).
`mass` and `across` are (edges,), the first of `Section.masses`. `values` are (modes,) eigenvalues,
in 1/m².
"""

import numpy as np

from fdtd.grid.lattice import others
from fdtd.sources.section import Section

# In k²: such modes are turned to the stated orientation. Rounding errors of up to 1e-6 couple a
# pair, and would turn it by the ratio of that to its split.
DEGENERATE = 2e-4


def _coordinates(section: Section) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Of each edge: whether it runs along the later of the two axes, and its place from -1 to 1."""
    later = int(others(section.axis)[1] > others(section.axis)[0])
    component, *index = np.nonzero(section.inside[:2])
    place = []
    for n, (width, _) in enumerate(section.widths):
        x = (np.cumsum(width) - width)[index[n]] + (component == n) * width[index[n]] / 2
        place.append((2 * x - x.min() - x.max()) / max(np.ptp(x), 1e-300))
    return component == later, place[1 - later], place[later]


def oriented(
    section: Section, values: np.ndarray, e: np.ndarray, mass: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Turn degenerate modes to the axes and fix all signs. Also how much E each has along v.

    The results are (edges, modes) and (modes,).
    """
    along_later, x, y = _coordinates(section)
    # Even about both middle lines, so that it parts modes of different symmetry.
    preference = along_later * (1 + 0.1 * abs(x)) + 0.03 * abs(y)
    e = e / np.sqrt(mass @ e**2)
    for cluster in clusters(values, DEGENERATE):
        part = e[:, cluster]
        weighted = mass[:, None] * part
        part = part @ np.linalg.inv(np.linalg.cholesky(weighted.T @ part)).T  # now orthonormal
        turn = np.linalg.eigh(part.T @ ((mass * preference)[:, None] * part))[1]
        e[:, cluster] = part @ turn[:, ::-1]
    corner = (
        np.exp(-1.3 * x - 0.7 * y)
        * np.where(along_later, 1, 0.37)
        * np.sqrt(mass * _areas(section))
    )
    return e * np.where(corner @ e < 0, -1, 1), (mass * preference) @ e**2


def _areas(section: Section) -> np.ndarray:
    (du, dual_u), (dv, dual_v) = section.widths
    return np.array([np.outer(du, dual_v), np.outer(dual_u, dv)])[section.inside[:2]]


def clusters(values: np.ndarray, tolerance: float) -> list[np.ndarray]:
    """Runs of sorted values that lie close together. Each is a 1-D array of indices."""
    breaks = np.flatnonzero(abs(np.diff(values)) > tolerance * abs(values[1:])) + 1
    return np.split(np.arange(len(values)), breaks) if len(values) else []


def indices(section: Section, kind: str, e: np.ndarray, across: np.ndarray) -> str:
    """In a plain rectangle, the half waves along the wider and along the narrower side."""
    rows, columns = np.nonzero(section.inside[5])
    filled = section.flat(section.cells.inverse)[5][section.inside[5]]
    if len(rows) != (np.ptp(rows) + 1) * (np.ptp(columns) + 1) or np.ptp(filled) > 1e-3:
        return ""
    inside = section.inside[5 if kind == "TE" else 2]
    field = np.zeros(inside.shape)
    field[inside] = section.curl @ e if kind == "TE" else section.gradient.T @ (across * e)
    i, j = np.unravel_index(np.argmax(abs(field)), field.shape)
    cuts = [line[abs(line) > 1e-3 * abs(field[i, j])] for line in (field[:, j], field[i])]
    counts = [int(np.sum(cut[1:] * cut[:-1] < 0)) + (kind == "TM") for cut in cuts]
    sides = [
        w[np.unique(n)].sum() for (w, _), n in zip(section.widths, (rows, columns), strict=True)
    ]
    first_is_earlier = others(section.axis)[0] < others(section.axis)[1]
    wide_first = first_is_earlier if np.isclose(*sides) else sides[0] > sides[1]
    m, n = counts if wide_first else counts[::-1]
    return f"{m}{n}" if max(m, n) < 10 else f"{m},{n}"
