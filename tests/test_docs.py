"""Every example and every snippet of the docs runs, and prints what the page shows."""

import doctest
import importlib
import inspect
import pkgutil
import re
import shutil
import tomllib

import pytest
from support import ROOT, python

import moead_deap
from moead_deap.experiments._study import plan
from moead_deap.experiments._tuning.task import read

PACKAGE = ROOT / "moead_deap"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.name)
def test_example(script, tmp_path):
    assert python("-W", "error::UserWarning", script, cwd=tmp_path).strip()


def check_page(page, folder, **environment):
    for name in ("examples", "instances"):
        shutil.copytree(ROOT / name, folder / name)
    (folder / "page.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    printed = python("-W", "error::UserWarning", "page.py", cwd=folder, **environment)
    shown = "".join(blocks(page, "output")) or "..."  # as in a doctest, dots stand for anything
    assert printed.strip()
    assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda path: path.name)
def test_a_pages_python_runs_top_to_bottom(page, tmp_path):
    check_page(page, tmp_path)


def test_parts_can_be_debugged_without_compiling(tmp_path):
    check_page(ROOT / "docs/memory.md", tmp_path, NUMBA_DISABLE_JIT=1)


def test_configs_in_the_docs_are_valid(monkeypatch):
    monkeypatch.chdir(ROOT / "configs")
    configs = [tomllib.loads(block) for page in PAGES for block in blocks(page, "toml")]
    configs = [config for config in configs if "maximize" not in config]  # a saved command is no study
    studies = [read(config, ROOT / "configs") if "tune" in config else plan(config) for config in configs]
    assert studies


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), (name, anchor)


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"]({page.relative_to(ROOT).as_posix()}) |" not in readme] == []


def test_the_files_that_contributors_are_sent_to_exist():
    names = re.findall(r"`([\w/]+\.py|\w+/[\w/]*)`", (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8"))
    assert [name for name in names if not (ROOT / name).exists() and not any(PACKAGE.rglob(name.rstrip("/")))] == []


def public_objects():
    names = [f"moead_deap.{found.name}" for found in pkgutil.iter_modules([str(PACKAGE)]) if found.name[0] != "_"]
    modules = [moead_deap, *(importlib.import_module(name) for name in names if name != "moead_deap.steps")]
    return [(module.__name__, name, getattr(module, name)) for module in modules for name in module.__all__]


def undocumented_parameters(thing):
    """Those that the docstring's `Args` leaves out. Several may share a line, and a record may list `Attributes`."""
    function = getattr(thing, "py_func", thing)
    sections = re.findall(r"^(?:Args|Attributes):\n((?: .*\n?)+)", inspect.getdoc(function) or "", re.MULTILINE)
    named = re.findall(r"\w+", " ".join(re.findall(r"^ {4}(\S[^:\n]*):", "".join(sections), re.MULTILINE)))
    return [name for name in inspect.signature(function).parameters if name not in named]


def test_every_public_callable_documents_its_parameters():
    missing = {
        f"{module}.{name}": undocumented_parameters(thing)
        for module, name, thing in public_objects()
        if callable(thing) and not (inspect.isclass(thing) and issubclass(thing, Exception | dict))
    }
    assert {name: parameters for name, parameters in missing.items() if parameters} == {}


def test_the_site_builds_without_warnings_and_holds_every_public_name(tmp_path):
    python(ROOT / "docs/build.py", tmp_path)
    pages = {path.stem: path.read_text(encoding="utf-8") for path in tmp_path.glob("reference/*.html")}
    shown = {name for module, name, _ in public_objects() if f'id="{module}.{name}"' in pages.get(module, "")}
    assert {name for _, name, _ in public_objects()} - shown == set()
    text = " ".join(re.sub(r"<[^>]*>", "", pages["moead_deap.variation"]).split())
    assert re.search(r"cxUniform\(first, second, rng, indpb=0.5\).{0,9}Swap each gene.*?compiled part for mate", text)
    index = (tmp_path / "searchindex.js").read_text(encoding="utf-8")
    assert "cxUniform" in index
    assert "docs/tutorial" in index
