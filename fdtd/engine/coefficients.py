"""Asks for the media block by block, and keeps only their distinct coefficients.

The coefficient c dt / m of an unknown is a value from a table of rows, which holds the material
and the widths along k, times a scale for its row, which holds the widths along i and j.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fdtd.conventions import C0
from fdtd.engine.distinct import DistinctRuns
from fdtd.engine.partition import Span
from fdtd.engine.problem import Axis, Media, Terms
from fdtd.engine.records import CHUNK, LANES, TERM_VECTOR, starts_of
from fdtd.engine.storage import Storage
from fdtd.engine.team import Team
from fdtd.engine.terms import conducting_rows, pack_terms

_BLOCK_CELLS = 500_000

Block = tuple[slice, slice]


class _Packed(NamedTuple):
    """The terms of a block, by vector. Half rows count within the block."""

    half: np.ndarray  # (vectors,)
    offset: np.ndarray  # (vectors,) in the row
    poles: np.ndarray  # (vectors, 2) of the first and the second order
    inertia: np.ndarray  # (vectors, LANES)
    starts: np.ndarray  # (vectors + 1,) in the table
    table: np.ndarray


def _metric(axis: Axis, direction: int) -> np.ndarray:
    """(2, 3, n): this axis's factor of 1/m for each component of e and h; zero on a wall."""
    metric = np.empty((2, 3, len(axis.width)))
    metric[0], metric[1] = 1 / axis.dual_width, 1 / axis.width
    metric[0, direction], metric[1, direction] = axis.width, axis.dual_width
    if not axis.periodic:
        metric[0, np.arange(3) != direction, 0] = metric[1, direction, 0] = 0
    return metric


