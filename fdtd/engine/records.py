"""The tables that the kernel reads, and how the state lies in memory.

Here x, y, z and i, j, k are the storage axes: the model's, turned so that rows run along z. All
state is in one flat arena. A row (i, j) is one piece of it, made of vectors of LANES values:

    fields     chunk after chunk along k, each holding ex, ey, ez, hx, hy, hz
    circuit    the row's unknowns like e, then those like h
    PML        ψ of the e half, then of the h half, in the order in which they are used
    poles      likewise

A row's size and content do not depend on the rank that holds it, so halos and snapshots copy
rows without looking inside. The arena opens with a row of zeros, the neighbour beyond a wall.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

LANES = 16
EX, EY, EZ, HX, HY, HZ = (component * LANES for component in range(6))
CHUNK = 6 * LANES
ELECTRIC, MAGNETIC = 0, 1  # the halves of a row
NEVER = np.iinfo(np.int64).max


def _record(**fields: DTypeLike) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


def half_row_record(real: DTypeLike) -> np.dtype:
    """What every update of the e or the h of a row needs."""
    return _record(
        own=np.int64,  # where the row starts in the arena
        beside_i=np.int64,  # the same for its neighbours: the next for h, the previous for e
        beside_j=np.int64,
        psi=np.int64,
        coefficients=np.int64,  # chunk after chunk, three vectors each
        terms_from=np.int64,  # the range of its fields' terms in that table
        terms_to=np.int64,
        poles=np.int64,  # where their state starts in the arena
        losses=np.int64,  # where its conductivities start among the terms' coefficients
        first_step=np.int64,  # before which the row is all zero
        extras_until=np.int64,  # the step from which it has no circuit and no drives
        scale_x=real,
        scale_y=real,
        scale_z=real,
        lossy_from=np.int32,  # the offsets in a row of e between which it has those
        lossy_to=np.int32,
        pml_i=np.int32,  # where its profile starts in `Tables.pml`; -1 outside the PML
        pml_j=np.int32,
    )


# What only some half rows need. Each pair is a range, the first two in the tables of that name.
EXTRAS = _record(
    terms_to=np.int64,  # the end of its circuit's terms, which follow those of its fields
    poles=np.int64,  # where their state starts
    links_from=np.int64,
    links_to=np.int64,
    drives_from=np.int64,
    drives_to=np.int64,
    driven_from=np.int64,  # steps
    driven_to=np.int64,
)

# The terms of one vector of unknowns.
TERM_VECTOR = _record(
    coefficients=np.int64, offset=np.int32, first_order=np.int16, second_order=np.int16
)

# The conductivities of a row of e that has no poles, which need no terms: three vectors a chunk.
LOSSY_ROW = _record(half=np.int64, losses=np.int64, lossy_from=np.int32, lossy_to=np.int32)


def link_record(real: DTypeLike) -> np.dtype:
    """The weight is kept apart so that both directions round it alike and conserve energy."""
    return _record(target=np.int64, source=np.int64, weight=real, coefficient=real)


def drive_record(real: DTypeLike) -> np.dtype:
    return _record(offset=np.int32, waveform=np.int32, delay=np.int32, weight=real)


class Tables(NamedTuple):
    """All that a time step reads and writes."""

    arena: np.ndarray  # flat; the fields are in volts
    halves: np.ndarray  # (ni, nj, 2)
    extras: np.ndarray  # (ni, nj, 2)
    coefficients: np.ndarray  # flat; times a half row's scale, c dt / m
    pml: np.ndarray  # flat; direct, decay and gain for each node and cell along i and j
    pml_k: np.ndarray  # chunk after chunk, three vectors for e and three for h
    field_size: int  # of a row
    clear_from: int  # the offsets in a row between its PMLs
    clear_to: int
    terms: np.ndarray  # (vectors,) of TERM_VECTOR
    term_coefficients: np.ndarray  # flat, in whole vectors
    links: np.ndarray  # (links,) of `link_record`
    drives: np.ndarray  # (entries,) of `drive_record`
    waveforms: np.ndarray  # (waveforms, steps)


def aligned_empty(size: int, dtype: DTypeLike) -> np.ndarray:
    """A (size,) array that starts on a cache line. Its pages are not touched."""
    length = size * np.dtype(dtype).itemsize
    raw = np.empty(length + 64, np.uint8)
    skip = -raw.ctypes.data % 64
    return raw[skip : skip + length].view(dtype)


def starts_of(sizes: np.ndarray) -> np.ndarray:
    """(n + 1,): where pieces of (n,) sizes start when laid end to end, and where the last ends."""
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])
