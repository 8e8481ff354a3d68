"""The presets that use the open loop: each as a whole, and each rule beside a worked example or a slow twin."""

import numpy as np
import pytest
from support import at, read_csv, snapshot, undominated, values

from moead_deap import InputError, Memory, State, adaptation, compiled, continuous, eaMOEAD, presets, selection
from moead_deap.scalarizing import modified_tchebycheff
from moead_deap.variation import BANDIT, cxBandit

RULES = {
    "moead-stm": ["select_parents", "select_survivors"],
    "moead-gr": ["select_replaced"],
    "moead-awa": ["adapt", "learn"],
    "moead-frrmab": ["mate", "learn"],
    "moead-pps": ["adapt"],
}
GENERATIONS = 625  # so that moead-awa moves weights twice, at 500 and at 600


def prepared(name):
    toolbox = continuous.benchmark("lircmop5" if name == "moead-pps" else "zdt3", variables=6).toolbox()
    return toolbox, presets.apply(name, toolbox) | {"ngen": GENERATIONS, "seed": 1}


def outcome(toolbox, options, **more):
    population, logbook = eaMOEAD(30, toolbox, **options, **more)
    assert str(logbook.execution) == "compiled"
    return snapshot(population), logbook.weights.tolist(), list(logbook)


@pytest.mark.parametrize("name", RULES)
def test_a_preset_runs_compiled_and_resumes_to_the_unbroken_result(name, tmp_path):
    seen = []

    def pause(progress):
        seen.append(progress.generation)
        return progress.generation % 43 == 42

    for _ in range(GENERATIONS // 43 + 1):
        resumed = outcome(*prepared(name), checkpoint=tmp_path / "run.npz", callback=pause)
    assert seen == list(range(GENERATIONS + 1))  # no generation ran twice
    assert resumed == outcome(*prepared(name))


@pytest.mark.parametrize("name", ["moead-awa", "moead-frrmab", "moead-pps"])
def test_the_same_text_as_a_users_part_gives_the_same_run(name):
    toolbox, options = prepared(name)
    for slot in RULES[name]:
        part = getattr(toolbox, slot)
        toolbox.register(slot, compiled(slot)(part.func.py_func), **part.keywords)
    assert outcome(toolbox, options) == outcome(*prepared(name))


@pytest.mark.parametrize("name", RULES)
def test_a_preset_leaves_nothing_behind_for_the_next(name):
    toolbox, _ = prepared(name)
    presets.apply("moead-de", toolbox)
    assert not any(hasattr(toolbox, slot) for slot in ("adapt", "learn", "select_batch"))


def state_of(points, **options):
    return State([at(*point) for point in points], modified_tchebycheff, **options)


def scores_of(points, weights, reference):
    """Entry [i, k] is the modified Tchebycheff value of point k for subproblem i."""
    return ((points - reference)[None] / np.where(weights > 0, weights, 0.001)[:, None]).max(axis=2)


def test_global_replacement_on_paper():
    state = state_of([(0, 4), (4, 4), (4, 0)], weights=[(0.75, 0.25), (0.5, 0.5), (0.25, 0.75)])  # 16, 8 and 16
    (child,) = state.add([at(1, 3)])  # scores 12, 6 and 4: it beats all, and suits the last best
    assert [selection.selGlobal(state, child, [0], reach=k).tolist() for k in (1, 2, 9)] == [[2], [2, 1], [2, 1, 0]]
    (child,) = state.add([at(3.5, 4.5)])  # scores 18, 9 and 14: it suits the middle best, and beats only the last
    assert [selection.selGlobal(state, child, [2], reach=k).tolist() for k in (1, 3)] == [[], [2]]


@pytest.mark.parametrize("seed", range(10))
def test_stable_matching_is_deferred_acceptance(seed):
    rng = np.random.default_rng(seed)
    points, weights = rng.random((20, 2)) * (1, 3), rng.dirichlet((1, 1), 12)
    state = state_of(points[:12], weights=weights)
    survivors = selection.selStableMatching(state, state.add([at(*point) for point in points[12:]]))

    wishes = np.argsort(scores_of(points, weights, points.min(axis=0))).tolist()
    x, y = ((points - points.min(axis=0)) / np.ptp(points, axis=0)).T
    distances = np.abs(np.outer(x, weights[:, 1]) - np.outer(y, weights[:, 0])) / np.linalg.norm(weights, axis=1)
    while rejected := [
        i
        for i in range(12)
        if any(
            wishes[k][0] == wishes[i][0] and distances[wishes[i][0], k] < distances[wishes[i][0], i] for k in range(12)
        )
    ]:
        for i in rejected:
            wishes[i].pop(0)
    assert survivors.tolist() == [left[0] for left in wishes]


def test_stable_matching_takes_feasible_solutions_first():
    state = State([at(1, 9, violation=0), at(0, 0, violation=1)], modified_tchebycheff)
    children = state.add([at(9, 1, violation=0)])
    assert sorted(selection.selStableMatching(state, children)) == [0, 2]


def sparsity(point, others):
    return np.prod(sorted(((point - other) ** 2).sum() for other in others)[: len(point)])


def least_crowded(points, count):
    left = list(range(len(points)))
    while len(left) > count:
        left.remove(min(left, key=lambda i: sparsity(points[i], [points[k] for k in left if k != i])))
    return left


def offer(state, memory, points):
    for point in points:
        adaptation.keep_elite(state, state.add([at(*point)])[0], 0.0, memory=memory)
    return state.objectives[state.spare[: state.recall(memory).count]]


def test_the_elite_is_not_dominated_and_is_thinned_when_full():
    rng = np.random.default_rng(0)
    points = rng.integers(0, 9, (40, 2)).astype(float)
    assert set(map(tuple, offer(state_of(points[:8]), Memory(count=0, start=0.0), points))) == undominated(points)
    line = rng.dirichlet((1, 1), 16)
    elite = offer(state_of(points[:8]), Memory(count=0, start=0.0), line)
    assert elite.tolist() == line[least_crowded(line, 12)].tolist()
    assert len(offer(state_of(points[:8]), Memory(count=0, start=0.8), line)) == 0


@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_weight_adjustment_beside_a_slow_twin(seed, normalize):
    rng = np.random.default_rng(seed)
    elite = rng.dirichlet((1, 1), 20) ** 2 * (1, 5)
    state, memory = state_of(elite[:12] + 0.01, normalize=normalize), Memory(count=0, start=0.0)
    offer(state, memory, elite)
    weights, reference, scale = state.weights.copy(), state.reference.copy(), state.scale.copy()
    adaptation.adjust_weights(state, start=0.0, share=0.25, memory=memory)

    points = elite[scores_of(elite * scale, weights, reference * scale).argmin(axis=1)]
    staying = least_crowded(points, 9)
    for i in sorted(set(range(12)) - set(staying)):
        points[i] = max(elite, key=lambda point: sparsity(point, points[staying]))
        direction = (points[i] - reference) * scale
        weights[i] = direction / direction.sum()
        staying.append(i)
    assert values(state.population).tolist() == points.tolist()
    assert state.weights == pytest.approx(weights)


def test_weights_move_on_time():
    toolbox, options = prepared("moead-awa")
    history = []
    outcome(toolbox, options, callback=lambda progress: history.append(progress.state.weights.copy()))
    moved = {g: int((history[g] != history[g + 1]).any(axis=1).sum()) for g in range(GENERATIONS)}
    assert {generation: count for generation, count in moved.items() if count} == {500: 1, 600: 1}


@pytest.mark.parametrize(
    ("window", "rewarded", "exploration", "expected"),
    [
        ([0, 0, 1, 1, 2, 2, 3, 3], 0, 5.0, 10 + (1 - 2) / 2),
        ([0, 0, 1, 1, 2, 2, 3, 3], 1, 5.0, 10 + (1 - 2 + 4 - 8) / 2),
        ([0, 0, 1, 1, 2, 2, 3, 3], 2, 5.0, 10 + (1 - 10 + 2 - 4 + 8 - 32) / 2),
        ([0, 0, 1, 1, 2, 2, 3, 3], 3, 5.0, 10 + (1 - 10 + 2 - 4) / 2),
        # The first operator has all rewards and 3 uses, the last 1 use. They tie at an exploration of 1.16.
        ([0, 0, 0, 1, 1, 2, 2, 3], 0, 1.1, 9.5),
        ([0, 0, 0, 1, 1, 2, 2, 3], 0, 1.2, 4.5),
    ],
)
def test_the_bandit_on_paper(window, rewarded, exploration, expected):
    state = state_of([(k, -k) for k in range(16)])
    (child,) = state.add([at(0, 0)])
    for operator in [1, 1, 1, *window]:  # the first three have slid out by the end
        state.recall(BANDIT).made_by[0] = operator
        gain = 9.0 if state.recall(BANDIT).count < 3 else 0.1 * (operator == rewarded)
        adaptation.credit_operator(state, child, gain)
    parents = [at(x, x) for x in (10, 1, 2, 4, 8, 32)]
    (made,) = cxBandit(*parents, state=state, low=-99.0, up=99.0, exploration=exploration)
    assert list(made) == [expected, expected]


def test_the_tolerance_of_push_and_pull_beside_a_slow_twin():
    toolbox, options = prepared("moead-pps")
    fractions, ranges, violations, tolerances = [], [], [], []

    def watch(progress):
        state = progress.state
        fractions.append(state.fraction)
        ranges.append(np.append(state.reference, progress.objectives.max(axis=0)))
        violations.append(state.true_violations[: state.size].copy())
        tolerances.append(state.tolerance)

    outcome(toolbox, options, callback=watch)
    first, epsilon, stages = None, np.inf, set()
    for g in range(GENERATIONS):
        if fractions[g] >= 0.8:
            stage, epsilon = "strict", 0.0
        elif first is None:
            stage = "push"
            if g >= 20 and (abs(ranges[g] - ranges[g - 20]) / abs(ranges[g - 20])).max() <= 0.001:
                first = epsilon = violations[g].max()
        elif (violations[g] == 0).mean() < 0.95:
            stage, epsilon = "decay", 0.9 * epsilon
        else:
            stage, epsilon = "schedule", first * (1 - fractions[g] / 0.8) ** 2
        stages.add(stage)
        assert tolerances[g + 1] == pytest.approx(epsilon, rel=1e-9, abs=0)
    assert stages == {"push", "decay", "schedule", "strict"}


@pytest.mark.parametrize(
    ("name", "slot", "wrong"),
    [
        ("moead-awa", "adapt", {"period": 0}),
        ("moead-awa", "adapt", {"share": 2}),
        ("moead-pps", "adapt", {"end": -1}),
        ("moead-gr", "select_replaced", {"reach": 0}),
        ("moead-frrmab", "mate", {"exploration": -1}),
    ],
)
def test_a_wrong_parameter_is_named(name, slot, wrong):
    toolbox, options = prepared(name)
    toolbox.register(slot, getattr(toolbox, slot).func, **getattr(toolbox, slot).keywords | wrong)
    with pytest.raises(InputError, match=next(iter(wrong))):
        eaMOEAD(30, toolbox, **options)


@pytest.mark.parametrize("name", RULES)
def test_solve_runs_a_preset_on_a_knapsack_or_says_why_not(name, command):
    status, out, err = command("solve", "--algorithm", name, "--generations", 20)
    if name == "moead-frrmab":
        assert (status, len(err.splitlines())) == (2, 1)
        assert "real variables" in err
    else:
        assert status == 0
        assert f"{name}, seed" in out
        assert read_csv("results/front.csv")


def test_list_shows_the_presets_and_every_slot(command):
    out = command("list")[1]
    assert all(f"\n  {name}\n" in out for name in RULES)
    assert "\nadapt: Changes the search before each generation\n" in out
    assert "\nimprove: " in out