def _slices(span: Span, longest: int) -> Iterator[slice]:
    """Cuts of the rows held, none of them across the seam of a periodic axis."""
    seams = np.flatnonzero(np.diff(span.indices()) != 1) + 1
    for start, stop in itertools.pairwise([0, *seams.tolist(), span.held]):
        count = math.ceil((stop - start) / longest)
        cuts = [start + n * (stop - start) // count for n in range(count + 1)]
        yield from itertools.starmap(slice, itertools.pairwise(cuts))


class Coefficients:
    """The coefficients of the unknowns that one rank holds, and their terms by half row."""

    def __init__(self, storage: Storage, dtype: np.dtype, team: Team) -> None:
        self._storage, self._dtype = storage, dtype
        problem, rows, spans = storage.problem, storage.rows, storage.spans
        along_i, along_j, along_k = (_metric(axis, n) for n, axis in enumerate(storage.axes))
        along_i, along_j = along_i[..., spans[0].indices()], along_j[..., spans[1].indices()]
        self._along_k = along_k
        self.scale = np.einsum("sci,scj->ijsc", C0 * problem.dt * along_i, along_j).astype(dtype)
        self.places = np.empty((*storage.shape, 2), np.int64)
        self.of_circuit = C0 * problem.dt / problem.circuit.mass

        self._rows, self._terms = DistinctRuns(dtype), DistinctRuns(dtype)
        self._empty_space = self._add_rows(self._lanes(None, (1, 1)))
        self._metal = self._add_rows(0 * self._lanes(None, (1, 1)))
        rows_in_block = max(1, _BLOCK_CELLS // rows.cells)
        side = min(spans[1].held, max(math.isqrt(rows_in_block), rows_in_block // spans[0].held))
        blocks = itertools.product(
            _slices(spans[0], rows_in_block // side), _slices(spans[1], side)
        )
        filled = zip(*team.map(self._fill, list(blocks)), strict=True)
        half, vectors, self.lossy_rows = map(np.concatenate, filled)

        order = np.argsort(half, kind="stable")
        self.term_halves, self.terms = half[order], vectors[order]
        self.table, self.term_table = self._rows.finish(), self._terms.finish()

    @property
    def in_metal(self) -> np.ndarray:
        """(ni, nj, 2): whether all of a half row's fields stay zero."""
        return np.asarray(self.places == self._metal)

    def of(self, ids: np.ndarray, half: np.ndarray, offset: np.ndarray) -> np.ndarray:
        """The coefficients of unknowns that are held, given with their locations.

        All are (unknowns,); `half` and `offset` are from `Storage.locate`.
        """
        values = np.empty(len(ids))
        field = ids < self._storage.field_count
        values[~field] = self.of_circuit[ids[~field] - self._storage.field_count]
        half, (chunk, within) = half[field], np.divmod(offset[field], CHUNK)
        within %= 3 * LANES
        in_table = self.table[self.places.ravel()[half] + chunk * 3 * LANES + within]
        values[field] = in_table * self.scale.reshape(-1, 3)[half, within // LANES]
        return values

    def _media(self, block: Block) -> Media:
        storage = self._storage
        lo, hi = [0, 0, 0], list(storage.problem.shape)
        for axis, span, cut in zip(storage.rows.order, storage.spans, block, strict=False):
            lo[axis] = int(span.indices()[cut.start])
            hi[axis] = lo[axis] + cut.stop - cut.start
        return storage.problem.media((lo[0], lo[1], lo[2]), (hi[0], hi[1], hi[2]))

    def _lanes(self, inverse: np.ndarray | None, shape: tuple[int, ...]) -> np.ndarray:
        """(i, j, side, component, lane) of table values."""
        rows = self._storage.rows
        lanes = np.zeros((*shape, 2, 3, rows.chunks * LANES), self._dtype)
        for side, (component, axis) in itertools.product(range(2), enumerate(rows.order)):
            material = 1.0 if inverse is None else inverse[3 * side + axis].transpose(rows.order)
            lanes[:, :, side, component, rows.lanes] = material * self._along_k[side, component]
        return lanes

    def _add_rows(self, lanes: np.ndarray) -> np.ndarray:
        chunked = lanes.reshape(-1, 3, self._storage.rows.chunks, LANES).swapaxes(1, 2)
        starts = np.arange(len(chunked) + 1) * chunked[0].size
        return self._rows.add(chunked, starts).reshape(lanes.shape[:3])

    def _fill(self, block: Block) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Enter a block's rows in the tables. Gives what `_add_terms` does."""
        storage, media = self._storage, self._media(block)
        i, j, side = np.ogrid[block[0], block[1], 0:2]
        halves = 2 * (i * storage.shape[1] + j) + side
        terms, circuit_terms = media.terms, storage.problem.circuit.terms
        if len(circuit_terms.ids):
            terms = Terms.joined([terms, circuit_terms])
        packed = self._pack(terms, block)
        half, offset, _, inertia, *_ = packed
        if media.inverse is None and not len(half):
            self.places[block] = self._empty_space
            return self._add_terms(packed, halves.ravel())

        lanes = self._lanes(media.inverse, halves.shape[:2])
        field = offset < storage.rows.field_size
        chunk, vector = np.divmod(offset[field] // LANES, 6)
        by_vector = lanes.reshape(halves.size, 3, storage.rows.chunks, LANES)
        by_vector[half[field], vector % 3, chunk] /= inertia[field]
        self.places[block] = self._add_rows(lanes)
        if not field.all():
            self._slow_circuit(halves.ravel()[half[~field]], offset[~field], inertia[~field])
        return self._add_terms(packed, halves.ravel())

    def _add_terms(
        self, packed: _Packed, halves: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Gives the half rows and TERM_VECTOR records of the terms, and the LOSSY_ROW records.

        `halves` are the numbers of the block's half rows.
        """
        half, offset, poles, _, starts, table = packed
        field_size, table = self._storage.rows.field_size, table.reshape(-1, LANES)
        conducts, rows, places, row_starts = conducting_rows(half, offset, poles, field_size)
        losses = np.zeros((row_starts[-1], LANES), self._dtype)
        losses[places] = table[starts[:-1][conducts] // LANES]
        rows["half"], rows["losses"] = (
            halves[rows["half"]],
            self._terms.add(losses, row_starts * LANES),
        )

        rest, sizes = ~conducts, np.diff(starts)
        vectors = np.empty(rest.sum(), TERM_VECTOR)
        vectors["offset"] = offset[rest]
        vectors["first_order"], vectors["second_order"] = poles[rest].T
        own = table[np.repeat(rest, sizes // LANES)]
        vectors["coefficients"] = self._terms.add(own, starts_of(sizes[rest]))
        return halves[half[rest]], vectors, rows

    def _slow_circuit(self, halves: np.ndarray, offsets: np.ndarray, inertia: np.ndarray) -> None:
        """Divide the inertia of these sorted vectors into their unknowns' coefficients."""
        half, offset = self._storage.circuit
        row_size = self._storage.most_unknowns
        given, sought = halves * row_size + offsets, half * row_size + offset // LANES * LANES
        found = np.searchsorted(given, sought).clip(max=len(given) - 1)
        among = given[found] == sought
        self.of_circuit[among] /= inertia[found[among], offset[among] % LANES]

    def _pack(self, terms: Terms, block: Block) -> _Packed:
        storage, row_size = self._storage, self._storage.most_unknowns
        half, offset = storage.locate(terms.ids)
        ni, nj = (cut.stop - cut.start for cut in block)
        i = half // (2 * storage.shape[1])
        half_in_plane = half - 2 * (i * storage.shape[1] + block[1].start)
        i -= block[0].start
        inside = (i >= 0) & (i < ni) & (half_in_plane >= 0) & (half_in_plane < 2 * nj)
        inside &= terms.weight != 0
        half = 2 * nj * i + half_in_plane
        values = np.stack([v[inside] for v in (terms.weight, terms.d0, terms.d1, terms.d2)])
        numbers, poles, inertia, starts, table = pack_terms(
            (half * row_size + offset)[inside],
            2 * ni * nj * row_size // LANES,
            values.astype(float, copy=False),
            float(storage.problem.dt),
        )
        return _Packed(*np.divmod(numbers * LANES, row_size), poles, inertia, starts, table)
