"""Every example and every snippet of the docs runs, and prints what the page shows."""

import doctest
import html
import importlib
import pkgutil
import re
import shutil
import tomllib

import pytest
from support import ROOT, python

import moead_deap
from moead_deap.experiments._study import plan
from moead_deap.experiments._tuning.task import read

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
    assert [page.name for page in PAGES[1:] if f"](docs/{page.name}) |" not in readme] == []


def test_the_api_reference_holds_every_public_name(tmp_path):
    python(ROOT / "docs/api.py", tmp_path)
    pages = {path.stem: path.read_text(encoding="utf-8") for path in tmp_path.rglob("*.html")}
    assert [name for name in moead_deap.__all__ if f'id="{name}"' not in pages["moead_deap"]] == []
    for module in (found.name for found in pkgutil.iter_modules(moead_deap.__path__) if found.name[0] != "_"):
        names = {*importlib.import_module(f"moead_deap.{module}").__all__} - {*moead_deap.__all__}
        assert [name for name in names if f'id="{name}"' not in pages[module]] == []
    without_source = re.sub(r"<pre>.*?</pre>", "", pages["variation"], flags=re.DOTALL)
    text = " ".join(html.unescape(re.sub(r"<[^>]*>", "", without_source)).split())
    assert re.search(r'@compiled\("mate"\) def cxUniform\(.{0,150}indpb: float = 0.5.{0,50}Swap each gene', text)
