"""The claims "exact" and "impossible" beside brute force in fractions."""

import _thread
import itertools
import pickle
import random
import threading
import time
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from moead_deap import Archive, InputError, eaMOEAD, knapsack, portfolio
from moead_deap.knapsack import Instance, Rule, _exhaustive, _feasibility

ITEMS = 8
CHOICES = np.array(list(itertools.product([0, 1], repeat=ITEMS)), dtype=object)


def column(draw):
    """Of one magnitude, of several, or of all from 1e-9 to 1e19. Some differ only in their last digit."""
    low = draw.randint(-9, 19)
    powers = draw.choice([[low], [low], range(max(low - 12, -9), low + 1), range(-9, 20)])
    last = draw.choice([0, 0, 0, Fraction(10) ** max(low - draw.randint(14, 18), -9)])
    sizes = [draw.randint(1, 9) * Fraction(10) ** draw.choice(powers) + draw.randint(0, 3) * last for _ in range(ITEMS)]
    return np.array([size * draw.choice([1] * 8 + [0, -1]) for size in sizes], dtype=object)


def decimals(values):
    return [Decimal(f"{int(value * 10**9)}e-9") for value in values]


def draw_problem(seed):
    """An instance, its gains, and for each of its demands, by name, which choices keep it."""
    draw = random.Random(seed)
    gains, known = np.array([column(draw), column(draw)]), draw.choice(CHOICES)
    cost, hours, jobs = (column(draw) for _ in range(3))

    def near(row):
        return row @ known + draw.choice([0] * 6 + [Fraction(1, 10**9), -Fraction(1, 10**9), -min(abs(row))])

    limits = [near(cost), near(hours)]
    keeps = {"w1": CHOICES @ cost <= limits[0], "w2": CHOICES @ hours <= limits[1]}
    group, rules = np.array([draw.randint(0, 1) for _ in range(ITEMS)], dtype=object), []
    for name, row, sides in (("equal", jobs, "<>"), ("north", cost * group, "<"), ("south", cost * (1 - group), ">")):
        if draw.random() < 0.6:
            bound, sums = near(row), CHOICES @ row
            bounds = {"at_most" if side == "<" else "at_least": decimals([bound])[0] for side in sides}
            rules.append(Rule(name, decimals(row), **bounds))
            keeps[name] = np.all([sums <= bound if side == "<" else sums >= bound for side in sides], axis=0)
    arrays = list(map(decimals, gains)), [decimals(cost), decimals(hours)], decimals(limits)
    return Instance(*arrays, rules=rules), gains, keeps


def front_of(points):
    front = []
    for point in sorted(set(map(tuple, points)), reverse=True):
        front += [point] * (not front or point[1] > front[-1][1])
    return set(front)


def solved(instance):
    toolbox, archive = knapsack.make_toolbox(instance), Archive()
    toolbox.register("improve", part := knapsack.ParetoSearch(instance, archive))
    eaMOEAD(4, toolbox, ngen=1, seed=1, halloffame=archive)
    return part, archive


@pytest.mark.parametrize("start", [0, 30])
def test_exact_and_impossible_agree_with_brute_force(start, monkeypatch):
    monkeypatch.setattr("moead_deap.knapsack.solver.local_search.spread_weights", np.eye)  # two LPs are enough
    outcomes = []
    for seed in range(start, start + 30):
        instance, gains, keeps = draw_problem(seed)
        feasible = np.all(list(keeps.values()), axis=0)
        try:
            part, archive = solved(instance)
        except InputError as error:
            message = str(error)
            outcomes.append("digits" if "too many digits" in message else "impossible")
            named = [keeps[name] for name in keeps if name in message.partition(":")[2]]
            assert feasible.any() if outcomes[-1] == "digits" else not np.all(named, axis=0).any(), seed
            continue
        rows = archive.genes @ (1 << np.arange(ITEMS)[::-1])
        assert feasible[rows].all(), seed
        outcomes.append("exact" if part.finished else "unproved")
        if part.finished:
            points = CHOICES[rows] @ gains.T
            assert set(map(tuple, points)) == front_of(CHOICES[feasible] @ gains.T), seed
            totals = instance.tables.profit_totals(archive.genes)
            assert [list(map(Fraction, each)) for each in totals] == points.T.tolist(), seed
    assert outcomes.count("exact") >= 3
    assert outcomes.count("impossible") >= 3


