"""The specific absorption rate in tissue."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from fdtd.monitors.monitor import PlacedMonitor, SpectralMonitor
from fdtd.sources.context import PlanContext


@dataclass(frozen=True)
class SAR(SpectralMonitor):
    """The power that is absorbed in every cell of tissue, for `result.sar`.

    Tissue is any `Dielectric` that has a `density`.
    """

    _: KW_ONLY
    name: str | None = None

    one_per_model = True

    def place(self, context: PlanContext, label: str) -> PlacedMonitor:
        from fdtd.monitors.absorption.tissue import place_in_tissue

        return place_in_tissue(context, np.array(self.frequencies), self.name or "", label)
