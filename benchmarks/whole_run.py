"""Whole processes to the same accuracy, against openEMS.

Each solver gets the coarsest of a few meshes on which its answer is within the tolerance, and
stays so on the next finer one.
"""

import argparse
import statistics
import sys
import time

import numpy as np
from harness import HERE, print_machine, print_table, run_child
from start_up import write_bytecode

RESOLUTIONS = (10, 14, 20, 28, 40)
# Model: what is compared, its converged value (docs/validation.md), and the tolerance.
TARGETS = {
    "open_waveguide": ("Open WR-90, phase of Γ to 1.5°", [-72.2, -74.6, -78.1, -85.2], 1.5),
    "horn": ("CST horn, directivity to 0.2 dB", [17.92, 19.80], 0.2),
    "low_pass_filter": ("Sheen filter, zeros to 1%", [7.03, 8.17], np.array([0.0703, 0.0817])),
}


def solve(solver: list[object], model: str, resolution: int) -> tuple[bool, float]:
    """Whether the answer is within the tolerance, and the seconds it took."""
    began = time.perf_counter()
    output, _ = run_child([*solver, model, resolution])
    seconds = time.perf_counter() - began
    answer = np.array(output.split("\nanswer:")[1].splitlines()[0].split(), float)
    print(solver[1], model, resolution, answer.round(3), f"{seconds:.1f} s", file=sys.stderr)
    _, exact, tolerance = TARGETS[model]
    return len(answer) == len(exact) and bool(np.all(abs(answer - exact) <= tolerance)), seconds


def coarsest(solver: list[object], model: str, in_a_row: int) -> int:
    """openEMS ends by the clock, so that its answers vary, and it may keep a lucky mesh."""
    right = 0
    for n, resolution in enumerate(RESOLUTIONS):
        right = right + 1 if solve(solver, model, resolution)[0] else 0
        if right == in_a_row:
            return RESOLUTIONS[n + 1 - in_a_row]
    sys.exit(f"{solver[1]} does not settle within the tolerance on {model}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--openems", required=True, help="a Python that has openEMS")
    parser.add_argument("--models", nargs="+", choices=TARGETS, default=list(TARGETS))
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    write_bytecode()
    solvers = [
        [sys.executable, HERE / "antennas.py"],
        [options.openems, HERE / "antennas_openems.py"],
    ]
    rows = []
    for model in options.models:
        chosen = [
            (solver, model, coarsest(solver, model, 2 - n)) for n, solver in enumerate(solvers)
        ]
        seconds = [[solve(*case)[1] for case in chosen] for _ in range(options.repeats)]
        medians = [
            f"{s:.1f} s at {c[2]}" for s, c in zip(np.median(seconds, 0), chosen, strict=True)
        ]
        ratio = statistics.median(theirs / ours for ours, theirs in seconds)
        rows.append([TARGETS[model][0], *medians, f"{ratio:.1f}"])
    print_table(["Model", "fdtd-antenna, at cells a wavelength", "openEMS", "Times sooner"], rows)
    print_machine()


if __name__ == "__main__":
    main()
