"""A run says what it does, and each choice changes it or is said to have no effect."""

import dataclasses
import inspect
import itertools
import pickle
import warnings

import numpy as np
import pytest
from deap import tools
from support import MODES, run, snapshot

from moead_deap import (
    Archive,
    InputError,
    ToolboxWarning,
    adaptation,
    constraints,
    continuous,
    eaMOEAD,
    knapsack,
    presets,
    scalarizing,
    schedules,
    selection,
    settings_of,
    variation,
    weights,
)
from moead_deap.algorithms.options import Options


def zdt1():
    return continuous.benchmark("zdt1", variables=6).toolbox()


def test_the_settings_name_every_part_and_who_chose_it():
    toolbox = zdt1()
    toolbox.register("select_parents", selection.selMates, delta=0.5)
    settings = settings_of(24, toolbox, ngen=3, schedule=schedules.TwoStage(0.5))
    assert settings["select_parents"] == "selMates(delta=0.5, include_own=False)"
    assert settings["mate"] == "cxSimulatedBinary(low=[0.0] * 6, up=[1.0] * 6, eta=20.0, indpb=0.5)"
    assert (settings["schedule"], settings["neighborhood_size"]) == ("TwoStage(psi=0.5)", "20")
    assert {"select_survivors", "normalize", "neighborhood_size"} <= settings.defaults
    assert settings.defaults.isdisjoint({"select_parents", "schedule", "ngen", "mate"})
    assert "select_survivors   selScalarUnique  (default)" in str(settings).splitlines()
    logbook = pickle.loads(pickle.dumps(eaMOEAD(24, toolbox, ngen=3, schedule=schedules.TwoStage(0.5))[1]))
    assert str(logbook.settings) == str(settings)


def outcome(toolbox, **options):
    """All that a run shows, and its warnings."""
    with warnings.catch_warnings(record=True, action="always") as told:
        population, logbook = eaMOEAD(24, toolbox, **{"ngen": 12, "seed": 1} | options)
    return (snapshot(population), str(logbook)), " ".join(str(warning.message) for warning in told)


def statistics():
    stats = tools.Statistics(len)
    stats.register("most", max)
    return stats


OPTIONS = {
    "ngen": 5,
    "max_evaluations": 50,
    "max_seconds": 1e-9,
    "callback": lambda progress: True,
    "schedule": schedules.Alternating(),
    "weights": weights.random_uniform(24, 2),
    "neighborhood_size": 3,
    "normalize": None,  # the opposite of what the run would have
    "cxpb": 0.5,
    "mutpb": 0.5,
    "reevaluate": True,
    "seed": 2,
    "on_invalid": "reject",
    "stats": statistics(),
    "checkpoint_seconds": 1,
    "checkpoint_checks": 1,
    "start": [[0.5] + [0.0] * 5],
}
OUTSIDE_THE_RUN = {"halloffame", "verbose", "checkpoint"}  # which `test_options_that_leave_something_behind` has
OUTSIDE_THE_RUN |= {
    "workers",
    "executor",
    "evaluation_seconds",
    "history",
    "patience",
    "progress",
}  # which `tests/costly` has


def test_no_option_is_left_out():
    assert {field.name for field in dataclasses.fields(Options)} == OPTIONS.keys() | OUTSIDE_THE_RUN


@pytest.mark.parametrize("preset", [None, "default", "moead", "moead-gen", "moead-hgen", "moead-stm"])
@pytest.mark.parametrize("name", OPTIONS)
def test_an_option_changes_the_run_or_the_user_is_told(name, preset):
    toolbox = zdt1()
    options = presets.apply(preset, toolbox) if preset else {}
    value = settings_of(24, toolbox, **options)[name] == "False" if name == "normalize" else OPTIONS[name]
    usual, said = outcome(toolbox, **options)
    assert "no effect" not in said
    changed, said = outcome(toolbox, **options | {name: value})
    assert (changed != usual) != (f"{name} has no effect" in said) or f"{name} have no lasting effect" in said


def test_options_that_leave_something_behind(tmp_path, capsys):
    run(zdt1(), halloffame=(archive := Archive()), verbose=True, checkpoint=tmp_path / "run.npz")
    assert len(archive)
    assert capsys.readouterr().out.startswith("gen")
    assert (tmp_path / "run.npz").exists()


def test_two_neighborhood_sizes_give_two_runs():
    assert run(zdt1(), neighborhood_size=3) != run(zdt1(), neighborhood_size=24)


