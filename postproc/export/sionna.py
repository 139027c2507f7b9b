"""An antenna for the ray tracer Sionna RT, which has no file format: it takes patterns as code."""

import base64
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from fdtd.errors import ModelError
from fdtd.files.atomic import write_file
from fdtd.postproc.export.sphere_samples import SphereSamples, check_path, listed
from fdtd.postproc.far_field.pattern import Pattern
from fdtd.postproc.record.phasors import hertz

_LIBRARIES = ("base64", "drjit", "fdtd", "mitsuba", "numpy", "sionna")
_MARK = b"for Sionna RT, as simulated by fdtd-antenna"
_MODULE = '''\
"""An antenna at {frequency} for Sionna RT, as simulated by fdtd-antenna.

Importing this file registers the pattern. Its squared magnitude is the {quantity}.

    import {name}
    scene.frequency = {name}.FREQUENCY
    scene.tx_array = sionna.rt.PlanarArray(num_rows=1, num_cols=1, pattern="{name}")
"""

import base64

import drjit as dr
import mitsuba as mi
import numpy as np
import sionna.rt

FREQUENCY = {hertz!r}  # Hz
# Ports; theta from 0 to pi; phi from 0 to 2 pi; Re and Im of C_theta, then those of C_phi.
SHAPE = {shape}


def _interpolated(samples):
    rows, columns = SHAPE[1:3]
    parts = [mi.Float(np.ascontiguousarray(part)) for part in samples.reshape(-1, 4).T]

    def pattern(theta, phi):
        down = dr.clip(mi.Float(theta) / dr.pi, 0, 1) * (rows - 1)
        turns = mi.Float(phi) / dr.two_pi
        around = (turns - dr.floor(turns)) * (columns - 1)
        row = dr.minimum(mi.UInt(down), rows - 2)
        column = dr.minimum(mi.UInt(around), columns - 2)
        first, s, t = row * columns + column, down - mi.Float(row), around - mi.Float(column)

        def value(part):
            corners = first, first + 1, first + columns, first + columns + 1
            a, b, c, d = (dr.gather(mi.Float, part, corner) for corner in corners)
            return dr.lerp(dr.lerp(a, b, t), dr.lerp(c, d, t), s)

        values = [value(part) for part in parts]
        return mi.Complex2f(*values[:2]), mi.Complex2f(*values[2:])

    return pattern


class Antenna(sionna.rt.AntennaPattern):
    """The samples hold the polarization, so it takes no arguments."""

    def __init__(self):
        samples = np.frombuffer(base64.b64decode(SAMPLES), "<f4").reshape(SHAPE)
        self.patterns = [_interpolated(port) for port in samples]


sionna.rt.register_antenna_pattern("{name}", Antenna)

SAMPLES = """
{samples}
"""
'''


def write_sionna(
    patterns: Pattern | Sequence[Pattern],
    path: str | os.PathLike[str],
    *,
    step: float | None = None,
    origin: ArrayLike = (0, 0, 0),
    realized: bool = False,
) -> Path:
    """A Python module that registers the pattern with Sionna RT, under the name of the file.

    Args:
        patterns: one, or those of the two ports of a dual-polarised antenna at one frequency.
        step: degrees between the samples; by default 5, or less if the pattern needs it.
        origin: the point of the model, in metres, that Sionna takes as the antenna's position.
        realized: count the loss by mismatch too.
    """
    patterns, name = listed(patterns), Path(path).stem
    if len(patterns) > 2 or patterns[0].frequency != patterns[-1].frequency:
        raise ModelError("Sionna takes an antenna at one frequency, with one or two ports.")
    if not name.isidentifier() or name.lower() in _LIBRARIES:
        raise ModelError(f"Python cannot import {name!r} beside Sionna. Try my_antenna.py.")
    grid = SphereSamples(patterns, step, origin)
    check_path(path, ".py")
    # A pattern is easily given the name of the model's own script.
    if Path(path).is_file() and _MARK not in Path(path).read_bytes()[:200]:
        raise ModelError(f"{path} exists, and is not a pattern. Choose another name.")
    samples = np.array([grid.of(each) * _scale(each, realized) for each in patterns], "<f4")
    encoded = base64.b64encode(samples.tobytes()).decode()
    text = _MODULE.format(
        name=name,
        frequency=hertz(patterns[0].frequency),
        hertz=patterns[0].frequency,
        quantity="realized gain" if realized else "gain",
        shape=samples.shape,
        samples="\n".join(encoded[n : n + 96] for n in range(0, len(encoded), 96)),
    )
    return write_file(path, text.encode())


def _scale(pattern: Pattern, realized: bool) -> float:
    """From volts to the root of the gain."""
    theta, phi, _ = pattern.peak()
    gain_dbi = (pattern.realized_gain_dbi if realized else pattern.gain_dbi)(theta, phi)
    return float(10 ** (gain_dbi / 20) / np.linalg.norm(pattern.field(theta, phi)))
