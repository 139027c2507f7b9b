"""An upright wire that goes on into the ground as a rod, solved in ρ and z at one frequency.

The unknown is the current 2πρ Hφ through each ring, on cells that are graded down to a fraction of
the wire's radius. Far out, the coordinates turn complex. Nothing here is shared with the solver.
"""

from itertools import pairwise

import numpy as np
import scipy

from fdtd.conventions import C0, ETA0

_GROWTH = 0.12  # of the distance to the nearest end or edge: the size of a cell


def impedance(
    frequency: float, permittivity: complex, height: float, depth: float, radius: float, gap: float
) -> complex:
    """In Ω, across a gap from z = 0 up, in a tube from -depth to height. Lengths are in metres."""
    k, index = 2 * np.pi * frequency / C0, abs(permittivity) ** 0.5
    height, depth, radius, gap = (k * x for x in (height, depth, radius, gap))
    finest, largest = radius / 4, 0.08
    rho = _lines([radius / 20, radius, 3], finest, largest / min(index, 4))
    below = _lines([-depth - 3 / index, -depth, 0], finest, largest / index)
    z = np.append(below, _lines([0, gap, height, height + 3], finest, largest)[1:])
    outwards = np.cumsum(np.geomspace(largest / 4, 1, 40) * np.exp(-1j * np.linspace(0, 0.9, 40)))
    rho = np.append(rho, rho[-1] + outwards)
    z = np.concatenate([z[0] - outwards[::-1] / index, z, z[-1] + outwards])

    rings, middle, dz = np.sqrt(rho[1:] * rho[:-1]), (z[1:] + z[:-1]).real / 2, np.diff(z)
    eps, spread = np.where(middle < 0, permittivity, 1), np.log(rho[1:] / rho[:-1]) / (2 * np.pi)
    # Each edge's voltage is its elastance times the difference of the currents on its two sides.
    upright = np.outer(1 / (np.pi * np.diff(rings**2, prepend=0)), dz / eps)
    level = np.outer(spread, 2 / ((eps * dz)[1:] + (eps * dz)[:-1]))
    wall = int(abs(rho - radius).argmin())
    upright[wall, (middle > -depth) & (middle < height)] = 0
    drive = np.zeros(upright.shape)
    drive[wall] = dz.real / gap * ((middle > 0) & (middle < gap))

    sparse, (n, m) = scipy.sparse, upright.shape
    across = sparse.kron(sparse.eye(n) - sparse.eye(n, k=-1), sparse.eye(m))
    along = sparse.kron(sparse.eye(n), sparse.eye(m - 1, m, k=1) - sparse.eye(m - 1, m))
    matrix = (
        across.T @ sparse.diags(upright.ravel()) @ across
        + along.T @ sparse.diags(level.ravel()) @ along
        - sparse.diags(np.outer(spread, dz).ravel())
    )
    source = across.T @ drive.ravel()
    return complex(ETA0 / (1j * source @ scipy.sparse.linalg.spsolve(matrix.tocsc(), source + 0j)))


def _lines(marks: list[float], finest: float, largest: float) -> np.ndarray:
    """Through all marks, with the finest cells beside each."""
    lines = [marks[0]]
    for low, high in pairwise(marks):
        way = [0.0]
        while way[-1] < (high - low) / 2:
            way.append(way[-1] + min(finest + _GROWTH * way[-1], largest))
        half = np.array(way) * (high - low) / 2 / way[-1]
        lines += [*(low + half[1:]), *(high - half[-2::-1])]
    return np.array(lines)
