"""The paper's three algorithms beside the mean hypervolumes of an independent implementation of the same reading.

    python benchmarks/reference_values.py DATA

DATA holds Zitzler and Thiele's instances in a folder zitzler/. The exit status is 1 if a mean is over 0.7% away.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from moead_deap import analysis, eaMOEAD, knapsack, presets, weights

PRESETS = ("moead", "moead-gen", "moead-hgen")
# From the origin, of the final population, over 30 runs of 5,000 generations.
REFERENCE = {
    "knapsack.500.2": (3.807e8, 3.786e8, 3.793e8),
    "knapsack.500.3": (7.007e12, 6.890e12, 6.924e12),
    "knapsack.500.4": (1.155e17, 1.130e17, 1.140e17),
}


def hypervolume(instance, preset, seed):
    toolbox = knapsack.make_toolbox(instance)
    size = weights.paper_size(instance.objectives)
    population, _ = eaMOEAD(size, toolbox, ngen=5000, seed=seed, **presets.apply(preset, toolbox))
    return analysis.hypervolume([x.fitness.values for x in population], instance.worst_point, maximize=True)


if __name__ == "__main__":
    deviations = []
    print(f"| Instance | {' | '.join(PRESETS)} |\n|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for name, expected in REFERENCE.items():
            instance = knapsack.read(Path(sys.argv[1], "zitzler", name))
            means = [
                np.mean(list(pool.map(partial(hypervolume, instance, preset), range(1, 31)))) for preset in PRESETS
            ]
            deviations += (np.divide(means, expected) - 1).tolist()
            cells = (f"{mean:.4g} ({off:+.2%})" for mean, off in zip(means, deviations[-3:], strict=True))
            print(f"| {name} | {' | '.join(cells)} |")
    sys.exit(max(map(abs, deviations)) > 0.007)
