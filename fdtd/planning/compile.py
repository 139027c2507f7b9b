"""Puts a meshed model together into a Plan."""

from dataclasses import replace

import numpy as np

from fdtd.conventions import C0
from fdtd.engine.problem import Drive, Problem
from fdtd.errors import ModelError
from fdtd.grid.stencil import Stencil
from fdtd.grid.stepped_grid import SteppedGrid
from fdtd.model.absorption import skin_depth
from fdtd.model.description import labelled, naming
from fdtd.model.materials import PEC, Dielectric
from fdtd.planning import symmetry
from fdtd.planning.changes import mesh_changes
from fdtd.planning.limits import FIELD_SAMPLE_BYTES, check_memory, check_steps
from fdtd.planning.lossy_parts import lossy_parts
from fdtd.planning.meshing import Meshed
from fdtd.planning.model import components, gaps
from fdtd.planning.recording import record_balance, sentinels
from fdtd.planning.scan import paired, phased_grids, scan_layout
from fdtd.planning.shared_detuning import shared_detuning
from fdtd.planning.small_models import pulse_top
from fdtd.planning.time_step_cause import time_step_cause
from fdtd.planning.weights import drive_strengths, weighted
from fdtd.postproc.record.frequency_axis import frequency_of
from fdtd.postproc.record.layout import Layout, PlaneWaveLayout, ProbeLayout, SourceLayout
from fdtd.postproc.record.terminals import JointTerminal, Terminal
from fdtd.run.plan import Plan
from fdtd.sources import LumpedElement
from fdtd.sources.context import PlanContext, Signals
from fdtd.sources.modes import cutoff_wavenumbers
from fdtd.sources.pulse import (
    NARROWEST,
    NARROWEST_IN_THE_OPEN,
    PHASE_LEAD,
    Excitation,
    Impulse,
    Pulse,
    drive,
    waveforms,
)

SKIN_DEPTHS = 5  # after which a wave that also had to get in and out is under the usual tolerance


def compile_plan(
    meshed: Meshed,
    balance: bool = True,
    precision: str = "float32",
    symmetric: bool = False,
    wavenumber: float | None = None,
) -> Plan:
    """With `balance`, the power that leaves is recorded even if no monitor asks for it.

    `symmetric` says that the model's symmetry has been checked already, on another mesh.
    `wavenumber`, in rad/m along the faces, picks one of the runs of a scanned unit cell.
    """
    model, stepped, dt = meshed.model, meshed.stepped, meshed.dt
    crossing = float(np.linalg.norm(np.ptp(meshed.lattice.bounds, axis=0))) / C0
    pulse = _pulse(meshed, crossing)
    check_steps(meshed, pulse)
    points = sum(monitor.field_points(meshed.lattice) for monitor in model.monitors)
    check_memory(meshed, precision, FIELD_SAMPLE_BYTES * points)
    if not symmetric:
        symmetry.check_model(meshed)
    context = _context(meshed, pulse, wavenumber)
    read, driven = phased_grids(stepped, context.scan) if context.scan else (stepped, stepped)
    terminals, runs = _ports(meshed, context)
    weights = strengths = None
    if model.weights is not None:
        weights = np.array(model.weights, complex)
        strengths = drive_strengths(weights, terminals, runs, model.band)
        runs = {None: weighted(runs, strengths, terminals, model.band)}
    sources = []
    for label, source in labelled(model.sources, "sources"):
        with naming(source, label):
            sources.append(source.place(context))
    if sources:
        runs[None] = [excitation for source in sources for excitation in source.excitations]
    if not runs:
        raise ModelError(
            "Every mode that is excited is below cutoff. Check the band and the ports."
        )
    drives, wait = _drives(meshed, runs, pulse, driven)
    placed = [each.place(context, label) for label, each in labelled(model.monitors, "monitors")]
    watch = context.signals.add(sentinels(meshed))
    # The waves at a joint are smooth through a cutoff, so they must settle there too.
    jointed = any(isinstance(terminal, JointTerminal) for terminal in terminals)
    cutoffs = np.zeros(0) if jointed else _cutoffs(meshed)
    counted = any(item.replaces_power_balance for _, item in components(model))
    counted |= meshed.small_radius > 0  # nothing leaves it, so its ports tell the whole balance
    if leaving := record_balance(meshed, context, cutoffs, unasked=balance and not counted):
        placed.append(leaving)
    monitors = [(meaning, own) for meaning, own in placed if not isinstance(meaning, ProbeLayout)]
    layout = Layout(
        band=model.band,
        dt=dt,
        pulse=np.pad(pulse.samples(), (wait, 0)),
        mesh=meshed.lattice.lines,
        cells=int(np.prod(stepped.shape)),
        excitations=tuple(runs),
        terminals=tuple(terminals),
        probes=tuple(meaning for meaning, _ in placed if isinstance(meaning, ProbeLayout)),
        sources=tuple(meaning for _, meaning in sources if isinstance(meaning, SourceLayout)),
        plane_wave=next((m for _, m in sources if isinstance(m, PlaneWaveLayout)), None),
        monitors=tuple(meaning for meaning, _ in monitors),
        cutoffs=cutoffs,
        lossless=_lossless(meshed),
        open=not meshed.small_radius and any("cpml" in kinds for kinds in meshed.lattice.kinds),
        warnings=tuple(meshed.warnings),
        time_step_cause=time_step_cause(meshed),
        mesh_changes=mesh_changes(meshed),
        warp=meshed.warp,
        shared_detuning=shared_detuning(meshed),
        small_radius=meshed.small_radius,
        scan=context.scan,
        weights=weights,
        strengths=strengths,
    )
    axes = (stepped.axis(0), stepped.axis(1), stepped.axis(2))
    plan = Plan(
        problem=Problem(axes, dt, meshed.media, meshed.circuit()),
        layout=layout,
        drives=drives,
        signals=read.channels(context.signals.stencils),
        monitors=tuple(read.channels(stencils) for _, stencils in monitors),
        sentinels=watch,
        stride=pulse.stride,
        crossing_steps=int(np.ceil(_crossing_time(meshed, crossing) / dt)),
    )
    plan = paired(plan) if context.scan else plan
    check_memory(meshed, precision, plan)
    return plan


