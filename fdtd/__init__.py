"""A full-wave FDTD simulator for antennas. `fdtd.conventions` states the units and signs."""

import gc as _gc
import importlib as _importlib
import os as _os
import types as _types
import typing as _typing

from fdtd._version import __version__ as __version__

# In a checkout, sources/, boundaries/, postproc/ and scenarios/ stand beside this folder. This
# finds them there even where the links to them were lost, and keeps links out of tracebacks.
_package = _os.path.dirname(_os.path.realpath(__file__))
_root = _os.path.dirname(_package)
if _os.path.isfile(_os.path.join(_root, "postproc", "analytic", "__init__.py")):
    __path__[:] = [_root, _package]

if _typing.TYPE_CHECKING:
    from fdtd import boundaries as boundaries
    from fdtd import ducts as ducts
    from fdtd import materials as materials
    from fdtd import postproc as postproc
    from fdtd import scenarios as scenarios
    from fdtd import sources as sources
    from fdtd._api import *  # noqa: F403


def _api_module() -> _types.ModuleType:
    """Importing makes many objects and no garbage, so the collector only slows it."""
    collecting = _gc.isenabled()
    _gc.disable()
    try:
        return _importlib.import_module("fdtd._api")
    finally:
        if collecting:
            _gc.enable()


def _load(name: str) -> object:
    """The rest is imported on first use, so that `fdtd --help` need not wait for NumPy."""
    if name in ("ducts", "materials", "postproc", "scenarios", "sources", "boundaries"):
        return _importlib.import_module(f"fdtd.{name}")
    if name == "__all__" or not name.startswith("_"):
        api = _api_module()
        if name == "__all__" or name in api.__all__:
            return getattr(api, name)
    raise AttributeError(f"module 'fdtd' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(_api_module().__all__)


if not _typing.TYPE_CHECKING:  # a checker would take any misspelt name for one that this gives
    __getattr__ = _load
