"""SAR for ParaView, and the losses as a table."""

import csv
import io
from pathlib import Path

import numpy as np

from fdtd.files.atomic import write_file
from fdtd.postproc.display.absorption import recorded, sar_maps
from fdtd.postproc.display.selection import check_one_frequency, first_port
from fdtd.postproc.export import vtk_xml
from fdtd.postproc.export.vtk_xml import FilePath
from fdtd.postproc.fields import monitor_data
from fdtd.postproc.record.absorption import LossLayout, SarLayout
from fdtd.postproc.record.phasors import Port, hertz
from fdtd.postproc.result import Result


def write_sar(
    result: Result, path: FilePath, f: float, mass: float | None = 0.01, *, port: Port | None = None
) -> Path:
    """A .vtr file of `SAR` in W/kg at the centres of the voxels; where `tissue` is 0, so is it."""
    check_one_frequency(f)
    found = result.sar(f, mass, first_port(result) if port is None else port)
    known = np.isfinite(found.values).astype(np.float32)
    return vtk_xml.write_grid(
        path, found.centres, {"SAR": np.nan_to_num(found.values), "tissue": known}
    )


def write_losses(result: Result, path: FilePath, *, port: Port | None = None) -> Path:
    """A CSV file with the columns frequency_hz, kind, name and watts.

    The kinds are offered, port, leaving, into_ground (a part of leaving), object and material.
    """
    port = first_port(result) if port is None else port
    monitor_data.choose(result._phasors, LossLayout, None, np.zeros(0))
    table = csv.writer(text := io.StringIO(), lineterminator="\n")
    table.writerow(["frequency_hz", "kind", "name", "watts"])
    for f in recorded(result, LossLayout, port).tolist():
        losses = result.losses(f, port)
        for kind, entries in (
            ("offered", {"": losses.offered}),
            ("port", losses.ports),
            ("leaving", {"": losses.leaving}),
            ("into_ground", {"": losses.into_ground}),
            ("object", losses.by_object),
            ("material", losses.by_material),
        ):
            known = {name: watts for name, watts in entries.items() if np.isfinite(watts)}
            table.writerows([f"{f:.10g}", kind, name, f"{w:.6g}"] for name, w in known.items())
    return write_file(path, text.getvalue().encode(errors="replace"))


def write_absorption(result: Result, folder: Path, port: Port) -> list[Path]:
    """All that its monitors of losses and SAR hold."""
    written = []
    if recorded(result, LossLayout, port).size:
        written.append(write_losses(result, folder / "losses.csv", port=port))
    for f in recorded(result, SarLayout, port).tolist():
        for each in sar_maps(result, f, port):
            kind = f"{1e3 * each.mass:g}g" if each.mass else "local"
            path = folder / f"sar_{kind}_{hertz(f).replace(' ', '')}.vtr"
            written.append(write_sar(result, path, f, each.mass, port=port))
    return written
