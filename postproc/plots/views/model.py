"""The view of a model and of its mesh, in three dimensions."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from fdtd.postproc.display.parts import Part, clipped, extent, model_parts, wall_parts
from fdtd.postproc.display.units import Unit, unit_for, with_unit
from fdtd.postproc.plots.ducts import MARKS
from fdtd.postproc.plots.model_view import VIEW
from fdtd.postproc.plots.style import PART_COLORS
from fdtd.postproc.plots.views.packing import View, css_color
from fdtd.postproc.plots.views.surfaces import sharp_edges, surface
from fdtd.postproc.record.network import Landmark
from fdtd.postproc.result import Result
from fdtd.postproc.result.result import domain_of

if TYPE_CHECKING:
    from fdtd.planning.model import Model

_MOST_GROUPS = 40
_MOST_TRIANGLES = 200_000
_MOST_EDGES = 20_000  # of a group
_GAP = np.full((1, 3), np.nan)
_NUMBER = re.compile(r"(?<![\w.])-?\d+(\.\d+)?")


def result_view(result: Result) -> View:
    if network := result._data.network:
        return network_view(network.landmarks)
    return model_view(result.simulation, result.layout.mesh)


def model_view(model: Model, mesh: tuple[np.ndarray, ...]) -> View:
    """`mesh` holds the lines along x, y and z, in metres."""
    domain = domain_of(mesh)
    parts, walls = model_parts(model, domain), wall_parts(model, domain)
    enclosed = len(walls) > 1  # a duct or a cavity is itself the model
    size = extent([part for part in parts if part.kind != "probe"] + walls * enclosed)
    if parts and not enclosed:
        points, margin = np.concatenate([part.points for part in parts]), 0.3 * extent(parts).max()
        near = np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])
        cut = [wall._replace(triangles=clipped(wall.triangles, near)) for wall in walls]
        walls = [
            new if margin and len(new.points) else old for new, old in zip(cut, walls, strict=True)
        ]
    title = f"The model: {with_unit(size, 'm', 3)}" if size.any() else "The model"
    return scene(parts + walls, mesh) | {"title": title, "enclosed": enclosed}


def scene(parts: list[Part], mesh: tuple[np.ndarray, ...]) -> View:
    """The parts, in groups that can be hidden, and the mesh lines."""
    unit, groups = unit_for(domain_of(mesh), "m"), _grouped(parts)
    counts = [sum(len(part.triangles) for part in members) for _, members in groups]
    shown = [_group(name, members, unit, _fair_share(counts)) for name, members in groups]
    simplified = [group["name"] for group in shown if group.pop("simplified", False)]
    return {
        "kind": "model",
        "unit": unit.name,
        "view": VIEW,
        "groups": shown,
        "mesh": [lines / unit.size for lines in mesh],
        "notes": [f"Drawn with fewer triangles: {', '.join(simplified)}."] * bool(simplified),
    }


def network_view(landmarks: Sequence[Landmark]) -> View:
    """The centre lines of the ducts, with a mark for each other part."""
    groups = []
    for kind in dict.fromkeys(each.kind if each.kind in MARKS else "" for each in landmarks):
        members = [each for each in landmarks if (each.kind if each.kind in MARKS else "") == kind]
        word, _, color = MARKS.get(kind, ("duct", "", "0.55"))
        paths = [each.path for each in members]
        group = {"name": word, "kind": "mark" if kind else "duct", "color": css_color(color)}
        names = [(each.name, each.path.mean(axis=0).tolist()) for each in members if each.name]
        groups.append(group | {"path": _joined(paths), "names": names})
    runs = [each.path for each in landmarks if each.kind not in MARKS]
    total = sum(np.linalg.norm(np.diff(path, axis=0), axis=1).sum() for path in runs)
    title = f"{with_unit(total, 'm', 3)} of duct"
    return {"kind": "model", "unit": "m", "view": VIEW, "up": "y", "groups": groups, "title": title}


def _grouped(parts: list[Part]) -> list[tuple[str, list[Part]]]:
    """Each part alone; or of many, those whose names are alike, such as a board's vias."""
    namings: list[Callable[[Part], str]] = [
        lambda part: part.label,
        lambda part: _NUMBER.sub("…", part.label),
        lambda part: re.sub(r"^(\w+ '[^ ']+) .*", r"\1 …'", _NUMBER.sub("…", part.label)),
        lambda part: part.kind,
    ]
    for naming in namings:
        groups: dict[tuple[str, str], list[Part]] = {}
        for part in parts:
            groups.setdefault((naming(part), part.kind), []).append(part)
        if len(groups) <= _MOST_GROUPS:
            break
    return [
        (f"{name} × {len(members)}" if len(members) > 1 else members[0].label, members)
        for (name, _), members in groups.items()
    ]


def _fair_share(counts: list[int]) -> int:
    """The most triangles for any one group, such that the small groups keep all of theirs."""
    left = _MOST_TRIANGLES
    for done, count in enumerate(sorted(counts)):
        if count > (share := left // (len(counts) - done)):
            return share
        left -= count
    return _MOST_TRIANGLES


def _group(name: str, members: list[Part], unit: Unit, most: int) -> View:
    kind, size = members[0].kind, extent(members)
    group: View = {"name": name, "kind": kind, "color": PART_COLORS[kind]}
    group["size"] = with_unit(size, "m") if size.any() else ""
    if paths := [part.path / unit.size for part in members if len(part.path)]:
        group["path"] = _joined(paths)
    if len(triangles := np.concatenate([part.triangles for part in members])):
        found = surface(triangles / unit.size, most)
        edges = sharp_edges(found)
        group["corners"], group["faces"] = found.corners.T.astype(np.float32), found.faces.T
        group["edges"] = edges[: 0 if found.simplified or len(edges) > _MOST_EDGES else None]
        group["simplified"] = found.simplified
    return group


def _joined(paths: list[np.ndarray]) -> np.ndarray:
    """(3, points), with NaN after each path."""
    return np.concatenate([piece for path in paths for piece in (path, _GAP)]).T.astype(np.float32)
