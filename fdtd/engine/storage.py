"""Finds the row of an unknown, and its offset in that row, from its id."""

import math

import numpy as np

from fdtd.engine.partition import Span, partition
from fdtd.engine.problem import Index, Problem
from fdtd.engine.records import CHUNK, LANES, starts_of
from fdtd.engine.rows import RowShape, choose_rows
from fdtd.machine.compiling import compiled


@compiled
def _locate(
    ids: np.ndarray,
    shape: Index,
    order: Index,
    shift: int,
    places: tuple[np.ndarray, np.ndarray],
    held_j: int,
    circuit: tuple[np.ndarray, np.ndarray],
) -> tuple[np.ndarray, np.ndarray]:
    half, offset = np.empty(len(ids), np.int64), np.empty(len(ids), np.int64)
    fields = 6 * shape[0] * shape[1] * shape[2]
    for n in range(len(ids)):
        if ids[n] >= fields:
            half[n], offset[n] = circuit[0][ids[n] - fields], circuit[1][ids[n] - fields]
            continue
        rest, z = divmod(np.uint64(ids[n]), np.uint64(shape[2]))
        rest, y = divmod(rest, np.uint64(shape[1]))
        component, x = divmod(rest, np.uint64(shape[0]))
        cell = np.int64(x), np.int64(y), np.int64(z)
        side, direction = divmod(np.int64(component), 3)
        i, j, lane = places[0][cell[order[0]]], places[1][cell[order[1]]], cell[order[2]] + shift
        half[n] = 2 * (i * held_j + j) + side if i >= 0 and j >= 0 else -1
        vector = 3 * side + (direction - order[0]) % 3
        offset[n] = lane // LANES * CHUNK + vector * LANES + lane % LANES
    return half, offset


class Storage:
    """The rows that one rank holds. Half rows are numbered 2 (i nj + j) + (0 for e, 1 for h)."""

    def __init__(self, problem: Problem, rows: RowShape, spans: tuple[Span, Span]) -> None:
        self.problem, self.rows, self.spans = problem, rows, spans
        self.axes = [problem.axes[axis] for axis in rows.order]
        self.shape = spans[0].held, spans[1].held
        self.field_count = 6 * math.prod(problem.shape)
        self._places = spans[0].places(), spans[1].places()
        self._place_circuit()

    @staticmethod
    def of(problem: Problem, ranks: int, rank: int, depth: int | None = None) -> "Storage":
        """A rank's share of the problem, for passes of up to `depth` steps or the usual."""
        shape, periodic = problem.shape, [axis.periodic for axis in problem.axes]
        absorbs = [(axis.sigma_node != 0) | (axis.sigma_cell != 0) for axis in problem.axes]
        barred = [periodic[a] or problem.row_axis not in (None, a) for a in range(3)]
        rows = choose_rows(absorbs, barred)
        i, j, _ = rows.order
        spans = partition((shape[i], shape[j]), (periodic[i], periodic[j]), ranks, rank, depth)
        return Storage(problem, rows, spans)

    def _place_circuit(self) -> None:
        circuit = self.problem.circuit
        i, j = (
            places.take(circuit.cell[:, axis], mode="wrap" if span.periodic else "clip")
            for places, span, axis in zip(self._places, self.spans, self.rows.order, strict=False)
        )
        half = np.where((i >= 0) & (j >= 0), 2 * (i * self.shape[1] + j) + circuit.magnetic, -1)
        held = np.flatnonzero(half >= 0)
        held = held[np.argsort(half[held], kind="stable")]
        counts = np.bincount(half[held], minlength=2 * math.prod(self.shape))
        sizes = -(-counts // LANES) * LANES
        before = np.where(circuit.magnetic[held], sizes[half[held] - 1], 0)
        place_in_half = np.arange(len(held)) - starts_of(counts)[half[held]]
        offset = np.zeros(len(half), np.int64)
        offset[held] = self.rows.field_size + before + place_in_half
        self.circuit = half, offset
        self.circuit_sizes = sizes.reshape(*self.shape, 2).sum(axis=-1)
        self.most_unknowns = self.rows.field_size + int(self.circuit_sizes.max())  # in one row

    def locate(self, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The half row of each unknown, -1 where it is not held, and its offset in the row.

        Both are shaped like `ids`.
        """
        ids = np.require(ids, np.int64, ["C", "W"])
        count = self.field_count + len(self.circuit[0])
        if len(ids) and not 0 <= ids.min() <= ids.max() < count:
            raise IndexError(f"ids from {ids.min()} to {ids.max()}, of {count} unknowns")
        return _locate(
            ids,
            self.problem.shape,
            self.rows.order,
            self.rows.shift,
            self._places,
            self.shape[1],
            self.circuit,
        )

    def owns(self, half: np.ndarray) -> np.ndarray:
        """Whether half rows, as `locate` gives them, are this rank's own and not its halo.

        It is shaped like `half`.
        """
        owned = np.zeros((*self.shape, 2), bool)
        owned[self.spans[0].own, self.spans[1].own] = True
        return np.append(owned, False)[half]
