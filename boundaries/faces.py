"""The user's choice for each face of the domain."""

from dataclasses import dataclass, fields

from fdtd.boundaries.cpml import CPML
from fdtd.boundaries.ground import Ground
from fdtd.model.description import AXES, Description

Face = str | CPML
KINDS = ("cpml", "pec", "pmc", "periodic")


def face_name(axis: int, side: int) -> str:
    return f"{AXES[axis]}_{('min', 'max')[side]}"


@dataclass(frozen=True)
class Boundaries(Description):
    """Each face is "cpml", "pec", "pmc", "periodic" or a `CPML`; one left out takes `default`.

    "cpml" is 8 cells deep, or 16 where a hollow guide runs into it. It is deeper along the sides
    of a long, narrow model, which waves graze. `z_min` may also be a `Ground`.
    """

    default: Face = "cpml"
    x_min: Face | None = None
    x_max: Face | None = None
    y_min: Face | None = None
    y_max: Face | None = None
    z_min: Face | Ground | None = None
    z_max: Face | None = None

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            face = getattr(self, name)
            if isinstance(face, str) and face.lower() in KINDS:
                self._set(name, face.lower())
            elif isinstance(face, Ground):
                if name != "z_min":
                    raise self._refuse(
                        f"a Ground lies beneath the model: make it z_min, not {name}."
                    )
            elif not isinstance(face, CPML) and (face is not None or name == "default"):
                raise self._refuse(f"{name} must be one of {KINDS} or a CPML, not {face!r}.")
        periodic = [[self.kind(axis, side) == "periodic" for side in (0, 1)] for axis in range(3)]
        for axis, (low, high) in enumerate(periodic):
            if low != high:
                raise self._refuse(
                    f"{face_name(axis, 0)} and {face_name(axis, 1)} must both be periodic, "
                    "or neither."
                )
        if all(low for low, _ in periodic):
            raise self._refuse("at most two axes can be periodic; close or open the third.")

    @property
    def ground(self) -> Ground | None:
        return self.z_min if isinstance(self.z_min, Ground) else None

    def face(self, axis: int, side: int) -> Face | Ground:
        """What was chosen for the low (side 0) or high (side 1) face of an axis."""
        return getattr(self, face_name(axis, side)) or self.default

    def kind(self, axis: int, side: int) -> str:
        face = self.face(axis, side)
        if isinstance(face, Ground):
            return "pec" if face.material.is_metal else "cpml"
        return "cpml" if isinstance(face, CPML) else face
