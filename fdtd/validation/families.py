"""Cases that try one thing in several sizes, materials or bands, and are quoted by their worst."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from fdtd import Comparison
from fdtd.validation import run_rows
from fdtd.validation.outcome import Outcome


class Family(NamedTuple):
    """`cases` and `rows` are patterns of names, with "|" between several. The rows share a unit."""

    title: str
    cases: str
    rows: str

    def members(self, outcomes: Mapping[str, Outcome]) -> list[tuple[str, Comparison]]:
        """Each judged row, with the name of its case."""
        return [
            (name, row)
            for name, each in outcomes.items()
            for row in each.rows
            if matches(name, self.cases) and matches(row.name, self.rows)
            if row.tolerance is not None
        ]

    def worst(self, outcomes: Mapping[str, Outcome]) -> tuple[str, Comparison] | None:
        return max(
            self.members(outcomes),
            key=lambda member: np.nan_to_num(member[1].error, nan=np.inf),
            default=None,
        )


def matches(name: str, patterns: str) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns.split("|"))


FAMILIES = (
    Family("Cavities: frequency", "modes_*|cavity_*|radius_sweep", "Frequency"),
    Family("Cavities: Q", "q_*", "Q"),
    Family("Dielectric resonators: frequency", "resonator_*", "Frequency"),
    Family("Dielectric resonators: Q", "resonator_*", "Q"),
    Family("Dielectric spheres: backscatter", "mie_*", "Backscatter"),
    Family("The same, off sharp resonances", "mie_*", "Backscatter off*"),
    Family("Dielectric slabs: S", "fresnel_slab|guide_slab*", "Reflection*|S?1"),
    Family("Slabs at 0° to 70°: reflection", "oblique_slab", "Complex reflection*"),
    Family("Iris filters: 3 dB edges", "iris_*", "* edge"),
    Family("Iris filters: return loss", "iris_*", "Return loss"),
    Family("Narrow resonances: S11", "trap_q*", "S11*"),
    Family("Coaxial lines: impedance", "empty_coax*", "Impedance"),
    Family("Flat microstrip: impedance", "microstrip*", "Impedance*"),
    Family("Printed lines with real copper: impedance", "thick_lines", "*: *"),
    Family("Printed lines with real copper: loss", "copper_loss", "*[sS]trip*|The same*"),
    Family("Turned and bent patches: resonance", "turned_patch|bent_patch", "*about*|Peak of R"),
    Family("Vias: inductance", "via_inductance", "Drill*"),
    Family("Guides between vias: cutoff", "via_fence", "*cutoff"),
    Family("Wires against NEC-2: resonance", "nec_*", "Resonance"),
    Family("Wires against NEC-2: resistance", "nec_*", "Resistance at*"),
    Family("Wires against NEC-2: gain", "nec_*", "Gain*"),
    Family("Wires over real ground: impedance", "ground_*", "Impedance*"),
    Family("Over grounds and substrates: gain", "ground_*|substrate_*", "Gain*"),
    Family("Fed probes in a guide: resonance", "probe_moments_*", "Resonance"),
    Family("Links along a duct, up to 100 m: S21", "link_moments_*", "S21"),
    Family("A horn against CST: directivity", "cst_horn", "Directivity at*"),
    Family("Open guides against Yaghjian: gain", "open_waveguide*", "Gain"),
    Family("Patches against the line model: resonance", "patch*", "Resonance"),
    Family("Lossless models: power out over power in", "*", run_rows.BALANCE),
    Family("Lossless antennas: far field over power in", "*", run_rows.RADIATED),
)
