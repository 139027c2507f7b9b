"""Metals, substrates and tissues, such as `materials.FR4`. docs/materials.md gives the sources.

A run gives a substrate its listed permittivity at the centre of the band, whatever that is.
`at_frequency` first moves it from the frequency at which its maker states it.
"""

import math
from dataclasses import replace

import numpy as np

from fdtd.conventions import GHz
from fdtd.errors import ModelError
from fdtd.model.description import number
from fdtd.model.materials import Dielectric, Metal
from fdtd.model.tissues import tissue as tissue

COPPER = Metal(1 / 1.68e-8, name="copper")
GOLD = Metal(1 / 2.44e-8, name="gold")
ALUMINUM = Metal(1 / 2.82e-8, name="aluminum")
# Its zinc is about 20 µm thick, which is several skin depths from 300 MHz up.
GALVANIZED_STEEL = Metal(1 / 5.9e-8, name="galvanized steel")
STAINLESS_STEEL = Metal(1.1e6, name="stainless steel")

# Nominal values, of no one product or frequency.
FR4 = Dielectric(4.4, 0.02, name="FR-4")
PTFE = Dielectric(2.1, 0.0002, name="PTFE")
ALUMINA = Dielectric(9.8, 0.0001, name="alumina")
GAAS = Dielectric(12.9, 0.0006, name="GaAs")
QUARTZ = Dielectric(3.8, 0.00015, name="quartz")

_STATED_AT: dict[Dielectric, float] = {}


def _product(name: str, permittivity: float, loss_tangent: float, frequency: float) -> Dielectric:
    material = Dielectric(permittivity, loss_tangent, name=name)
    _STATED_AT[material] = frequency
    return material


# Rogers' design values, which are those that a circuit sees, and not the lower process values.
RO4003C = _product("RO4003C", 3.55, 0.0027, 10 * GHz)
RO4350B = _product("RO4350B", 3.66, 0.0037, 10 * GHz)
RO3003 = _product("RO3003", 3.0, 0.001, 10 * GHz)
RO3010 = _product("RO3010", 11.2, 0.0022, 10 * GHz)
RT5880 = _product("RT/duroid 5880", 2.2, 0.0009, 10 * GHz)

FR4_S1141 = _product("Shengyi S1141", 4.4, 0.013, 1 * GHz)
FR4_S1000_2M = _product("Shengyi S1000-2M", 4.6, 0.018, 1 * GHz)
FR4_NP155F = _product("Nan Ya NP-155F", 4.3, 0.015, 1 * GHz)
FR4_370HR = _product("Isola 370HR", 4.04, 0.021, 2 * GHz)
FR408 = _product("Isola FR408", 3.67, 0.012, 2 * GHz)
FR408HR = _product("Isola FR408HR", 3.65, 0.0095, 10 * GHz)

SOLDER_MASK = _product("Taiyo PSR-4000 BN", 3.9, 0.027, 1 * GHz)


def at_frequency(material: Dielectric, f: float, stated_at: float | None = None) -> Dielectric:
    """The material with its permittivity at `f`, in Hz, taking its loss tangent as constant.

    `stated_at` is the frequency of its data sheet, which is known for the products named here.
    """
    if not isinstance(material, Dielectric):
        raise ModelError(f"at_frequency: material must be a Dielectric, not {material!r}.")
    if stated_at is None and material not in _STATED_AT:
        raise ModelError(
            f"at_frequency: the frequency at which {material.label} holds is not known. Give "
            "stated_at, from its data sheet."
        )
    stated = _STATED_AT[material] if stated_at is None else stated_at
    if min(number(f, "at_frequency: f"), number(stated, "at_frequency: stated_at")) <= 0:
        raise ModelError("at_frequency: the frequencies must be greater than 0.")
    # A constant phase δ is causal only with a magnitude that goes as f to the power -2δ/π.
    factor = (f / stated) ** (-2 / math.pi * math.atan(material.loss_tangent))
    return replace(material, permittivity=np.multiply(material.permittivity, factor).tolist())
