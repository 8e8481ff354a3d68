import csv
import html
import io
import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import read_csv

from moead_deap import analysis, experiments
from moead_deap._io.text import csv_lines, for_latex
from moead_deap.experiments._report import volumes

HOSTILE, FORMULA = "<b>&_%$/..", "=1+1 $Ψ^é|\\ 日\0\uffff\U0010fffd" + "long " * 900
STUDY = {
    "title": "</title><script>alert(1)</script>",
    "runs": 6,
    "generations": 40,
    "population": 20,
    "problems": [{"generate": {"items": 70}, "label": "../" + HOSTILE}, {"name": "zdt1"}],
    "algorithms": {
        HOSTILE: {},
        FORMULA: {"generations": 1},
        "_swept": {"generations": 5, "schedule": {"name": "two-stage", "psi": [0, 1]}},
    },
}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report") / "out"
    experiments.run(STUDY, folder, jobs=1, notify=print)
    return folder


def test_runs_csv_follows_from_the_stored_solutions(out):
    rows, runs = read_csv(out / "runs.csv"), experiments.load(out)
    assert list(rows[0])[:7] == ["problem", "algorithm", "run", "seed", "evaluations", "seconds", "hv_n"]
    assert [float(row["hv_n"]) for row in rows[:24]] == analysis.hv_n(
        [run.objectives for run in runs[:24]], maximize=True
    )
    assert [bool(row["igd_plus"]) for row in rows] == [False] * 24 + [True] * 24
    assert len({row["seed"] for row in rows}) == 12


def test_the_clear_winner_is_marked_in_both_directions(out):
    for table in ("hv", "igd_plus"):
        row = list(read_csv(out / "tables" / f"{table}.csv")[-1 if table == "igd_plus" else 0].values())
        assert [cell[-1] for cell in row[1:]] == ["+", "−", "−", "−"]


def test_each_p_value_says_how_it_was_found(out):
    assert {row["p is"] for name in ("tests", "friedman") for row in read_csv(out / f"tables/{name}.csv")} == {"exact"}


def test_names_stay_text(out):
    page = (out / "report.html").read_text(encoding="utf-8")
    assert html.escape(HOSTILE) in page
    assert "<b>" not in page
    assert "<script" not in page
    assert {"\0", "\uffff"}.isdisjoint(page)
    assert [row["algorithm"] for row in read_csv(out / "runs.csv")[:7:6]] == [HOSTILE, "'" + FORMULA.replace("\0", " ")]
    assert r"&lt;b&gt;&amp;\_%\$/.." in (out / "tables/hv_n.md").read_text(encoding="utf-8")
    assert for_latex(HOSTILE) == r"\textless{}b\textgreater{}\&\_\%\$/.."
    assert list(out.parent.iterdir()) == [out]
    kinds = {path.stem.split("-")[-1] for path in (out / "figures").glob("*.pdf")}
    assert kinds == {"boxes", "convergence", "seconds", "fronts", "attainment", "hv", "n"}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_compiles_alone_and_inside_a_paper(out, tmp_path):
    tables = [shutil.copy(path, tmp_path) for path in (out / "tables").glob("*.tex")]
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\begin{document}\input{hv_n}\input{tests}\end{document}"
    )
    for path in (*tables, "paper.tex"):
        done = subprocess.run(["pdflatex", "-halt-on-error", path], cwd=tmp_path, input=b"", capture_output=True)
        assert b"Output written" in done.stdout, done.stdout[-800:]


BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@pytest.mark.skipif(not BROWSER, reason="no Chromium is installed")
def test_the_page_stands_alone_in_a_browser(out, tmp_path):
    probe = """<script>onload = () => document.title = [...document.images].filter(image => image.naturalWidth).length
        + ' pictures, ' + document.querySelectorAll('b').length + ' bold, '
        + document.querySelector('.prose th').textContent
        </script>"""
    (tmp_path / "page.html").write_bytes((out / "report.html").read_bytes() + probe.encode())
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    page = subprocess.check_output([BROWSER, *flags, (tmp_path / "page.html").as_uri()], timeout=120).decode()
    assert f"<title>14 pictures, 0 bold, ../{html.escape(HOSTILE)}</title>" in page


def test_reporting_again_gives_the_same_and_spares_the_users_files(out, tmp_path, command):
    copy = shutil.copytree(out, tmp_path / "copy")
    (copy / "runs.csv").unlink()
    (copy / "figures/mine.pdf").touch()
    assert command("report", copy)[0] == 0
    assert (copy / "runs.csv").read_bytes() == (out / "runs.csv").read_bytes()
    experiments.run(STUDY | {"problems": [{"name": "zdt1"}], "algorithms": {"a": {}}}, copy)
    assert sorted(path.name[:7] for path in copy.glob("figures/*.pdf")) == ["01-zdt1"] * 5 + ["mine.pd"]


@given(st.lists(st.lists(st.text('a ,;"\r\n', max_size=4), min_size=2, max_size=3), max_size=3))
def test_any_text_comes_back_from_our_csv(rows):
    assert list(csv.reader(io.StringIO(csv_lines(rows), newline=""))) == rows


def test_hv_n_is_computed_again_only_for_sets_that_changed(tmp_path):
    class Counting(ThreadPoolExecutor):
        jobs = 0

        def submit(self, *arguments):
            self.jobs += 1
            return super().submit(*arguments)

    sets = list(np.random.default_rng(0).random((3, 20, 5)))
    for expected_jobs in (3, 0, 1, 3):
        with Counting() as executor:
            shares = volumes.box_shares(sets, tmp_path, executor)
        assert shares == [analysis.hypervolume(points, np.ones(5)) for points in sets]
        assert executor.jobs == expected_jobs
        if expected_jobs == 0:
            sets[1] = sets[1] / 2
        if expected_jobs == 1:
            (tmp_path / ".hv_n.npz").write_bytes(b"damaged")
