"""What the channels of the monitors of losses and of SAR mean.

Each channel is one unknown that loses power. It absorbs its `factors` times its squared magnitude.
"""

from dataclasses import dataclass

import numpy as np

ENDS, MIRRORED, PERIODIC = range(3)  # how the tissue goes on beyond a face of its box


@dataclass(frozen=True)
class Absorber:
    """An object, or what one is made of. Both are named as the user would look them up."""

    name: str
    material: str


@dataclass(frozen=True, eq=False)
class LossLayout:
    """A channel has one entry for each absorber that takes a part of its loss."""

    name: str
    frequencies: np.ndarray  # (frequencies,) Hz
    absorbers: tuple[Absorber, ...]
    channel: np.ndarray  # (entries,)
    absorber: np.ndarray  # (entries,)
    factors: np.ndarray  # (frequencies, entries), with the parts that symmetry leaves out


@dataclass(frozen=True, eq=False)
class SarLayout:
    """The cells of a box round the tissue, on the side of any planes of symmetry that was stepped.

    `places` are flat indices into (4, nx + 1, ny + 1, nz + 1): the edges that leave each node along
    x, y and z, and then the cell above it, for the loss close to a thin wire.
    """

    name: str
    frequencies: np.ndarray  # (frequencies,) Hz
    lines: tuple[np.ndarray, np.ndarray, np.ndarray]  # (nx + 1,), (ny + 1,), (nz + 1,) in metres
    splits: tuple[np.ndarray, ...]  # (nx,), (ny,), (nz,) the part of each cell below its dual line
    beyond: np.ndarray  # (3, 2) ENDS, MIRRORED or PERIODIC, by axis and side
    cut: np.ndarray  # (3, 2) whether the tissue runs on into an absorber there
    halved: np.ndarray  # (3,) whether the low face is a plane of symmetry
    fill: np.ndarray  # (nx, ny, nz) the part of each cell that is tissue
    mixed: np.ndarray  # (nx, ny, nz) whether a surface of tissue cuts it
    density: np.ndarray  # (nx, ny, nz) its mass over the whole cell's volume, in kg/m³
    conductivity: np.ndarray  # (frequencies, nx, ny, nz) likewise, in S/m
    places: np.ndarray  # (channels,)
    factors: np.ndarray  # (frequencies, channels), of the tissue's part of the loss
