"""Results as files for ParaView, and patterns for other programs. Lengths are in metres."""

from fdtd.postproc.export.absorption import write_losses, write_sar
from fdtd.postproc.export.everything import export_all
from fdtd.postproc.export.paraview import (
    write_fields,
    write_geometry,
    write_movie,
    write_pattern,
    write_surface_currents,
)
from fdtd.postproc.export.planet import write_msi
from fdtd.postproc.export.sionna import write_sionna
from fdtd.postproc.export.solver_patterns import write_ffd, write_ffs
from fdtd.postproc.export.tables import write_pattern_csv

__all__ = [
    "export_all",
    "write_ffd",
    "write_ffs",
    "write_fields",
    "write_geometry",
    "write_losses",
    "write_movie",
    "write_msi",
    "write_pattern",
    "write_pattern_csv",
    "write_sar",
    "write_sionna",
    "write_surface_currents",
]
