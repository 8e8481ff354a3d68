"""Each claimed proof beside an exact method that shares no code with the solver."""

import moocore
import numpy as np
import pytest
from support import DATA, interrupted, needs_data, snapshot

from moead_deap import Archive, eaMOEAD, knapsack
from moead_deap.knapsack import Instance, Rule, formats
from moead_deap.knapsack.solver._corners import corners_of


def search(instance, generations=400, jobs=1, size=None, until=lambda part: part.idle, **options):
    toolbox, archive = knapsack.make_toolbox(instance), Archive(size)
    part = knapsack.ParetoSearch(instance, archive, jobs=jobs)
    toolbox.register("improve", part)
    options = {"seed": 1, "callback": lambda _: until(part)} | options
    eaMOEAD(20, toolbox, ngen=generations, halloffame=archive, **options)
    return part, archive


def as_set(points):
    return set(map(tuple, np.asarray(points).tolist()))


def all_sums(row):
    """For every choice of items, in whole numbers."""
    sums = np.zeros(1, dtype=np.int64)
    for amount in row:
        sums = np.concatenate([sums, sums + amount])
    return sums


def by_trying_all(gains, rows, limits):
    feasible = np.all([all_sums(row) <= limit for row, limit in zip(rows, limits, strict=True)], axis=0)
    points = np.column_stack([all_sums(row)[feasible] for row in gains])
    if len(gains) == 1:
        return {(int(points.max()),)}
    return as_set(points[moocore.is_nondominated(points, maximise=True)])


def by_dynamic_programming(gains, weights, capacity):
    """Nemhauser and Ullmann's lists, with the room that is left as one more objective."""
    states = np.array([[0] * len(gains) + [capacity]])
    for item in sorted(np.vstack([gains, -weights]).T.tolist(), key=lambda item: -item[-1]):
        states = np.vstack([states, states + item])
        states = states[(states[:, -1] >= 0) | (item[-1] > 0)]
        states = states[moocore.is_nondominated(states, maximise=True)]
    return as_set(states[moocore.is_nondominated(states[:, :-1], maximise=True), :-1])


# By name: the numbers' range, what is added to each so that they differ only in their last digits, and their decimals.
KINDS = {
    "ties": (4, 0, 0),
    "plain": (300, 0, 1),
    "decimals": (10**10, 0, 9),
    "large": (10**13, 0, 0),
    "close": (5, 10**12, 0),
    "close decimals": (5, 10**11, 11),
}


def numbers(rng, kind, shape):
    """With zeros and negative amounts."""
    top, offset, _ = KINDS[kind]
    return (rng.integers(1, top, shape) + offset * rng.integers(1, 4, shape)) * rng.choice([1] * 8 + [0, -1], shape)


def written(whole, kind):
    return np.vectorize(lambda x: float(f"{x}e-{KINDS[kind][2]}"))(whole)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", KINDS)
def test_a_proof_with_rules_equals_trying_every_choice(kind, seed):
    rng, items, objectives = np.random.default_rng([seed, len(kind)]), 21, 1 + (seed + len(kind)) % 4
    profits, weights, jobs = (numbers(rng, kind, (rows, items)) for rows in (objectives, 2, 1))
    if seed == 3:  # the hard kind, whose profits follow their weights
        profits[0] = weights[0] + 1
    known = rng.random(items) < 0.45  # it uses each limit exactly, so the last digit decides
    capacities, least, count = weights @ known, int(jobs[0] @ known), int(known.sum())
    needs = np.eye(items, dtype=np.int64)[np.argmin(known)] - np.eye(items, dtype=np.int64)[7]
    rules = [
        Rule("jobs", written(jobs[0], kind), at_least=float(written(least, kind))),
        Rule("count", [1] * items, at_least=count - seed, at_most=count + seed),
        Rule("needs", needs, at_most=0),
    ]
    minimize = [objectives - 1] * (seed % 2)
    instance = Instance(
        *(written(each, kind) for each in (profits, weights, capacities)), minimize=minimize, rules=rules
    )
    gains, ones = profits * np.array(instance.directions, dtype=np.int64)[:, None], np.ones(items, dtype=np.int64)
    rows, limits = [*weights, -jobs[0], ones, -ones, needs], [*capacities, -least, count + seed, seed - count, 0]
    part, archive = search(instance)
    assert part.finished
    assert (archive.genes @ np.array(rows).T <= limits).all()
    assert as_set(archive.genes @ gains.T) == by_trying_all(gains, rows, limits)