def _pulse(meshed: Meshed, crossing: float) -> Pulse:
    """The shortest that suits the model. Light takes `crossing` seconds across the domain."""
    model, dt = meshed.model, meshed.dt
    if meshed.small_radius:
        return Impulse(model.band, dt, warp=meshed.warp, highest=pulse_top(meshed.small_radius))
    lead = max(
        (source.lead_time(model.band, dt, crossing) for source in model.sources), default=0.0
    )
    if model.weights is not None and (np.any(np.imag(model.weights)) or meshed.guides):
        lead = PHASE_LEAD / model.band[0]
    in_the_open = not model.sources and all("cpml" in kinds for kinds in meshed.lattice.kinds)
    in_the_open &= not meshed.open_guides and not any(
        guide.section.enclosed for guide in meshed.guides.values()
    )
    narrowest = NARROWEST_IN_THE_OPEN if in_the_open else NARROWEST
    return Pulse(model.band, dt, lead, meshed.warp, narrowest)


def _context(meshed: Meshed, pulse: Pulse, wavenumber: float | None) -> PlanContext:
    sources, signals = labelled(meshed.model.sources, "sources"), Signals()
    return PlanContext(
        rasteriser=meshed.rasteriser,
        stepped=meshed.stepped,
        pulse=pulse,
        signals=signals,
        occupied=meshed.occupied,
        imposed={label: source.bounds for label, source in sources if source.bounds is not None},
        metal=frozenset(body.label for body in meshed.fitted.bodies if body.material.is_metal),
        guides=meshed.guides,
        gaps={id(gap): meshed.place_of(gap) for _, gap in gaps(meshed.model)},
        lossy_parts=lambda: lossy_parts(meshed),
        scan=scan_layout(meshed, signals, wavenumber),
        dielectrics=frozenset(b.label for b in meshed.fitted.bodies if not b.material.is_metal),
        ground=meshed.model.boundaries.ground,
    )


