"""Results of NEC-2 for the decks in data/. `store` makes them afresh with nec2c."""

import json
import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

DATA = Path(__file__).parent / "data"
RESULTS = DATA / "nec2c.json"


class Sweep(NamedTuple):
    """Of the deck's first source; the gain is in the one direction that the deck asks for."""

    frequency: np.ndarray  # (n,), in Hz
    impedance: np.ndarray  # (n,), complex, in Ω
    gain_dbi: np.ndarray  # (n,)


def stored(deck: str, folder: Path = DATA) -> Sweep:
    mhz, resistance, reactance, gain = np.array(
        json.loads((folder / RESULTS.name).read_text())[deck]
    ).T
    return Sweep(1e6 * mhz, resistance + 1j * reactance, gain)


def run(deck: Path) -> list[list[float]]:
    """Rows of MHz, R, X and dBi."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text(deck.read_text())  # nec2c refuses long paths
        subprocess.run(["nec2c", "-iin", "-oout"], cwd=folder, check=True)
        blocks = re.split(r"FREQUENCY : ", Path(folder, "out").read_text())[1:]

    def first_row(block: str, heading: str) -> list[str]:
        lines = block.partition(heading)[2].splitlines()
        return next(line for line in lines if re.match(r"\s*\d", line)).split()

    return [
        [
            float(block.split()[0]),
            *map(float, first_row(block, "ANTENNA INPUT PARAMETERS")[6:8]),
            float(first_row(block, "RADIATION PATTERNS")[4]),
        ]
        for block in blocks
    ]


def store(folder: Path = DATA) -> None:
    entries = (f'"{deck.stem}": {json.dumps(run(deck))}' for deck in sorted(folder.glob("*.nec")))
    (folder / RESULTS.name).write_text("{\n" + ",\n".join(entries) + "\n}\n")
