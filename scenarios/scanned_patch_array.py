"""An infinite array of pin-fed patches, scanned from broadside, against a moment method.

One cell stands for the array. Its `pitch` is in wavelengths, and the beam sweeps out to `scan`
degrees in the plane `phi`, where 0 is the E-plane. The patch is designed to resonate at `frequency`
with 50 Ω at broadside.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

import fdtd
from fdtd import PEC, Box, Comparison, GHz, mm
from fdtd.postproc.analytic import patch
from fdtd.postproc.analytic.periodic import PrintedArray

MOMENTS: dict[str, Any] = {"kind": "independent", "source": "Spectral moment method"}
HALF_BAND = 0.06


def peak(array: PrintedArray, near: float, theta: float, phi: float, pin: float) -> np.ndarray:
    """The hertz and the ohms at which the active resistance is greatest."""
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(
        lambda ratio: 1 / array.probe_resistance(ratio * near, theta, phi, pin),
        bounds=(1 - HALF_BAND, 1 + HALF_BAND),
        options={"xatol": 1e-4},
    )
    return np.array([found.x * near, 1 / found.fun])


@lru_cache
def design(
    frequency: float, permittivity: float, height: float, pitch: float
) -> tuple[PrintedArray, float]:
    """The array of square patches, and the x of each pin."""
    cell, side = pitch * fdtd.C0 / frequency, fdtd.C0 / frequency / 2 / permittivity**0.5
    side = float(patch.resonant_length(frequency, side, height, permittivity))
    if side > 0.9 * cell:
        raise fdtd.ModelError(
            f"The patches do not fit: raise pitch to {side / 0.9 * pitch / cell:.2f}."
        )
    array, place = PrintedArray((cell, cell), (side, side), height, permittivity), 0.15
    for _ in range(2):
        resonance, ohms = peak(array, frequency, 0, 0, place * side)
        side *= resonance / frequency
        place = np.arcsin(min(np.sin(np.pi * place) * (50 / ohms) ** 0.5, 0.95)) / np.pi
        array = replace(array, size=(side, side))
    return array, float(place * side)


def build(
    frequency: float = 5 * GHz,
    permittivity: float = 2.2,
    height: float = 0.787 * mm,
    pitch: float = 0.48,
    scan: float = 50.0,
    phi: float = 0.0,
) -> fdtd.Simulation:
    array, pin = design(frequency, permittivity, height, pitch)
    cell, side = array.pitch[0] / 2, array.size[0] / 2
    return fdtd.Simulation(
        band=((1 - HALF_BAND) * frequency, (1 + HALF_BAND) * frequency),
        objects=[
            Box((-cell, -cell, 0), (cell, cell, height), fdtd.Dielectric(permittivity)),
            Box((-side, -side, height), (side, side, height), PEC),
        ],
        ports=[fdtd.LumpedPort((pin, 0, 0), (pin, 0, height), radius=min(height / 4, side / 30))],
        boundaries=fdtd.Boundaries("periodic", z_min="pec", z_max="cpml"),
        scan=(np.linspace(0, scan, 3), phi),
    )


def compare(
    result: fdtd.Result,
    frequency: float,
    permittivity: float,
    height: float,
    pitch: float,
    phi: float,
) -> list[Comparison]:
    array, pin = design(frequency, permittivity, height, pitch)
    f, angles = np.linspace(*result.band, 601), result.scan_angles
    resistance = result.scan_impedance(f).real
    hertz, ohms = np.transpose([peak(array, frequency, angle, phi, pin) for angle in angles])
    lobes = [result.at_angle(angle).floquet_orders(frequency) for angle in angles]
    against_angle: dict[str, Any] = {"x": angles, "x_label": "θ (°)"}
    return [
        Comparison(
            "Resonance",
            f[resistance.argmax(axis=0)] / GHz,
            hertz / GHz,
            unit="GHz",
            tolerance=0.01,
            relative=True,
            **against_angle,
            **MOMENTS,
        ),
        Comparison(
            "Active resistance at resonance",
            resistance.max(axis=0),
            ohms,
            unit="Ω",
            tolerance=0.1,
            relative=True,
            **against_angle,
            **MOMENTS,
        ),
        Comparison(
            "Power in the Floquet orders",
            [sum(order.power for order in orders) for orders in lobes],
            1 - abs(result.scan_reflection(frequency)) ** 2,
            tolerance=0.005,
            kind="exact",
            source="Conservation of energy",
            **against_angle,
        ),
    ]


def outputs(result: fdtd.Result, frequency: float) -> dict[str, float]:
    gain = result.element_gain_dbi(frequency)
    return {
        "element_gain_dbi": gain[0],
        "scan_loss_db": gain[0] - gain[-1],
        "worst_active_reflection": abs(result.scan_reflection(frequency)).max(),
    }


if __name__ == "__main__":
    fdtd.run_script(__file__)
