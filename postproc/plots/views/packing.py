"""A view as JSON, and the pieces that several kinds of view share."""

from __future__ import annotations

import base64
import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fdtd.postproc.display.selection import evenly_chosen
from fdtd.postproc.display.units import with_unit

if TYPE_CHECKING:
    from matplotlib.colors import Colormap
    from matplotlib.typing import ColorType

View = dict[str, Any]

MOST_NUMBERS = 2_000_000  # over all the frequencies of one view
_MOST_FREQUENCIES = 22
_COLOR_STOPS = 17


def as_json(view: View) -> str:
    """Arrays become their bytes, flat. With no "<" in it, it is safe inside an HTML element."""
    text = json.dumps(view, default=_packed, separators=(",", ":"), allow_nan=False)
    return text.replace("<", "\\u003c")


def _packed(value: np.ndarray | np.generic) -> object:
    if isinstance(value, np.generic):
        return value.item()
    kind = f"f{value.itemsize}" if value.dtype.kind == "f" else "i4"
    return {"type": kind, "bytes": base64.b64encode(value.astype(f"<{kind}").tobytes()).decode()}


def compact(values: np.ndarray) -> View:
    """Real values in two bytes each, to 1 part in 2,000 of each, down to 170 dB under the top."""
    scale = float(abs(values).max(initial=0)) / 2**15 or 1.0
    return {"scale": scale, "scaled": (values / scale).astype(np.float16)}


def affordable(frequencies: Sequence[float] | np.ndarray, main: float, numbers: int) -> list[float]:
    """As many as fit in a view that takes so many `numbers` for each; always the `main` one."""
    most = min(_MOST_FREQUENCIES, MOST_NUMBERS // max(numbers, 1))
    every = sorted(map(float, frequencies))
    return every if len(every) <= most else sorted({main, *evenly_chosen(every, max(most - 1, 0))})


def frequency_choice(shown: list[float], main: float, recorded: int) -> View:
    """The keys that give a view its control of the frequency."""
    digits = next(
        (n for n in range(4, 12) if len({with_unit(f, "Hz", n) for f in shown}) == len(shown)), 12
    )
    note = f"This view holds {len(shown)} of the {recorded} frequencies that were recorded."
    return {
        "frequencies": [{"hertz": f, "label": with_unit(f, "Hz", digits)} for f in shown],
        "main": shown.index(main),
        "notes": [note] * (len(shown) < recorded),
    }


def css_color(color: ColorType, alpha: float | None = None) -> str:
    from matplotlib.colors import to_rgba

    *rgb, opacity = to_rgba(color, alpha)
    return "rgba({},{},{},{:.3g})".format(*(round(255 * each) for each in rgb), opacity)


def color_scale(colors: str | Colormap) -> list[tuple[float, str]]:
    from matplotlib import colormaps

    stops = np.linspace(0, 1, _COLOR_STOPS)
    rows = colormaps.get_cmap(colors)(stops).tolist()
    return [(stop, css_color(tuple(row))) for stop, row in zip(stops.tolist(), rows, strict=True)]
