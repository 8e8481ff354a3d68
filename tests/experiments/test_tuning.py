import sys
import tomllib

import pytest
from support import ROOT, read_csv, start_python, wait_for

from moead_deap import InputError, experiments, knapsack
from moead_deap.experiments._study import plan
from moead_deap.experiments._tuning import findings, space
from moead_deap.experiments._tuning.search import score
from moead_deap.experiments._tuning.task import read

pytest.importorskip("optuna")

CONFIG = """
runs = 6
evaluations = 800
population = 20
tune = { trials = 22, runs = 1 }
[[problems]]
generate = { items = 70 }
[[problems]]
file = "sack.txt"
[algorithms.A]
cxpb = { min = 0, max = 1 }
neighborhood_size = { min = 3, max = 26 }
schedule = ["steady-state", { name = "mine:Fussy", psi = { min = 0.01, max = 1, log = true } }]
"""
MINE = """
from moead_deap import schedules

class Fussy:
    def __init__(self, psi=0.5):
        self.psi = psi

    def __call__(self, progress):
        if self.psi < 0.03:
            raise ValueError("too small")
        return schedules.GENERATIONAL
"""
SMALL = "generations = 3\n[[problems]]\ngenerate = { items = 70 }\n[algorithms.A]\n"


def write(folder):
    knapsack.write(knapsack.generate(70, 2, 5), folder / "sack.txt")
    (folder / "mine.py").write_text(MINE)
    (folder / "tune.toml").write_text(CONFIG)
    return folder / "tune.toml"