PARTS = [
    getattr(module, name)
    for module in (scalarizing, selection, variation, adaptation, constraints)
    for name in module.__all__
]
OTHER_VALUES = {
    "zero_weight": 0.9,
    "include_own": True,
    "max_replacements": 1,
    "reach": 1,
    "nearest": 1,
    "tournament": 1,
}
OTHER_VALUES |= {"period": 3, "threshold": 0.0, "start": 0.2, "share": 0.7, "feasible": 0.0, "exploration": 0.0}
PRESET_OF = {"selByMerit": "default", "cxBandit": "moead-frrmab", "adjust_weights": "moead-awa"}
PRESET_OF |= {"push_and_pull": "moead-pps", "selFromBoth": "default"}
NEEDED = {
    "selUtility": {"period": 2},
    "adjust_weights": {"period": 2},
}
NEEDED["push_and_pull"] = {"threshold": 1e9, "feasible": 0.5}
PARAMETERS = [
    pytest.param(part, name, id=f"{part.__name__}-{name}")
    for part in PARTS
    for name, parameter in inspect.signature(part).parameters.items()
    if parameter.default is not parameter.empty and name not in ("memory", "merit", "second")
]


@pytest.mark.parametrize(("part", "name"), PARAMETERS)
def test_a_parameter_changes_the_run_or_the_user_is_told(part, name):
    slot, needed = part.definition.slot, NEEDED.get(part.__name__, {})
    needed = needed | ({"low": 0, "up": 1} if "low" in inspect.signature(part).parameters else {})
    for schedule in MODES:
        runs = []
        for keywords in ({}, {name: OTHER_VALUES.get(name, 0.3)}):
            toolbox = knapsack.make_toolbox(knapsack.generate(70)) if part is variation.mutFlipBit else zdt1()
            options = presets.apply(PRESET_OF.get(part.__name__, "moead"), toolbox) | {"schedule": schedule}
            if part in (adaptation.push_and_pull, constraints.selFromBoth):
                toolbox.register("violation", lambda x: 0.6 - x[0] * x[1] - 0.5 * x[0])
            toolbox.register(slot, part, **needed | keywords)
            runs.append(outcome(toolbox, ngen=80, **options))
        assert (runs[0][0] != runs[1][0]) != ("has no effect" in runs[1][1]), schedule


@pytest.mark.parametrize(
    ("slot", "part", "message"),
    [
        ("select_replaced", selection.selGlobal, "select_replaced has no effect: it is used in steady state only"),
        ("select_subproblems", lambda state: [0], "select_subproblems has no effect"),
        ("scalarize", scalarizing.pbi, "scalarize has no effect, since selSpread"),
        ("learn", adaptation.keep_elite, "keep_elite has no effect of its own without adjust_weights"),
        ("adapt", adaptation.push_and_pull, "push_and_pull had no effect"),
    ],
)
def test_a_part_that_cannot_act_is_named(slot, part, message):
    toolbox = zdt1()
    options = presets.apply("default", toolbox)
    toolbox.register(slot, part)
    with pytest.warns(ToolboxWarning, match=message) as told:
        run(toolbox, **options)
    assert [warning.filename.endswith("support.py") for warning in told] == [True]


def test_a_schedule_without_a_budget_to_follow_is_named():
    with pytest.warns(ToolboxWarning, match="never left its start"):
        run(zdt1(), ngen=None, schedule=schedules.TwoStage(), callback=lambda progress: progress.generation == 9)


def test_a_callback_that_stops_the_run_by_accident_is_named():
    with pytest.warns(ToolboxWarning, match="the callback returned 2, which ended the run at generation 0"):
        run(zdt1(), callback=lambda progress: 2)
    assert eaMOEAD(24, zdt1(), ngen=9, callback=lambda progress: np.True_)[1].stopped == "callback"


@pytest.mark.parametrize("make", [zdt1, lambda: knapsack.make_toolbox(knapsack.generate(70))], ids=["real", "bits"])
def test_a_preset_takes_back_the_one_before(make):
    def after(*names):
        toolbox = make()
        for name in names:
            try:
                options = presets.apply(name, toolbox)
            except InputError:
                options = None
        return options and dict(settings_of(24, toolbox, **options))

    for first, second in itertools.product(presets.NAMES, repeat=2):
        assert after(first, second) == after(second), (first, second)


def test_a_preset_leaves_what_the_user_registered_since():
    toolbox = zdt1()
    presets.apply("moead-de", toolbox)
    toolbox.register("mate", variation.cxUniform)
    presets.apply("moead", toolbox)
    assert toolbox.mate.func is variation.cxUniform
