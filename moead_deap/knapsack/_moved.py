"""Old import paths. Each gives the module that took its place, which is loaded only then."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "files.formats": ".formats",
    "files.tables": "..portfolio.tables",
    "local_search": ".solver.local_search",
    "operators": ".parts",
    "relaxation": ".solver.relaxation",
    "tables": "..portfolio.tables",
}
_PREFIX = f"{__package__}."
_FILES = f"{_PREFIX}files"  # a package that only holds two of the old paths


class Forwarder(MetaPathFinder, Loader):
    """An entry of `sys.meta_path`, since an `import` statement never asks a package's `__getattr__`."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name == _FILES or (name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MOVED):
            return ModuleSpec(name, self, is_package=name == _FILES)
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        if name == _FILES:
            importlib.import_module(f"{name}.formats")
            importlib.import_module(f"{name}.tables")
        else:  # an import returns whatever `sys.modules` holds afterward
            sys.modules[name] = importlib.import_module(MOVED[name.removeprefix(_PREFIX)], __package__)
