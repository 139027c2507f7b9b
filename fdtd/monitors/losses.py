"""The power that each object absorbs."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from fdtd.monitors.monitor import PlacedMonitor, SpectralMonitor
from fdtd.sources.context import PlanContext


@dataclass(frozen=True)
class Losses(SpectralMonitor):
    """The power that each dielectric, metal, wire and lumped element absorbs, for `result.losses`.

    It also records the power that leaves, so that `power_balance` answers at its frequencies.
    """

    _: KW_ONLY
    name: str | None = None

    one_per_model = True

    @property
    def balance_frequencies(self) -> np.ndarray:
        return np.array(self.frequencies)

    def place(self, context: PlanContext, label: str) -> PlacedMonitor:
        from fdtd.monitors.absorption.objects import place_in_objects

        return place_in_objects(context, np.array(self.frequencies), self.name or "")
