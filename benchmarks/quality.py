"""Median IGD+ beside pymoo's MOEAD (SBX) and pygmo's moead (DE), at equal evaluations and matched settings.

    python benchmarks/quality.py

pymoo takes about a quarter of an hour on two cores, so the peers' values are kept in results/quality-peers.json.
"""

import json
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import peers

from moead_deap import analysis, continuous, eaMOEAD, presets, scalarizing, selection

PROBLEMS = ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6", "dtlz1", "dtlz2", "dtlz3", "dtlz4"]
CASES, SIZES = [("pymoo", 250), ("pygmo", 250), ("pygmo", 1000)], {2: 100, 3: 91}
KEPT = Path("results/quality-peers.json")


def theirs(peer, generations, name, seed):
    problem = continuous.benchmark(name)
    run = peers.pymoo_continuous if peer == "pymoo" else peers.pygmo_continuous
    return analysis.igd_plus(run(problem, SIZES[problem.objectives], generations, seed)[1], problem.front())


def ours(peer, generations, name, seed):
    problem = continuous.benchmark(name)
    toolbox = problem.toolbox()
    options = presets.apply("moead-2007" if peer == "pymoo" else "moead-de", toolbox)
    # Both serve the subproblems in random order. pymoo leaves a zero weight zero, and pygmo makes it 1e-4.
    toolbox.register("select_subproblems", selection.selShuffled)
    toolbox.register("scalarize", scalarizing.tchebycheff, zero_weight=1e-300 if peer == "pymoo" else 1e-4)
    population, _ = eaMOEAD(SIZES[problem.objectives], toolbox, ngen=generations, seed=seed, **options)
    return analysis.igd_plus([individual.fitness.values for individual in population], problem.front())


def ratio(pool, kept, case, seeds):
    """Our median over the peer's, and how that reads in the table."""
    key = f"{case[0]} {case[2]} {case[1]} {seeds}"
    if key not in kept:
        kept[key] = list(pool.map(partial(theirs, *case), seeds))
        KEPT.write_text(json.dumps(kept))
    own, other = np.median([ours(*case, seed) for seed in seeds]), np.median(kept[key])
    return own / other, f"{own:.3g} / {other:.3g} = {own / other:.2f}"


def main():
    kept = json.loads(KEPT.read_text()) if KEPT.exists() else {}
    KEPT.parent.mkdir(exist_ok=True)
    print("| Problem |", " | ".join(f"{peer}, {generations:,} generations" for peer, generations in CASES), "|")
    print("|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for name in PROBLEMS:
            cells = []
            for case in CASES:
                value, text = ratio(pool, kept, (*case, name), range(1, 12))
                if value > 1.05:  # is it more than the noise of a median of 11?
                    text = f"**{text}**; 101 seeds: {ratio(pool, kept, (*case, name), range(1, 102))[0]:.2f}"
                cells.append(text)
            print(f"| {name.upper()} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
