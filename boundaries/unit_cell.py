"""The absorber before the open faces of a unit cell."""

from fdtd.boundaries.cpml import CPML

_ALPHA = 1.5  # times the frequency that it is tuned to
_WIDEST = 2.5  # the top of the band over that frequency, as far as the bottom allows


def for_unit_cell(band: tuple[float, float]) -> CPML:
    """A cell is a guide: its orders meet the face at any angle, or decay slowly towards it.

    The layer is strong for the first. Its large α makes it long for the second. As a discrete layer
    it reflects under -60 dB out to 85°, at 20 or more cells a wavelength.
    """
    tuned = min(max(band[1] / _WIDEST / band[0], 1), 1.5)
    return CPML(16, strength=5, alpha=_ALPHA * tuned)
