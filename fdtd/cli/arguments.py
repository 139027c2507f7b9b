"""The commands and their flags. Scripts rely on them: add with care, and never remove."""

import argparse
from collections.abc import Callable
from functools import partial

from fdtd._version import __version__

AddArgument = Callable[..., argparse.Action]  # a parser's `add_argument`
_ONE_VALUE = "such as length=28mm"
_EXIT_CODES = (
    "exit codes: 0 done, 1 a check or a point failed, 2 bad input, 75 stopped early and resumable"
)
_EPILOG = f"""\
examples:
  fdtd run horn --set gain_dbi=15
  fdtd run board.kicad_pcb --port J1.1 --band 2GHz:3GHz
  fdtd run yagi.nec
  fdtd new my_antenna --from patch
  fdtd sweep my_antenna.py --set frequency=2GHz:3GHz:5

{_EXIT_CODES}"""


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="fdtd",
        description="A full-wave FDTD simulator for antennas.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"fdtd-antenna {__version__}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", title="commands")

    def command(name: str, summary: str) -> AddArgument:
        text = f"{summary[0].upper()}{summary[1:]}."
        own = commands.add_parser(name, help=summary, description=text, allow_abbrev=False)
        _traceback(own.add_argument)
        return own.add_argument

    add = command("list", "list the built-in scenarios, or the parameters of one")
    add(
        "scenario",
        nargs="?",
        metavar="SCENARIO",
        help="a built-in name, a Python file or a .nec deck",
    )

    add = command("new", "start a script from a built-in scenario, or for a board's files")
    add("name", metavar="NAME", help="the script is NAME.py")
    add("--from", dest="template", default="dipole", metavar="SCENARIO", help="default: dipole")
    _board(commands.choices["new"])

    add = command("check", "mesh a scenario without running it: size, time, warnings, pictures")
    _scenario(add, "out/NAME")
    _machine(add)
    _board(commands.choices["check"])

    add = command("run", "run a scenario, compare it with its references and write a report")
    _scenario(add, "out/NAME")
    _running(add)
    _board(commands.choices["run"])

    add = command("report", "write a result as one self-contained HTML page")
    add("result", metavar="RESULT", help="a result file, or the folder that holds result.h5")
    add("--measured", metavar="FILE", help="a Touchstone file or a pattern file to overlay")
    add("--scenario", metavar="SCENARIO", help="run this scenario's compare() on the result")
    add("--out", metavar="FILE", help="default: report.html beside the result")

    add = command("export", "write a result as Touchstone, CSV, ParaView or pattern files")
    add("result", metavar="RESULT", help="a result file, or the folder that holds result.h5")
    add("--out", metavar="DIR", help="default: export/ beside the result")
    add(
        "--reference-impedance",
        type=float,
        metavar="OHMS",
        help="refer all ports to this, which gives a Touchstone 1 file that any program reads",
    )
    _patterns(commands.choices["export"])

    add = command("converge", "refine the mesh, and estimate the error of each output")
    _scenario(add, "out/NAME-converge")
    add(
        "--tolerance",
        dest="targets",
        action="append",
        metavar="X",
        help="relative, for all outputs (default: 1%%); or OUTPUT=X, absolute, and repeatable",
    )
    add("--time-limit", default="10min", metavar="TIME", help="for all meshes; default: 10min")
    add("--cell-limit", type=float, metavar="N", help="run no mesh of more cells")
    add("--run-tolerance", type=float, metavar="X", help="of the error from stopping each run")
    _each_run(add)
    _board(commands.choices["converge"])

    add = command("sweep", "run a scenario over ranges, lists or a table of parameters")
    _scenario(add, "out/NAME-sweep", "a value, a list 2.2,4.4 or a range 28mm:32mm:9")
    add("--cases", metavar="CSV", help="a column for each parameter, and a row for each case")
    add("--processes", type=int, default=1, metavar="N", help="points to run at once")
    add("--shard", metavar="I/N", help="run only share I of N, counted from 0")
    _stepping(add)
    _batch(add)

    add = command("validate", "check the solver against exact, measured and closed-form references")
    add("names", nargs="*", metavar="NAME", help="default: all")
    add("--quick", action="store_true", help="only the short cases")
    add("--spoil", action="store_true", help="spoil each case's model, and expect a row to fail")
    add("--out", default="out/validation", metavar="DIR", help="default: out/validation")

    add = command("bench", "measure this machine's stepping rate")
    add("--sizes", type=int, nargs="+", default=[64, 128, 208], metavar="N", help="cells a side")
    add("--threads", type=int, nargs="+", metavar="N", help="default: 1, 2, 4, ... all cores")
    add("--precision", choices=("float32", "float64"), default="float32")
    add("--seconds", type=float, default=1.0, metavar="S", help="of stepping for each figure")
    return top


