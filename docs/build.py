"""Build the manual and the reference as one site: `python docs/build.py FOLDER`. It needs the extra `docs`.

The pages link to each other as they lie in the repository. So Sphinx gets a copy of that layout, with the README as its
index and a generated page for each public module. Its settings are in conf.py.
"""

import importlib
import inspect
import pkgutil
import re
import shutil
import sys
import tempfile
from pathlib import Path
from types import ModuleType

from sphinx.cmd.build import build_main

import moead_deap
from moead_deap.parts import Part

ROOT = Path(__file__).resolve().parent.parent


def own_names(module: ModuleType) -> list[str]:
    """The public names of a module, without those that the package's own page shows."""
    return [name for name in getattr(module, "__all__", ()) if module is moead_deap or name not in moead_deap.__all__]


def public_modules() -> list[ModuleType]:
    names = [found.name for found in pkgutil.iter_modules(moead_deap.__path__) if not found.name.startswith("_")]
    modules = [moead_deap, *(importlib.import_module(f"moead_deap.{name}") for name in names)]
    return [module for module in modules if own_names(module)]


def reference_page(module: ModuleType) -> str:
    lines = [module.__name__, "=" * len(module.__name__), "", f".. automodule:: {module.__name__}", ""]
    for name in own_names(module):
        thing = getattr(module, name)
        if inspect.isclass(thing):
            lines += [f".. autoclass:: {name}", "   :members:", ""]
        elif isinstance(thing, Part):  # shown as the function that its source has
            setattr(module, name, thing.py_func)
            lines += [f".. autofunction:: {name}", "", f"   A compiled part for `{thing.definition.slot}`.", ""]
        elif callable(thing):
            lines += [f".. autofunction:: {name}", ""]
        else:
            lines += [f".. py:data:: {name}", f"   :value: {thing!r}", ""]
    return "\n".join(lines)


def index_page(modules: list[ModuleType]) -> str:
    """The README, with a section of the sidebar for each of its tables of pages, and one for the reference."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    tables = re.findall(r"^\| (.*) \| For \|\n((?:\|.*\n)+)", readme, re.MULTILINE)
    sections = {caption: re.findall(r"\]\((.*?)\.md\)", rows) for caption, rows in tables}
    sections["Reference"] = [f"{module.__name__.split('.')[-1]} <reference/{module.__name__}>" for module in modules]
    for caption, pages in sections.items():
        readme += "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```", ""])
    return readme


def main(out: str) -> int:
    modules = public_modules()
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder)
        for name in ("docs", "examples", "configs", "moead_deap"):
            shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
        for name in ("CONTRIBUTING.md", "CITATION.cff", "LICENSE"):
            shutil.copy(ROOT / name, source)
        (source / "index.md").write_text(index_page(modules), encoding="utf-8")
        (source / "reference").mkdir()
        for module in modules:
            (source / f"reference/{module.__name__}.rst").write_text(reference_page(module), encoding="utf-8")
        options = [
            "--quiet",
            "--fail-on-warning",
            "--conf-dir",
            str(ROOT / "docs"),
            "--doctree-dir",
            f"{folder}/.trees",
        ]
        status = build_main([*options, folder, out])
    print(Path(out, "index.html"))
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
