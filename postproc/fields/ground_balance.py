"""Where the power of an antenna on an infinite ground goes."""

from typing import Generic, NamedTuple

import numpy as np

from fdtd.errors import ModelError
from fdtd.postproc.fields import monitor_data, power
from fdtd.postproc.fields.monitor_data import Watts
from fdtd.postproc.fields.near_to_far import GroundPattern
from fdtd.postproc.record.layout import FarFieldLayout
from fdtd.postproc.record.phasors import Phasors


class GroundBalance(NamedTuple, Generic[Watts]):
    """In watts. What is neither radiated nor guided is absorbed, by the ground or by objects."""

    accepted: Watts
    radiated: Watts
    surface_waves: Watts
    absorbed: Watts


def ground_balance(
    phasors: Phasors, monitor: FarFieldLayout, frequency: float, factors: np.ndarray
) -> GroundBalance[float]:
    """At one frequency in hertz, for the runs weighted by (runs,) `factors`."""
    if not monitor.enclosures[0].ground:
        raise ModelError(
            "ground_balance is for a model with Boundaries(z_min=Ground(...)): use power_balance."
        )
    values = monitor_data.channels(phasors, monitor, frequency, factors)
    pattern = GroundPattern(monitor.enclosures[0], values, frequency)
    accepted = float(power.accepted(phasors, np.array([frequency]), factors[None])[0])
    radiated, guided = pattern.radiated_power, pattern.surface_wave_power
    return GroundBalance(accepted, radiated, guided, accepted - radiated - guided)