def _ports(
    meshed: Meshed, context: PlanContext
) -> tuple[list[Terminal], dict[int | None, list[Excitation]]]:
    terminals: list[Terminal] = []
    runs: dict[int | None, list[Excitation]] = {}
    for number, (label, port) in enumerate(labelled(meshed.model.ports, "ports")):
        with naming(port, label):
            found = port.terminals(context, number)
        in_wires = [n for n in map(meshed.wiring.number, port.gaps()) if n is not None]
        if in_wires and meshed.stepped.planes:
            currents = [symmetry.gap_stencil(meshed, meshed.filaments[n]) for n in in_wires]
            symmetry.check_drive(meshed, Stencil.summed(currents), label)
        for terminal, stencil in found:
            if stencil is not None and not in_wires:
                symmetry.check_drive(
                    meshed, stencil, f"{label}, {terminal.name},", number in meshed.guides
                )
            if stencil is not None:
                runs[len(terminals)] = [Excitation(stencil)]
            terminals.append(terminal)
    return terminals, runs


def _drives(
    meshed: Meshed, runs: dict[int | None, list[Excitation]], pulse: Pulse, grid: SteppedGrid
) -> tuple[tuple[Drive, ...], int]:
    """With the steps that the pulse waits, for a wave that must start before it."""
    shaped = {run: waveforms(excitations, pulse) for run, excitations in runs.items()}
    if meshed.model.sources:
        currents = shaped[None][0]
        for part in (currents.weight.real, currents.weight.imag):
            symmetry.check_drive(meshed, replace(currents, weight=part), "the sources")
    wait = -min(int(delay.min(initial=0)) for _, delay, _ in shaped.values())
    drives = (
        drive(stencil, delay + wait, table, grid) for stencil, delay, table in shaped.values()
    )
    return tuple(drives), wait


def _cutoffs(meshed: Meshed) -> np.ndarray:
    lattice, top = meshed.lattice, 1.05 * meshed.model.band[1]
    guides = [s for sections in meshed.open_guides.values() for s in sections]
    guides += [guide.section for guide in meshed.guides.values() if guide.section.enclosed]
    found = [cutoff_wavenumbers(section, top) for section in guides]
    size = np.ptp(lattice.electrical.bounds, axis=0)
    closed = [axis for axis in range(3) if "cpml" not in lattice.kinds[axis]]
    if len(closed) < 3 and not guides and not meshed.model._steering:
        # between periodic faces or parallel plates
        steps = [np.arange(8) * np.pi * (1 + lattice.periodic(a)) / size[a] for a in closed]
        found.append(np.sqrt(sum(k**2 for k in np.meshgrid(*steps, np.zeros(1)))).ravel())
    cutoffs = frequency_of(np.concatenate([np.zeros(0), *found]), meshed.dt, meshed.warp)
    return np.unique(cutoffs[(cutoffs > 0) & (cutoffs < top)])


def _crossing_time(meshed: Meshed, in_vacuum: float) -> float:
    """Light is slow only over the extent of the dielectrics, and as far as it gets in them."""
    scene, band = meshed.rasteriser.scene, meshed.model.band
    if meshed.ground and meshed.ground.heights.bulk:
        return in_vacuum + meshed.ground.delay(meshed.lattice.bounds)
    corners = scene.part_bounds[~scene.part_is_metal & (scene.part_material > 0)].reshape(-1, 3)
    corners = np.clip(corners, *meshed.lattice.bounds)
    extent = float(np.linalg.norm(np.ptp(corners, axis=0))) if len(corners) else 0.0
    delays = (
        (material.index(band) - 1) * min(extent, SKIN_DEPTHS * skin_depth(material, band))
        for material in scene.materials
        if isinstance(material, Dielectric)
    )
    return in_vacuum + max(delays) / C0


def _lossless(meshed: Meshed) -> bool:
    metals = [m for m in meshed.rasteriser.scene.materials if m.is_metal]
    metals += [filament.material for filament in meshed.filaments]
    terms = [term for response in meshed.rasteriser.responses.values() for term in response.terms]
    resistors = [
        item for item in meshed.model.objects if isinstance(item, LumpedElement) and item.resistance
    ]
    return (
        all(metal == PEC for metal in metals)
        and not any(term[2] for term in terms)
        and not resistors
    )
