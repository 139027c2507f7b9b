"""All that a result holds, as files for other programs."""

import os
from pathlib import Path

from numpy.typing import ArrayLike

from fdtd.errors import ModelError
from fdtd.postproc.display.selection import above_cutoff, first_port, monitors
from fdtd.postproc.export import paraview, vtk_xml
from fdtd.postproc.export.absorption import write_absorption
from fdtd.postproc.export.tables import write_pattern_csv
from fdtd.postproc.far_field.levels import direction_grid
from fdtd.postproc.record import layout
from fdtd.postproc.record.phasors import Port, hertz
from fdtd.postproc.result import Result

_CSV_STEPS = (5, 2, 1)


def export_all(
    result: Result,
    folder: str | os.PathLike[str],
    *,
    port: Port | None = None,
    reference_impedance: ArrayLike | None = None,
) -> list[Path]:
    """The geometry, the mesh, S-parameters, and every monitor at each of its frequencies.

    Fields are those of `port`, by default the first that was excited. S is referred to
    `reference_impedance` ohms, if that is given.
    """
    folder, port = Path(folder), first_port(result) if port is None else port
    frequencies = above_cutoff(result, result.far_field_frequencies, port)
    if reference_impedance is not None and not result.excited_ports:
        raise ModelError("No port was excited, so there is no S to refer to another impedance.")
    written = [
        paraview.write_geometry(result, folder / "geometry.vtp"),
        vtk_xml.write_grid(folder / "mesh.vtr", result.layout.mesh, {}),
    ]
    if result.excited_ports:
        written.append(folder / f"s_parameters.s{len(result.excited_ports)}p")
        result.write_touchstone(written[-1], reference_impedance=reference_impedance)
    for found, write, name in (
        (
            [m.frequencies for m in monitors(result, layout.FieldLayout)],
            paraview.write_fields,
            "fields_{}_{}.vtr",
        ),
        (
            [m.frequencies for m in monitors(result, layout.CurrentLayout)],
            paraview.write_surface_currents,
            "currents_{}_{}.vtp",
        ),
    ):
        for number, recorded in enumerate(found):
            for f in above_cutoff(result, recorded, port):
                path = folder / name.format(number, _tag(f))
                written.append(write(result, path, f, monitor=number, port=port))
    written += write_absorption(result, folder, port)
    for number in range(len(monitors(result, layout.MovieLayout))):
        path = folder / f"movie_{number}.pvd"
        written.append(paraview.write_movie(result, path, monitor=number, port=port))
    patterns = [each for each in result.far_field(frequencies, port) if each.radiated_power > 0]
    for pattern in patterns:
        path = folder / f"pattern_{_tag(pattern.frequency)}.vtp"
        written.append(paraview.write_pattern(pattern, path))
    if patterns:
        needed = direction_grid(patterns[-1], 180)[0][1]
        step = next(step for step in _CSV_STEPS if step <= 1.5 * needed)
        written.append(write_pattern_csv(patterns, folder / "patterns.csv", step=step))
    return written


def _tag(frequency: float) -> str:
    return hertz(frequency).replace(" ", "")
