"""An underscore means private: a name to its module, and a module to the package that directly contains it."""

import ast
import importlib.util

import pytest
from support import ROOT

# Public in spite of their spelling: those of a named tuple, and `os._exit`.
PUBLIC = {"_asdict", "_fields", "_replace", "_make", "_exit"}


def is_private(name):
    return name.startswith("_") and not name.startswith("__") and name not in PUBLIC


def trespasses(path):
    """The private attributes that a module uses without defining them, and the private names that it imports."""
    nodes = list(ast.walk(ast.parse(path.read_bytes())))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    others = [node for node in attributes if ast.unparse(node.value) not in ("self", "cls", "super()")]
    own = {node.attr for node in attributes if node not in others}
    own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    own |= {node.arg for node in nodes if isinstance(node, ast.keyword)}
    yield from (node.attr for node in others if is_private(node.attr) and node.attr not in own)
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.level:
            source = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            names = [alias.name for alias in node.names if is_private(alias.name)]
            yield from (name for name in names if not (source / name).is_dir() and not (source / f"{name}.py").exists())


def test_no_module_reaches_into_anothers_private_names():
    paths = sorted((ROOT / "moead_deap").rglob("*.py"))
    found = {(path.relative_to(ROOT).as_posix(), name) for path in paths for name in trespasses(path)}
    numbas = {
        ("moead_deap/_native/jit.py", name)
        for name in ("_can_compile", "_cache", "_load_overload", "_reduce", "_rebuild")
    }
    assert found - numbas - {("moead_deap/_native/lowering.py", "_getvalue")} == set()


def test_a_trespass_is_found(tmp_path):
    (tmp_path / "a.py").write_text("from .b import _helper\nstate._block = self._own, other._own", "utf-8")
    assert sorted(trespasses(tmp_path / "a.py")) == ["_block", "_helper"]


def private_imports(source, package):
    """The underscore modules that source code in `package` imports from outside the package that contains them."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = ""
            if isinstance(node, ast.ImportFrom):
                start = importlib.util.resolve_name("." * node.level + (node.module or ""), package) + "."
            for parts in ((start + alias.name).split(".") for alias in node.names):
                for depth, part in enumerate(parts):
                    if parts[0] == "moead_deap" and is_private(part) and package.split(".")[:depth] != parts[:depth]:
                        yield ".".join(parts[: depth + 1])


def test_no_package_imports_anothers_underscore_modules():
    paths = [path.relative_to(ROOT) for path in (ROOT / "moead_deap").rglob("*.py")]
    found = {
        (path.as_posix(), module)
        for path in paths
        for module in private_imports((ROOT / path).read_bytes(), ".".join(path.parent.parts))
    }
    assert found == set()


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("from ...b._c import name", ["moead_deap.b._c"]),
        ("from ...b import _c, d", ["moead_deap.b._c"]),
        ("def f():\n    from moead_deap.b._c.d import name", ["moead_deap.b._c"]),
        ("import moead_deap.b._c as c", ["moead_deap.b._c"]),
        ("from .deeper import _c", ["moead_deap.a.inner.deeper._c"]),
        ("from ..._io._c import name", ["moead_deap._io._c"]),
        ("from . import _c; from .._c import name; from ..._io.files import name; import numpy._core", []),
    ],
)
def test_an_import_of_anothers_underscore_module_is_found(source, found):
    assert list(private_imports(source, "moead_deap.a.inner")) == found
