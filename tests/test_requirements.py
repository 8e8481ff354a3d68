"""setup.cfg declares what the package imports, and nothing else."""

import ast
import configparser
import re
import sys

from support import ROOT

MODULE_OF = {"pillow": "PIL"}
FEATURES = ("dask", "pymoo", "tune")


def declared(*extras):
    """The modules that the named extras install, or with none, that the package itself does."""
    config = configparser.ConfigParser()
    config.read(ROOT / "setup.cfg", encoding="utf-8")
    lists = [config["options.extras_require"][extra] for extra in extras] or [config["options"]["install_requires"]]
    names = re.findall(r"^[\w-]+", "\n".join(lists), re.MULTILINE)
    return {MODULE_OF.get(name, name.replace("-", "_")) for name in names}


def modules_named_by(node):
    match node:
        case ast.Import(names=aliases):
            return [alias.name for alias in aliases]
        case ast.ImportFrom(module=name, level=0):
            return [name]
        case ast.Call(func=ast.Attribute(attr="find_spec" | "import_module"), args=[ast.Constant(value=name)]):
            return [name]
    return []


def imported():
    trees = (ast.parse(path.read_bytes()) for path in (ROOT / "moead_deap").rglob("*.py"))
    names = {name.partition(".")[0] for tree in trees for node in ast.walk(tree) for name in modules_named_by(node)}
    return names - sys.stdlib_module_names - {"moead_deap"}


def test_the_requirements_are_the_imports():
    assert declared() | declared(*FEATURES) == imported()
