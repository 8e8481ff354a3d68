"""The presets' mean IGD on UF problems beside the published means, with the papers' sizes and the CEC 2009 fronts.

python benchmarks/published.py [SEEDS]
"""

import sys

import numpy as np

from moead_deap import analysis, continuous, eaMOEAD, presets

PRESETS = ("moead-de", "moead-dra", "moead-stm", "moead-frrmab")
PUBLISHED = {  # docs/quality.md has the sources
    "uf1": (1.33, 1.52, 1.06, 1.07),
    "uf2": (5.61, 5.42, None, 2.02),
    "uf4": (56.2, 55.0, 51.9, 54.6),
    "uf7": (1.49, 1.12, 1.11, 1.12),
    "uf8": (56.7, 35.8, 22.5, 32.7),
}
UNIT = 1e-3


def measure(name, preset, seed):
    problem = continuous.benchmark(name)
    toolbox, size = problem.toolbox(), 600 if problem.objectives == 2 else 1000
    options = presets.apply(preset, toolbox)
    population, _ = eaMOEAD(size, toolbox, max_evaluations=300_000, seed=seed, **options)
    return analysis.igd(population, problem.front(published=True)) / UNIT


def main(seeds=5):
    print("| Problem |", " | ".join(f"`{preset}`" for preset in PRESETS), "|")
    print("|---" * (len(PRESETS) + 1) + "|")
    for name, row in PUBLISHED.items():
        cells = []
        for preset, published in zip(PRESETS, row, strict=True):
            values = [measure(name, preset, seed) for seed in range(1, seeds + 1)]
            digits = 2 if np.mean(values) < 10 else 1
            ours = f"{np.mean(values):.{digits}f} ± {np.std(values, ddof=1):.{digits}f}"
            cells.append(ours if published is None else f"{ours} ({published})")
        print(f"| {name.upper()} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
