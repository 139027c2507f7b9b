"""The prose of the validation page. Its figures are filled in from the rows of a run."""

from collections.abc import Callable

import numpy as np

from fdtd import Comparison
from fdtd.validation import resonators, spheres

OPENING = """\
# Validation

A case steps a model in time and compares it with a reference that shares no code with the solver,
or with another run that must give the same answer. The mesh is the default one, unless a row or
[the scenario](scenarios.md) says otherwise.

```sh
fdtd validate                       # all cases; exits with 1 if one fails
fdtd validate --quick               # the short ones
fdtd validate horn wires            # cases or groups, by the names below
fdtd validate --spoil               # each case on a wrong model; exits with 1 if one passes
python -m fdtd.validation.document  # writes this page; do not edit it
```

A run prints its rows, and writes `validation.json` and a figure of each case's curves to
`out/validation`. A later run of some cases replaces only those in the JSON. This page and its
figures come from that file alone.

| Reference | Is | Allowed error |
|---|---|---|
| exact | A solution of the same problem | From the mesh's error budget |
| independent | A measurement, or another solver | Its uncertainty |
| approximate | A closed-form model | What its author claims, or an estimate |

A row with an allowed error passes or fails. Each case has at least one such row, and states an
obvious way to spoil its model. `--spoil` runs those models, and fails if a case has no failing row
of its own; a model that is refused does not count.

A case also gets rows from its runs. Each warning is a row, and a run that does not converge fails
the case. In a lossless model, the power that leaves must equal that which enters, within 1%. If
there is a far field, that is judged all over the band, and so is the far field's own power.
Otherwise it is judged where the run recorded it.

The input decks for NEC-2 and the script for openEMS are in `fdtd/validation/data/`. Where our
formulas differ from their sources is listed with the [aperture](models-apertures.md) and
[wire](models-wires-arrays.md) models."""

FAMILIES = """\
A family tries one thing in several sizes, materials or bands. The [rows](#all-rows) list them."""

FINDINGS = """\
These rows exceed their allowed error because the reference differs from the full-wave answer. Each
finding states the largest error that it explains, from an estimate of what the reference leaves
out. Beyond that, the row fails."""

ROWS = """\
A curve is shown at its worst point. A row with no allowed error is only reported."""

GROUPS = {
    "free_space": "Sources, plane waves, the near-to-far transform and symmetry planes.",
    "cavities": "Closed cavities. Where the mesh splits a degenerate mode, the worse part counts.",
    "dielectrics": (
        f"Resonators are judged by each mode in their band with a Q of {resonators.LEAST_Q} or "
        "more. The cylinders' figures come from finite differences on a body of revolution, "
        "extrapolated from two meshes. Spheres in a plane wave are judged away from nulls, by a "
        "rule that looks only at Mie's series: a point is left out if the series rises "
        f"{spheres.NULL_DEPTH} dB above it on both sides within {spheres.NULL_REACH} in ka. A "
        "second row also leaves out the flanks of sharp resonances, where 0.1% of the frequency "
        f"moves the series by over {spheres.STEEPEST} dB."
    ),
    "lines": "Ports on guides, coaxial lines and flat microstrip.",
    "filters": (
        "Filters of inductive irises, against mode matching. The return loss is the least between "
        "the outer dips of |S11|."
    ),
    "long_runs": (
        "A run must not end before a narrow resonance has shown, and a passive model must not gain "
        "energy however long it runs."
    ),
    "thin_metal": "Copper of real thickness, and sheets that are cut, turned or bent.",
    "drawings": (
        "One model drawn in two ways, one of them awkward for a mesher. The reference is the run "
        "of the plain drawing, so these test the meshing alone."
    ),
    "boards": (
        "Vias that the mesh does not resolve. The work is the cells over the time step, and needs "
        "no run."
    ),
    "wires": (
        "Thin wires against NEC-2, and fed probes in a duct against the method of moments. A "
        "link's allowed error is 4% of its peak, plus what 0.08% of the frequency does to it."
    ),
    "absorption": (
        "[SAR](sar.md) against exact solutions, and the [losses by object](losses.md) against the "
        "balance of power."
    ),
    "arrays": "[Infinite arrays and unit cells](arrays.md), scanned or lit at an angle.",
    "decks": (
        "[NEC-2 decks](nec-decks.md), read as a user's are, against nec2c's results for the same "
        "files. The gain is that in the direction of the RP card."
    ),
    "ground": (
        "Antennas over [real ground and on infinite substrates](ground.md). An impedance is judged "
        "as a complex number, and a pattern down to 20 dB under its peak."
    ),
    "scenarios": "The [built-in scenarios](scenarios.md) and variants, by their own comparisons.",
    "model_limits": "The rows behind the [limits of the models](#limits-of-the-models).",
}

Rows = list[Comparison]


def _span(values: np.ndarray, digits: int = 1) -> str:
    return f"{np.min(values):.{digits}f} to {np.max(values):.{digits}f}".replace("-", "−")


def _above(row: Comparison) -> np.ndarray:
    """The simulation above its reference, in percent if the row is relative."""
    difference = row.simulated - row.reference
    return 100 * difference / row.reference if row.relative else difference


def _conformal(rows: Rows) -> str:
    default = list(rows[0].x).index(20)
    staircased, fitted = (np.array([row.simulated for row in rows[n::2]]).T for n in (0, 1))
    return (
        "A sphere, a cylinder and a box turned by 30° are hollowed out of metal. On the default "
        f"mesh, the lowest resonance is off by {_span(fitted[default], 2)}% with conformal metal, "
        f"and by {_span(staircased[default])}% with `Simulation(conformal=False)`. With cells half "
        f"the size, at 16 times the work, the staircase is still off by {_span(staircased[-1])}%."
    )


