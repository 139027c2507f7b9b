"""What happens at the faces of the domain."""

from fdtd.boundaries.cpml import CPML
from fdtd.boundaries.faces import Boundaries
from fdtd.boundaries.ground import Ground
from fdtd.boundaries.symmetry import Symmetry

__all__ = ["CPML", "Boundaries", "Ground", "Symmetry"]
