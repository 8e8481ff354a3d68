"""What there is to say about a file and about an answer, as pairs of a label and a text."""

from typing import Any

import numpy as np

from .. import analysis, knapsack
from .._io.text import counted
from ..knapsack.formats import Source
from ..knapsack.solver.local_search import is_small
from ..knapsack.solver.relaxation import spread_weights
from .search import Result
from .tables import option

Facts = list[tuple[str, str]]


def of_file(source: Source) -> Facts:
    instance = source.instance
    sizes = [counted(getattr(instance, f"{noun}s"), noun) for noun in ("item", "objective", "constraint")]
    sizes += [counted(len(instance.rules), "rule")] * bool(instance.rules)
    facts = [("format", source.format), ("size", ", ".join(sizes))]
    # Negative amounts make room. The margin keeps the rounding of their sum from counting against an item.
    freed = -np.minimum(instance.weights, 0).sum(axis=1, dtype=float)
    room = instance.capacities + freed + 1e-12 * (freed + np.abs(instance.capacities))
    if oversize := int((instance.weights > np.maximum(room, 0)[:, None]).any(axis=0).sum()):
        even = "with every negative amount" if (instance.weights < 0).any() else "alone"
        facts.append(("note", f"{counted(oversize, 'item')} cannot be chosen, being over a limit even {even}"))
    return facts + [("note", note) for note in source.notes]


def of_columns(source: Source) -> Facts:
    instance = source.instance
    everything = np.ones((1, instance.items), dtype=bool)
    profits, weights = instance.tables.profit_totals(everything), instance.tables.weight_totals(everything)
    facts = [
        ("minimize" if j in instance.minimize else "maximize", f"{name}: total {total}")
        for j, (name, (total,)) in enumerate(zip(instance.objective_names, profits, strict=True))
    ]
    for name, (total,), capacity in zip(
        instance.constraint_names, weights, instance.given.capacities.tolist(), strict=True
    ):
        facts.append(("limit", f"{name}: total {total}, capacity {str(capacity).removesuffix('.0')}"))
    facts += [("lower bound", f"{name}: total {total}") for name, (total,) in source.sums(everything).items()]
    if source.is_table:
        names = instance.item_names
        facts.append(("items", "; ".join(names if len(names) <= 6 else (*names[:3], "...", *names[-2:]))))
    if source.front is not None:
        facts.append(("front", f"{len(source.front)} points"))
    return facts + _rules(source)


def of_request(source: Source) -> Facts:
    """What was asked, for the files of the answer."""
    instance = source.instance
    facts = [("command", source.command)] * bool(source.command) + [("format", source.format)]
    facts += [("minimize" if j in instance.minimize else "maximize", x) for j, x in enumerate(instance.objective_names)]
    return facts + of_limits(instance) + _rules(source) + [("note", note) for note in source.notes]


def of_limits(instance: knapsack.Instance) -> Facts:
    limits = zip(instance.constraint_names, instance.given.capacities.tolist(), strict=True)
    return [("limit", f"{name}: at most {str(capacity).removesuffix('.0')}") for name, capacity in limits]


def _rules(source: Source) -> Facts:
    return [("rule", f"{given} means: {meaning}") for given, meaning in source.rules]


def of_run(instance: knapsack.Instance, result: Result, algorithm: str, seed: int) -> Facts:
    log = result.logbook
    work = f"{counted(len(log) - 1, 'generation')}, {sum(log.select('nevals'))} evaluations, {log.seconds:.2f} s"
    if result.local_search is not None:
        work += ", local search included"
    speed = "" if is_small(instance) else f", {log.execution}"  # a small one does not wait for machine code
    facts = [("algorithm", f"{algorithm}, seed {seed}{speed}"), ("search", work)]
    return facts + [("note", note) for note in result.notes]


def of_answer(instance: knapsack.Instance, result: Result, written: int) -> Facts:
    found = len(result.archive)
    solutions = f"{written}" + f", picked from the {found} found" * (written < found)
    return [("solutions", solutions), *_of_proof(instance, result, written)]


def _of_proof(instance: knapsack.Instance, result: Result, written: int) -> Facts:
    """What is certain about the answer. Nothing else may print the words of a proof."""
    search, found = result.local_search, len(result.archive)
    if search is not None and search.finished:
        whole = "this is" if written == found else "they are from"
        return [("quality", f"{whole} the exact front: it is proved that no choice is better or missing")]
    doubt = "not proved: every choice keeps the limits and rules, but better or further ones may exist"
    if search is None:
        return [("quality", f"{doubt}. Only moead-pls can give a proof")]
    if search.obstacle:
        return [("quality", f"{doubt}. No proof is possible, as {search.obstacle}")]
    advice = f"A longer {option('time')} may find them, and {option('exact', True)} goes on until there is a proof"
    facts = [("quality", f"{doubt}. {advice}")]
    return [*facts, ("proved part", _stretches(instance, search.proved, found))] if instance.objectives == 2 else facts


