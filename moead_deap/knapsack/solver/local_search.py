"""Pareto local search, guided by the dual prices of the LP relaxations, and the proof that it is done."""

import math
from typing import Any

import numpy as np

from ..._native.builds import waiting
from ...archive import Archive, store_of
from ...errors import InputError, check_count
from ...individuals import Individual
from ...parts import Memory
from .._system import FREE
from ..instance import Instance
from ._candidates import Known
from ._proof import DONE, FRONT, Proof, is_too_large, obstacle
from ._visits import Visits
from .relaxation import Relaxation, Relaxed, spread_weights

__all__ = ["ParetoSearch"]

# Work is counted, not timed, so that a seed fixes the result. A unit is about 20 ns.
_WORK_PER_CALL = 4_000_000
_AT_ONCE_UP_TO = 20  # items, with which the first call does all the work
_IN_PYTHON_UP_TO = 22  # items and objectives together
_OVERFLOW = "the front has more solutions than the archive holds"


def is_small(instance: Instance) -> bool:
    """Whether Python proves the front sooner than the search would compile."""
    return bool(np.count_nonzero(instance.system.fixed == FREE) + instance.objectives <= _IN_PYTHON_UP_TO)


class ParetoSearch:
    """A part for the `improve` slot. Give its archive to `eaMOEAD` as `halloffame`. Checkpoints hold its progress.

    Its first calls solve the relaxation of each default weight vector and hand the rounded solutions to the
    population. Later calls search around the archived solutions that were visited least, harder at each
    visit. The dual prices that fit a solution best say what it costs to flip each item, and the cheapest sets of
    flips are tried first. What is new goes straight to the archive. Once nearly all solutions have been visited, a
    branch and bound finds the rest and proves that none is missing, if the run's budget seems to allow that.

    Args:
        instance: the problem that the toolbox solves.
        archive: where the search starts from, and where it puts what it finds.
        jobs: how many threads work. The result is the same for any number.

    Attributes:
        relaxations: those solved so far.
        finished: true once the archive is proved to hold the exact front.
        idle: true once further calls do nothing. After a proof, a few more look for equal solutions that spend less.
        obstacle: why no amount of work would give a proof, or None.

    Raises:
        InputError: if `archive` is no `Archive`, `jobs` is not from 1 to 1,024, or the rules cannot all hold.
    """

    def __init__(self, instance: Instance, archive: Archive, *, jobs: int = 1) -> None:
        if not isinstance(archive, Archive):
            raise InputError(f"ParetoSearch needs a moead_deap.Archive, got {archive!r}")
        self.relaxations: list[Relaxed] = []
        self.finished = self.idle = False
        self.obstacle = obstacle(instance)
        self._archive, self._instance, self._jobs = archive, instance, check_count("jobs", jobs, 1, 1024)
        self._weights = spread_weights(instance.objectives)
        self._memory: Any = None
        self._declared = Memory(solved=0, work=0, credit=0.0, visits={}, proof={}, archive={})

    def __call__(self, progress: Any) -> list[Individual]:
        with waiting([], long=not is_small(self._instance)):
            return self._search(progress)

    def _search(self, progress: Any) -> list[Individual]:
        """Do a fixed amount of work.

        Args:
            progress: the run's `Progress`, as `eaMOEAD` passes it.

        Returns:
            The rounded solutions of the relaxations that this call solved, evaluated, for the population.
        """
        rng = np.random.default_rng(progress.rng.integers(2**53))
        memory, store = progress.state.recall(self._declared), store_of(self._archive)
        if memory is not self._memory or store is not self._known.store:
            self._begin(memory)
        newcomers = []
        if np.count_nonzero(self._instance.system.fixed == FREE) <= _AT_ONCE_UP_TO:
            while len(self.relaxations) < len(self._weights):
                newcomers += self._relax()
            while not self.idle and self.obstacle != _OVERFLOW and len(store) < 20_000:
                self._work(rng, 0.0)
        if len(self.relaxations) < len(self._weights):
            newcomers = self._relax()
        elif not self.idle:
            self._work(rng, progress.fraction)
        memory.archive = {"points": store.points.copy(), "labels": store.labels.copy(), "entered": store.entered}
        return newcomers

    @property
    def proved(self) -> list[np.ndarray]:
        """With two objectives and no full proof: the stretches that are exact, each as rows of objective values."""
        if self._memory is None or self._instance.objectives != 2 or self.obstacle:
            return []
        store, stretches = self._known.store, self._proof.stretches()
        return [store.points[:, run].T * store.signs + 0.0 for run in stretches] if self._proof.is_sound() else []

    @property
    def share_proved(self) -> float:
        """A guess at how much of the proof's work is done, from 0 to 1. It may fall again."""
        if self._memory is None or self.finished or not (done := self._memory.proof["work"]):
            return float(self.finished)
        return float(done / (done + self._proof.work_left() + 1))

    def _begin(self, memory: Any) -> None:
        """Start a run, or go on with a stored one. What was done for another archive does not count."""
        self._memory, self._known = memory, Known(self._instance, self._archive)
        if memory.archive and not self._continues(**memory.archive):
            memory.solved, memory.visits, memory.proof = 0, {}, {}
        self._proof = Proof(self._instance, self._known, self._jobs, memory.proof)
        self._solver, self.relaxations = Relaxation(self._instance), []
        self._thinnings, self.finished, self.idle = self._known.store.thinnings, False, False
        self.obstacle = obstacle(self._instance)
        self._solve(memory.solved)
        self._conclude()

    def _continues(self, points: np.ndarray, labels: np.ndarray, entered: int) -> bool:
        """Whether the archive grew from the one of the last call. Children may have entered since, and beaten some."""
        store = self._known.store
        _, then, now = np.intersect1d(labels, store.labels, return_indices=True)
        if store.entered < entered or not np.array_equal(points[:, then], store.points[:, now]):
            return False
        newer = store.points.T[store.labels >= entered]
        return all((newer <= point).all(axis=1).any() for point in np.delete(points.T, then, axis=0))

    def _relax(self) -> list[Individual]:
        tables = self._instance.tables
        solved = self._solve(1 + 200_000 // (tables.profits.size + tables.weights.size + 1_000))
        self._memory.solved = len(self.relaxations)
        self._archive.update(relaxed.individual for relaxed in solved)
        return [relaxed.individual for relaxed in solved]

    def _solve(self, count: int) -> list[Relaxed]:
        """The next relaxations. Each starts from the basis of the last, so a resumed run solves all again."""
        solved = [self._solver.solve(weight) for weight in self._weights[len(self.relaxations) :][:count]]
        self.relaxations += solved
        if len(self.relaxations) == len(self._weights):
            self._visits = Visits(self._instance, self.relaxations, self._known, self._jobs, self._memory.visits)
        return solved

    def _work(self, rng: np.random.Generator, fraction: float) -> None:
        """Share one call's work between the visits and the proof."""
        memory, end = self._memory, self._memory.work + _WORK_PER_CALL
        if not (self._instance.system.fixed == FREE).any():  # the one solution is in the archive
            memory.proof["stage"] = DONE
            self._conclude()
        while memory.work < end and not self.idle:
            left = (memory.work + 10 * _WORK_PER_CALL) * (1 - fraction) / fraction if fraction else math.inf
            share = self._share_of_proof(left)
            if share == 1 or (share and memory.credit >= 0):
                work = self._proof.advance(rng, _WORK_PER_CALL, left * share / 2)
                memory.credit -= work * (1 - share)
            else:
                work = self._visits.advance(rng, _WORK_PER_CALL)
                memory.credit += work * share
            memory.work += work
            self._conclude()

    def _share_of_proof(self, left: float) -> float:
        """Nearly all while it may end within the work that is `left`. Else little, until visits find nothing."""
        if self._memory.proof["stage"] != FRONT:
            return 1.0
        if self.obstacle == _OVERFLOW or is_too_large(self._instance):
            return 0.0
        counts = self._visits.counts()
        if self._memory.proof["corners"] is None and np.mean(counts > 0) < 0.9:
            return 0.0
        if self._proof.work_left() < left:  # a hopeful guess, so visits keep most of the work while they pay
            return 0.95 if self._memory.visits["yield"] < 0.01 else 0.3
        return 0.4 if np.mean(counts > 3) > 0.98 else 0.05 * (self._memory.proof["corners"] is not None)

    def _conclude(self) -> None:
        store, proof = self._known.store, self._memory.proof
        if store.thinnings != self._thinnings or len(store) > (store.maxsize or math.inf):
            self._thinnings, self.finished = store.thinnings, False
            self.obstacle = _OVERFLOW
            proof |= {"stage": FRONT, "corners": None, "open": []}
        elif self.obstacle == _OVERFLOW and np.all(self._visits.counts() > 0):  # it has shrunk again
            self.obstacle = obstacle(self._instance)
        if proof["stage"] != FRONT and not self.finished and not self.obstacle:
            self.finished = not (self._instance.system.fixed == FREE).any() or self._proof.is_sound()
            self.obstacle = None if self.finished else "the archive holds solutions of another problem"
        self.idle = proof["stage"] == DONE
