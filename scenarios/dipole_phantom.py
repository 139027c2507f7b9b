"""A dipole beside a flat phantom of tissue: its SAR, and where its power goes."""

import numpy as np

import fdtd
from fdtd import C0, EPS0, Comparison, MHz, materials
from fdtd.postproc.analytic import exposure

FEEDS = "port", "imposed"


def build(
    frequency: float = 900 * MHz,
    length_wavelengths: float = 0.475,
    spacing_wavelengths: float = 0.045,
    radius_wavelengths: float = 0.0005,
    permittivity: float = 41.5,
    conductivity: float = 0.97,
    density: float = 1000.0,
    feed: str = "port",
) -> fdtd.Simulation:
    if feed not in FEEDS:
        raise fdtd.ModelError(f"feed must be one of {FEEDS}, not {feed!r}.")
    wavelength = C0 / frequency
    half, height = length_wavelengths * wavelength / 2, spacing_wavelengths * wavelength
    radius, gap = radius_wavelengths * wavelength, half / 40
    if height <= 2 * radius:
        raise fdtd.ModelError("The dipole touches the phantom: raise spacing_wavelengths.")
    if conductivity <= 0:
        raise fdtd.ModelError("conductivity must be greater than 0, or nothing is absorbed.")
    liquid = fdtd.Dielectric(
        permittivity, conductivity=conductivity, density=density, name="liquid"
    )
    # The phantom is so wide and deep that it acts as a half-space does.
    index = np.sqrt(_complex(frequency, permittivity, conductivity))
    depth = (0.01 / density) ** (1 / 3) + 2 * wavelength / (2 * np.pi * abs(index.imag))
    x, y = half + 2.5 * height, max(0.2 * wavelength, 4 * height)
    tip, start, end, other_tip = ((at, 0, height) for at in (-half, -gap, gap, half))
    arms = [
        fdtd.Wire(arm, radius, materials.COPPER, name="dipole")
        for arm in ([tip, start], [end, other_tip])
    ]
    current, fed = fdtd.LineCurrent([tip, other_tip], "sinusoidal", feed="center"), feed == "port"
    return fdtd.Simulation(
        band=(0.9 * frequency, 1.1 * frequency),
        objects=[fdtd.Box((-x, -y, -depth), (x, y, 0), liquid, name="phantom"), *arms * fed],
        ports=[fdtd.LumpedPort(start, end)] * fed,
        sources=[current] * (not fed),
        monitors=[fdtd.SAR(frequency), fdtd.Losses(frequency), fdtd.FarField(frequency)],
        symmetry=fdtd.Symmetry(x="pec", y="pmc"),
    )


def _complex(frequency: float, permittivity: float, conductivity: float) -> complex:
    return permittivity - 1j * conductivity / (2 * np.pi * frequency * EPS0)


def compare(
    result: fdtd.Result,
    frequency: float,
    length_wavelengths: float,
    spacing_wavelengths: float,
    permittivity: float,
    conductivity: float,
    density: float,
    feed: str,
) -> list[Comparison]:
    balance, losses = result.power_balance(frequency), result.losses(frequency)
    length, spacing = np.array([length_wavelengths, spacing_wavelengths]) * C0 / frequency
    tissue = _complex(frequency, permittivity, conductivity), density
    radiated = balance.accepted - losses.by_object.get("dipole", 0)
    rows = [
        Comparison(
            f"Peak {1e3 * mass:g} g SAR for 1 W from the dipole",
            result.sar(frequency, mass).peak / radiated,
            exposure.dipole_sar(frequency, length, spacing, *tissue, mass),
            unit="W/kg",
            relative=True,
            tolerance=0.05 if feed == "port" else 0.02,  # a wire's current is not quite a sine
            kind="approximate",
            source="A sinusoidal current over a half-space",
        )
        for mass in (0.001, 0.01)
    ]
    absorbed = Comparison(
        "Absorbed power",
        losses.total,
        balance.remainder,
        unit="W",
        relative=True,
        tolerance=0.01,
        kind="exact",
        source="Conservation of energy",
    )
    return [*rows, absorbed]


def outputs(result: fdtd.Result, frequency: float) -> dict[str, float]:
    """The SAR is for each watt that is offered."""
    losses = result.losses(frequency)
    return {
        "sar_1g": result.sar(frequency, 0.001).peak / losses.offered,
        "sar_10g": result.sar(frequency, 0.01).peak / losses.offered,
        "share_in_phantom": losses.by_object["phantom"] / losses.offered,
        "efficiency": result.far_field(frequency).efficiency,
    }


if __name__ == "__main__":
    fdtd.run_script(__file__)
