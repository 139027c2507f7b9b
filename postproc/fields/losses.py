"""Where the power goes: into each object and material, out of the ports, and away."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from fdtd.postproc.fields import monitor_data, power
from fdtd.postproc.fields.ground_balance import ground_balance
from fdtd.postproc.record.absorption import LossLayout
from fdtd.postproc.record.layout import FarFieldLayout
from fdtd.postproc.record.phasors import Phasors, hertz, shaped

Watts = TypeVar("Watts", bound=float | np.ndarray)  # one number, or one for each frequency
_FEED_NETWORK = "feed network"


@dataclass(frozen=True, eq=False)
class PowerLosses(Generic[Watts]):
    """In watts. Printed, it is a table. The largest losses come first.

    Attributes:
        frequency: in hertz.
        by_object: what each lossy object absorbs, by its name, or else by a label such as
            "Box (objects[0])". Objects of one name count together.
        by_material: the same watts, by the names of the materials.
        total: their sum.
        ports: what comes out of each row of S, by its name: for a driven port, its reflection.
        offered: the power of the incident waves and the sources; NaN with a plane wave.
        leaving: what leaves through the open faces; NaN if that was not recorded.
        into_ground: the part of `leaving` that a `Ground` absorbs or guides beyond the domain. It
            needs a `FarField` at this frequency, and is NaN without that or without a `Ground`.
    """

    frequency: Watts
    by_object: dict[str, Watts]
    by_material: dict[str, Watts]
    total: Watts
    ports: dict[str, Watts]
    offered: Watts
    leaving: Watts
    into_ground: Watts

    @property
    def unaccounted(self) -> Watts:
        """What is offered and found nowhere: the error of the account."""
        found = sum(map(np.asarray, (self.total, self.leaving, *self.ports.values())))
        return cast(Watts, self.offered - found)

    def __str__(self) -> str:
        rows = [
            ("Offered", self.offered),
            *((f"Out of {name}", watts) for name, watts in self.ports.items()),
            ("Leaving the model", self.leaving),
            ("  radiated", cast(Watts, np.subtract(self.leaving, self.into_ground))),
            ("  into the Ground", self.into_ground),
            ("Absorbed", self.total),
            *((f"  in {name}", watts) for name, watts in self.by_object.items()),
            ("Unaccounted for", self.unaccounted),
        ]
        known = [(name, np.ravel(w)) for name, w in rows if np.isfinite(np.ravel(w)).any()]
        width, offered = max(len(name) for name, _ in known), np.ravel(self.offered)
        lines = [" " * width + "".join(f"{hertz(f):>22}" for f in np.ravel(self.frequency))]
        for name, watts in known:
            lines.append(name.ljust(width) + "".join(map(_cell, watts, offered)))
        return "\n".join(line.rstrip() for line in lines)


def _cell(watts: float, offered: float) -> str:
    return f"{watts:>11.4g} W" + (f"{watts / offered:>9.2%}" if offered > 0 else " " * 9)


def absorbed(phasors: Phasors, monitor: LossLayout, f: float, factors: np.ndarray) -> np.ndarray:
    """The (absorbers,) watts at one frequency, for the runs weighted by (runs,) `factors`."""
    squared = abs(monitor_data.channels(phasors, monitor, f, factors)) ** 2
    row = abs(monitor.frequencies - f).argmin()
    watts = monitor.factors[row] * squared[monitor.channel]
    return np.bincount(monitor.absorber, watts, len(monitor.absorbers))


def power_losses(
    phasors: Phasors, monitor: LossLayout, f: ArrayLike, frequency: np.ndarray, factors: np.ndarray
) -> PowerLosses[np.ndarray]:
    """`frequency` is `f` made flat, and `factors` is (frequencies, runs)."""
    watts = np.array(
        [absorbed(phasors, monitor, *pair) for pair in zip(frequency, factors, strict=True)]
    )
    watts = watts.reshape(len(frequency), len(monitor.absorbers))
    absorbers = [(each.name, each.material) for each in monitor.absorbers]
    if (in_circuit := phasors.circuit_loss(frequency, factors)) is not None:
        watts = np.column_stack([watts, in_circuit])
        absorbers.append((_FEED_NETWORK, _FEED_NETWORK))

    def grouped(names: Iterable[str], columns: np.ndarray) -> dict[str, np.ndarray]:
        sums: dict[str, np.ndarray] = {}
        for name, column in zip(names, columns.T, strict=True):
            sums[name] = sums.get(name, 0) + column
        return {name: shaped(column, f) for name, column in sums.items()}

    def ranked(names: Iterable[str]) -> dict[str, np.ndarray]:
        return dict(sorted(grouped(names, watts).items(), key=lambda pair: -np.sum(pair[1])))

    offered, leaving = np.full((2, len(frequency)), np.nan)
    lit = phasors.layout.plane_wave and None in phasors.excitations
    if not (lit and factors[:, phasors.source_run()].any()):
        offered = power.offered(phasors, frequency, factors)
        recorded = power.outflow_frequencies(phasors)
        known = np.isclose(frequency[:, None], recorded, 1e-6).any(axis=1)
        known |= not phasors.layout.open
        leaving[known] = power.leaving(phasors, frequency[known], factors[known])
    outgoing = abs(power.superposed_waves(phasors, frequency, factors)[1]) ** 2 / 2
    return PowerLosses(
        frequency=shaped(frequency, f),
        by_object=ranked(name for name, _ in absorbers),
        by_material=ranked(material for _, material in absorbers),
        total=shaped(watts.sum(axis=1), f),
        ports=grouped((terminal.name for terminal in phasors.layout.terminals), outgoing),
        offered=shaped(offered, f),
        leaving=shaped(leaving, f),
        into_ground=shaped(leaving - _radiated_over_ground(phasors, frequency, factors), f),
    )


def _radiated_over_ground(
    phasors: Phasors, frequency: np.ndarray, factors: np.ndarray
) -> np.ndarray:
    """The (frequencies,) watts of the space wave; NaN where no far field over a ground has it."""
    watts = np.full(len(frequency), np.nan)
    for monitor in monitor_data.monitors_of(phasors, FarFieldLayout):
        if monitor.enclosures[0].ground:
            for n in np.flatnonzero(monitor_data.has(monitor, frequency)):
                watts[n] = ground_balance(phasors, monitor, frequency[n], factors[n]).radiated
    return watts
