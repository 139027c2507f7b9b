"""What a Losses monitor at one frequency adds to the processor time and the recordings of a run."""

import time
from dataclasses import replace

from harness import print_machine, print_table

import fdtd
from fdtd import materials
from fdtd.planning.memory import monitor_memory

REPEATS = {"dipole": 7, "patch": 4, "printed_ifa": 2}  # the fastest counts


def lossy(item):
    material = getattr(item, "material", fdtd.VACUUM)
    if material == fdtd.VACUUM:
        return item
    lossier = materials.COPPER if material.is_metal else replace(material, loss_tangent=0.01)
    return replace(item, material=lossier)


def seconds(model: fdtd.Simulation) -> float:
    began = time.process_time()
    replace(model).run(threads=1, progress=False)  # a copy, which has not been meshed
    return time.process_time() - began


def main() -> None:
    rows = []
    for name, repeats in REPEATS.items():
        plain = fdtd.scenario(name).build()
        plain = replace(plain, objects=list(map(lossy, plain.objects)))
        asked = replace(plain, monitors=[*plain.monitors, fdtd.Losses(sum(plain.band) / 2)])
        turns = [(seconds(plain), seconds(asked)) for _ in range(repeats)]
        without, with_it = map(min, zip(*turns, strict=True))
        before, after = (monitor_memory(each._plan(), "float32") for each in (plain, asked))
        more = f"{with_it / without - 1:+.0%}", f"{(after - before) / 1e6:+.0f} MB"
        rows.append([name, f"{without:.2f}", *more])
    print_table(["Scenario", "Seconds without", "Time", "Memory"], rows)
    print_machine()


if __name__ == "__main__":
    main()
