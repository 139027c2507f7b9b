"""Whole processes to the same accuracy, against openEMS, on larger models.

python benchmarks/large_runs.py search --openems /usr/bin/python3
python benchmarks/large_runs.py time --openems /usr/bin/python3 [--models horn] [--repeats 3]

`search` finds each solver's settings, and keeps them in large_settings.json with the answers that
it saw on the way. `time` runs those settings in turn, and checks the answers again.

Each solver gets the coarsest mesh of one ladder that meets the tolerance. Ours must meet it on the
next finer mesh too, stops by itself, and begins at the 10 cells a wavelength under which it warns.
openEMS may keep a lucky mesh, however coarse. It also gets the shortest record that, on a coarse
mesh, moves its answer by under a third of the tolerance. If it fails on the finest mesh that is
tried, that run is timed, and the ratio is a lower bound.
"""

import argparse
import json
import os
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from harness import HERE, interpreter, print_machine, print_table, run_child
from large_models import LARGE, TARGETS
from start_up import write_bytecode

SETTINGS = HERE / "large_settings.json"
LADDER = (7, 8, 10, 12, 14, 17, 20, 24, 28, 34, 40, 48, 56, 68)  # each up to twice the work
# For openEMS: the mesh on which its record is shortened, an amply long record in ns, the mesh at
# which the search begins, which only saves time, and that at which it gives up.
TRIALS = {
    "thin_board": (7, 48, 7, 20),
    "iris_filter": (10, 160, 56, 68),
    "horn": (10, 4, 34, 34),
    "thin_array": (10, 8, 34, 40),
    "wlan_handset": (7, 2, 7, 14),
    "board": (12, 20, 12, 34),
    "patch_array": (10, 6, 28, 48),
    "handset": (14, 14, 20, 34),
}
# On these small grids openEMS's threads mostly wait for each other, and one is faster than two.
ONE_THREAD = "thin_board", "board", "iris_filter"
SHORTER = 0.8
Settings = dict[str, Any]


class Outcome(NamedTuple):
    answer: list[float]
    seconds: float
    processor_seconds: float


def solve(command: Sequence[object]) -> Outcome:
    began, spent = time.perf_counter(), sum(os.times()[2:4])
    output, _ = run_child(command)
    seconds, spent = time.perf_counter() - began, sum(os.times()[2:4]) - spent
    words = output.split("\nanswer:")[1].splitlines()[0].split()
    answer = [round(float(word), 4) for word in words]
    print(*command[2:], answer, f"{seconds:.1f} s, {spent:.1f} s of processor", file=sys.stderr)
    return Outcome(answer, seconds, spent)


def ours(threads: int, model: str, resolution: int, estimate: bool = False) -> Outcome:
    flags = ["--threads", threads, *["--no-error-estimate"] * (not estimate)]
    return solve([sys.executable, HERE / "large_fdtd.py", model, resolution, *flags])


def openems(python: str, threads: int, model: str, resolution: int, nanoseconds: float) -> Outcome:
    script, threads = HERE / "large_openems.py", 1 if model in ONE_THREAD else threads
    return solve([python, script, model, resolution, nanoseconds, threads])


def error(model: str, answer: Sequence[float], reference: Sequence[float] | None = None) -> float:
    """In tolerances. It is NaN, and so never small, where there is no answer."""
    target = TARGETS[model]
    return float(np.max(abs(np.subtract(answer, reference or target.reference)) / target.tolerance))


def coarsest(
    model: str, run: Callable[[int], Outcome], in_a_row: int, span: tuple[int, int, int]
) -> Settings:
    """From the middle mesh of the `span`, goes up until enough are right, then down until not."""
    lowest, first, last = map(LADDER.index, span)
    answers: dict[int, list[float]] = {}

    def is_right(resolution: int) -> bool:
        if resolution not in answers:
            answers[resolution] = run(resolution).answer
        return error(model, answers[resolution]) <= 1

    rungs = range(first, last - in_a_row + 2)
    rung = next((n for n in rungs if all(map(is_right, LADDER[n : n + in_a_row]))), None)
    if rung is None:
        return {"resolution": LADDER[last], "fails": True, "answers": answers}
    while rung > lowest and is_right(LADDER[rung - 1]):
        rung -= 1
    return {"resolution": LADDER[rung], "answers": dict(sorted(answers.items()))}


