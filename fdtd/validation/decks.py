"""Whole NEC-2 decks, read as a user's are, against nec2c's results for the same files."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import fdtd
from fdtd import Comparison, MHz
from fdtd.postproc.analytic import wire_moments
from fdtd.validation import nec, spoils
from fdtd.validation.case import Case, RowKeywords, Solver
from fdtd.validation.wires import NEC2

DECKS = nec.DATA / "decks"
_AT_A_TEE: RowKeywords = {
    "finding": "NEC-2 settles slowly where three wires meet far from the current's peak: with 20 "
    "times the segments, its resonance falls by 0.6%, towards the solver's.",
    "finding_up_to": 0.02,
}


def _resonance(f: np.ndarray, impedance: np.ndarray) -> float:
    """In MHz, the zero of the reactance that is nearest to the middle of the sweep."""
    x = impedance.imag
    k = np.flatnonzero(x[:-1] * x[1:] < 0)
    zeros = f[k] - x[k] * np.diff(f)[k] / np.diff(x)[k]
    return float(zeros[abs(zeros - f.mean()).argmin()] / MHz) if k.size else np.nan


def against_nec(solve: Solver, name: str) -> list[Comparison]:
    deck = DECKS / f"{name}.nec"
    model, (f, impedance, gain) = fdtd.scenario(deck).build(), nec.stored(name, DECKS)
    request = next(line for line in deck.read_text().splitlines() if line.startswith("RP"))
    result, (theta, phi), middle = solve(model), map(float, request.split()[5:7]), len(f) // 2
    resonance = partial(
        Comparison,
        simulated=_resonance(f, result.impedance(f)),
        unit="MHz",
        tolerance=0.01,
        relative=True,
    )
    doubt = _AT_A_TEE if name == "end_hats" else {}
    rows = [
        resonance("Resonance", reference=_resonance(f, impedance), **NEC2, **doubt),
        Comparison(
            f"Gain at {f[middle] / MHz:g} MHz",
            result.far_field(f[middle]).gain_dbi(theta, phi),
            gain[middle],
            unit="dBi",
            tolerance=0.3,
            **NEC2,
        ),
    ]
    if doubt:
        moments = wire_moments.solve(f[-1], model.objects, model.ports).impedance(f)
        source: RowKeywords = {"kind": "independent", "source": "Galerkin's method of moments"}
        rows.append(resonance("Resonance, by moments", reference=_resonance(f, moments), **source))
    return rows


def _shrunk(model: fdtd.Simulation) -> fdtd.Simulation:
    def smaller(item: Any) -> Any:
        if isinstance(item, fdtd.Wire):
            return replace(item, points=0.95 * np.array(item.points))
        return item.between(0.95 * item.path())

    return replace(
        model, objects=[*map(smaller, model.objects)], ports=[*map(smaller, model.ports)]
    )


_SHRUNK = spoils.Spoil("the antenna is 5% smaller", _shrunk)
CASES = [
    Case(
        f"deck_{deck.stem}",
        deck.read_text().partition("\n")[0].removeprefix("CM "),
        partial(against_nec, name=deck.stem),
        deck.stem in ("ground_plane", "phased_pair"),
        _SHRUNK,
    )
    for deck in sorted(DECKS.glob("*.nec"))
]
