"""Dielectric surfaces that are slanted or curved against the grid.

Averaging ε over a cell leaves such a surface rough: it stores too little in a field along it, and
too much in one across it, as if it had moved by a fifth of a cell either way. The plane surface of
the same slope is solved on the grid itself, for the ε near it with which both are right. The
error is then of second order, and each edge still has only one coefficient.
"""

from fdtd.grid.coefficients.interfaces.corrections import (
    Surfaces,
    interface_correction,
    slanted_surfaces,
)

__all__ = ["Surfaces", "interface_correction", "slanted_surfaces"]
