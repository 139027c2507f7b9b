"""The public names of `fdtd`. Programs rely on them: add with care, and never remove."""

import importlib
from typing import TYPE_CHECKING

from fdtd.boards.board import Board
from fdtd.boards.cad.dxf import read_dxf
from fdtd.boards.cad.step import read_step
from fdtd.boards.stackup import Stackup
from fdtd.boundaries import CPML, Boundaries, Ground, Symmetry
from fdtd.cli import run_script
from fdtd.conventions import (
    C0,
    EPS0,
    ETA0,
    MU0,
    GHz,
    MHz,
    cm,
    inch,
    kHz,
    mil,
    mm,
    nH,
    ns,
    pF,
    ps,
    um,
)
from fdtd.errors import AccuracyWarning, ModelError, ValidityWarning
from fdtd.grid.mesh import AutoMesh, Mesh, Refinement
from fdtd.model.bend import wrap_point
from fdtd.model.materials import PEC, VACUUM, Dielectric, Metal
from fdtd.model.poles import Debye, Drude, Lorentz
from fdtd.model.shapes import (
    Box,
    CircularShell,
    Cone,
    Cylinder,
    Disc,
    Extrusion,
    Polygon,
    RectangularShell,
    Revolution,
    Sphere,
    TriangleMesh,
    Wire,
)
from fdtd.monitors import (
    SAR,
    FarField,
    FieldPlane,
    FieldVolume,
    Flux,
    Losses,
    Movie,
    Probe,
    SurfaceCurrent,
)
from fdtd.postproc.comparison import Comparison
from fdtd.postproc.far_field.pattern import Pattern
from fdtd.postproc.result import Result, load
from fdtd.postproc.result.scan_results import FloquetOrder
from fdtd.run.interruption import RunStopped
from fdtd.simulation import Simulation
from fdtd.sources import (
    ApertureField,
    LineCurrent,
    LumpedElement,
    LumpedPort,
    PlaneWave,
    PointSource,
    WaveguidePort,
    coax_probe,
    microstrip_port,
)
from fdtd.studies.scenario import Scenario, scenario

# A plain run needs none of these, so they are imported on first use.
if TYPE_CHECKING:
    from fdtd.studies.converge import converge
    from fdtd.studies.mesh_study import MeshStudy
    from fdtd.studies.sweep import sweep
    from fdtd.studies.sweep_table import SweepTable
else:

    def __getattr__(name: str) -> object:
        module = {"MeshStudy": "mesh_study", "SweepTable": "sweep_table"}.get(name, name)
        if name not in __all__:
            raise AttributeError(name)
        return getattr(importlib.import_module(f"fdtd.studies.{module}"), name)


__all__ = [
    "C0",
    "CPML",
    "EPS0",
    "ETA0",
    "MU0",
    "PEC",
    "SAR",
    "VACUUM",
    "AccuracyWarning",
    "ApertureField",
    "AutoMesh",
    "Board",
    "Boundaries",
    "Box",
    "CircularShell",
    "Comparison",
    "Cone",
    "Cylinder",
    "Debye",
    "Dielectric",
    "Disc",
    "Drude",
    "Extrusion",
    "FarField",
    "FieldPlane",
    "FieldVolume",
    "FloquetOrder",
    "Flux",
    "GHz",
    "Ground",
    "LineCurrent",
    "Lorentz",
    "Losses",
    "LumpedElement",
    "LumpedPort",
    "MHz",
    "Mesh",
    "MeshStudy",
    "Metal",
    "ModelError",
    "Movie",
    "Pattern",
    "PlaneWave",
    "PointSource",
    "Polygon",
    "Probe",
    "RectangularShell",
    "Refinement",
    "Result",
    "Revolution",
    "RunStopped",
    "Scenario",
    "Simulation",
    "Sphere",
    "Stackup",
    "SurfaceCurrent",
    "SweepTable",
    "Symmetry",
    "TriangleMesh",
    "ValidityWarning",
    "WaveguidePort",
    "Wire",
    "cm",
    "coax_probe",
    "converge",
    "inch",
    "kHz",
    "load",
    "microstrip_port",
    "mil",
    "mm",
    "nH",
    "ns",
    "pF",
    "ps",
    "read_dxf",
    "read_step",
    "run_script",
    "scenario",
    "sweep",
    "um",
    "wrap_point",
]
