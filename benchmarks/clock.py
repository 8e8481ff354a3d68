"""Steady state, generational steps and the hybrid by the clock, for 1 to 64 workers: the picture of docs/costly.md.

    python benchmarks/clock.py [PICTURE]

The clock is simulated. Each run gets the time in which its workers, if never idle, would make 3,000 evaluations. The
measure is the hypervolume of all that has ended by then, as a share of steady state's on one worker with even times.
"""

import contextlib
import heapq
import itertools
import random
import sys
import warnings
from concurrent.futures import Future, ThreadPoolExecutor
from unittest import mock

import moocore
import numpy as np
from matplotlib.figure import Figure

from moead_deap import continuous, eaMOEAD, knapsack, presets, schedules, selection
from moead_deap.algorithms.evaluation.workers import OnExecutor

SIZE, EVALUATIONS, SEEDS, WORKERS = 64, 3000, range(1, 11), (1, 4, 16, 32, 64)
SPREADS = {"even times": 0.0, "log-normal times, σ = 1": 1.0}
GENERATIONAL_SHARES = {"Steady state": 0.0, "Hybrid, Ψ = 0.75": 0.75, "Generational": 1.0}
PROBLEMS = {"The paper's parts on knapsacks": [2, 3, 5], "The defaults": ["zdt1", "dtlz2", "dtlz7"]}


class SimulatedWorkers(ThreadPoolExecutor):
    """Evaluations take log-normal times with a mean of 1, on a clock that jumps ahead whenever the search waits.

    They are really made late and several at once, so that `prepare` can compute them as a batch.
    """

    def __init__(self, workers, seed, spread=1.0, prepare=lambda individuals: None):
        super().__init__(workers)
        self.draw, self.spread, self.prepare = random.Random(seed), spread, prepare
        self.now, self.running, self.sent, self.outcomes, self.ends = 0.0, [], [], [], []

    def submit(self, measure, individual):
        self.measure, future = measure, Future()
        end = self.now + self.draw.lognormvariate(-(self.spread**2) / 2, self.spread)
        heapq.heappush(self.running, (end, len(self.ends), future))
        self.ends.append(end)
        self.sent.append(individual)
        return future

    @contextlib.contextmanager
    def ticking(self):
        def wait(evaluator, collect=OnExecutor.wait):
            self.now, number, future = heapq.heappop(self.running)
            if number >= len(self.outcomes):
                self.prepare(batch := self.sent[len(self.outcomes) :])
                self.outcomes += map(self.measure, batch)
            future.set_result(self.outcomes[number])
            collect(evaluator)

        with mock.patch.object(OnExecutor, "wait", wait):
            yield self


def run(problem, workers, spread, share, seed):
    """The values, to be minimized, of the evaluations that end in time."""
    named = isinstance(problem, str)
    toolbox = (
        continuous.benchmark(problem).toolbox() if named else knapsack.make_toolbox(knapsack.generate(100, problem))
    )
    options = {}
    if named:  # as the plain call does with several workers
        options = presets.apply("default", toolbox)
        toolbox.register("select_replaced", selection.selLeastWorth)
    evaluate, values, deadline = toolbox.evaluate, [], EVALUATIONS / workers
    toolbox.register("evaluate", lambda x: values.append(evaluate(x)) or values[-1])

    def schedule(progress):
        return schedules.GENERATIONAL if share == 1 or clock.now < share * deadline else schedules.STEADY_STATE

    with SimulatedWorkers(workers, seed, spread).ticking() as clock:
        options |= {"executor": clock, "schedule": schedule, "callback": lambda progress: clock.now > deadline}
        eaMOEAD(SIZE, toolbox, max_evaluations=2 * EVALUATIONS, seed=seed, **options)
    in_time = np.array(clock.ends[: len(values)]) <= deadline
    return moocore.filter_dominated(np.array(values)[in_time] * (1 if named else -1))


def shares(problem):
    """By spread, schedule and workers. The joint front is scaled to [0, 1], and the reference point is 1.1."""
    cases = list(itertools.product(SPREADS.values(), GENERATIONAL_SHARES.values(), WORKERS, SEEDS))
    fronts = [run(problem, workers, spread, share, seed) for spread, share, workers, seed in cases]
    joint = moocore.filter_dominated(np.vstack(fronts))
    volumes = [moocore.hypervolume((front - joint.min(axis=0)) / np.ptp(joint, axis=0), ref=1.1) for front in fronts]
    means = np.reshape(volumes, (len(SPREADS), len(GENERATIONAL_SHARES), len(WORKERS), -1)).mean(axis=-1)
    return means / means[0, 0, 0]


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # that a generational step leaves workers idle
    figure = Figure(figsize=(9, 6), layout="constrained")
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    print("| Workers |", *(f"{count} |" for count in WORKERS))
    for pair, (title, problems) in zip(panels, PROBLEMS.items(), strict=True):
        for axes, times, rows in zip(pair, SPREADS, np.mean(list(map(shares, problems)), axis=0), strict=True):
            for name, row, marker in zip(GENERATIONAL_SHARES, rows, "os^", strict=True):
                print(f"| {title}, {times}: {name} |", *(f"{value:.3f} |" for value in row), flush=True)
                axes.semilogx(WORKERS, row, marker=marker, label=name)
            axes.set_xticks(WORKERS, map(str, WORKERS))
            axes.minorticks_off()
            axes.set_title(f"{title}, {times}", fontsize=10)
    panels[0, 0].legend()
    figure.supxlabel("Workers", fontsize=10)
    figure.supylabel("Hypervolume when the time is up, as a share of serial steady state", fontsize=10)
    if sys.argv[1:]:
        figure.savefig(sys.argv[1], dpi=90)
