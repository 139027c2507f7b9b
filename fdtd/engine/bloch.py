"""A complex field whose phase advances from one period to the next, as a real Problem.

The real and the imaginary part are two copies of the grid, end to end along the rows with an
electric wall between them. They meet only where a coupling crosses a periodic face, through a
rotation by the phase. That is written as links, so the kernel and the time step stay as they are.
"""

import math
from dataclasses import dataclass, fields, replace

import numpy as np

from fdtd.engine.problem import (
    Axis,
    Channels,
    Circuit,
    Drive,
    Index,
    Media,
    Problem,
    Terms,
    field_ids,
    narrowed,
)


@dataclass(frozen=True, eq=False)
class BlochPair:
    """One period further along an axis, the field is exp(-j phase) times what it is here."""

    single: Problem
    phases: np.ndarray  # (3,) radians; 0 along an axis that is not periodic

    @property
    def _axis(self) -> int:
        """Along which the copies are joined. Only along a row may a link reach that far."""
        free = [a for a in (2, 1, 0) if not self.single.axes[a].periodic]
        return max(free, key=lambda a: self.single.shape[a])

    @property
    def _shape(self) -> Index:
        x, y, z = (n * (1 + (a == self._axis)) for a, n in enumerate(self.single.shape))
        return x, y, z

    def problem(self) -> Problem:
        x, y, z = (
            _twice(axis) if a == self._axis else axis for a, axis in enumerate(self.single.axes)
        )
        return Problem((x, y, z), self.single.dt, self._media, self._circuit(), self._axis)

    def drive(self, drive: Drive) -> Drive:
        """From one with complex weights."""
        weight = np.concatenate([drive.weight.real, drive.weight.imag])
        kept = weight != 0
        waveform, delay = (np.tile(each, 2)[kept] for each in (drive.waveform, drive.delay))
        return Drive(self._ids(drive.ids).ravel()[kept], weight[kept], waveform, delay, drive.table)

    def channels(self, channels: Channels) -> Channels:
        """From n with complex weights to 2n: their real parts, and then their imaginary parts."""
        count, w = len(channels), channels.weight
        row = np.repeat(np.repeat(np.arange(count), np.diff(channels.pointer)), 2)
        row, ids = np.concatenate([row, row + count]), np.tile(self._ids(channels.ids).T.ravel(), 2)
        weight = np.array([[w.real, -w.imag], [w.imag, w.real]]).swapaxes(1, 2).ravel()
        kept = weight != 0
        pointer = np.append(0, np.cumsum(np.bincount(row[kept], minlength=2 * count)))
        magnetic = np.tile(channels.magnetic, 2)
        return Channels(narrowed(pointer), narrowed(ids[kept]), weight[kept], magnetic)

    def _ids(self, ids: np.ndarray) -> np.ndarray:
        """(2, n): of the real and the imaginary part of (n,) unknowns."""
        shape, ids = self.single.shape, np.asarray(ids, np.int64)
        count = 6 * math.prod(shape)
        index = np.unravel_index(np.minimum(ids, count - 1), (6, *shape))
        first = np.where(ids < count, field_ids(self._shape, *index), ids + count)
        onward = math.prod(shape[self._axis :])
        return np.array(
            [first, first + np.where(ids < count, onward, len(self.single.circuit.mass))]
        )

    def _terms(self, terms: Terms) -> Terms:
        return Terms.joined([replace(terms, ids=ids) for ids in self._ids(terms.ids)])

    def _media(self, lo: Index, hi: Index) -> Media:
        """The engine asks for whole rows."""
        axis, cells = self._axis, self.single.shape[self._axis]
        assert (lo[axis], hi[axis]) == (0, 2 * cells)
        x, y, z = (cells if a == axis else end for a, end in enumerate(hi))
        media = self.single.media(lo, (x, y, z))
        inverse = media.inverse
        if inverse is None:
            inverse = np.ones((6, *np.subtract((x, y, z), lo)), np.float32)
        inverse = np.concatenate([inverse, inverse], axis=1 + axis)
        np.moveaxis(inverse, 1 + axis, 1)[[(axis + 1) % 3, (axis + 2) % 3, 3 + axis], cells] = 0
        return Media(inverse, self._terms(media.terms))

    def _circuit(self) -> Circuit:
        circuit, shape = self.single.circuit, self.single.shape
        links = [(circuit.link_h, circuit.link_e, circuit.link_weight * self._turn_of_links())]
        for axis in np.flatnonzero(self.phases).tolist():
            links += self._seam(axis)
        h, e, weight = map(np.concatenate, zip(*links, strict=True))
        h, e = np.repeat(self._ids(h), 2, axis=0), np.tile(self._ids(e), (2, 1))
        weight = np.array([weight.real, -weight.imag, weight.imag, weight.real])
        kept = weight != 0
        beyond = circuit.cell + shape[self._axis] * np.eye(3, dtype=int)[self._axis]
        return Circuit(
            np.concatenate([circuit.cell, beyond]),
            np.tile(circuit.magnetic, 2),
            np.tile(circuit.mass, 2),
            h[kept],
            e[kept],
            weight[kept],
            self._terms(circuit.terms),
        )

    def _turn_of_links(self) -> np.ndarray:
        """(links,): a link crosses a seam if its e lies in a lower cell than its h."""
        circuit, shape = self.single.circuit, self.single.shape
        count = 6 * math.prod(shape)

        def cells(ids: np.ndarray) -> np.ndarray:
            found = np.transpose(np.unravel_index(np.minimum(ids, count - 1), (6, *shape))[1:])
            found[ids >= count] = circuit.cell[ids[ids >= count] - count]
            return found % shape

        return np.exp(-1j * ((cells(circuit.link_e) < cells(circuit.link_h)) @ self.phases))

    def _seam(self, axis: int) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """What the phase adds to the plain periodic coupling that the kernel makes."""
        shape, (b, c) = self.single.shape, ((axis + 1) % 3, (axis + 2) % 3)
        first = np.indices([1 if a == axis else n for a, n in enumerate(shape)]).reshape(3, -1)
        last = first + (shape[axis] - 1) * np.eye(3, dtype=int)[:, [axis]]
        change = np.full(first.shape[1], np.exp(-1j * self.phases[axis]) - 1)
        return [
            (field_ids(shape, 3 + h, *last), field_ids(shape, e, *first), sign * change)
            for h, e, sign in ((c, b, 1), (b, c, -1))
        ]


def _twice(axis: Axis) -> Axis:
    arrays = (field.name for field in fields(axis) if field.name != "periodic")
    return replace(axis, **{name: np.tile(getattr(axis, name), 2) for name in arrays})  # type: ignore[arg-type]
