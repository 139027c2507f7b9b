"""A script that builds a Simulation from parameters, and may judge its result."""

import hashlib
import importlib
import inspect
import linecache
import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from fdtd.errors import ModelError
from fdtd.studies import catalog
from fdtd.studies.parameters import Parameter, ParameterValue, parameters_of, suggestion

if TYPE_CHECKING:
    from fdtd.postproc.comparison import Comparison
    from fdtd.postproc.result import Result
    from fdtd.simulation import Simulation

Source = str | os.PathLike[str] | Callable[..., "Simulation"]
ScriptAnswer = Any  # whatever a function in a user's script returns


class Scenario:
    """What `fdtd.scenario` returns. docs/command-line.md says how to write one.

    Attributes:
        name: the built-in name, the file's stem or the function's name.
        description: the docstring, or a deck's comments.
        summary: its first line.
        path: of the script or the deck; None for a function.
    """

    def __init__(self, source: Source) -> None:
        self.path: Path | None = None
        self._source: Source = source
        if catalog.is_deck(source):
            self._load_deck(catalog.find(source))
            return
        if callable(source):
            self.name: str = getattr(source, "__name__", "build")
            functions, text = {"build": source}, inspect.getdoc(source)
            self._code = source_text(source)
        else:
            self.path = catalog.find(source)
            self.name, self._code = self.path.stem, _read(self.path).decode(errors="replace")
            if source in catalog.built_in():
                self._source, module = source, importlib.import_module(f"fdtd.scenarios.{source}")
            else:
                self._source, module = self.path, _execute(self.path)
            functions, text = vars(module), inspect.getdoc(module)
        if not callable(functions.get("build")):
            raise ModelError(
                f"{self.path} has no function build(). A scenario defines one that returns an "
                "fdtd.Simulation; `fdtd new NAME` starts such a script."
            )
        self.description = text or ""
        self.summary = self.description.partition("\n")[0]
        self._functions: Mapping[str, Callable[..., ScriptAnswer]] = functions
        self._parameters = parameters_of(functions["build"], self.name)

    def _load_deck(self, path: Path) -> None:
        from fdtd.studies.decks import Deck

        deck = Deck(path)
        self.path = self._source = path
        self.name, self._code, self._parameters = path.stem, deck.text, deck.parameters
        self.description, self.summary = deck.description, deck.description.partition("\n")[0]
        self._functions = {"build": deck.build, "outputs": deck.outputs}

    def __repr__(self) -> str:
        return f"<Scenario {self.name}({', '.join(self._parameters)})>"

    def __reduce__(self) -> tuple[type["Scenario"], tuple[Source]]:
        return Scenario, (self._source,)

    @property
    def parameters(self) -> dict[str, ParameterValue]:
        """Their names and defaults."""
        return {name: parameter.default for name, parameter in self._parameters.items()}

    def build(self, /, **parameters: object) -> "Simulation":
        """The model, with the defaults for the parameters that are not given."""
        from fdtd.simulation import Simulation

        simulation = self._functions["build"](**with_defaults(self, parameters))
        if not isinstance(simulation, Simulation):
            raise ModelError(
                f"{self.name}: build() must return an fdtd.Simulation, not {simulation!r:.80}."
            )
        return simulation

    def compare(self, result: "Result", /, **parameters: object) -> list["Comparison"]:
        """The result against its references; nothing, if the script has no `compare`."""
        return list(self._call("compare", result, parameters))

    def outputs(self, result: "Result", /, **parameters: object) -> dict[str, ScriptAnswer]:
        """The figures that studies follow; nothing, if the script has no `outputs`."""
        return dict(self._call("outputs", result, parameters))

    def _call(self, name: str, result: "Result", given: Mapping[str, object]) -> ScriptAnswer:
        """The script's function of that name, with the parameters that it asks for; or nothing."""
        from fdtd.machine.blas import single_threaded_blas

        values = with_defaults(self, given)
        if not defines(self, name):
            return ()
        function = self._functions[name]
        taken = inspect.signature(function).parameters
        if not any(each.kind is each.VAR_KEYWORD for each in taken.values()):
            values = {key: value for key, value in values.items() if key in taken}
        with single_threaded_blas():  # on a busy machine, a reference's small solves would crawl
            answer = function(result, **values)
        if answer is None:
            raise ModelError(f"{self.name}: {name}() returned nothing. Add a return statement.")
        return answer


def scenario(source: Source | Scenario) -> Scenario:
    """Load a scenario from a built-in name, the path of a script or NEC-2 deck, or a function."""
    return source if isinstance(source, Scenario) else Scenario(source)


def parameter_of(script: Scenario, name: str) -> Parameter:
    if name not in script._parameters:
        hint = suggestion(name, script._parameters, "parameters")
        raise ModelError(f"{script.name} has no parameter {name!r}. {hint}")
    return script._parameters[name]


def with_defaults(script: Scenario, given: Mapping[str, object]) -> dict[str, ParameterValue]:
    """All its parameters. A name that it does not have is refused."""
    return script.parameters | {parameter_of(script, name).name: given[name] for name in given}


def defines(script: Scenario, function: str) -> bool:
    return callable(script._functions.get(function))


def code_of(script: Scenario) -> str:
    """Its text, as it was when loaded."""
    return script._code


def source_text(function: Callable[..., object] | None) -> str:
    try:
        return "" if function is None else inspect.getsource(function)
    except (OSError, TypeError):  # typed at a prompt, or not a plain function
        return ""


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise ModelError(f"Cannot read {path}: {error.strerror}.") from error


def _execute(path: Path) -> ModuleType:
    """From the text itself: cached bytecode can miss an edit made within the same second."""
    module = ModuleType(catalog.SCRIPT_MODULE_PREFIX + hashlib.sha256(bytes(path)).hexdigest()[:12])
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:  # last, so that its neighbours shadow no library
        sys.path.append(str(path.parent))
    linecache.cache.pop(str(path), None)
    exec(compile(_read(path), path, "exec"), vars(module))
    return module
