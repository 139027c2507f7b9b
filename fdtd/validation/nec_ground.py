"""Results of NEC-2 for dipoles over its Sommerfeld ground. `store` makes them afresh with nec2c."""

import json
import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fdtd.conventions import C0
from fdtd.validation.nec import DATA

RESULTS = DATA / "nec2c_ground.json"
THETA, PHI = np.arange(0.0, 90, 4), np.array([0.0, 45, 90])
SEGMENTS = 41


class Dipole(NamedTuple):
    """Its lengths are in wavelengths, and its height is that of its middle."""

    frequency: float  # Hz
    permittivity: float
    conductivity: float  # S/m
    height: float
    direction: tuple[float, float, float]
    length: float = 0.48
    radius: float = 1e-4

    def points(self, *shares: float) -> list[tuple[float, ...]]:
        """In metres, at shares of its length from its middle."""
        way = self.length * np.divide(self.direction, np.linalg.norm(self.direction))
        return [tuple(C0 / self.frequency * (way * s + (0, 0, self.height))) for s in shares]

    def deck(self) -> str:
        ends = " ".join(f"{x:.7g}" for end in self.points(-0.5, 0.5) for x in end)
        return (
            f"CM A dipole over real ground\nCE\n"
            f"GW 1 {SEGMENTS} {ends} {self.radius * C0 / self.frequency:.7g}\nGE -1\n"
            f"GN 2 0 0 0 {self.permittivity} {self.conductivity}\n"
            f"EX 0 1 {SEGMENTS // 2 + 1} 0 1 0\nFR 0 1 0 0 {self.frequency / 1e6} 0\n"
            f"RP 0 {len(THETA)} {len(PHI)} 1000 0 0 {THETA[1]} {PHI[1]}\nEN\n"
        )


UP, LEVEL = (0, 0, 1), (1, 0, 0)
DIPOLES = {
    "upright over average soil": Dipole(14e6, 13, 0.005, 0.3, UP),
    "upright over wet soil, almost touching": Dipole(3.6e6, 30, 0.02, 0.25, UP),
    "upright over the sea": Dipole(28e6, 81, 5, 0.3, UP),
    "level over average soil": Dipole(14e6, 13, 0.005, 0.25, LEVEL),
    "level and low over dry soil": Dipole(7e6, 4, 0.001, 0.05, LEVEL),
    "level and very low over average soil": Dipole(3.6e6, 13, 0.005, 0.01, LEVEL),
    "level over a lake": Dipole(145e6, 80, 0.01, 0.5, LEVEL),
    "level over the sea": Dipole(14e6, 81, 5, 0.25, LEVEL),
}


def stored(name: str) -> tuple[complex, np.ndarray]:
    """The impedance in Ω, and the gain in dBi as (PHI, THETA)."""
    resistance, reactance, *gain = json.loads(RESULTS.read_text())[name]
    return complex(resistance, reactance), np.reshape(gain, (len(PHI), len(THETA)))


def run(dipole: Dipole) -> list[float]:
    """R, X, and then each gain."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text(dipole.deck())
        subprocess.run(["nec2c", "-iin", "-oout"], cwd=folder, check=True)
        output = Path(folder, "out").read_text()
    feed, pattern = (
        [row.split() for row in output.partition(title)[2].splitlines() if re.match(r"\s*\d", row)]
        for title in ("ANTENNA INPUT PARAMETERS", "RADIATION PATTERNS")
    )
    return [float(x) for x in (*feed[0][6:8], *(r[4] for r in pattern[: THETA.size * PHI.size]))]


def store() -> None:
    entries = (f'"{name}": {json.dumps(run(dipole))}' for name, dipole in DIPOLES.items())
    RESULTS.write_text("{\n" + ",\n".join(entries) + "\n}\n")
