"""What objects are made of."""

import math
import warnings
from dataclasses import KW_ONLY, dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fdtd.conventions import EPS0, MU0
from fdtd.errors import AccuracyWarning
from fdtd.model.description import Description
from fdtd.model.poles import PerAxis, Pole, Term, diagonal, per_axis
from fdtd.model.relaxation import Band, band_samples, constant_loss_tangent, inverse_square_root

NOTABLE_PERMITTIVITY_SHIFT = 0.005
ROUGHEST = 1e-3  # m; the factor levels off, so a wrong unit would otherwise go unseen
LEAST_DENSITY = 25  # kg/m³; any density in g/cm³ is less
SurfaceTerms = tuple[tuple[float, float, float, float], ...]


class Material(Description):
    """The base of all materials."""

    is_metal: ClassVar[bool] = False

    def surface_terms(self, band: Band) -> SurfaceTerms:
        """(weight, d0, d1, 0) such that Σ weight/(d0 + d1 s) is Zs/(μ0 s), in metres."""
        return ()


@dataclass(frozen=True)
class PerfectConductor(Material):
    """A lossless metal. Use the instance `PEC`."""

    is_metal: ClassVar[bool] = True


@dataclass(frozen=True)
class Metal(Material):
    """A good conductor, in S/m, many skin depths thick. It acts by its surface impedance.

    `roughness` is the rms height of its surface, in metres. It raises the loss by Hammerstad and
    Jensen's factor, which is at most 2.
    """

    conductivity: float
    roughness: float = 0.0
    _: KW_ONLY
    name: str | None = field(default=None, compare=False)

    is_metal: ClassVar[bool] = True

    def __post_init__(self) -> None:
        self._check_number("conductivity", above=0)
        self._check_number("roughness", least=0)
        if self.roughness >= ROUGHEST:
            raise self._refuse(
                f"a roughness of {self.roughness:g} m is no surface finish. It is the rms height "
                "in metres, such as 0.5 * um."
            )

    def surface_terms(self, band: Band) -> SurfaceTerms:
        scale = 1 / math.sqrt(MU0 * self.conductivity)
        roughness_time = MU0 * self.conductivity * self.roughness**2 / 2
        fit = inverse_square_root((float(band[0]), float(band[1])), roughness_time)
        return tuple((scale * weight, 1.0, time, 0.0) for weight, time in fit)


@dataclass(frozen=True, eq=False)
class Response:
    """A dielectric as the engine steps it: εr(s) = permittivity + Σ terms, for each axis."""

    permittivity: np.ndarray  # (3,) relative, at infinite frequency; never under 1
    permeability: np.ndarray  # (3,) relative
    terms: tuple[Term, ...]

    def permittivity_at(self, f: ArrayLike) -> np.ndarray:
        """The complex relative permittivity, with shape (*f.shape, 3). `f` is in Hz."""
        s = 2j * math.pi * np.asarray(f, dtype=float)[..., None]
        total = self.permittivity + 0 * s
        for weight, d0, d1, d2 in self.terms:
            total = total + weight / (d0 + d1 * s + d2 * s**2)
        return total


@dataclass(frozen=True)
class Dielectric(Material):
    """Any material that fields enter.

    Permittivity and permeability are relative, and conductivity is in S/m. Each may be three
    numbers, along the model's x, y and z. With a loss tangent, the permittivity is the one at the
    centre of the band. Conductivity and poles add to it. With a `density`, in kg/m³, it is tissue
    to a SAR monitor.
    """

    permittivity: PerAxis
    loss_tangent: float = 0.0
    conductivity: PerAxis = 0.0
    permeability: PerAxis = 1.0
    _: KW_ONLY
    poles: tuple[Pole, ...] = ()
    density: float | None = None
    name: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name, least, remedy in (
            ("permittivity", 1, " It is relative to vacuum; for a plasma, add a Drude pole."),
            ("permeability", 1, " It is relative to vacuum."),
            ("conductivity", 0, ""),
        ):
            self._set(name, per_axis(getattr(self, name), f"{self.label}: {name}", least, remedy))
        self._check_number("loss_tangent", least=0)
        poles = (self.poles,) if isinstance(self.poles, Pole) else self.poles
        if not isinstance(poles, list | tuple) or not all(isinstance(p, Pole) for p in poles):
            raise self._refuse(f"poles must be a list of Debye, Drude or Lorentz, not {poles!r}.")
        self._set("poles", tuple(poles))
        if self.density is not None:
            self._check_number("density")
            if self.density < LEAST_DENSITY:
                raise self._refuse(
                    f"a density of {self.density:g} kg/m³ is that of no tissue. Water has 1000. "
                    "Leave it out for a material that is not tissue."
                )

    def response(self, band: Band) -> Response:
        permittivity, terms = self._with_loss_tangent((float(band[0]), float(band[1])))
        if np.any(self.conductivity):
            terms.append(Term(diagonal(self.conductivity) / EPS0, 0.0, 1.0, 0.0))
        terms += [pole.term() for pole in self.poles]
        return Response(permittivity, diagonal(self.permeability), tuple(terms))

    def index(self, band: Band) -> float:
        """The largest |k| in the band, over the vacuum's at its top: a skin depth counts too."""
        f = band_samples(band)
        with np.errstate(divide="ignore", invalid="ignore"):  # on a lossless resonance
            permittivity = np.abs(self.response(band).permittivity_at(f)).max(axis=1)
        index = np.sqrt(permittivity * np.max(self.permeability)) * f / band[1]
        return max(1.0, float(index[np.isfinite(index)].max()))

    def _with_loss_tangent(self, band: Band) -> tuple[np.ndarray, list[Term]]:
        stated = diagonal(self.permittivity)
        if self.loss_tangent == 0:
            return stated, []
        fit = constant_loss_tangent(self.loss_tangent, band)
        omega = math.pi * (band[0] + band[1])
        at_centre = 1 + sum(weight / (1 + (omega * time) ** 2) for weight, time in fit)
        # Under 1, a wavefront would outrun light, and the time step with it.
        limit = np.maximum(stated / at_centre, 1.0)
        if np.max(limit * at_centre / stated) > 1 + NOTABLE_PERMITTIVITY_SHIFT:
            warnings.warn(
                f"{self.label}: no causal material has a permittivity of {stated.min():g} and a "
                f"loss tangent of {self.loss_tangent:g} over the band, so its permittivity is "
                f"raised to {at_centre:.4g}. To keep it, give the loss as a conductivity.",
                AccuracyWarning,
                stacklevel=1,
            )
        return limit, [Term(limit * weight, 1.0, time, 0.0) for weight, time in fit]


PEC = PerfectConductor()
VACUUM = Dielectric(1.0, name="vacuum")
