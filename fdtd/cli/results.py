"""`fdtd report` and `fdtd export`."""

import json
import warnings
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from fdtd.engine.resources import default_threads
from fdtd.errors import AccuracyWarning, ModelError
from fdtd.machine.forks import forking
from fdtd.model.serial import first_difference, to_json
from fdtd.postproc.comparison import Comparison, table
from fdtd.postproc.result import Result, load
from fdtd.studies import catalog
from fdtd.studies.scenario import Scenario
from fdtd.studies.stored import as_stored, from_stored


def report_command(arguments: Namespace) -> None:
    from fdtd.postproc.report import write_report

    path = _result_path(arguments)
    target = Path(arguments.out or path.with_name("report.html"))
    if target.is_dir():
        target /= "report.html"
    if target.suffix.lower() not in (".html", ".htm"):
        raise ModelError(f"--out must be a folder that exists or end in .html, not {target}.")
    result = load(path)
    if comparisons := _comparisons(result, arguments.scenario):
        print(table(comparisons))
    target.parent.mkdir(parents=True, exist_ok=True)
    with forking(default_threads()):
        write_report(result, target, comparisons=comparisons, measured=arguments.measured)
    print(f"Wrote {target}.")


def export_command(arguments: Namespace) -> None:
    from fdtd.cli import pattern_files
    from fdtd.postproc.export import export_all

    path = _result_path(arguments)
    pattern_files.check_flags(arguments)
    if arguments.pattern:
        pattern_files.write_patterns(load(path), arguments)
        return
    folder, ohms = Path(arguments.out or path.with_name("export")), arguments.reference_impedance
    for file in export_all(load(path), folder, reference_impedance=ohms):
        print(file)


def _result_path(arguments: Namespace) -> Path:
    path = Path(arguments.result)
    return path / "result.h5" if path.is_dir() else path


def _comparisons(result: Result, named: str | None) -> list[Comparison]:
    """A result file names no script: only a built-in scenario, or the one given, is run."""
    if named is not None:
        scenario = Scenario(named)
        parameters = _parameters(scenario, result)
        if difference := _difference(scenario, parameters, result):
            message = f"The result and {scenario.name} hold different models: {difference}."
            warnings.warn(message, AccuracyWarning, stacklevel=1)
        return scenario.compare(result, **parameters)
    if not result.parameters:
        return []
    for scenario in map(Scenario, catalog.built_in()):
        if scenario.parameters.keys() == result.parameters.keys():
            with suppress(ValueError, TypeError):  # the same names may mean something else
                parameters = _parameters(scenario, result)
                if not _difference(scenario, parameters, result):
                    return scenario.compare(result, **parameters)
    print("No built-in scenario gives this model. To compare it, add --scenario FILE.")
    return []


def _parameters(scenario: Scenario, result: Result) -> dict[str, object]:
    """Those that differ from the defaults, which may be objects that a file cannot keep."""
    stored = result.parameters
    return {
        name: from_stored(stored[name])
        for name, default in scenario.parameters.items()
        if name in stored and stored[name] != json.loads(as_stored(default))
    }


def _difference(scenario: Scenario, parameters: dict[str, object], result: Result) -> str | None:
    return first_difference(to_json(result.simulation), to_json(scenario.build(**parameters)))