def _stretches(instance: knapsack.Instance, stretches: list[np.ndarray], found: int) -> str:
    if not stretches:
        return "none yet"
    longest = sorted(stretches, key=len)[-3:]
    ends = sorted((stretch[:, 0].min(), stretch[:, 0].max()) for stretch in longest)
    ranges = [f"of {low:.15g}" if low == high else f"from {low:.15g} to {high:.15g}" for low, high in ends]
    ranges += [f"in {counted(len(stretches) - 3, 'shorter range')}"] * (len(stretches) > 3)
    count = f"{sum(map(len, stretches))} of the {found} found"
    return f"{count} cannot be beaten, and none is missing with {instance.objective_names[0]} {', '.join(ranges)}"


def of_distance(instance: knapsack.Instance, result: Result, written: np.ndarray, exact: np.ndarray | None) -> Facts:
    """From the exact front if one is given, else from the LP bounds, unless there is a proof."""
    is_proved = result.local_search is not None and result.local_search.finished
    if exact is not None:
        return against_front(instance, written, exact) + (_of_mismatch(instance, result, exact) if is_proved else [])
    if is_proved or instance.system.rounded:  # a bound under rounded limits does not hold for the true ones
        return []
    relaxations = result.local_search.relaxations if result.local_search is not None else []
    if not relaxations:
        solver = knapsack.Relaxation(instance)
        count = int(np.clip(30_000 // instance.items, 1, 30))
        relaxations = [solver.solve(weight) for weight in spread_weights(instance.objectives)[:count]]
    gaps = [_gap(relaxed, written) for relaxed in relaxations]
    text = f"{np.mean(gaps):.4%} on average and {max(gaps):.4%} at most, over {counted(len(gaps), 'weighted sum')}"
    meaning = "no choice can beat the best one here by more in those sums"
    caveat = "The bound allows parts of items, so even a perfect answer has a gap"
    return [("gap to LP bound", text), ("which means", f"{meaning}. {caveat}")]


def _of_mismatch(instance: knapsack.Instance, result: Result, exact: np.ndarray) -> Facts:
    maximize = [direction > 0 for direction in instance.directions]
    ours = result.archive.objectives
    if len(ours) * len(exact) > 4e8 or analysis.epsilon(ours, exact, maximize=maximize) <= 0:
        return []
    return [("note", "the reference has points that no choice reaches, so it is the front of another instance")]


def _gap(relaxed: knapsack.Relaxed, points: np.ndarray) -> float:
    """Relative to the bound; if objectives pull against each other, so that it may be near zero, to their size."""
    best = float(np.einsum("sj,j->s", points, relaxed.factors).max())
    size = abs(relaxed.bound)
    if (relaxed.factors < 0).any():
        size = max(size, float(np.abs(relaxed.factors) @ np.abs(points[[0, -1]]).max(axis=0)))
    return max(0.0, relaxed.bound - best) / max(size, abs(best), 1e-300)


def against_front(instance: knapsack.Instance, points: np.ndarray, exact: np.ndarray) -> Facts:
    options: dict[str, Any] = {"maximize": [direction > 0 for direction in instance.directions]}
    wanted, have = set(map(tuple, exact.tolist())), set(map(tuple, points.tolist()))
    hits = len(wanted & have)
    facts = [("exact points", f"{hits} of {len(wanted)} ({hits / len(wanted):.1%})")]
    if wanted == have:
        return [*facts, ("hypervolume", "1.000000 of the exact front's")]
    # In units of the fronts' extent, a volume neither overflows nor vanishes, however many the objectives.
    extent = np.abs(np.vstack([points, exact]) - instance.worst_point).max(axis=0)
    fronts = [(front - instance.worst_point) / np.where(extent > 0, extent, 1) for front in (points, exact)]
    ours, best = (analysis.hypervolume(front, 0 * extent, **options) for front in fronts)
    if ours.estimated != best.estimated:  # the same random directions for both, so that their errors cancel
        ours, best = (analysis.hypervolume(front, 0 * extent, samples=10_000, **options) for front in fronts)
    estimated = ours.estimated or best.estimated
    others = fronts[0][[point not in wanted for point in map(tuple, points.tolist())]]
    beats = (estimated or ours > best) and len(others) > 0 and analysis.epsilon(fronts[1], others, **options) > 1e-12
    if best > 0:
        share = ours / best if beats else min(ours / best, 1.0)
        facts.append(("hypervolume", f"{share:.6f} of the exact front's" + " (estimated)" * estimated))
    if beats:
        facts.append(("note", "the answer beats the reference, so that is not the exact front of this instance"))
    return facts
