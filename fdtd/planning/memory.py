"""The memory that a run needs, and how much its host offers."""

import math
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fdtd.engine.resources import bare_state_values, cgroup_folders, memory_needed
from fdtd.model.materials import Dielectric
from fdtd.planning.meshing import Meshed
from fdtd.postproc.record.layout import MovieLayout
from fdtd.run.plan import Plan
from fdtd.run.recorder import ring_depth

_PULSES_RECORDED = 2  # the length of a short run


def grid_memory(meshed: Meshed, precision: str, ranks: int = 1) -> int:
    stepped, lattice = meshed.stepped, meshed.lattice
    absorbers = [
        [
            stepped.absorbers[axis, side].cells * (stepped.end(axis, side)[1] == "cpml")
            for side in (0, 1)
        ]
        for axis in range(3)
    ]
    copies = 2 if meshed.model._steering else 1  # of a complex field
    return copies * memory_needed(
        stepped.shape,
        [(low, high) for low, high in absorbers],
        [lattice.periodic(axis) for axis in range(3)],
        precision,
        pole_states=_pole_states(meshed),
        ranks=ranks,
    )


def stored_grid_memory(plan: Plan, state_values: int, precision: str, ranks: int) -> int:
    """For a checkpoint's plan. Saved state beyond the bare grid's is that of poles and wires."""
    axes, absorbers = plan.problem.axes, []
    for axis in axes:
        absorbs = (axis.sigma_node != 0) | (axis.sigma_cell != 0)
        absorbers.append((int(absorbs.argmin()), int(absorbs[::-1].argmin())))
    periodic = [axis.periodic for axis in axes]
    grid = plan.problem.shape, absorbers, periodic
    poles = max(0, state_values - bare_state_values(*grid))
    return memory_needed(*grid, precision, pole_states=poles, ranks=ranks)


@dataclass(frozen=True)
class RecordingMemory:
    """The bytes that one rank needs to record, and what they grow with."""

    total: float
    kept: float = 0.0  # the part that holds finished excitations
    movies: float = 0.0  # the part that holds frames
    excitations: int = 1
    frequencies: int = 0  # of the monitor that has most; 0 if that is not known


def recording_memory(plan: Plan, precision: str, ranks: int = 1) -> RecordingMemory:
    """Ranks share the rings, sums and samplers. Each plans all stencils and keeps all records."""
    runs, size = len(plan.drives), np.dtype(precision).itemsize
    samples = sum(_PULSES_RECORDED * drive.steps // plan.stride for drive in plan.drives)
    working, kept, movies, frequencies = 0.0, 8.0 * samples * len(plan.signals), 0.0, 1
    for monitor, channels in zip(plan.layout.monitors, plan.monitors, strict=True):
        row = len(channels) * size
        if isinstance(monitor, MovieLayout):
            rows = buffers = monitor.frames
            movies += row * (buffers / ranks + rows * runs)
        else:
            rows = 2 * len(monitor.frequencies)
            buffers = (ring_depth(plan) or 0) + rows * min(ranks, 2)  # ranks gather a copy
            frequencies = max(frequencies, len(monitor.frequencies))
        stencils = sum(array.nbytes for array in vars(channels).values())
        working += (row * buffers + stencils) / ranks + stencils
        kept += row * rows * runs
    return RecordingMemory(working + kept, kept, movies, runs, frequencies)


def monitor_memory(plan: Plan, precision: str) -> int:
    return int(recording_memory(plan, precision).total)


def _pole_states(meshed: Meshed) -> int:
    """As if each lossy dielectric filled its bounds."""
    states = 0.0
    for body in meshed.fitted.bodies:
        if isinstance(body.material, Dielectric):
            terms = body.material.response(meshed.model.band).terms
            lo, hi = meshed.lattice.span(body.bounds)
            states += 3 * float(np.prod(hi - lo + 1)) * sum(1 + bool(term[3]) for term in terms)
    return int(states * meshed.stepped.share)


def memory_limit(
    root: Path = Path("/sys/fs/cgroup"),
    membership: Path = Path("/proc/self/cgroup"),
    processes: int = 1,
) -> tuple[float, str]:
    """The tightest limit, in bytes, for so many like processes together; and what sets it."""
    limits = [(math.inf, "")]
    with suppress(AttributeError, ValueError, OSError):
        limits.append((os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), "the machine has"))
    for folder in cgroup_folders(root, membership, "memory"):
        own = any(part.startswith("task_") for part in folder.parts)  # Slurm's, for one rank
        for name in ("memory.max", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):  # absent, or "max"
                allows = int((folder / name).read_text()) * (processes if own else 1)
                limits.append((allows, "its control group allows"))
    with suppress(ImportError, OSError):
        import resource

        if (allowed := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
            limits.append((max(allowed - mapped, 0) * processes, "`ulimit -v` leaves"))
    return min(limits)