@pytest.mark.parametrize("kind", KINDS)
def test_the_proof_alone_completes_the_front_of_dynamic_programming(kind, monkeypatch):
    monkeypatch.setattr(knapsack.ParetoSearch, "_share_of_proof", lambda *_: 1.0)  # no visit helps it
    rng = np.random.default_rng(len(kind))
    objectives, items = (3, 28) if len(kind) % 2 else (2, 36)
    profits, weights = numbers(rng, kind, (objectives, items)), numbers(rng, kind, (1, items))
    capacity = int(weights[0] @ (rng.random(items) < 0.5))
    part, archive = search(Instance(*(written(each, kind) for each in (profits, weights, [capacity]))))
    assert part.finished
    assert as_set(archive.genes @ profits.T) == by_dynamic_programming(profits, weights[0], capacity)


def test_weights_beyond_the_digits_of_a_float_are_still_exact():
    rng = np.random.default_rng(0)
    profits, weights = rng.integers(1, 99, (2, 21)), 10**17 + rng.integers(0, 9, (1, 21))
    part, archive = search(Instance(profits, weights, [9 * 10**17 + 25]))
    assert part.finished
    assert as_set(archive.genes @ profits.T) == by_trying_all(profits, weights, [9 * 10**17 + 25])


@pytest.mark.parametrize(
    ("profit", "weight", "size", "obstacle"),
    [(np.pi, 1, None, "digits"), (1, np.pi, None, "digits"), (10**14 + 1, 1, None, "15 digits"), (1, 1, 3, "archive")],
)
def test_rounded_numbers_and_a_thinned_archive_give_no_claim(profit, weight, size, obstacle):
    plain = knapsack.generate(24, 2, seed=1)
    profits = plain.profits * profit + np.arange(24)
    weights = plain.weights * weight ** np.where(np.arange(24), 1.0, -12.0)
    part, archive = search(Instance(profits, weights, plain.capacities * weight), 6, size=size)
    assert not part.finished
    assert not part.proved
    assert len(archive) > 2
    assert obstacle in part.obstacle


def test_the_answer_is_the_same_for_any_number_of_jobs():
    instance = knapsack.generate(70, 3, seed=2)
    (part, first), (_, second) = (search(instance, 25, jobs) for jobs in (1, 3))
    assert part.share_proved > 0
    assert snapshot(first) == snapshot(second)


def test_the_stretches_that_are_proved_early_are_those_of_the_whole_front():
    instance, early = knapsack.generate(220, 2, seed=4), []
    part, archive = search(instance, jobs=2, until=lambda part: early.extend(part.proved) or part.finished)
    front = archive.objectives
    assert part.finished
    assert early
    for stretch in early:
        assert as_set(stretch) == as_set(
            front[(front[:, 0] >= stretch[:, 0].min()) & (front[:, 0] <= stretch[:, 0].max())]
        )


def test_a_proof_goes_on_from_a_checkpoint(tmp_path):
    instance = knapsack.generate(40, 3, seed=4)
    part, archive = search(instance, 8, until=lambda _: False)
    runs = []
    interrupted(lambda **options: runs.append(search(instance, 8, **options)), tmp_path / "c", 8)
    assert (part.finished, runs[1][0].finished, runs[8][0].finished) == (True, False, True)
    assert snapshot(runs[-1][1]) == snapshot(archive)


def test_a_stored_proof_does_not_count_for_an_archive_that_was_not_stored(tmp_path):
    instance, parts = knapsack.generate(40, 3, seed=4), []
    for generations in (8, 9):
        toolbox = knapsack.make_toolbox(instance)
        parts.append(knapsack.ParetoSearch(instance, Archive()))
        toolbox.register("improve", parts[-1])
        eaMOEAD(10, toolbox, ngen=generations, seed=1, checkpoint=tmp_path / "c")
    assert [part.finished for part in parts] == [True, False]


@pytest.mark.parametrize("objectives", [1, 2, 3, 5])
def test_exactly_what_no_point_covers_reaches_a_corner(objectives):
    points = np.random.default_rng(objectives).integers(0, 5, (12, objectives))
    corners, _ = corners_of(points, np.zeros(objectives, int), np.ones(objectives, int), 10_000, np.inf)
    grid = np.indices([6] * objectives).reshape(objectives, -1).T[:, None]
    assert np.array_equal((grid >= corners).all(axis=2).any(axis=1), ~(grid <= points).all(axis=2).any(axis=1))


@needs_data
@pytest.mark.parametrize("name", ["random_2D_100_1.in", "negative_2D_100_1.in"])
def test_published_fronts_are_proved(name):
    source = formats.load(DATA / "mobkp" / name)
    part, archive = search(source.instance, until=lambda part: part.finished)
    assert part.finished
    assert as_set(archive.objectives) == as_set(source.front)
