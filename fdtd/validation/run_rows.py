"""The rows that every case gets from its runs: the balance of power, and their warnings."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from fdtd import PEC, VACUUM, Comparison, GHz, Result
from fdtd.postproc.fields.power import delivered
from fdtd.run.outputs import LEAST_REAL_POWER
from fdtd.validation.case import BALANCE_POINTS

BALANCE, RADIATED, WARNING = "Power out over power in", "Far field over power in", "Warning"
# The far field takes E and H at one place, which at the top of the band costs up to (kΔ)²/8 = 1.2%.
# Ending the run may cost 0.2% more.
TOLERANCES = {BALANCE: 0.01, RADIATED: 0.015}
INCIDENT = 0.5  # watts, in a wave of 1 √W


def own(rows: Iterable[Comparison]) -> list[Comparison]:
    """Those that the case itself made."""
    return [row for row in rows if row.name not in (BALANCE, RADIATED, WARNING)]


def warning_rows(texts: Iterable[str]) -> list[Comparison]:
    """Each counts how often it was given."""
    return [
        Comparison(WARNING, count, 0, kind="exact", source=text)
        for text, count in Counter(texts).items()
    ]


def balance_rows(results: Iterable[Result]) -> list[Comparison]:
    """Each for the worst excitation of any lossless run. What was not measured has no row."""
    rows = [
        Comparison(
            name,
            share,
            1,
            tolerance=TOLERANCES[name],
            kind="exact",
            source="Conservation of energy",
            x=f / GHz,
            x_label="f (GHz)",
        )
        for result in {id(each): each for each in results}.values()
        if result.layout.lossless and not result.layout.plane_wave
        for name, f, share in _shares(result)
    ]
    rows.sort(key=lambda row: np.nan_to_num(row.error, nan=np.inf))
    worst = {row.name: row for row in rows}
    return [worst[name] for name in TOLERANCES if name in worst]


def _from_sources(result: Result, f: np.ndarray) -> np.ndarray:
    """Their real power, but no less than the stop rule holds it to."""
    phasors = result._phasors
    complex_power = delivered(phasors, f, phasors.superposition(f, None)).sum(axis=1)
    return np.maximum(complex_power.real, LEAST_REAL_POWER * abs(complex_power))


def _shares(result: Result) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Of the power that an antenna accepts, since its gain rests on that; else of that sent."""
    layout, radiated = result.layout, result.far_field_frequencies
    f = result.power_balance_frequencies
    if not layout.open and layout.terminals:
        f = np.linspace(*result.band, BALANCE_POINTS)
    for port in layout.excitations if f.size else ():
        power = result.power_balance(f, port)
        if radiated.size:
            yield BALANCE, f, power.leaving / power.accepted
            if (ground := result.simulation.boundaries.ground) is None:
                patterns = result.far_field(radiated, port)
                yield RADIATED, radiated, np.array([each.efficiency for each in patterns])
            elif ground.material in (PEC, VACUUM):  # any other keeps what enters it
                split = result.ground_balance(radiated, port)
                yield RADIATED, radiated, 1 - split.absorbed / split.accepted
        else:
            sent = _from_sources(result, f) if port is None else INCIDENT
            yield BALANCE, f, 1 - power.remainder / sent
