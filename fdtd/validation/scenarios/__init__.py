"""The scenarios as cases, with their own comparisons."""

from functools import partial

import fdtd
from fdtd import Comparison
from fdtd.studies import catalog
from fdtd.validation.case import Case, Solver
from fdtd.validation.scenarios import apertures, ducts, exposure, guides, printed, wires
from fdtd.validation.scenarios.trials import Parameters

TRIALS = ducts.TRIALS | guides.TRIALS | apertures.TRIALS | printed.TRIALS | wires.TRIALS
TRIALS |= exposure.TRIALS


def scenario_rows(solve: Solver, name: str, **parameters: object) -> list[Comparison]:
    return fdtd.scenario(name).compare(solve.scenario(name, **parameters), **parameters)


def as_text(parameters: Parameters) -> str:
    return ", ".join(
        f"{key}={format(value, 'g') if isinstance(value, float) else value}"
        for key, value in parameters.items()
    )


def _cases() -> list[Case]:
    cases = []
    for name, file in catalog.built_in().items():
        trials = TRIALS[name]
        for suffix, parameters in [("", {}), *trials.variants.items()]:
            title = f"{name} with {as_text(parameters)}." if suffix else catalog.summary_of(file)
            label = f"{name}_{suffix}" if suffix else name
            rows = partial(scenario_rows, name=name, **parameters)
            cases.append(Case(label, title, rows, suffix in trials.quick, trials.spoil))
    return cases


CASES = _cases()
