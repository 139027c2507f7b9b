"""All cases, in the order in which they run."""

from collections.abc import Iterable

from fdtd import ModelError
from fdtd.studies.parameters import suggestion
from fdtd.validation import (
    absorption,
    arrays,
    cavities,
    cavity_family,
    costs,
    decks,
    drawings,
    ducts,
    filters,
    free_space,
    ground,
    lines,
    long_runs,
    model_limits,
    printed_lines,
    resonators,
    scenarios,
    small_models,
    spheres,
    thin_metal,
    vias,
    wires,
)
from fdtd.validation.case import Case

GROUPS = {
    "free_space": free_space.CASES,
    "cavities": cavities.CASES + cavity_family.CASES,
    "dielectrics": resonators.CASES + spheres.CASES,
    "absorption": absorption.CASES,
    "lines": lines.CASES,
    "filters": filters.CASES,
    "long_runs": long_runs.CASES,
    "thin_metal": printed_lines.CASES + thin_metal.CASES,
    "drawings": drawings.CASES,
    "boards": vias.CASES + costs.CASES + small_models.CASES,
    "wires": wires.CASES + ducts.CASES,
    "arrays": arrays.CASES,
    "decks": decks.CASES,
    "ground": ground.CASES,
    "scenarios": scenarios.CASES,
    "model_limits": model_limits.CASES,
}
_FORMER_NAMES = {"studies": "model_limits"}  # released, so still accepted
CASES = {case.name: case for group in GROUPS.values() for case in group}


def select(names: Iterable[str], quick: bool) -> list[Case]:
    chosen: dict[str, Case] = {}
    for name in ([names] if isinstance(names, str) else list(names)) or GROUPS:
        name = _FORMER_NAMES.get(name, name)
        if name not in CASES and name not in GROUPS:
            hint = suggestion(name, [*GROUPS, *CASES], "groups and cases")
            raise ModelError(f"There is no validation case {name!r}. {hint}")
        chosen |= {case.name: case for case in GROUPS.get(name) or [CASES[name]]}
    cases = [case for case in chosen.values() if case.quick or not quick]
    if not cases:
        raise ModelError(f"None of {', '.join(chosen)} is a quick case. Leave out --quick.")
    return cases
