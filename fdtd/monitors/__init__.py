"""What a run records besides its ports."""

from fdtd.monitors.far_field import FarField
from fdtd.monitors.field_maps import FieldPlane, FieldVolume, Movie
from fdtd.monitors.flux import Flux
from fdtd.monitors.losses import Losses
from fdtd.monitors.monitor import Monitor
from fdtd.monitors.probe import Probe
from fdtd.monitors.sar import SAR
from fdtd.monitors.surface_current import SurfaceCurrent

__all__ = [
    "SAR",
    "FarField",
    "FieldPlane",
    "FieldVolume",
    "Flux",
    "Losses",
    "Monitor",
    "Movie",
    "Probe",
    "SurfaceCurrent",
]
