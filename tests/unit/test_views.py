"""The data of the views, before a browser draws them."""

import base64
import json
from types import SimpleNamespace

import numpy as np
import pytest
import trimesh
from shown_models import AWKWARD, new_axes

from fdtd.postproc.display.parts import Part, rectangles, split_quads
from fdtd.postproc.plots.style import literal
from fdtd.postproc.plots.views import currents, model
from fdtd.postproc.plots.views.flat import flat_view
from fdtd.postproc.plots.views.packing import (
    MOST_NUMBERS,
    affordable,
    as_json,
    compact,
    frequency_choice,
)
from fdtd.postproc.plots.views.surfaces import sharp_edges, surface

MESH = (np.linspace(-2, 2, 5),) * 3


def test_json_holds_no_tag_and_keeps_names_and_numbers():
    values = np.array([3e-7, -2.5, 40.0])
    text = as_json({"name": "</script><!--\ud800", "values": compact(values)})
    name, packed = json.loads(text).values()
    halves = np.frombuffer(base64.b64decode(packed["scaled"]["bytes"]), "<f2")
    assert "<" not in text and text.isascii() and name == "</script><!--\ud800"
    assert halves.astype(float) * packed["scale"] == pytest.approx(values, rel=5e-4)


def test_a_view_says_when_it_leaves_frequencies_out():
    every = list(1e9 + 1e3 * np.arange(50))
    shown = affordable(every, every[7], MOST_NUMBERS // 4)
    choice = frequency_choice(shown, every[7], len(every))
    assert (
        len(shown) == 4
        and shown[choice["main"]] == every[7]
        and "4 of the 50" in choice["notes"][0]
    )
    assert len({each["label"] for each in choice["frequencies"]}) == 4
    assert affordable(every, every[7], 2 * MOST_NUMBERS) == [every[7]]


def test_any_flat_plot_gives_its_curves_bars_and_maps():
    ax = new_axes()
    ax.pcolormesh([0, 1, 2], [0, 1], [[3, 4]])
    ax.barh([literal(AWKWARD)], [7])
    ax.plot([0, 2], [1, np.inf], label=literal(AWKWARD))
    ax.axhline(0.5)
    view = flat_view(ax)
    bars, shades, curve, guide = view["marks"]
    assert (bars["x"], view["y"]["words"], curve["name"]) == ([7], [AWKWARD], AWKWARD)
    assert shades["values"].tolist() == [[3, 4]] and np.isnan(curve["y"][1])
    assert guide["x"] == pytest.approx(ax.get_xlim()) and guide["y"] == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize(
    "draw",
    [
        lambda ax: ax.scatter([1], [2]),
        lambda ax: ax.imshow([[1]]),
        lambda ax: ax.contour([[0, 1], [1, 0]]),
        lambda ax: ax.twinx(),
        lambda ax: ax.inset_axes((0, 0, 0.5, 0.5)),
    ],
)
def test_a_plot_stays_a_picture_rather_than_lose_a_part(draw):
    draw(ax := new_axes())
    assert flat_view(ax) is None


def test_the_outlines_of_many_parts_become_one_mark():
    ax = new_axes()
    for n in range(30):
        ax.hlines(n, 0, 1, colors="red" if n % 3 else "black")
    assert [np.isfinite(mark["y"]).sum() for mark in flat_view(ax)["marks"]] == [20, 40]


def test_a_long_curve_is_thinned_but_keeps_its_spikes():
    ax, y = new_axes(), np.zeros(500_000)
    y[[123_457, 400_001]] = 5, -3
    ax.plot(y)
    (curve,) = flat_view(ax)["marks"]
    assert len(curve["y"]) <= 20_000 and (curve["y"].max(), curve["y"].min()) == (5, -3)


def test_a_box_has_twelve_sharp_edges_and_a_sheet_four():
    sheet = split_quads(rectangles(np.zeros((1, 3)), np.array([[1.0, 2, 0]])))
    for triangles, edges in (trimesh.creation.box((1, 1, 1e-7)).triangles, 12), (sheet, 4):
        assert len(sharp_edges(surface(triangles, 100))) == edges


def test_a_large_model_is_grouped_and_simplified_and_says_so(monkeypatch):
    monkeypatch.setattr(model, "_MOST_TRIANGLES", 6000)
    cube = 0.01 * trimesh.creation.box().triangles
    vias = [Part(f"Box 'via at ({n}, -0.5) mm'", "metal", cube + n / 100) for n in range(100)]
    ball = Part("Ball", "dielectric", trimesh.creation.icosphere(5).triangles)
    view = model.scene([*vias, ball], MESH)
    group, simpler = view["groups"]
    assert group["name"] == "Box 'via at (…, …) mm' × 100" and group["faces"].shape == (3, 1200)
    assert 2000 < simpler["faces"].shape[1] <= 4800 and view["notes"][0].endswith(": Ball.")
    assert np.linalg.norm(simpler["corners"], axis=0) == pytest.approx(1)


def test_many_faces_of_current_merge_into_tiles_that_keep_to_their_planes(monkeypatch):
    monkeypatch.setattr(currents, "_MOST_FACES", 300)
    lines = np.arange(31.0)
    points = np.stack(np.meshgrid(lines[1:] - 0.5, lines[1:] - 0.5, [6, 7]), -1).reshape(-1, 3)
    faces = SimpleNamespace(points=points, normal=np.full(len(points), 2))
    tile, cells = currents._tiles(faces, (lines,) * 3)
    assert cells == 3 and np.bincount(tile).tolist() == [9] * 200
    assert not set(tile[points[:, 2] == 6]) & set(tile[points[:, 2] == 7])
