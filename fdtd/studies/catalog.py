"""Finding scenarios without running them."""

import ast
import importlib.util
import os
from pathlib import Path
from typing import TypeGuard

from fdtd.errors import ModelError
from fdtd.studies.parameters import suggestion

SCRIPT_MODULE_PREFIX = "_fdtd_scenario_"  # of the module names that users' scripts get
_DECK_SUFFIXES = (".nec", ".nec2")


def built_in() -> dict[str, Path]:
    spec = importlib.util.find_spec("fdtd.scenarios")
    folders = (spec.submodule_search_locations if spec else None) or []
    files = (file for folder in folders for file in Path(folder).glob("[!_]*.py"))
    return {file.stem: file for file in sorted(files)}


def grouped() -> dict[str, dict[str, Path]]:
    """The built-in ones under their headings."""
    from fdtd.scenarios import _GROUPS

    left = built_in()
    groups = {
        heading: {name: left.pop(name) for name in names.split() if name in left}
        for heading, names in _GROUPS.items()
    }
    return groups | ({"Others": left} if left else {})


def is_deck(source: object) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(source, str | os.PathLike) and Path(source).suffix.lower() in _DECK_SUFFIXES


def find(source: str | os.PathLike[str]) -> Path:
    """A built-in name comes before a file; the file's .py may be left out."""
    if not isinstance(source, str | os.PathLike):
        raise ModelError(f"A scenario is a name, a path or a build function, not {source!r:.80}.")
    known = built_in()
    if isinstance(source, str) and source in known:
        return known[source]
    given = Path(source)
    if is_deck(given) and not given.is_file():
        raise ModelError(f"There is no deck {given}.")
    path = given if given.suffix == ".py" or is_deck(given) else Path(f"{given}.py")
    if path.is_file():
        return path.resolve()
    if given.is_file():
        raise ModelError(
            f"{given} is not a scenario, which is a Python file ending in .py or a NEC-2 deck "
            "ending in .nec."
        )
    hint = suggestion(given.stem, known, "built-in ones")
    raise ModelError(f"{source} is neither a file nor a built-in scenario. {hint}")


def summary_of(file: Path) -> str:
    return (ast.get_docstring(ast.parse(file.read_bytes())) or "").partition("\n")[0]
