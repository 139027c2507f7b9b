"""A NEC-2 deck in the place of a script: its symbols are the parameters."""

import math
from pathlib import Path

import numpy as np

from fdtd.conventions import MHz
from fdtd.decks.cards import read_cards
from fdtd.decks.deck import build
from fdtd.decks.feeds import USUAL_OHMS
from fdtd.files.text_files import decode_file
from fdtd.model.description import number
from fdtd.postproc.far_field.levels import quantities_of
from fdtd.postproc.result import Result
from fdtd.simulation import Simulation
from fdtd.studies.outputs import Outputs, usual_frequency
from fdtd.studies.parameters import Parameter


class Deck:
    """It has the functions of a script, and knows its parameters."""

    def __init__(self, path: Path) -> None:
        self.text, self._file = decode_file(path)[0], path.name
        _, comments, symbols = read_cards(self.text, self._file)
        self.description = "\n".join(comments).strip()
        self.parameters = {
            name: Parameter(name, value.number, value.unit) for name, value in symbols.items()
        }

    def build(self, /, **symbols: object) -> Simulation:
        given = {name: number(value, f"{self._file}: {name}") for name, value in symbols.items()}
        return build(self.text, self._file, given)

    @staticmethod
    def outputs(result: Result) -> Outputs:
        """What NEC prints, at the deck's frequency that is nearest to the middle of the band."""
        frequency = usual_frequency(result)
        found: Outputs = {"frequency_mhz": frequency / MHz}
        pattern = result.far_field(frequency)
        theta, phi, _ = pattern.peak()
        if pattern.incident_field:
            return found | {"rcs_dbsm": 10 * math.log10(pattern.rcs(theta, phi))}
        sources = result.layout.sources
        feeds = len(result.port_names) or sum(each.current is not None for each in sources)
        if feeds:
            zeros = result.reactance_zeros()
            nearest = zeros[abs(zeros - frequency).argmin()] if zeros.size else np.nan
            found["resonance_mhz"] = nearest / MHz
        for feed in range(feeds):
            impedance, suffix = result.impedance(frequency, feed), f"_{feed + 1}" * (feeds > 1)
            reflection = abs((impedance - USUAL_OHMS) / (impedance + USUAL_OHMS))
            found[f"impedance{suffix}"] = impedance
            found[f"swr{suffix}"] = (
                (1 + reflection) / (1 - reflection) if reflection < 1 else np.nan
            )
        if "gain" not in quantities_of(pattern):  # it accepts less power than the run resolves
            return found | {"gain_dbi": np.nan, "efficiency": np.nan}
        return found | {"gain_dbi": pattern.gain_dbi(theta, phi), "efficiency": pattern.efficiency}
