"""`fdtd run` and `fdtd check`."""

import math
import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from fdtd.cli import options
from fdtd.cli.boards import scenario_of
from fdtd.cli.stale_pictures import replacing_result
from fdtd.engine.mpi import partners, together
from fdtd.engine.resources import default_threads
from fdtd.machine.forks import forking
from fdtd.postproc.comparison import Comparison, table
from fdtd.postproc.display.units import with_unit
from fdtd.postproc.result import Result
from fdtd.run.interruption import RunStopped, stoppable
from fdtd.run.ranks import Ranks
from fdtd.run.settings import seconds
from fdtd.studies.outputs import (
    Outputs,
    evaluate_outputs,
    output_errors,
    resonance_outputs,
    spot_outputs,
    usual_frequency,
    with_mesh_errors,
)
from fdtd.studies.scenario import with_defaults
from fdtd.studies.text import aligned, figure, with_error


def run_command(arguments: Namespace) -> None:
    began, ranks = time.monotonic(), Ranks(partners())
    with _stoppable("building the model", ranks.size == 1):
        scenario = scenario_of(arguments)
        parameters = with_defaults(scenario, options.parameters(scenario, arguments))
        folder, given = options.folder(arguments, scenario.name), options.run_options(arguments)
        simulation = scenario.build(**parameters)
        if arguments.measured:  # a bad file should not cost a run
            from fdtd.postproc.measured import read_measured

            read_measured(arguments.measured)
    walltime = arguments.walltime
    if walltime is not None:  # building the model has used some of it
        walltime = max(seconds(walltime, "--walltime") - (time.monotonic() - began), 1e-3)
    with replacing_result(folder / "result.h5") if ranks.rank == 0 else nullcontext():
        result = simulation.run(
            folder / "result.h5",
            parameters=parameters,
            walltime=walltime,
            resume=arguments.resume,
            progress=not arguments.quiet,
            **given,
        )
    # Every rank does this, since the scenario may run further simulations for it.
    with _stoppable("judging the finished result", ranks.size == 1):
        comparisons = scenario.compare(result, **parameters)
        comparisons = with_mesh_errors(
            result, comparisons, lambda of: scenario.compare(of, **parameters)
        )
        own = {} if comparisons else scenario.outputs(result, **parameters)

        def figures(of: Result) -> Outputs:
            if own and of is result:
                return evaluate_outputs(None, of, {}, lambda _: own)
            if own:
                return evaluate_outputs(scenario, of, parameters)
            return resonance_outputs(of, result) | spot_outputs(of)

        outputs = {} if comparisons else figures(result)
        errors = output_errors(result, outputs, figures) if outputs else {}

    def present() -> None:
        with _stoppable("plotting the finished result"):
            _print_figures(result, comparisons, outputs, errors, bool(own))
            if arguments.no_report:
                print(f"Wrote {folder / 'result.h5'}.")
            else:
                with forking(arguments.threads or default_threads()):
                    _write_report(result, comparisons, folder, arguments.measured)

    ranks.on_first(present)  # the others wait here, where a signal does not kill them


@contextmanager
def _stoppable(activity: str, at_once: bool = True) -> Iterator[None]:
    """Where ranks may be waiting for each other, the signal is left for the next run to find."""
    try:
        with stoppable(activity) if at_once else nullcontext():
            yield
    except RunStopped as stop:
        if at_once:
            print(stop, file=sys.stderr)
        raise


def _print_figures(
    result: Result,
    comparisons: list[Comparison],
    outputs: Outputs,
    errors: dict[str, float],
    own: bool,
) -> None:
    """`own` outputs are the scenario's, rather than the usual ones."""
    rows = [
        [name, with_error(figure(value), errors.get(name) or math.nan)]
        for name, value in outputs.items()
    ]
    if outputs and not own:
        if size := abs(outputs.get("reflection", 0)):
            place = list(outputs).index("reflection") + 1
            rows.insert(place, ["reflection_db", figure(20 * math.log10(size), 4)])
        at = with_unit(usual_frequency(result), "Hz")
        print(f"\nResonances are in Hz. The rest is at {at}, with the impedance in Ω.")
    print(f"\n{table(comparisons) if comparisons else aligned(rows)}\n")


def _write_report(
    result: Result, comparisons: list[Comparison], folder: Path, measured: str | None
) -> None:
    from fdtd.postproc.plots import save_all
    from fdtd.postproc.report import write_report

    # The report comes first, since it finds its figures while the plots are drawn.
    write_report(result, folder / "report.html", comparisons=comparisons, measured=measured)
    plots = save_all(result, folder, comparisons=comparisons, measured=measured)
    print(f"Wrote result.h5, {len(plots)} plots and report.html in {folder}.")


def check_command(arguments: Namespace) -> None:
    scenario = scenario_of(arguments)
    simulation = scenario.build(**options.parameters(scenario, arguments))
    with together():  # under mpiexec, it judges the run that these ranks would share
        check = simulation.check(arguments.threads, precision=arguments.precision or "float32")
    print(check)
    folder = options.folder(arguments, scenario.name)
    check.save(folder)
    print(f"Wrote check.html and pictures of the model as meshed in {folder}.")
