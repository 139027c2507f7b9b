"""The trials of the printed scenarios."""

from dataclasses import replace

import numpy as np

import fdtd
from fdtd import GHz, mm
from fdtd.postproc.analytic import microstrip
from fdtd.validation import spoils
from fdtd.validation.scenarios.trials import Parameters, Trials

BANDS = (0.915, 1.575, 2.45, 3.5, 5.8, 10.0, 24.0)  # GHz
LAMINATES = (
    (2.2, 0.0009),
    (3.0, 0.001),
    (3.55, 0.0027),
    (4.4, 0.02),
    (6.15, 0.002),
    (10.2, 0.0023),
)
THICKNESSES = np.array([0.254, 0.508, 0.787, 1.27, 1.575, 3.175, 6.35]) * mm


def _board(
    rng: np.random.Generator, thinnest: float = 0.012, thickest: float = 0.08
) -> dict[str, float]:
    """A usual band and laminate, in a stock thickness within these wavelengths of the laminate."""
    while True:
        frequency, (permittivity, loss) = rng.choice(BANDS) * GHz, rng.choice(LAMINATES)
        electrical = THICKNESSES * np.sqrt(permittivity) * frequency / fdtd.C0
        if len(stock := THICKNESSES[(electrical > thinnest) & (electrical < thickest)]):
            values = frequency, permittivity, rng.choice(stock), loss
            names = "frequency", "permittivity", "height", "loss_tangent"
            return dict(zip(names, map(float, values), strict=True))


def _lossless(rng: np.random.Generator) -> Parameters:
    return {name: value for name, value in _board(rng).items() if name != "loss_tangent"}


def _patch(rng: np.random.Generator) -> Parameters:
    feed = rng.choice(["probe", "inset", "edge", "coax"], p=[0.32, 0.32, 0.32, 0.04])
    return {**_board(rng), "feed": str(feed)}


def _scanned(rng: np.random.Generator) -> Parameters:
    """Thin boards, for which the moment method's pin holds; and no grating lobe."""
    board = {name: v for name, v in _board(rng, thickest=0.03).items() if name != "loss_tangent"}
    scan, phi = rng.uniform(20, 55), float(rng.choice([0, 45, 90]))
    return {**board, "pitch": rng.uniform(0.42, 0.5), "scan": scan, "phi": phi}


def _proximity(rng: np.random.Generator) -> Parameters:
    board = _board(rng, thickest=0.05)
    return {**board, "feed_height": board["height"] * float(rng.choice([0.8, 1, 1.5]))}


def _aperture(rng: np.random.Generator) -> Parameters:
    board = _board(rng, thinnest=0.02)
    return {
        **board,
        "feed_permittivity": float(rng.choice(LAMINATES)[0]),
        "feed_height": board["height"] * float(rng.choice([0.25, 0.5, 1])),
    }


def _array(rng: np.random.Generator) -> Parameters:
    return {
        **_board(rng, thickest=0.06),
        "count": int(rng.choice([2, 4, 8], p=[0.3, 0.6, 0.1])),
        "spacing": round(rng.uniform(0.55, 0.8), 2),
    }


def _inverted_f(rng: np.random.Generator) -> Parameters:
    frequency, (permittivity, loss) = (
        rng.choice([0.868, 1.575, 2.45, 5.5]) * GHz,
        rng.choice(LAMINATES[:4]),
    )
    wavelength = fdtd.C0 / frequency
    return {
        "frequency": float(frequency),
        "permittivity": float(permittivity),
        "loss_tangent": float(loss),
        "thickness": float(rng.choice([0.5, 0.8, 1.0, 1.6])) * mm,
        "height": round(rng.uniform(0.035, 0.06) * wavelength, 4),
        "ground_length": round(rng.uniform(0.22, 0.6) * wavelength, 3),
        "via_pitch": round(wavelength / 30, 4) if rng.random() < 0.25 else None,
    }


def _like_sheen(rng: np.random.Generator, **sizes: float) -> Parameters:
    """The same circuit for another band and laminate, with each size off by up to 15%."""
    permittivity, scale = float(rng.choice(LAMINATES)[0]), rng.uniform(0.5, 3)
    height = round(0.794 * mm * scale * rng.uniform(0.6, 1.2), 5)
    line = float(microstrip.width_for_impedance(50, height, permittivity))
    varied = {name: round(v * mm * scale * rng.uniform(0.85, 1.15), 5) for name, v in sizes.items()}
    return {**varied, "line_width": round(line, 5), "height": height, "permittivity": permittivity}


def _ends_cut_off(model: fdtd.Simulation) -> fdtd.Simulation:
    """The last object is the line into an end patch. Its mirror image goes too."""
    end = abs(model.objects[-1].bounds[:, 1].sum())
    last = np.ptp(model.objects[-1].bounds, axis=0)

    def is_cut(bounds: np.ndarray) -> bool:
        return bool(np.allclose([abs(bounds[:, 1].sum()), *np.ptp(bounds, axis=0)], [end, *last]))

    return replace(model, objects=[o for o in model.objects if not is_cut(o.bounds)])


TRIALS = {
    "aperture_coupled_patch": Trials(spoils.DENSER, _aperture),
    "circular_patch": Trials(spoils.DENSER, _lossless, quick=("",)),
    "circularly_polarized_patch": Trials(spoils.DENSER, _lossless),
    "patch": Trials(
        spoils.DENSER,
        _patch,
        variants={
            **{feed: {"feed": feed} for feed in ("inset", "edge", "coax")},
            "fr4": {"permittivity": 4.4, "height": 1.6 * mm, "loss_tangent": 0.02},
            "x_band": {"frequency": 10 * GHz, "height": 1.588 * mm, "feed": "inset"},
        },
        quick=("",),
    ),
    "patch_array": Trials(spoils.Spoil("the end patches are not fed", _ends_cut_off), _array),
    "printed_ifa": Trials(spoils.without("short"), _inverted_f),
    "scanned_patch_array": Trials(spoils.DENSER, _scanned),
    "proximity_patch": Trials(spoils.DENSER, _proximity),
    "sheen_filter": Trials(
        spoils.DENSER, lambda rng: _like_sheen(rng, bar_length=20.32, bar_width=2.54, offset=5.65)
    ),
    "sheen_patch": Trials(
        spoils.DENSER, lambda rng: _like_sheen(rng, length=16, width=12.45, offset=2.09)
    ),
}