def search_openems(model: str, run: Callable[[int, float], Outcome]) -> Settings:
    coarse, length, first, last = TRIALS[model]
    ample = run(coarse, length).answer
    while error(model, run(coarse, shorter := round(SHORTER * length, 2)).answer, ample) <= 1 / 3:
        length = shorter
    found = coarsest(model, lambda cells: run(cells, length), 1, (LADDER[0], first, last))
    return {"nanoseconds": length} | found


def search(options: argparse.Namespace) -> None:
    for model in options.models:
        found = {}
        if "fdtd" in options.solvers:
            found["fdtd"] = coarsest(model, partial(ours, options.threads, model), 2, (10, 10, 28))
        if "openems" in options.solvers:
            run = partial(openems, options.openems, options.threads, model)
            found["openems"] = search_openems(model, run)
        kept = json.loads(SETTINGS.read_text()) if SETTINGS.exists() else {}
        kept["command"] = "python benchmarks/large_runs.py search --openems /usr/bin/python3"
        kept[model] = kept.get(model, {}) | found
        rows = (f"{json.dumps(name)}: {json.dumps(each)}" for name, each in kept.items())
        SETTINGS.write_text("{\n" + ",\n".join(rows) + "\n}\n")


def compare(options: argparse.Namespace) -> None:
    settings, rows, ratios = json.loads(SETTINGS.read_text()), [], []
    if missing := [m for m in options.models if len(settings.get(m, ())) < 2]:
        sys.exit(f"Search for the meshes of {', '.join(missing)} first.")
    for model in options.models:
        mine, theirs = settings[model]["fdtd"]["resolution"], settings[model]["openems"]
        peer = [theirs[key] for key in ("resolution", "nanoseconds")]
        cases = [
            partial(ours, options.threads, model, mine, estimate=False),
            partial(ours, options.threads, model, mine, estimate=True),
            partial(openems, options.openems, options.threads, model, *peer),
        ]
        cases[1]()  # compiles, if need be
        repeats = [[case() for case in cases] for _ in range(options.repeats)]
        errors = np.max([[error(model, each.answer) for each in runs] for runs in repeats], axis=0)
        bound = theirs.get("fails", False)
        if not np.all(errors[: 3 - bound] <= 1):
            sys.exit(f"{model} is {errors.round(2)} tolerances out. Search for its meshes again.")
        seconds = np.array([[getattr(each, options.clock) for each in runs] for runs in repeats])
        ratios.append(np.median(seconds[:, 2:] / seconds[:, :2], axis=0))
        bare, whole, other = np.median(seconds, axis=0)
        times = f"{bare:.1f} s at {mine}", f"{whole:.1f} s", f"{other:.0f} s at {peer[0]}"
        rows.append(
            [TARGETS[model].title, *times, *(f"{'over ' * bound}{x:.1f}" for x in ratios[-1])]
        )
        print(*rows[-1], sep=" | ", file=sys.stderr)
    means = (f"{statistics.geometric_mean(column):.1f}" for column in np.transpose(ratios))
    header = ["Model", "fdtd-antenna, at cells a wavelength", "With its error estimate", "openEMS"]
    rows.append(["Geometric mean", "", "", "", *means])
    print_table([*header, "Times sooner", "With the estimate"], rows)
    print_machine()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("action", choices=("search", "time"))
    parser.add_argument("--openems", type=interpreter, required=True, help="a Python that has it")
    parser.add_argument("--models", nargs="+", choices=TARGETS, default=list(LARGE))
    solvers = ("fdtd", "openems")
    parser.add_argument("--solvers", nargs="+", choices=solvers, default=solvers, help="to search")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--clock", choices=Outcome._fields[1:], default="seconds")
    options = parser.parse_args()
    write_bytecode()
    (search if options.action == "search" else compare)(options)


if __name__ == "__main__":
    main()
