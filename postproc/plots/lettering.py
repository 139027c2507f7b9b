"""A renderer that has Pillow set plain text, which it does many times faster than matplotlib.

Importing it loads matplotlib.
"""

from __future__ import annotations

import re
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties, findfont
from PIL import Image, ImageDraw, ImageFont

if TYPE_CHECKING:
    from matplotlib.backend_bases import GraphicsContextBase

# Latin, Greek and signs: the default font has them all, and they need no shaping.
_PLAIN = re.compile(r"[ -~¡-¬®-ÿΑ-ΡΣ-Ωα-ω−…≤≥]+")


class Renderer(RendererAgg):
    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        if ismath or not _PLAIN.fullmatch(s):
            return super().get_text_width_height_descent(s, prop, ismath)
        left, top, right, bottom = _box(s, _font(prop, self.dpi))
        return right - left, bottom - top, bottom

    def draw_text(  # type: ignore[override]
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        """`x` and `y` are the start of the baseline, in pixels from the top left."""
        if ismath or angle not in (0, 90) or not _PLAIN.fullmatch(s):
            return super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        font = _font(prop, self.dpi)
        ink, descent, up = _ink(s, font), _box(s, font)[3], self.height - y
        ink, x, up = (
            (np.rot90(ink), x + descent - len(ink), up) if angle else (ink, x, up - descent)
        )
        *color, opacity = gc.get_rgb()
        pixels = np.empty((*ink.shape, 4), np.uint8)
        pixels[..., :3] = np.rint(255 * np.array(color))
        pixels[..., 3] = ink[::-1] if gc.get_forced_alpha() else opacity * ink[::-1]
        return self.draw_image(gc, round(x), round(up), pixels)


@lru_cache(maxsize=64)
def _font(properties: FontProperties, dpi: float) -> ImageFont.FreeTypeFont:
    size = round(properties.get_size_in_points() * dpi / 72)
    return ImageFont.truetype(str(findfont(properties)), size, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=1024)
def _box(text: str, font: ImageFont.FreeTypeFont) -> tuple[int, ...]:
    """Left, top, right and bottom, from the start of the baseline, with y downwards."""
    return tuple(map(int, font.getbbox(text, anchor="ls")))


@lru_cache(maxsize=256)
def _ink(text: str, font: ImageFont.FreeTypeFont) -> np.ndarray:
    """(height, width) bytes, which fill its `_box`."""
    left, top, right, bottom = _box(text, font)
    picture = Image.new("L", (max(right - left, 1), max(bottom - top, 1)))
    ImageDraw.Draw(picture).text((-left, -top), text, 255, font, "ls")
    return np.asarray(picture)
