"""Small tables with every kind of rule, from the flags to the answer, beside brute force."""

import csv
import re

import numpy as np
import pytest
from support import undominated

from moead_deap import InputError
from moead_deap.cli._options import Reading
from moead_deap.portfolio import loading, search


def draw_table(seed, path):
    """The flags, the table's numbers, and for each rule its words and which of all choices keep it."""
    rng = np.random.default_rng(seed)
    count, top = int(rng.integers(4, 15)), rng.choice([3, 3, 5, 200])
    names, kinds = np.array([f"item{chr(97 + i)}" for i in range(count)]), rng.permutation(np.arange(count) % 3)
    value, risk, fun, jobs = rng.integers(0, top, (4, count))
    cost, hours = rng.integers(-top // 3, top, (2, count))
    links = [{int(i): int((i + rng.integers(1, count)) % count) for i in rng.choice(count, 2)} for _ in range(2)]
    with path.open("w", newline="") as file:
        rows = [["Name", "Kind", "value", "risk", "fun", "cost", "hours", "jobs", "Needs", "Bars"]]
        for i in range(count):
            cells = value[i], risk[i], fun[i], cost[i] / 10, hours[i], jobs[i]
            rows.append([names[i], "ABC"[kinds[i]], *cells, *(names[of[i]] if i in of else "" for of in links)])
        csv.writer(file).writerows(rows)
    x = np.arange(2**count)[:, None] >> np.arange(count) & 1
    budget, time, least = (int(np.abs(row).sum() * rng.uniform(0.1, 0.6)) for row in (cost, hours, jobs))
    low, most, (wanted, unwanted) = int(rng.integers(count // 2)), int(rng.integers(1, 4)), rng.choice(count, 2)
    sizes = np.array([x @ (kinds == kind) for kind in range(3)])
    rules = [
        ("limit", f"cost={budget / 10}", x @ cost <= budget),
        ("limit", f"hours={time}", x @ hours <= time),
        ("at_least", f"jobs={least}", x @ jobs >= least),
        ("count", f"{low}..{low + 2}", (low <= x.sum(axis=1)) & (x.sum(axis=1) <= low + 2)),
        ("per", f"Kind=..{most}", (sizes <= most).all(axis=0)),
        ("per", "Kind:A=1", sizes[0] == 1),
        ("include", names[wanted], x[:, wanted] == 1),
        ("exclude", names[unwanted], x[:, unwanted] == 0) if seed % 4 else ("exclude", "Kind:C", sizes[2] == 0),
        ("requires", "Needs", np.all([x[:, i] <= x[:, j] for i, j in links[0].items()], axis=0)),
        ("conflicts", "Bars", np.all([x[:, i] + x[:, j] <= 1 for i, j in links[1].items()], axis=0)),
    ]
    rules = rules[:2] + [rule for rule in rules[2:] if seed % 3 == 0 or rng.random() < 0.5]
    flags = {"maximize": ["value", "fun"][: 1 + seed % 2], "minimize": ["risk"]}
    for flag, text, _ in rules:
        flags.setdefault(flag, []).append(str(text))
    losses = {"value": -value, "fun": -fun, "risk": risk}
    return flags, x, np.all([keeps for *_, keeps in rules], axis=0), losses, np.array([cost, hours])


def test_tables_with_every_kind_of_rule_equal_brute_force(tmp_path):
    impossible = tied = 0
    for seed in range(72):
        flags, x, feasible, losses, limited = draw_table(seed, tmp_path / "t.csv")
        source = loading.load(tmp_path / "t.csv", Reading(**flags).request())
        assert source.instance.items == x.shape[1], seed
        budget = search.Budget(generations=1, seconds=None, exact=False, jobs=1)
        if not feasible.any():
            with pytest.raises(InputError, match=re.compile("cannot all hold|can keep this rule")):
                search.solve(source, "moead-pls", budget, seed, None, lambda *_: False)
            impossible += 1
            continue
        result = search.solve(source, "moead-pls", budget, seed, None, lambda *_: False)
        points = x @ np.array([losses[name] for name in source.instance.objective_names]).T
        rows, spent = result.archive.genes @ (1 << np.arange(x.shape[1])), x @ limited.T
        assert result.local_search.finished, seed
        assert feasible[rows].all(), seed
        assert sorted(map(tuple, points[rows].tolist())) == sorted(undominated(points[feasible])), seed
        for row in rows:
            equals = spent[feasible & (points == points[row]).all(axis=1)]
            assert not ((equals <= spent[row]).all(axis=1) & (equals < spent[row]).any(axis=1)).any(), seed
            tied += (equals != spent[row]).any()
    assert 8 < impossible < 40
    assert tied > 10
