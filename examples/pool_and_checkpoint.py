"""Slow evaluations on a process pool. Stop the script and start it again: it goes on from its checkpoint."""

import time
from concurrent.futures import ProcessPoolExecutor

from deap import benchmarks

from moead_deap import continuous, eaMOEAD, schedules


def simulate(design):
    time.sleep(0.005)
    return benchmarks.zdt1(design)


if __name__ == "__main__":
    toolbox = continuous.make_toolbox(simulate, low=[0] * 5, up=1)
    with ProcessPoolExecutor() as pool:
        toolbox.register("map", pool.map)
        population, logbook = eaMOEAD(
            20,
            toolbox,
            schedule=schedules.Generational(),  # a whole generation is evaluated at once
            max_evaluations=500,
            seed=1,
            checkpoint="results/pool.npz",
            checkpoint_seconds=0.5,
        )
    print(sum(logbook.select("nevals")), "evaluations in", f"{logbook.seconds:.1f} s")
