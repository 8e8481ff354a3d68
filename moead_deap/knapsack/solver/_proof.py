"""Completing an archive to the exact front, step by step.

Whatever the archive lacks is at least as good as one of its corners. These *targets* are halved into regions until
each is cheap to search in full. When none is left, the front is complete. A second round then takes the front's own
points as targets, with a little less spent, which settles the ties.
"""

import functools
from typing import Any

import numpy as np

from ..._native import bind
from ..._native.blocks import Block
from ...errors import InputError
from ..instance import Instance
from ._branching import branch, branching
from ._candidates import Candidates, Found, Known
from ._corners import corners_of
from ._regions import Bounds, Region
from .threads import Threads

# Work is in the units of the local search, and one of them is about three tries.
_TRIES_PER_UNIT, _WORK_PER_REGION, _WORK_FOR_TIES = 3, 70_000, 100_000_000
# A region is halved above the first number of tries if that pays, and above the second anyway.
_SMALL, _LARGE, _SLICE = 1_000_000, 10_000_000, 3_000_000
_MOST_NUMBERS = 12_000_000  # in the corners, and in the rows
FRONT, TIES, DONE = "front", "ties", "done"


def obstacle(instance: Instance) -> str | None:
    """Why no amount of work would prove this instance's front."""
    if instance.tables.rounded or instance.system.rounded:
        return "some numbers have too many digits to add up exactly"
    profits = instance.tables.profits
    if (np.abs(profits).sum(axis=1) // np.maximum(np.gcd.reduce(profits, axis=1), 1) >= 2**50).any():
        return "an objective's sum can have over 15 digits, too many to compare exactly"
    return "there are too many items and rules" if is_too_large(instance) else None


def is_too_large(instance: Instance) -> bool:
    return (len(instance.system.limits) + instance.objectives) * instance.items > _MOST_NUMBERS


class Proof:
    """All that must outlast a checkpoint is in `state`, as plain data.

    Its keys: `stage`; `open`, the regions left, the next one last; `corners`, the targets of the present plan, and
    `entered`, the archive's count when it was made; `work` in all, and `work_before` the plan; `planned` targets.
    """

    def __init__(self, instance: Instance, known: Known, jobs: int, state: dict[str, Any]) -> None:
        self._instance, self._known, self.state = instance, known, state
        self._threads = Threads(jobs, lambda: Candidates(instance))
        if not state:
            state |= {"stage": FRONT, "open": [], "corners": None, "entered": -1, "planned": 0}
            state |= {"work": 0, "work_before": 0}

    @functools.cached_property
    def _bounds(self) -> Bounds:
        return Bounds(self._instance)

    def work_left(self) -> float:
        """A guess, from the pace so far and the regions' estimates."""
        state, objectives = self.state, self._instance.objectives
        if state["corners"] is None:
            return max(3.0 * state["work"], 300 * len(self._known.store) * min(3.3 ** (objectives - 2), 1e6))
        waiting = sum(len(region["targets"]) for region in state["open"] if not region["final"])
        pace = (state["work"] - state["work_before"]) / max(state["planned"] - waiting, state["planned"] / 8, 1)
        tries = sum(max(each["tries"] - each["tried"], each["tried"]) for each in state["open"] if each["final"])
        return float(waiting * pace + tries / _TRIES_PER_UNIT)

    def advance(self, rng: np.random.Generator, effort: int, affordable: float) -> int:
        """Work for about `effort` units, or to make a plan up to `affordable`. Return how many it took."""
        state, before = self.state, self.state["work"]
        self._bounds.forget()
        # A point that the plan lacks can make a region hopeless. But a new plan loses the regions in progress.
        patience = 2 * effort if self.work_left() > affordable else 2 * state["work_before"] + 5 * effort
        is_stale = self._known.store.entered != state["entered"] and before > state["work_before"] + patience
        if state["stage"] == FRONT and (state["corners"] is None or is_stale):
            self._plan(rng, affordable)
            if state["corners"] is None:
                return int(state["work"] - before)
        ready: list[Region] = []
        due = 0.0
        while state["open"] and state["work"] - before + due < effort:
            region = state["open"].pop()
            if region["final"]:
                ready.append(region)
                due += min(max(region["tries"], region["tried"]), _SLICE) / _TRIES_PER_UNIT
            else:
                self._halve(region, rng)
        if ready:
            self._search(ready)
        if state["stage"] == TIES and state["work"] > 2 * state["work_before"] + _WORK_FOR_TIES:
            state["stage"] = DONE
        if not state["open"]:
            self._next_stage(rng)
        return int(state["work"] - before)

    def _sums(self) -> np.ndarray:
        """The archive's gains and thrift, from its genes."""
        genes = self._known.genes(np.arange(len(self._known.store)))
        return np.asarray(np.einsum("si,ji->sj", genes, self._bounds.aims))

    def _plan(self, rng: np.random.Generator, affordable: float) -> None:
        """Make the archive's corners the targets, but for those that an earlier plan has settled."""
        state, bounds, points = self.state, self._bounds, self._sums()[:, :-1]
        most = _MOST_NUMBERS // len(bounds.aims)
        while True:
            corners, work = corners_of(points, bounds.lowest[:-1], bounds.steps[:-1], most, affordable)
            state["work"] += work + 50 * len(points)
            if corners is not None or work > affordable:
                break
            points = rng.permutation(points)[: len(points) // 3 + 1]  # fewer points leave more to search, not less
        if corners is None:
            return
        targets = corners
        if state["corners"] is not None:
            targets = _without(corners, _without(state["corners"], self._open_targets()[:, :-1]))
        state |= {"corners": corners, "entered": self._known.store.entered}
        self._start(np.column_stack([targets, np.full(len(targets), bounds.lowest[-1])]), rng)

    def _start(self, targets: np.ndarray, rng: np.random.Generator) -> None:
        self.state |= {"work_before": self.state["work"], "planned": len(targets), "open": []}
        self.state["open"] += self._regions([targets] if len(targets) else [], rng)

    def _next_stage(self, rng: np.random.Generator) -> None:
        if self.state["stage"] == FRONT:
            self.state["stage"], targets = TIES, self._sums()
            targets[:, -1] += self._bounds.steps[-1]
            self._start(targets, rng)
        if not self.state["open"]:
            self.state["stage"] = DONE

    def _regions(self, groups: list[np.ndarray], rng: np.random.Generator) -> list[Region]:
        self.state["work"] += sum(_WORK_PER_REGION + 15 * len(targets) for targets in groups)
        regions = [region for targets in groups if (region := self._bounds.region(targets, rng))]
        return [each | {"final": each["tries"] < _SMALL or len(each["targets"]) == 1} for each in regions]

    def _halve(self, region: Region, rng: np.random.Generator) -> None:
        """Cut across the widest side. Corners at the front's rim reach far down, which says nothing of their place."""
        targets, lowest = region["targets"], self._bounds.lowest[:-1]
        inner = np.where(targets[:, :-1] > lowest, targets[:, :-1], targets[:, :-1].max(axis=0)).min(axis=0)
        places = self._bounds.scaled(np.maximum(targets, np.append(inner, self._bounds.lowest[-1])))[:, :-1]
        order = np.argsort(targets[:, places.std(axis=0).argmax()], kind="stable")
        halves = self._regions([targets[half] for half in np.array_split(order, 2)], rng)
        if region["tries"] > _LARGE or sum(half["tries"] for half in halves) < 1.2 * region["tries"]:
            self.state["open"] += sorted(halves, key=lambda half: -half["tries"])
        else:
            self.state["open"].append(region | {"final": True})

    def _search(self, regions: list[Region]) -> None:
        regions.sort(key=lambda region: -region["tries"])
        results = self._threads.map(functools.partial(self._slice, self._known.shared()), regions)
        self._known.admit([found for found, _ in results])
        for region, (_, tries) in zip(regions, results, strict=True):
            region["tried"] += tries
            self.state["work"] += tries // _TRIES_PER_UNIT + 10_000
            if region["arrays"]["path"][0] < 0:
                continue
            if region["tried"] > 3 * region["tries"] + _SLICE and len(region["targets"]) > 1:  # the estimate was low
                region |= {"final": False, "tries": 2 * max(_LARGE, region["tried"])}
            self.state["open"].insert(0, region)

    def _slice(self, known: Block, candidates: Candidates, region: Region) -> tuple[Found, int]:
        tries = bind(branch, candidates, branching(region["arrays"], self._bounds.exact, known), threaded=True)(_SLICE)
        return candidates.take(), tries

    def _open_targets(self) -> np.ndarray:
        return np.vstack([self._bounds.aims.T[:0], *(region["targets"] for region in self.state["open"])])

    def is_sound(self) -> bool:
        """Whether every archived solution keeps the rules and has the values that its genes give."""
        store = self._known.store
        try:
            self._instance.check(self._known.genes(np.arange(len(store))))
        except InputError:
            return False
        return bool((-(self._sums()[:, :-1] / self._instance.tables.profit_scales) == store.points.T).all())

    def stretches(self) -> list[np.ndarray]:
        """For two objectives: the runs of the archive's columns along which the front is proved, so far."""
        if self.state["corners"] is None or self.state["stage"] != FRONT:
            return []
        firsts, edges = self._sums()[:, 0], np.sort(self.state["corners"][:, 0])
        order, is_open = np.argsort(firsts), np.isin(edges, self._open_targets()[:, 0])
        # A point stands if nothing is missing just below its first value, nor just above.
        zones = [np.searchsorted(edges, firsts[order] + step, "right") - 1 for step in (0, self._bounds.steps[0])]
        stands = ~is_open[zones[0]] & ~is_open[zones[1]]
        runs = np.cumsum(is_open)[zones[0]]
        return [order[stands & (runs == run)] for run in np.unique(runs[stands])]


def _without(rows: np.ndarray, unwanted: np.ndarray) -> np.ndarray:
    whole = [np.ascontiguousarray(each).view(f"V{8 * rows.shape[1]}").ravel() for each in (rows, unwanted)]
    return np.asarray(rows[~np.isin(whole[0], whole[1])])