def _duct_size(rows: Rows) -> str:
    (row,) = rows
    return (
        "A quarter-wave sinusoidal current stands in the middle of a duct whose sides are as 3 to "
        "2. The sum (5) of Nikitin and Stancil spikes at each cutoff, and settles slowly on the "
        f"36.5 Ω of a monopole on an open ground. The simulated ducts, {_span(row.x, 2)} "
        f"wavelengths wide, give {_span(row.simulated)} Ω, within {100 * row.error:.1f}% of the "
        "sum. So a duct a few wavelengths wide is not yet free space."
    )


def _duct_probe(rows: Rows) -> str:
    each = "; ".join(f"{_span(_above(row))}% at {row.name.lower()}" for row in rows)
    return (
        "Equation (5) is exact for a sinusoidal current, which a wire fed across a gap does not "
        "quite carry. For a probe in WR-90, with a gap of a tenth of its length, the resistance "
        f"lies above (5) by: {each}."
    )


def _yaghjian_gain(rows: Rows) -> str:
    thin, real, by_wall = rows[:3], rows[3:6], rows[6]
    return (
        "Yaghjian claims 0.2 dB for both his gains. The second, (15), needs the reflection "
        "coefficient, which he measured and we simulate. With walls of no thickness, the "
        f"simulation less the model is {_span(_above(thin[0]), 2)} dB for (13) and "
        f"{_span(_above(thin[1]), 2)} dB for (15). With WR-90's real walls it is "
        f"{_span(_above(real[0]), 2)} dB and "
        f"{_span(_above(real[1]), 2)} dB. Walls of {by_wall.x[-1]:g} mm add "
        f"{by_wall.simulated[-1] - by_wall.simulated[0]:.2f} dB, which (15) sees only in part, "
        "through Γ. The Stratton-Chu integral over the mouth alone is "
        f"{_span(_above(real[2]))} dB low for the real walls."
    )


def _yaghjian_patterns(rows: Rows) -> str:
    e_plane, h_plane, diagonal = (np.array([row.error for row in rows[n::3]]) for n in range(3))
    return (
        "Yaghjian claims about 2 dB at 90° for the patterns of his fringe method. The guides here "
        f"have their real walls. Out to 90°, the E-plane is off by up to {e_plane.max():.1f} dB "
        f"and the 45° cut by up to {diagonal.max():.1f} dB. At the two frequencies at which he "
        f"measured, the H-plane (8) is off by {h_plane[0]:.1f} and {h_plane[1]:.1f} dB. Higher in "
        "a band, (8) is near a null at 90°, and at the top of the Ku band it is off by "
        f"{h_plane[2]:.1f} dB."
    )


def _rim_integral(rows: Rows) -> str:
    exact, apertures, rims = (rows[n::3] for n in range(3))
    pairs = zip(apertures, rims, strict=True)
    between = np.array([abs(a.reference - r.reference)[a.counted].max() for a, r in pairs])
    ahead = np.array([abs(_above(row))[row.counted & (row.x <= 60)].max() for row in apertures])
    return (
        "These are the four cases of Maci, Capolino and Mioc, for 1 W in the guide, from the axis "
        "round to the wall and over their range of 40 dB. The simulation lies within "
        f"{max(row.error for row in exact):.1f} dB of the exact solution. The rim integral departs "
        f"from the aperture integral by up to {_span(between)} dB, depending on the case. The "
        f"aperture integral is itself off by up to {_span(ahead)} dB out to 60°, and by up to "
        f"{_span(np.array([row.error for row in apertures]), 0)} dB further round. Both take the "
        "mode as undisturbed up to the mouth, and neither has the currents on the outside of the "
        "wall."
    )


def _horn_gain(rows: Rows) -> str:
    quadratic, exact = map(_above, rows)
    small, large = rows[0].x[[0, -1]]
    return (
        "Each horn is the optimum design on WR-90 at 10 GHz. The simulation lies above (18.39) by "
        f"{quadratic[0]:.2f} dB at {small:g} dBi, and by {quadratic[-1]:.2f} dB at {large:g} dBi. "
        "With the true path from the apex in place of its quadratic approximation, that is "
        f"{exact[0]:.2f} and {exact[-1]:.2f} dB."
    )


def _patch_substrate(rows: Rows) -> str:
    line, bare, fringing, slots, resistance = (
        np.concatenate([_above(row) for row in rows[n::5]]) for n in range(5)
    )
    return (
        "Each patch is designed for 2.4 GHz and 50 Ω by the line model, and fed by a probe. The "
        f"simulated resonance differs from the line model's by {_span(line)}%, from the bare "
        f"cavity's by {_span(bare)}%, and from that of the cavity lengthened by its fringes by "
        f"{_span(fringing)}%. The directivity differs from the two slots' by {_span(slots)} dB, "
        f"and the resistance from the design's by {_span(resistance, 0)}%."
    )


MODEL_LIMITS: dict[str, tuple[str, Callable[[Rows], str]]] = {
    "conformal": ("Conformal against staircased metal", _conformal),
    "duct_size": ("From a duct to free space", _duct_size),
    "duct_probe": ("A real probe in a duct", _duct_probe),
    "yaghjian_gain": ("The gain of an open waveguide", _yaghjian_gain),
    "yaghjian_patterns": ("The patterns of an open waveguide", _yaghjian_patterns),
    "rim_integral": ("Rim integral, aperture integral and full wave", _rim_integral),
    "horn_gain": ("The horn formula", _horn_gain),
    "patch_substrate": ("The patch models", _patch_substrate),
}
