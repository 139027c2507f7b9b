"""Writes a plot's pixels as a PNG (ISO/IEC 15948).

Pillow tries each filter on each row. A plot's flat colours pack as well with none, in a third of
the time.
"""

import struct
import zlib

import numpy as np

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_TRUE_COLOR = 2
_EFFORT = 1  # zlib's fastest; the files are a fifteenth larger than at 3
_INCH = 0.0254  # metres


def png(pixels: np.ndarray, dpi: float) -> bytes:
    """Of the red, green and blue bytes of (height, width, 3 or 4), from the top row down."""
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 3 * width), np.uint8)  # each starts with its filter's number
    for color in range(3):
        rows[:, 1 + color :: 3] = pixels[..., color]
    per_metre = round(dpi / _INCH)
    chunks = (
        b"IHDR" + struct.pack(">2I5B", width, height, 8, _TRUE_COLOR, 0, 0, 0),
        b"pHYs" + struct.pack(">2IB", per_metre, per_metre, 1),
        b"IDAT" + zlib.compress(rows.data, _EFFORT),
        b"IEND",
    )
    return _SIGNATURE + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
