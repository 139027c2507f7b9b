"""For `fdtd new --from deck.nec`: a script that starts from the deck, and can add to it."""

import keyword
from pathlib import Path

from fdtd.cli.boards import path_from_script
from fdtd.studies.scenario import Scenario, parameter_of

_SCRIPT = '''\
"""An antenna from a NEC-2 deck."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import fdtd

DECK = fdtd.scenario({path})
outputs = DECK.outputs


def build({parameters}) -> fdtd.Simulation:
    model = DECK.build({arguments})
    # Add what NEC cannot model to this list, such as an fdtd.Box of a dielectric.
    return replace(model, objects=[*model.objects])


if __name__ == "__main__":
    fdtd.run_script(__file__)
'''
_TAKEN = ("DECK", "replace")


def script_for(source: Path, target: Path) -> bytes:
    deck = Scenario(source)
    deck.build()  # or says why not
    parameters, arguments = [], []
    for name, default in deck.parameters.items():
        own = f"{name}_" if keyword.iskeyword(name) or name in _TAKEN else name
        unit = parameter_of(deck, name).unit
        parameters.append(f'\n    {own}: Annotated[float, "{unit}"] = {default!r},')
        arguments.append(f"{name}={own}" if own == name else f'**{{"{name}": {own}}}')
    return _SCRIPT.format(
        path=path_from_script(source, target),
        parameters="".join(parameters) + "\n" * bool(parameters),
        arguments=", ".join(arguments),
    ).encode()
