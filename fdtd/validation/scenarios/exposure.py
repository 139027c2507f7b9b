"""The trials of the scenario with tissue."""

from numpy.random import Generator

from fdtd import GHz, MHz, materials
from fdtd.validation import spoils
from fdtd.validation.scenarios.trials import Parameters, Trials


def _dipole_phantom(random: Generator) -> Parameters:
    frequency = float(400 * MHz * (3 * GHz / (400 * MHz)) ** random.random())
    tissue = materials.tissue(str(random.choice(["muscle", "skin", "grey matter"])), frequency)
    assert isinstance(tissue.permittivity, float) and isinstance(tissue.conductivity, float)
    return {
        "frequency": frequency,
        "length_wavelengths": random.uniform(0.42, 0.49),
        "spacing_wavelengths": random.uniform(0.03, 0.08),
        "permittivity": tissue.permittivity,
        "conductivity": tissue.conductivity,
        "density": tissue.density,
    }


TRIALS = {
    "dipole_phantom": Trials(
        spoils.CUT_SHORT, _dipole_phantom, variants={"imposed": {"feed": "imposed"}}
    )
}
