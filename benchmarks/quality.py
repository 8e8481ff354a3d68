"""Median IGD+ beside pymoo's MOEAD (SBX) and pygmo's moead (DE), at equal evaluations and matched settings.

    python benchmarks/quality.py

pymoo takes about a quarter of an hour on two cores, so the peers' values are kept in results/quality-peers.json.
"""

import json
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import peers

from moead_deap import analysis, continuous, eaMOEAD, presets, scalarizing, selection

PROBLEMS = ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6", "dtlz1", "dtlz2", "dtlz3", "dtlz4"]
SEEDS, GENERATIONS, SIZES = range(1, 12), 250, {2: 100, 3: 91}
KEPT = Path("results/quality-peers.json")


def theirs(peer, name, seed):
    problem = continuous.benchmark(name)
    run = peers.pymoo_continuous if peer == "pymoo" else peers.pygmo_continuous
    return analysis.igd_plus(run(problem, SIZES[problem.objectives], GENERATIONS, seed)[1], problem.front())


def ours(peer, name, seed):
    problem = continuous.benchmark(name)
    toolbox = problem.toolbox()
    options = presets.apply("moead-2007" if peer == "pymoo" else "moead-de", toolbox)
    # Both serve the subproblems in random order. pymoo leaves a zero weight zero, and pygmo makes it 1e-4.
    toolbox.register("select_subproblems", selection.selShuffled)
    toolbox.register("scalarize", scalarizing.tchebycheff, zero_weight=1e-300 if peer == "pymoo" else 1e-4)
    population, _ = eaMOEAD(SIZES[problem.objectives], toolbox, ngen=GENERATIONS, seed=seed, **options)
    return analysis.igd_plus([individual.fitness.values for individual in population], problem.front())


def main():
    kept = json.loads(KEPT.read_text()) if KEPT.exists() else {}
    KEPT.parent.mkdir(exist_ok=True)
    print("| Problem | Peer | Ours | Theirs | Ratio | p |\n|---|---|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for peer in ("pygmo", "pymoo"):
            for name in PROBLEMS:
                key, arguments = (
                    f"{peer} {name} {GENERATIONS} {SEEDS}",
                    ([peer] * len(SEEDS), [name] * len(SEEDS), SEEDS),
                )
                if key not in kept:
                    kept[key] = list(pool.map(theirs, *arguments))
                    KEPT.write_text(json.dumps(kept))
                samples = {"ours": list(map(ours, *arguments)), "theirs": kept[key]}
                own, other = map(np.median, samples.values())
                (test,) = analysis.compare(samples)
                print(f"| {name} | {peer} | {own:.3g} | {other:.3g} | {own / other:.2f} | {test.p:.2f} |", flush=True)


if __name__ == "__main__":
    main()
