"""`fdtd list` and `fdtd new`."""

import shlex
from argparse import Namespace
from pathlib import Path

from fdtd.cli import boards, decks
from fdtd.errors import ModelError
from fdtd.studies import catalog, units
from fdtd.studies.scenario import Scenario, parameter_of
from fdtd.studies.text import aligned

# For a user's own template, which may not have imported fdtd by that name
_RUNS_ITSELF = (
    b'\n\n\nif __name__ == "__main__":\n    import fdtd\n\n    fdtd.run_script(__file__)\n'
)


def list_command(arguments: Namespace) -> None:
    if arguments.scenario is None:
        width = max(map(len, catalog.built_in()))
        for heading, files in catalog.grouped().items():
            lines = (f"  {name:{width}}  {catalog.summary_of(f)}" for name, f in files.items())
            print(heading, *lines, "", sep="\n")
        print("`fdtd list NAME` shows a scenario's parameters, and `fdtd run NAME` runs it.")
        return
    scenario = Scenario(arguments.scenario)
    print(f"{scenario.description}\n\nParameters, for --set NAME=VALUE:".lstrip())
    rows = [
        [f"  {name}", units.show(default, parameter_of(scenario, name).unit)]
        for name, default in scenario.parameters.items()
    ]
    print(aligned(rows) or "  none")


def new_command(arguments: Namespace) -> None:
    target = Path(arguments.name.removesuffix(".py") + ".py")
    if target.stem == "fdtd":
        raise ModelError("A script called fdtd.py would hide the library. Choose another name.")
    if boards.is_board(arguments.template, arguments):
        text = boards.script_for(arguments, target)
    elif catalog.is_deck(arguments.template):
        text = decks.script_for(Path(arguments.template), target)
    else:
        text = catalog.find(arguments.template).read_bytes()
    if b"__main__" not in text:
        text = text.rstrip() + _RUNS_ITSELF
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        with open(target, "xb") as file:
            file.write(text)
    except FileExistsError:
        raise ModelError(f"{target} exists already. Choose another name, or remove it.") from None
    name = shlex.quote(str(target))
    print(f"Wrote {target}. Edit it, then:\n  fdtd check {name}\n  fdtd run {name}")
