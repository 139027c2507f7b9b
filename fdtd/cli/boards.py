"""A board's files in the place of a scenario. The flags become a script, which is run or saved."""

import os
import re
from argparse import Namespace
from pathlib import Path
from typing import Any

from fdtd.cli import board_flags as flags
from fdtd.errors import ModelError
from fdtd.studies import catalog
from fdtd.studies.scenario import Scenario

_FLAGS = ("band", "port", "line_port", "part", "stackup", "layer", "crop")
_UNITS = ("GHz", "MHz", "mm", "nH", "pF", "um")
_SCRIPT = '''\
"""A circuit board, from its own files."""

from pathlib import Path

import fdtd
from fdtd import {units}

FILES = {files}
STACKUP = {stackup}


def build(f_min: float = {band[0]}, f_max: float = {band[1]}) -> fdtd.Simulation:
    board = fdtd.Board.from_files(FILES, STACKUP{layers}){crop}
    return fdtd.Simulation(
        band=(f_min, f_max),
        objects={objects},
        ports={ports},{monitors}
    )


if __name__ == "__main__":
    fdtd.run_script(__file__)
'''


def is_board(source: str, arguments: Namespace) -> bool:
    """A built-in name or a script comes before a folder of the same name, unless flags say so."""
    path, given = Path(source), [name for name in _FLAGS if getattr(arguments, name, None)]
    if path.suffix.lower() in (".zip", ".kicad_pcb"):
        return True
    script = source in catalog.built_in() or path.suffix == ".py" or Path(f"{path}.py").is_file()
    script |= catalog.is_deck(source)
    if given and script and not path.is_dir():
        raise ModelError(
            f"--{given[0].replace('_', '-')} is for a board's files, but {source} is a scenario. "
            "Change it with --set, or in its script."
        )
    return bool(given) or (path.is_dir() and not script)


def scenario_of(arguments: Namespace) -> Scenario:
    """What the command's first argument names."""
    if not is_board(arguments.scenario, arguments):
        return Scenario(arguments.scenario)
    path = Path(arguments.scenario)
    text = _script(arguments, f"Path({flags.quoted(str(path))})")
    names: dict[str, Any] = {"__name__": "board"}
    exec(compile(text, "<board>", "exec"), names)
    names["build"].__name__ = Path(os.path.abspath(path)).stem
    return Scenario(names["build"])


def script_for(arguments: Namespace, target: Path) -> bytes:
    """For `fdtd new`. It finds the files from wherever it is run."""
    scenario_of(
        Namespace(**vars(arguments), scenario=arguments.template)
    ).build()  # or says why not
    return _script(arguments, path_from_script(Path(arguments.template), target)).encode()


def path_from_script(file: Path, script: Path) -> str:
    """The Python for the path of `file`, relative to the script where it can be."""
    try:
        relative = Path(os.path.relpath(file.resolve(), script.resolve().parent)).as_posix()
    except ValueError:  # on another drive
        relative = file.resolve().as_posix()
    return f"Path(__file__).parent / {flags.quoted(relative)}"


def _script(arguments: Namespace, files: str) -> str:
    ports = [*map(flags.port, arguments.port), *map(flags.line_port, arguments.line_port)]
    if not ports or not arguments.band:
        raise ModelError(
            "A board needs a port and a band, such as --port J1.1 --band 2GHz:3GHz. A port goes on "
            "a pad, or at a position such as 12mm,4.5mm."
        )
    crop = ""
    if arguments.crop:
        x0, y0, x1, y1 = flags.numbers(arguments.crop, 4, "m", "--crop", "0,40mm,30mm,65mm")
        crop = f"\n    board = board.crop(({x0}, {y0}), ({x1}, {y1}))"
    parts = [flags.part(text) for text in arguments.part]
    far_field = "\n        monitors=[fdtd.FarField([(f_min + f_max) / 2])],"
    pieces = {
        "band": flags.numbers(arguments.band, 2, "Hz", "--band", "2GHz:3GHz"),
        "stackup": flags.stackup(arguments.stackup)
        if arguments.stackup
        else "None  # the files' own",
        "layers": f", layers={flags.layers(arguments.layer)}" if arguments.layer else "",
        "crop": crop,
        "objects": _listed(["*board.objects()", *parts]) if parts else "board.objects()",
        "ports": _listed(ports),
        "monitors": far_field if len(ports) == 1 else "",  # with more, it is most likely a circuit
    }
    used = [unit for unit in _UNITS if re.search(rf"\* {unit}\b", str(pieces))]
    return _SCRIPT.format(files=files, units=", ".join(used or ["GHz"]), **pieces)


def _listed(items: list[str]) -> str:
    if len(items) == 1:
        return f"[{items[0]}]"
    return "[\n" + "".join(f"            {item},\n" for item in items) + "        ]"
