"""Which archived solutions the local search visits next, and how hard."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._native import bind
from ..._native.blocks import Block
from ...archive.subset import thin
from ...rng import Generator
from ..instance import Instance
from ._candidates import Candidates, Found, Known
from ._flips import Workspace
from ._visit import Guide, visit_all
from .relaxation import Relaxed
from .threads import Threads

_FIRST_EFFORT, _MOST_DOUBLINGS, _TASKS = 2_000, 7, 16


class Visits:
    """All that must outlast a checkpoint is in `state`, as plain data.

    Its keys: `counts`, the visits by the archive's labels; `queue`, the labels that are due; `gap`, how far solutions
    usually lie below their bound; `usage`, the share of its effort that a visit usually takes; and `yield`, how many
    new points a visit has found of late.
    """

    def __init__(
        self, instance: Instance, relaxations: Sequence[Relaxed], known: Known, jobs: int, state: dict[str, Any]
    ) -> None:
        guide = Guide(instance, relaxations)
        self._known, self.state, self._threads = (
            known,
            state,
            Threads(jobs, lambda: Workspace(guide, Candidates(instance))),
        )
        if not state:
            state |= {"counts": np.zeros(0, dtype=np.int16), "queue": np.arange(0)}
            state |= {"gap": 0.0, "usage": 1.0, "yield": 1.0}

    def counts(self) -> np.ndarray:
        """How often each column of the archive has been visited."""
        store = self._known.store
        if len(self.state["counts"]) < store.entered:
            self.state["counts"] = np.pad(self.state["counts"], (0, store.entered))
        return np.asarray(self.state["counts"][store.labels])

    def advance(self, rng: np.random.Generator, effort: int) -> int:
        """Visit the next solutions of the queue, for at most about `effort` units of work. Return how many it took."""
        state, store, counts = self.state, self._known.store, self.counts()
        columns = np.full(store.entered, -1)
        columns[store.labels] = np.arange(len(store))
        queue = columns[state["queue"]]
        queue = queue[queue >= 0] if (queue >= 0).any() else _due(store.points, counts, rng)
        taken = 1 + np.searchsorted(np.cumsum(_efforts(counts[queue])) * state["usage"], effort)
        parts = [part for part in np.array_split(queue[:taken], _TASKS) if len(part)]
        # Points at the best end of an objective have few neighbors to be found from, so one is searched hard.
        values = store.points[rng.integers(len(store.points))]
        end = rng.choice(np.sort(np.argpartition(values, min(2, len(values) - 1))[:3]), 1)
        tasks = [(end, np.minimum(counts[end] + 4, _MOST_DOUBLINGS)), *((part, counts[part]) for part in parts)]
        seeds = rng.integers(2**62, size=len(tasks)).tolist()
        visit = functools.partial(self._visit, self._known.shared())
        batches, works, gaps = zip(*self._threads.map(visit, list(zip(tasks, seeds, strict=True))), strict=True)
        visited = np.concatenate([part[: len(done)] for part, done in zip(parts, gaps[1:], strict=True)])
        state["usage"] = float(sum(works[1:]) / _efforts(counts[visited]).sum())
        state["gap"] += float(np.concatenate(gaps).mean() - state["gap"]) * (1 - 0.98 ** len(visited))
        state["counts"][store.labels[visited]] = np.minimum(counts[visited], 30_000) + 1
        state["queue"] = store.labels[queue[taken:]]
        new = self._known.admit(batches)
        state["yield"] += (new / len(visited) - state["yield"]) * max(1 - 0.99 ** len(visited), 0.5)
        return int(sum(works) + 100_000 + 100 * new)

    def _visit(self, known: Block, space: Workspace, task: Any) -> tuple[Found, int, np.ndarray]:
        """What was found, the work done, and how far each visited solution lies below its bound."""
        (columns, counts), seed = task
        arrays = {"genes": self._known.genes(columns), "visits": counts, "efforts": _efforts(counts)}
        block = Block(
            known=known, rng=Generator(seed), usual_gap=self.state["gap"], gaps=np.zeros(len(counts)), **arrays
        )
        done, work = bind(visit_all, space, block, threaded=True)(), space.candidates.work
        return space.candidates.take(), work, block.gaps[:done]


def _efforts(counts: np.ndarray) -> np.ndarray:
    return np.asarray(_FIRST_EFFORT << np.minimum(counts, _MOST_DOUBLINGS).astype(np.int64))


def _due(points: np.ndarray, counts: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """An even spread of the least visited columns. A random draw would make crowded places more crowded."""
    size, due = 200 + len(counts) // 6, np.flatnonzero(counts == counts.min())
    if len(due) < min(len(counts) // 12, 500):  # too few to be worth a queue of their own
        return np.argsort(counts + rng.random(len(counts)))[:size]
    return np.asarray(due[thin(points[:, due].T, size)])
