"""The ports and their modes, as the mesh has them."""

from typing import NamedTuple

import numpy as np

from fdtd.postproc.display.units import ohms, with_unit
from fdtd.postproc.record.layout import Layout
from fdtd.postproc.record.terminals import ModeTerminal


class PortMode(NamedTuple):
    """One row of S. The impedance is at `frequency`: the middle of the band, or its top for a
    mode that is cut off there."""

    name: str
    excited: bool
    frequency: float
    impedance: complex
    cutoff: float | None  # None for a lumped port, 0 for a line, NaN if it is not known

    def __str__(self) -> str:
        if self.cutoff is None:
            words = [f"lumped, {ohms(self.impedance)}"]
        else:
            words = [f"cutoff {with_unit(self.cutoff, 'Hz')}"] if self.cutoff > 0 else []
            carries = self.impedance.real > abs(self.impedance.imag)
            at = f"{ohms(self.impedance)} at {with_unit(self.frequency, 'Hz')}"
            words.append(at if carries else "cut off over the whole band")
        return f"{self.name}: {', '.join(words)}{'' if self.excited else ', not excited'}"


def port_modes(layout: Layout) -> tuple[PortMode, ...]:
    modes, choices = [], np.array([np.mean(layout.band), layout.band[1]])
    for row, terminal in enumerate(layout.terminals):
        at = choices[[int(not terminal.propagating(choices)[0])]]
        cutoff = float(terminal.cutoff) if isinstance(terminal, ModeTerminal) else None
        impedance = complex(terminal.impedance(at)[0])
        excited = row in layout.excitations if layout.weights is None else bool(layout.weights[row])
        modes.append(PortMode(terminal.name, excited, float(at[0]), impedance, cutoff))
    return tuple(modes)


def cutoff_warnings(modes: tuple[PortMode, ...], band: tuple[float, float]) -> list[str]:
    return [
        f"{mode.name} is cut off below {with_unit(mode.cutoff, 'Hz')}, inside the band: its "
        "S-parameters are 0 there, and settle slowly next to the cutoff."
        for mode in modes
        if mode.excited and mode.cutoff and band[0] < mode.cutoff < band[1]
    ]