@pytest.mark.parametrize("joins", [True, False])
def test_the_exhaustive_search_agrees_with_brute_force(joins, monkeypatch):
    if not joins:
        monkeypatch.setattr(_exhaustive, "_MOST_PAIRS", -1)
    for seed in range(100, 160):
        instance, _, keeps = draw_problem(seed)
        feasible, system = np.all(list(keeps.values()), axis=0), instance._whole_system
        genes = _exhaustive.search(instance._unrounded() if system.rounded else system, 60)
        assert not feasible.any() if genes is None else feasible[genes @ (1 << np.arange(ITEMS)[::-1])], seed


def exactly(rows, chosen):
    rules = [Rule("sum", row, at_least=(total := sum(row[i] for i in chosen)), at_most=total) for row in rows]
    return Instance([[1] * len(rows[0])], [], [], rules=rules)


def test_an_exact_amount_is_found_even_if_highs_calls_it_impossible(monkeypatch):
    monkeypatch.setattr(_feasibility, "_suggested", lambda *_, **__: None)
    monkeypatch.setattr(_feasibility, "_conflict", lambda *_: [0])
    draw = random.Random(0)
    for items in (12, 30, 50):
        row = [draw.randint(1, 999) * 10 ** draw.randint(0, 10) for _ in range(items)]
        instance = exactly([row], range(0, items, 2))
        instance.check(instance._anchor)


def test_what_is_not_proved_in_time_is_not_called_impossible(monkeypatch):
    monkeypatch.setattr(_feasibility, "_SECONDS_TO_PROVE", -1)
    instance = Instance([[1, 1]], [], [], rules=[Rule("odd", [2, 4], at_least=3, at_most=3)])
    with pytest.raises(InputError, match="nor ruled out; loosen one of these: odd"):
        knapsack.Relaxation(instance)


def test_ctrl_c_ends_the_wait_for_highs():
    draw = random.Random(1)
    instance = exactly([[draw.randint(10**4, 10**5) for _ in range(60)] for _ in range(4)], range(0, 60, 2))
    start = time.monotonic()
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        _feasibility._suggested(instance._whole_system, nodes=10**9)
    assert time.monotonic() - start < 15


@pytest.mark.parametrize(
    ("first", "second", "limit"),
    [
        ("5000000000000000", "5000000000000001", "10000000000000001"),
        ("10000000000000000001", "10000000000000000002", "20000000000000000003"),
        ("0.10000000000000000001", "0.2", "0.30000000000000000001"),
        ("9.000000000000001", "0.000000000000001", "9.000000000000002"),
    ],
)
def test_every_digit_of_a_cell_and_of_a_limit_counts(table, first, second, limit):
    text = f"Name,Value,Risk,Cost,Hours\na,7,0,{first},1.5\nb,5,0,{second},0.25\n"
    below = limit[:-1] + str(int(limit[-1]) - 1)
    fits, tight = (table(text, limits=[("Cost", cost), ("Hours", "2.5")]).instance for cost in (limit, below))
    assert fits != tight
    pickle.loads(pickle.dumps(fits)).check([1, 1])
    with pytest.raises(InputError, match="breaks the limit Cost"):
        tight.check([1, 1])


@pytest.mark.parametrize("by_command", [True, False])
def test_the_time_budget_ends_the_search_for_a_first_choice(by_command, command, tmp_path, monkeypatch):
    monkeypatch.setattr("moead_deap.portfolio.search._LEAST_SECONDS_FOR_RULES", 0)
    (tmp_path / "t.csv").write_text("name,value,cost\na,1,3\nb,2,5\nc,3,7\nd,4,11\n")

    def outcome(seconds):
        if by_command:
            flags = f"t.csv --maximize value --limit cost=12 --at-least cost=12 --jobs 1 --time {seconds}"
            return "".join(command("solve", *flags.split())[1:])
        try:
            rules = {"limits": {"cost": 12}, "at_least": {"cost": 12}}
            return str(portfolio.solve("t.csv", maximize=["value"], **rules, jobs=1, time=seconds).facts)
        except InputError as error:
            return str(error)

    assert "nor ruled out; allow more time" in outcome(1e-9)
    assert "exact front" in outcome(60)
