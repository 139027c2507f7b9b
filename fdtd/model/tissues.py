"""A few tissues of the body. docs/sar.md gives the sources."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fdtd.conventions import EPS0
from fdtd.errors import ModelError
from fdtd.model.description import number
from fdtd.model.materials import Dielectric
from fdtd.model.poles import Debye
from fdtd.model.relaxation import MOST_RELAXATIONS, Band, band_samples

VALID = 10.0, 100e9  # Hz, over which the model was fitted to measurements
TOLERANCE = 0.01  # of the permittivity and of the conductivity, over a band


class _Tissue(NamedTuple):
    density: float  # kg/m³
    permittivity: float  # at infinite frequency
    conductivity: float  # ionic, in S/m
    # Each adds Δε / (1 + (jωτ)^(1 - α)), with τ in seconds.
    strengths: tuple[float, ...]
    times: tuple[float, ...]
    spreads: tuple[float, ...]


# C. Gabriel, "Compilation of the Dielectric Properties of Body Tissues", 1996, appendix C
# fmt: off
_TISSUES = {
    "skin": _Tissue(1090, 4, 0.0002, (32, 1100), (7.234e-12, 32.481e-9), (0, 0.2)),
    "fat": _Tissue(950, 2.5, 0.01, (3, 15, 3.3e4, 1e7),
                   (7.958e-12, 15.915e-9, 159.155e-6, 7.958e-3), (0.2, 0.1, 0.05, 0.01)),
    "muscle": _Tissue(1050, 4, 0.2, (50, 7000, 1.2e6, 2.5e7),
                      (7.234e-12, 353.678e-9, 318.31e-6, 2.274e-3), (0.1, 0.1, 0.1, 0)),
    "bone": _Tissue(1920, 2.5, 0.02, (10, 180, 5e3, 1e5),
                    (13.263e-12, 79.577e-9, 159.155e-6, 15.915e-3), (0.2, 0.2, 0.2, 0)),
    "blood": _Tissue(1060, 4, 0.7, (56, 5200), (8.377e-12, 132.629e-9), (0.1, 0.1)),
    "grey matter": _Tissue(1050, 4, 0.02, (45, 400, 2e5, 4.5e7),
                           (7.958e-12, 15.915e-9, 106.103e-6, 5.305e-3), (0.1, 0.15, 0.22, 0)),
    "white matter": _Tissue(1050, 4, 0.02, (32, 100, 4e4, 3.5e7),
                            (7.958e-12, 7.958e-9, 53.052e-6, 7.958e-3), (0.1, 0.1, 0.3, 0.02)),
}
# fmt: on


def tissue(name: str, f: float | Sequence[float]) -> Dielectric:
    """A tissue with its density, after Gabriel's model: at one frequency, or over a band.

    Args:
        name: "skin", "fat", "muscle", "bone", "blood", "grey matter" or "white matter".
        f: one frequency in Hz, which gives a plain permittivity and conductivity that hold only
            there. Or (lowest, highest), which adds the Debye poles that hold both within 1%.
    """
    if not isinstance(name, str) or name not in _TISSUES:
        raise ModelError(f"tissue: name must be one of {tuple(_TISSUES)}, not {name!r}.")
    given = list(f) if isinstance(f, list | tuple) or np.ndim(f) else [f, f]  # type: ignore[arg-type]
    ends = [number(each, "tissue: each frequency") for each in given]
    if len(ends) != 2 or not VALID[0] <= ends[0] <= ends[1] <= VALID[1]:
        raise ModelError(
            "tissue: f must be a frequency, or (lowest, highest), from 10 Hz to 100 GHz; "
            f"not {f!r}. Write 2.45 * GHz."
        )
    if ends[0] < ends[1]:
        return _fitted(name, (ends[0], ends[1]))
    value = complex(_permittivity(_TISSUES[name], np.array(ends[0])))
    conductivity = -2 * math.pi * ends[0] * EPS0 * value.imag
    return Dielectric(
        value.real, conductivity=conductivity, density=_TISSUES[name].density, name=name
    )


def _permittivity(model: _Tissue, f: np.ndarray) -> np.ndarray:
    s = 2j * math.pi * f
    terms = zip(model.strengths, model.times, model.spreads, strict=True)
    relaxing = sum(strength / (1 + (s * time) ** (1 - spread)) for strength, time, spread in terms)
    return np.asarray(model.permittivity + model.conductivity / (s * EPS0) + relaxing)


@lru_cache(maxsize=64)
def _fitted(name: str, band: Band) -> Dielectric:
    """All that is fitted is a logarithm, so the material is passive."""
    from scipy.optimize import least_squares

    f = band_samples(band, 61)
    wanted, s = _permittivity(_TISSUES[name], f), 2j * math.pi * f

    def residual(logarithms: np.ndarray) -> np.ndarray:
        excess, conductivity, *poles = np.exp(logarithms)
        strengths, times = np.reshape(poles, (2, -1))
        value = 1 + excess + conductivity / (s * EPS0) + (1 / (1 + s[:, None] * times)) @ strengths
        return np.concatenate([value.real / wanted.real, value.imag / wanted.imag]) - 1

    for count in range(MOST_RELAXATIONS + 1):
        times = 1 / np.geomspace(abs(s[0]), 3 * abs(s[-1]), count + 2)[1:-1]
        strengths = np.interp(1 / times, abs(s), wanted.real) / 4
        conductivity = -wanted[0].imag * abs(s[0]) * EPS0
        start = np.log([wanted[-1].real / 2, conductivity, *strengths, *times])
        best = least_squares(residual, start, bounds=(start - 12, start + 12), ftol=1e-5).x
        if abs(residual(best)).max() <= 0.98 * TOLERANCE:  # room for between the samples
            excess, conductivity, *rest = np.exp(best).tolist()
            return Dielectric(
                1 + excess,
                conductivity=conductivity,
                poles=tuple(map(Debye, rest[:count], rest[count:])),
                density=_TISSUES[name].density,
                name=name,
            )
    raise ModelError(f"tissue: {name} cannot be fitted over so wide a band. Narrow it.")
