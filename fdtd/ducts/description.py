"""A network of ducts as a Simulation."""

import os
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fdtd.boundaries import Symmetry
from fdtd.conventions import C0, GHz
from fdtd.ducts.assembly import duct_port
from fdtd.ducts.division import Division, port_stations, shared_parities, whole_assembly
from fdtd.ducts.parts import CrossSection, DuctPart, MatchedEnd
from fdtd.ducts.route import Route
from fdtd.errors import ModelError
from fdtd.grid.mesh import AutoMesh
from fdtd.materials import GALVANIZED_STEEL
from fdtd.model.description import AXES, Description
from fdtd.model.materials import Material
from fdtd.model.serial import to_json
from fdtd.planning.model import Model
from fdtd.postproc.network.modes import lowest_cutoff, mode_name, modes_below
from fdtd.postproc.record.phasors import hertz
from fdtd.run.options import RunOptions
from fdtd.run.settings import Precision
from fdtd.simulation import Simulation
from fdtd.sources.port import Port

if TYPE_CHECKING:
    from fdtd.planning.meshing import Meshed
    from fdtd.postproc.result import Result
    from fdtd.preview import Preview
    from fdtd.run.execute import Session

MOST_MODES = 150  # in any duct; a block takes about as many runs


@dataclass(frozen=True)
class DuctNetwork(Simulation):
    """What `network` returns. It describes the whole duct, but `run` steps only its blocks.

    A block has no place for monitors, sources, further objects or mesh lines. If you give it any
    with `dataclasses.replace`, it is stepped whole, at a cost that grows with its size.
    """

    _: KW_ONLY
    route: Route
    store: str | None = None

    def whole(self) -> Simulation:
        """The same ducts as one ordinary model, with the same ports."""
        return Simulation(**{field.name: getattr(self, field.name) for field in fields(Simulation)})

    def check(self, threads: int | None = None, *, precision: Precision = "float32") -> "Preview":
        """The blocks, with their meshes and the time that they take together."""
        if self._reason_to_step_whole:
            return super().check(threads, precision=precision)
        from fdtd.ducts.preview import NetworkPreview

        return NetworkPreview(self._division, threads, precision)

    @cached_property
    def _division(self) -> Division:
        return Division(self.route, self.whole())

    @cached_property
    def _reason_to_step_whole(self) -> str:
        mesh = self.mesh
        if self.monitors or self.sources:
            return "monitors or sources"
        if self.weights is not None:
            return "weights"
        if not isinstance(mesh, AutoMesh) or any(
            (mesh.refinements, mesh.x_lines, mesh.y_lines, mesh.z_lines)
        ):
            return "mesh lines of its own"
        drawn = Simulation(self.band, **_as_one_model(self.route))
        for name in ("objects", "ports", "boundaries", "domain"):
            if _text(getattr(self, name)) != _text(getattr(drawn, name)):
                return f"other {name} than its parts give"
        return ""

    @cached_property
    def _meshed(self) -> "Meshed":
        joined = None if self._reason_to_step_whole else self._division.largest
        return (joined or self.whole())._meshed

    def _solve(self, options: RunOptions, session: "Session", own_lock: bool = False) -> "Result":
        if reason := self._reason_to_step_whole:
            session.report.say(f"The duct network is stepped whole, since it has {reason}.")
            return super()._solve(options, session, own_lock)
        from fdtd.ducts.solving import NetworkJob

        return NetworkJob(to_json(self), self.store, options, session).solve(self._division)


def network(
    band: tuple[float, float],
    section: CrossSection,
    parts: Sequence[DuctPart],
    *,
    wall: Material = GALVANIZED_STEEL,
    mesh: AutoMesh | None = None,
    store: str | os.PathLike[str] | None = None,
) -> DuctNetwork:
    """A duct of that `section`, which meets the `parts` in their order.

    Args:
        band: lowest and highest frequency, in Hz.
        wall: the metal of the ducts, or PEC.
        mesh: of each block.
        store: a folder in which simulated blocks are kept, and looked for. By default it is
            FDTD_BLOCK_STORE, or else "blocks" beside the result's file.
    """
    top = _Band(band).band[1]
    route = Route(section, parts, wall, top)
    _check_modes(route)
    return DuctNetwork(
        band,
        mesh=mesh or AutoMesh(),
        route=route,
        store=None if store is None else os.fspath(store),
        **_as_one_model(route),
    )


class _Band(Model):
    """Checks a band before there is a model."""

    label = "The duct network"

    def __post_init__(self) -> None:
        self._check_band()


def _text(value: object) -> object:
    if isinstance(value, Description):
        return to_json(value)
    return [_text(each) for each in value] if isinstance(value, tuple | list) else value


def _check_modes(route: Route) -> None:
    outlines = {link.ring.outline for link in route.laid_out[1]}
    lowest = min(map(lowest_cutoff, outlines))
    if lowest >= route.top:
        raise ModelError(
            f"Nothing travels along the duct below its first cutoff, {lowest / GHz:.4g} GHz, and "
            f"the band ends at {hertz(route.top)}. Raise the band, or widen the duct. "
            "Frequencies are in Hz, and lengths in metres."
        )
    for outline in outlines:
        area = outline[0] * outline[-1] * (1 if len(outline) == 2 else np.pi / 4)
        if (count := 2 * np.pi * area * (route.top / C0) ** 2) > MOST_MODES:
            size = " by ".join(f"{each:g}" for each in outline)
            raise ModelError(
                f"A duct of {size} m carries about {count:,.0f} modes at {hertz(route.top)}, and a "
                f"block takes a run for each; {MOST_MODES} is the limit. Lengths are in metres."
            )


def _as_one_model(route: Route) -> dict[str, Any]:
    assembly = whole_assembly(route)
    ports: list[Port] = list(assembly.ports)
    for station, mouth in zip(port_stations(route)[len(ports) :], assembly.mouths, strict=True):
        end, outline = station.part, mouth.outline
        assert isinstance(end, MatchedEnd)
        carried = modes_below(outline, route.top)
        names = [mode_name(outline, mode) for mode in carried]
        excite = names * end.excite if isinstance(end.excite, bool) else end.excite
        if unknown := [name for name in excite if name not in names]:
            raise ModelError(
                f"{station.label}: it carries no {unknown[0]} in the band, only "
                f"{', '.join(names) or 'modes that are cut off'}."
            )
        modes = carried or modes_below(outline, 1.001 * lowest_cutoff(outline))
        driven = tuple(map(names.index, excite)) or False
        ports.append(duct_port(mouth, modes, route, excite=driven, name=end.name))
    if not any(port.excite for port in ports):
        raise ModelError(
            "Nothing excites the duct network. Add a Monopole, or a MatchedEnd(excite=True)."
        )
    parities = shared_parities(assembly, ports)
    planes = {AXES[axis]: "pmc" if sign > 0 else "pec" for axis, sign in parities.items()}
    symmetry = Symmetry(**planes, center=tuple(assembly.bounds.mean(axis=0)))
    return {"ports": ports, "symmetry": symmetry, **assembly.surroundings(route)}
