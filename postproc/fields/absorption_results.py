"""The part of a Result that concerns absorbed power: losses and SAR."""

from functools import cached_property
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from fdtd.errors import ModelError
from fdtd.model.description import number
from fdtd.postproc.array_types import FloatArray, RealNumber
from fdtd.postproc.fields import monitor_data
from fdtd.postproc.fields.field_results import FieldResults
from fdtd.postproc.fields.losses import PowerLosses, power_losses
from fdtd.postproc.fields.sar_map import SarMap
from fdtd.postproc.record.absorption import LossLayout, SarLayout
from fdtd.postproc.record.phasors import Port, warn

_KEPT_MAPS = 3  # the local, the 1 g and the 10 g one are wanted in turn, and take a while
_LIKELY_GRAMS = 1  # kg


class AbsorptionResults(FieldResults):
    """For the same excitation as `fields`: by default half a watt into the first port."""

    @overload
    def losses(
        self, f: RealNumber, port: Port | None = 0, weights: ArrayLike | None = None
    ) -> PowerLosses[float]: ...
    @overload
    def losses(
        self, f: ArrayLike, port: Port | None = 0, weights: ArrayLike | None = None
    ) -> PowerLosses[FloatArray]: ...
    def losses(
        self, f: ArrayLike, port: Port | None = 0, weights: ArrayLike | None = None
    ) -> PowerLosses[float] | PowerLosses[FloatArray]:
        """The watts that each object and material absorbs, from the Losses monitor."""
        frequency, factors = self._superposition(f, port, weights)
        chosen = monitor_data.choose(self._phasors, LossLayout, None, frequency)
        return power_losses(self._phasors, chosen, f, frequency, factors)

    @overload
    def sar(
        self,
        f: RealNumber,
        mass: float | None = 0.01,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
    ) -> SarMap: ...
    @overload
    def sar(
        self,
        f: ArrayLike,
        mass: float | None = 0.01,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
    ) -> list[SarMap]: ...
    def sar(
        self,
        f: ArrayLike,
        mass: float | None = 0.01,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
    ) -> SarMap | list[SarMap]:
        """The SAR over cubes of `mass` kilograms, or with 0 or None the local SAR.

        For several frequencies it is a list.
        """
        mass = 0.0 if mass is None else number(mass, "mass")
        if mass < 0:
            raise ModelError(f"mass must be in kilograms, such as 0.01, or else 0; not {mass:g}.")
        frequency, factors = self._superposition(f, port, weights)
        chosen = monitor_data.choose(self._phasors, SarLayout, None, frequency)
        pairs = zip(frequency.tolist(), factors, strict=True)
        maps = [self._sar_map(chosen, mass, *pair) for pair in pairs]
        if mass >= _LIKELY_GRAMS:
            warn(
                f"The SAR was averaged over {mass:g} kg. For {mass:g} g, give mass={mass / 1e3:g}."
            )
        return maps if np.ndim(f) else maps[0]

    @cached_property
    def _latest_sar(self) -> dict[tuple[float, float, bytes], tuple[SarMap, list[str]]]:
        return {}

    def _sar_map(self, monitor: SarLayout, mass: float, f: float, factors: np.ndarray) -> SarMap:
        from fdtd.postproc.fields.sar.evaluation import sar_map
        from fdtd.postproc.fields.sar.voxels import voxels_of

        key, latest = (f, mass, factors.tobytes()), self._latest_sar
        if (known := latest.pop(key, None)) is None:
            squared = abs(monitor_data.channels(self._phasors, monitor, f, factors)) ** 2
            row = int(abs(monitor.frequencies - f).argmin())
            known = sar_map(
                monitor, voxels_of(monitor, row, monitor.factors[row] * squared), f, mass
            )
        latest[key] = found, doubts = known
        if len(latest) > _KEPT_MAPS:
            del latest[next(iter(latest))]
        for doubt in doubts:
            warn(doubt)
        return found
