"""`fdtd export --pattern`: the ending of each file's name chooses its format."""

import inspect
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from fdtd.errors import ModelError
from fdtd.postproc import export
from fdtd.postproc.display.selection import above_cutoff, first_port, main_frequency
from fdtd.postproc.record.phasors import Port, hertz
from fdtd.postproc.result import Result
from fdtd.studies import units

# The writer, and whether its file holds several frequencies.
_FORMATS: dict[str, tuple[Callable[..., Path], bool]] = {
    ".ffs": (export.write_ffs, True),
    ".ffd": (export.write_ffd, True),
    ".csv": (export.write_pattern_csv, True),
    ".msi": (export.write_msi, False),
    ".pln": (export.write_msi, False),
    ".py": (export.write_sionna, False),
}
_OPTIONS = ("step", "origin", "forward", "up", "realized")


def check_flags(arguments: Namespace) -> None:
    """A flag that would have no effect is refused."""
    given = [n for n in ("frequency", "port", *_OPTIONS) if getattr(arguments, n) is not None]
    if given and not arguments.pattern:
        raise ModelError(f"--{given[0]} goes with --pattern FILE.")
    if arguments.pattern and arguments.reference_impedance is not None:
        raise ModelError("--reference-impedance is for Touchstone files, and not for --pattern.")
    taken = {name for file in arguments.pattern for name in _keywords(file)}
    for name in (name for name in given if name in _OPTIONS and name not in taken):
        raise ModelError(f"--{name} does not apply to {' or '.join(arguments.pattern)}.")


def write_patterns(result: Result, arguments: Namespace) -> None:
    port = first_port(result) if arguments.port is None else _port(arguments.port)
    recorded = above_cutoff(result, result.far_field_frequencies, port)
    if result.layout.scan:
        raise ModelError(
            "A scanned unit cell has no far field to write: it sends out plane waves. Its element "
            "pattern in the plane of the scan is result.element_gain_dbi(f, theta)."
        )
    if not recorded.size:
        raise ModelError("The result has no far field. Add a FarField monitor, and run it again.")
    chosen = arguments.frequency and units.quantity(arguments.frequency, "Hz", "--frequency")
    options = {name: getattr(arguments, name) for name in _OPTIONS}
    options |= {name: _vector(options[name], name) for name in ("origin", "forward", "up")}
    for file in arguments.pattern:
        (write, several), path = _format(file), Path(arguments.out or "", file)
        own = {k: v for k, v in options.items() if v is not None and k in _keywords(file)}
        if several and chosen is None:
            print(write(result.far_field(recorded, port), path, **own))
        else:
            frequency = main_frequency(result, recorded, port) if chosen is None else chosen
            print(f"{write(result.far_field(frequency, port), path, **own)} ({hertz(frequency)})")


def _format(file: str) -> tuple[Callable[..., Path], bool]:
    if (suffix := Path(file).suffix.lower()) not in _FORMATS:
        raise ModelError(
            "--pattern takes a file that ends in .ffs for CST, .ffd for HFSS, .msi or .pln for "
            f"Planet, .py for Sionna, or .csv; not {file}."
        )
    return _FORMATS[suffix]


def _keywords(file: str) -> list[str]:
    return list(inspect.signature(_format(file)[0]).parameters)


def _port(text: str) -> Port:
    return int(text) if text.isdecimal() else text


def _vector(text: str | None, name: str) -> str | tuple[float, ...] | None:
    if text is None or (name != "origin" and "," not in text):
        return text
    unit = "m" if name == "origin" else ""
    return tuple(units.quantity(part, unit, f"--{name}") for part in text.split(","))
