"""Plots of results and patterns. Each takes an optional `ax`, and returns matplotlib axes.

Without `ax` a plot opens a pyplot figure, for `plt.show()` or a notebook to display.
"""

from fdtd.postproc.plots.absorption import losses, sar
from fdtd.postproc.plots.currents import surface_currents
from fdtd.postproc.plots.ducts import mode_powers
from fdtd.postproc.plots.far_field_sweeps import axial_ratio, gain
from fdtd.postproc.plots.fields import animation, field_slice, probe_signal
from fdtd.postproc.plots.gallery import save_all
from fdtd.postproc.plots.model_view import geometry
from fdtd.postproc.plots.patterns import pattern_3d, polar_pattern
from fdtd.postproc.plots.ports import impedance, impulse_response, s_parameters, unit_cell
from fdtd.postproc.plots.scan import active_reflection, element_pattern, scan_reflection
from fdtd.postproc.plots.smith_chart import smith
from fdtd.postproc.plots.theory import comparison

__all__ = [
    "active_reflection",
    "animation",
    "axial_ratio",
    "comparison",
    "element_pattern",
    "field_slice",
    "gain",
    "geometry",
    "impedance",
    "impulse_response",
    "losses",
    "mode_powers",
    "pattern_3d",
    "polar_pattern",
    "probe_signal",
    "s_parameters",
    "sar",
    "save_all",
    "scan_reflection",
    "smith",
    "surface_currents",
    "unit_cell",
]
