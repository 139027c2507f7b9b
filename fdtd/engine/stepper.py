"""Steps a Problem through time, on any number of threads and ranks, always to the same bits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import DTypeLike

from fdtd.conventions import C0
from fdtd.engine import snapshot
from fdtd.engine.assembly import assemble, with_drive
from fdtd.engine.coefficients import Coefficients
from fdtd.engine.halo import Halo
from fdtd.engine.mpi import failing_together
from fdtd.engine.problem import Channels, Drive, Problem
from fdtd.engine.reading import Sampler
from fdtd.engine.records import LANES
from fdtd.engine.relay import Stage, rounds
from fdtd.engine.resources import default_threads, memory_needed
from fdtd.engine.schedule import Schedule
from fdtd.engine.storage import Storage
from fdtd.engine.team import Team
from fdtd.engine.tiling import Region, Tuning, block_shape, deepest_pass, make_tiles
from fdtd.errors import ModelError
from fdtd.machine.compiling import announcing, compiled_in
from fdtd.machine.heap import release_freed_memory

if TYPE_CHECKING:
    from h5py import Group
    from mpi4py.MPI import Intracomm

__all__ = ["Stepper", "Tuning", "default_threads", "memory_needed"]

plane_energy = compiled_in("fdtd.engine.energy", "plane_energy")

_VALUES_PER_WORKER = 400_000  # updates or reads that pay for waking a thread
_STATE_PER_WORKER = 100_000  # values; with less, threads spend their time trading rows


class Stepper:
    """The state of a Problem. With an mpi4py communicator, all its ranks make the same calls."""

    def __init__(
        self,
        problem: Problem,
        *,
        dtype: DTypeLike = np.float32,
        threads: int | None = None,
        comm: Intracomm | None = None,
        tuning: Tuning | None = None,
    ) -> None:
        real = np.dtype(dtype)
        if real not in (np.float32, np.float64):
            raise ModelError(f"The precision must be float32 or float64, not {real}.")
        if threads is not None and threads < 1:
            raise ModelError(f"The number of threads must be 1 or more, not {threads}.")
        self.step = 0
        self.threads = int(threads or default_threads())
        self._comm = comm if comm is not None and comm.size > 1 else None
        self._tuning = tuning or Tuning()
        self._team = Team(self.threads)
        self._schedules: dict[tuple[int, int, Region | None], Schedule] = {}
        first_rank = self._comm is None or self._comm.rank == 0
        with failing_together(self._comm), announcing(first_rank):
            self._build(problem, real)
            if first_rank:  # it compiles the kernel, and the others find that in the cache
                self._sweep(0, 0)
        spans, arena = self._storage.spans, self._tables.arena
        self._halo = Halo(self._comm, spans, self._starts, arena) if self._comm else None

    def _build(self, problem: Problem, real: np.dtype) -> None:
        ranks, rank = (self._comm.size, self._comm.rank) if self._comm else (1, 0)
        self._storage = Storage.of(problem, ranks, rank, self._tuning.depth)
        spans = self._storage.spans
        self._coefficients = Coefficients(self._storage, real, self._team)
        self._tables, self._starts = assemble(self._storage, self._coefficients)
        self._most_workers = max(1, min(self.threads, len(self._tables.arena) // _STATE_PER_WORKER))
        release_freed_memory()  # what the set-up used, before the arena's pages are touched
        self._clear()

        tables = self._tables.coefficients.nbytes + self._tables.term_coefficients.nbytes
        row_bytes = (self.state_bytes + tables) / math.prod(self._storage.shape)
        self._block = self._tuning.block or block_shape(row_bytes)
        # Ranks must agree on their passes, whatever threads each of them has.
        self._depth = deepest_pass(spans, 1 if self._comm else self._most_workers, self._tuning)

    @property
    def storage(self) -> Storage:
        return self._storage

    @property
    def state_bytes(self) -> int:
        """Of the fields, PMLs, poles and circuit that this rank holds."""
        return int(self._starts[-1] - self._starts[0]) * self._tables.arena.itemsize

    def _workers(self, values: int) -> int:
        if self._tuning.pieces:
            return self.threads
        return max(1, min(self._most_workers, values // _VALUES_PER_WORKER))

    def _clear(self) -> None:
        """Each worker clears the rows it will mostly step, which puts them in its NUMA node."""
        arena = self._tables.arena
        shares = np.array_split(arena, self._workers(len(arena)))
        self._team.each(lambda worker: shares[worker].fill(0), len(shares))

    def start(self, drive: Drive) -> None:
        """Go back to step 0 with all state zero, and install the drive."""
        self._tables = with_drive(self._tables, self._storage, self._coefficients, drive)
        self._schedules.clear()
        self._clear()
        self.step = 0

    def advance(self, steps: int) -> None:
        """Take so many steps. A dozen or more at a time spare the memory most."""
        steps = int(steps)
        if steps < 0:
            raise ValueError(f"Cannot take {steps} steps.")
        if self._halo:
            for depths in rounds(self._storage.spans, steps, self._depth):
                self._halo.run(depths, self._take_stage)
                self.step += sum(depths)
        elif steps:
            self._sweep(steps, math.ceil(steps / self._depth))
            self.step += steps

    def _take_stage(self, stage: Stage) -> None:
        self._sweep(stage.depth, 1, stage.region, stage.delay)

    def _sweep(self, steps: int, passes: int, region: Region | None = None, delay: int = 0) -> None:
        workers = self._workers(steps * len(self._tables.arena)) if steps else 1
        depth = math.ceil(steps / passes) if steps else 1
        key = depth, workers, region
        if key not in self._schedules:
            tiles = make_tiles(self._storage.spans, depth, workers, self._tuning, region)
            self._schedules[key] = Schedule(self._tables, tiles, self._block, self._team, workers)
        self._schedules[key].run(self.step + delay, steps, passes)

    def sampler(self, channels: Channels) -> Callable[[np.ndarray], None]:
        """A function that fills out[len(channels)] from the unknowns that this rank owns.

        Summing over the ranks is left to the caller.
        """
        return Sampler(channels, self._storage, self._starts, self._tables.arena, self._team)

    def energy(self) -> float:
        """Σ m x² over all ranks: a positive measure for decay and blow-up, in V² m.

        It is not conserved exactly: e and h are half a step apart, and poles are left out.
        """
        storage, tables = self._storage, self._tables
        along_i, along_j = (span.own for span in storage.spans)
        planes = np.zeros((storage.shape[0], LANES))
        workers = self._workers(len(tables.arena))

        def add_planes(worker: int) -> None:
            for i in range(along_i.start + worker, along_i.stop, workers):
                plane_energy(tables, i, along_j.start, along_j.stop, planes[i])

        self._team.each(add_planes, workers)
        half, offset = storage.circuit
        owned = storage.owns(half)
        values = tables.arena[self._starts[half[owned] // 2] + offset[owned]].astype(float)
        with np.errstate(over="ignore", invalid="ignore"):
            total = C0 * storage.problem.dt * planes.sum()
            total += np.sum(storage.problem.circuit.mass[owned] * values**2)
            return float(sum(self._comm.allgather(total)) if self._comm else total)

    def save(self, group: Group) -> None:
        """Write `step` and all state that this rank owns into an empty h5py group or file.

        Each rank writes a file of its own, and does not communicate. The drive is not saved.
        """
        snapshot.save(group, self._storage, self._starts, self._tables.arena, self.step)

    def restore(self, groups: Iterable[Group]) -> None:
        """After `start` with the same drive, continue bit for bit from where `save` was called.

        Every rank passes the groups of all the ranks that saved, in any order, and reads only its
        own rows; the numbers of ranks and threads may have changed. A generator may open the
        files one at a time. Missing parts, or another grid or precision, raise ModelError, and
        damaged data OSError, on all ranks; call `start` again before stepping on after that.
        """
        with failing_together(self._comm):
            self.step = snapshot.restore(groups, self._storage, self._starts, self._tables.arena)

    def close(self) -> None:
        """End the threads and release what MPI holds."""
        self._team.close()
        if self._halo:
            self._halo.close()
            self._halo = None