def task_of(text):
    return read(tomllib.loads(text), ROOT)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The config, the folder, the result and the notes of a search that nothing disturbed."""
    config, out, notes = write(tmp_path_factory.mktemp("config")), tmp_path_factory.mktemp("out"), []
    return config, out, experiments.tune(config, out, jobs=1, notify=notes.append), notes


def test_a_search_killed_and_resumed_on_other_jobs_ends_the_same(whole, tmp_path):
    config, out, expected, _ = whole
    process = start_python("-m", "moead_deap", "tune", config, "--out", tmp_path, "--jobs", 1)
    wait_for(lambda: len(list(tmp_path.glob("trials/runs/*/*.npz"))) >= 3)
    process.kill()
    process.communicate(timeout=60)
    resumed = experiments.tune(config, tmp_path, jobs=2, notify=lambda line: None)
    assert 3 <= resumed.reused < expected.computed
    for name in ("trials.csv", "best.toml", "tuning.txt"):
        assert (tmp_path / name).read_bytes() == (out / name).read_bytes()


def test_failed_trials_do_not_end_the_search_and_the_best_one_wins(whole):
    _, out, tuned, notes = whole
    rows = read_csv(out / "trials.csv")
    assert len(rows) == 23
    for row in rows[1:]:
        assert bool(row["schedule.psi"]) == (row["schedule"] == "mine:Fussy")
        invalid, crashes = int(row["neighborhood_size"]) > 20, float(row["schedule.psi"] or 1) < 0.03
        assert bool(row["failure"]) == (invalid or crashes)
    assert any("too small" in note for note in notes)
    assert any("neighborhood_size" in note for note in notes)
    best = max(rows, key=lambda row: float(row["score"] or "-inf"))
    assert 0 < tuned.setting["cxpb"] == float(best["cxpb"])


def test_the_best_config_runs_from_anywhere_on_other_problems_and_seeds(whole, command, tmp_path):
    config, out, tuned, _ = whole
    (tmp_path / "copy.toml").write_bytes(tuned.config.read_bytes())
    study = plan("copy.toml")
    assert [(cell.problem.label, cell.algorithm) for cell in study.cells] == [
        ("sack.txt", "A (tuned)"),
        ("sack.txt", "A (untuned)"),
    ]
    assert {cell.key for cell in study.cells} == {path.name for path in (out / "runs").iterdir()}
    status, _, error = command("experiment", config)
    assert (status, error.count("\n"), "moead-deap tune" in error) == (2, 1, True)


def test_with_one_problem_the_test_has_new_seeds_and_says_what_it_lacks(whole):
    task = task_of(SMALL + "cxpb = [0.5, 1.0]")
    training, test = task.trial({}), plan(task.comparison({}))
    seeds = [{study.seed_of(study.cells[0], run) for run in range(1, 31)} for study in (training, test)]
    assert seeds[0].isdisjoint(seeds[1])
    sample = experiments.load(whole[1])[0]

    def verdict(tuned):
        runs = [
            type(sample)(**vars(sample) | {"algorithm": label, "hypervolume": start + k})
            for label, start in zip(task.labels, (tuned, 100), strict=True)
            for k in range(8)
        ]
        *_, caveat, last = findings.of_test(task, runs)
        assert "no other problems" in caveat
        return last

    assert verdict(200) == "Tuning helped: significantly better on 1 of 1 training problem, worse on 0."
    assert verdict(101) == "Tuning did not help: significantly better on 0 of 1 training problem, worse on 0."
    assert verdict(10) == "Tuning did not help: significantly better on 0 of 1 training problem, worse on 1."


def test_no_problem_outweighs_another_by_its_units():
    assert score({"small": 3.0, "large": 1e12}, {"small": 1.0, "large": 3e12}) == 0
    assert score({"a": 5.0, "b": 0.0}, {"a": 0.0, "b": 0.0}) == 1


def test_the_shipped_config_is_measured_against_the_papers_hybrid():
    task = read(tomllib.loads((ROOT / "configs/tune.toml").read_text(encoding="utf-8")), ROOT / "configs")
    cells = plan(task.comparison({"preset": "moead-hgen"})).cells
    assert [cell.key for cell in cells[::2]] == [cell.key for cell in cells[1::2]]


def test_open_defaults_stay_out_of_the_untuned_setting_and_rivals_keep_their_sweeps():
    task = task_of("mutpb = [0.5, 1.0]\n" + SMALL + "cxpb = { min = 0, max = 1 }\n[algorithms.B]")
    labels = [algorithm.label for algorithm in plan(task.comparison({"mutpb": 0.5})).algorithms]
    assert labels == ["A (tuned)", "A (untuned)", "B (mutpb=0.5)", "B (mutpb=1.0)"]
    assert task.untuned == {}
    assert list(space.examples(space.parse([[3, 2], [2, 1]], ("divisions",)))) == [[[3, 2]], [[2, 1]]]


def test_an_open_default_that_means_nothing_for_a_baseline_passes_it_by():
    task = task_of("neighborhood_size = { min = 5, max = 9 }\n" + SMALL + '[algorithms.B]\nbaseline = "nsga2"')
    assert (task.name, task.rivals) == ("A", {"B": {"baseline": "nsga2"}})


def test_a_users_part_may_still_take_a_table_of_min_and_max(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "old.toml").write_text(SMALL + 'schedule = { name = "mine:Fussy", psi = { min = 0, max = 1 } }')
    assert len(plan(tmp_path / "old.toml").cells) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "nothing to tune"),
        ("cxpb = { min = 0.5 }", "algorithms.A.cxpb: a range needs both"),
        ("cxpb = { min = 1, max = 0 }", "min must be below max"),
        ("cxpb = { min = 0, max = inf }", "finite numbers"),
        ("cxpb = { min = 0, max = 1, log = true }", "min above 0"),
        ("cxpb = { min = 0, max = 1, lgo = true }", "did you mean 'log'"),
        ("cxpb = { low = 0, high = 1 }", "min = 0, max = 1"),
        ("neighborhood_size = { min = 2.5, max = 9 }", "neighborhood_size: must be a valid integer"),
        ('scalarize = { choices = ["pbi", "tchebychef"] }', "scalarize: .*did you mean 'tchebycheff'"),
        ('scalarize = { name = "pbi", thetta = [1, 2] }', "did you mean 'theta'"),
        ("generations = { min = 5, max = 9 }", "a budget cannot be tuned"),
        ('evaluate = ["mine:a", "mine:b"]', "defines the problem"),
        (
            'evaluations = 500\npopulation = [20, 40]\n[[problems]]\nname = "zdt1"\ngenerations = 5',
            "set evaluations instead",
        ),
        ("population = [20, 40]", "set evaluations instead"),
        ("cxpb = [0.5, 1]\n[algorithms.B]\nmutpb = [0.5, 1]", "one at a time"),
        ("cxpb = [0.5, 1]\n[tune]\ntrails = 3", "did you mean 'trials'"),
        ('cxpb = [0.5, 1]\n[[problems]]\ngenerate = { items = 70 }\nlabel = "B"', "both a test problem and a"),
    ],
)
def test_mistakes_are_refused_before_anything_runs(tmp_path, text, message):
    (tmp_path / "tune.toml").write_text(SMALL + text)
    with pytest.raises(InputError, match=message):
        experiments.tune(tmp_path / "tune.toml", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_missing_optuna_is_one_line(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    status, _, error = command("tune", ROOT / "configs/tune.toml")
    assert (status, error) == (2, "error: tuning needs Optuna: install this package with the extra [tune]\n")


def test_the_report_shows_the_trials_and_no_gain_over_a_base_near_zero(tmp_path):
    def shrink(genes, factor=0.99):
        genes[1:] *= factor
        return (genes,)

    config = {"runs": 2, "generations": 4, "population": 8, "tune": {"trials": 3, "runs": 1}}
    config["problems"] = [{"name": "zdt1", "reference_point": [1.1, 3.5]}]
    config["mutate"] = {"name": shrink, "factor": {"min": 0.01, "max": 0.1}}
    tuned = experiments.tune(config, tmp_path, jobs=1, notify=print)
    assert "against" in tuned.findings[3]
    assert "%" not in " ".join(tuned.findings)
    assert [row["Trial"] for row in read_csv(tmp_path / "tables/trials.csv")][3:] == ["untuned"]
    assert tuned.findings[0] in experiments.report(tmp_path).read_text(encoding="utf-8")