def script_parser(file: str) -> argparse.ArgumentParser:
    """The flags of `fdtd run`, for a scenario that Python itself was asked to run."""
    own = argparse.ArgumentParser(
        description="Run this scenario as `fdtd run` does: print its results and write a report.",
        epilog=f"`fdtd list` with this file shows its parameters.\n\n{_EXIT_CODES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    own.set_defaults(command="run", scenario=file)
    _traceback(own.add_argument)
    _set_and_out(own.add_argument, "out/NAME")
    _running(own.add_argument)
    return own


def _traceback(add: AddArgument) -> None:
    add("--traceback", action="store_true", help="show it for any error")


def _scenario(add: AddArgument, folder: str, values: str = _ONE_VALUE) -> None:
    add("scenario", metavar="SCENARIO", help="a built-in name, a Python file or a .nec deck")
    _set_and_out(add, folder, values)


def _board(command: argparse.ArgumentParser) -> None:
    about = (
        "SCENARIO may be a folder or zip of Gerber and drill files, or a .kicad_pcb. PLACE is a "
        "pad such as J1.1, a part such as C1, or a position such as 12mm,4.5mm; it may go on with "
        "@LAYER, and then with :PLACE or :LAYER for the other end."
    )
    add = command.add_argument_group("circuit boards", about).add_argument
    repeated = partial(add, action="append", default=[])
    add("--band", metavar="LOW:HIGH", help="such as 2GHz:3GHz")
    repeated("--port", metavar="PLACE[=OHMS]", help="a lumped port; repeatable")
    repeated("--line-port", metavar="PLACE", help="a port across a microstrip; repeatable")
    repeated("--part", metavar="PLACE=VALUE", help="such as L1=2.2nH or R1=0ohm; repeatable")
    add("--stackup", metavar="LAYERS", help="such as 35um,1.6mm:FR4,35um; default: the files' own")
    repeated("--layer", metavar="FILE=LAYER", help="what a file draws, such as ant.gbr=F.Cu")
    add("--crop", metavar="X,Y,X,Y", help="two corners of the part of the board to keep")


def _patterns(command: argparse.ArgumentParser) -> None:
    about = (
        "With --pattern, only that file is written: in the current folder, or under --out. Its "
        "name ends in .ffs for CST, .ffd for HFSS, .msi or .pln for Planet, .py for Sionna, or "
        ".csv for a table."
    )
    add = command.add_argument_group("patterns for other programs", about).add_argument
    add("--pattern", action="append", default=[], metavar="FILE", help="repeatable")
    add("--frequency", metavar="F", help="such as 2.4GHz; default: all, or a well matched one")
    add("--port", metavar="PORT", help="a name or a number; default: the first that was excited")
    add("--step", type=float, metavar="DEGREES", help="between samples; default: as needed")
    add("--origin", metavar="X,Y,Z", help="the point that phases refer to, such as 0,0,30mm")
    add("--forward", metavar="AXIS", help="faces the bearing 0 in Planet, such as z; default: x")
    add("--up", metavar="AXIS", help="points to the sky in Planet; default: z")
    add("--realized", action="store_const", const=True, help="count mismatch, in Planet and Sionna")


def _set_and_out(add: AddArgument, folder: str, values: str = _ONE_VALUE) -> None:
    add("--set", action="append", default=[], metavar="NAME=VALUE", help=f"{values}; repeatable")
    add("--out", metavar="DIR", help=f"default: {folder}")


def _running(add: AddArgument) -> None:
    _stepping(add)
    _batch(add)
    add("--resume", action="store_true", help="continue from the checkpoint, if there is one")
    add("--measured", metavar="FILE", help="a Touchstone file or a pattern file to overlay")
    add("--no-report", action="store_true", help="write no plots and no report.html")


def _machine(add: AddArgument) -> None:
    add("--threads", type=int, metavar="N", help="of each process; default: its share of the cores")
    add("--precision", choices=("float32", "float64"), help="default: float32")


def _each_run(add: AddArgument) -> None:
    _machine(add)
    add("--max-steps", type=float, metavar="N", help="give up on an excitation after so many")
    add("--quiet", action="store_true", help="show no progress")


def _stepping(add: AddArgument) -> None:
    _each_run(add)
    add("--tolerance", type=float, metavar="X", help="of the error from stopping; default: 1e-3")
    add("--steps", type=float, metavar="N", help="take exactly so many for each excitation")
    add("--accuracy", type=float, metavar="X", help="refine the mesh until S is within this")
    add("--budget", type=float, metavar="N", help="let that take N times the work; default: 100")
    add(
        "--no-error-estimate",
        dest="estimate_error",
        action="store_const",
        const=False,
        help="skip the coarser run that estimates the error of the mesh",
    )


def _batch(add: AddArgument) -> None:
    add("--checkpoint-every", metavar="TIME", help="such as 10min")
    add("--walltime", metavar="TIME", help="stop with a checkpoint before this, such as 3:55:00")
