"""The call with no option beside NSGA-II and NSGA-III: the tables of docs/defaults.md.

    python benchmarks/defaults.py [--keep FOLDER] [--workers 16] [--seeds 15] [PROBLEM or GROUP ...]

N = 100, 10,000 evaluations, the same operators on both sides. The measure is the hypervolume of the feasible final
population, with the joint front of all runs scaled to [0, 1] and the reference point at 1.1: the mean of the runs, and
that of their worst tenth. The peers take about an hour; with --keep their fronts are stored for the next time.
With --workers, the call with so many evaluations under way stands beside the serial one instead.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["MOEAD_DEAP_WAIT"] = "1"

import argparse
import math
import pickle
import warnings
from pathlib import Path

import default_problems as problems
import moocore
import numpy as np

GROUPS = {name.lower(): getattr(problems, name) for name in ("DESIGN", "OTHERS", "HARD_DESIGN", "HARD_OTHERS")}


def peers(name, seeds, keep):
    """Each peer's final fronts."""
    path = keep and Path(keep, f"{name.replace(':', '-')}.pickle")
    fronts = pickle.loads(path.read_bytes()) if path and path.exists() else {}
    for peer in ["NSGA-II"] if name in problems.STOCK else ["NSGA-II", "NSGA-III"]:
        for seed in seeds[len(fronts.setdefault(peer, [])) :]:
            stock = name in problems.STOCK
            fronts[peer].append(problems.run_deap(name, seed) if stock else problems.run_pymoo(name, peer, seed))
    if path:
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(pickle.dumps(fronts))
    return {peer: runs[: len(seeds)] for peer, runs in fronts.items()}


def hypervolumes(fronts):
    """For each contestant, the mean and the mean of the worst tenth."""
    every = np.vstack([front for runs in fronts.values() for front in runs])
    joint = moocore.filter_dominated(every) if len(every) else np.zeros((1, every.shape[1]))
    low, span = joint.min(axis=0), np.where(np.ptp(joint, axis=0) > 0, np.ptp(joint, axis=0), 1.0)

    def measure(runs):
        volumes = sorted(moocore.hypervolume((front - low) / span, ref=1.1) if len(front) else 0.0 for front in runs)
        return np.mean(volumes), np.mean(volumes[: math.ceil(len(volumes) / 10)])

    return {name: measure(runs) for name, runs in fronts.items()}


def table(names, seeds, keep, workers):
    print("| Problem | Ours | Theirs | Ratio | Our worst tenth | Theirs |\n|---|---|---|---|---|---|")
    ratios = []
    for name in names:
        ours = [problems.run_ours(name, seed, workers) for seed in seeds]
        others = {"serial": [problems.run_ours(name, seed) for seed in seeds]} if workers else peers(name, seeds, keep)
        volumes = hypervolumes({"ours": ours} | others)
        (mean, worst), (theirs, their_worst) = volumes.pop("ours"), max(volumes.values())
        ratios += [mean / theirs] if theirs else []
        cells = (mean, theirs, mean / theirs if theirs else math.nan, worst, their_worst)
        print(f"| `{name}` |", *(f"{value:.3f} |".replace("nan ", "") for value in cells), flush=True)
    print(f"\nRatios: mean {np.mean(ratios):.3f}, median {np.median(ratios):.3f}, least {min(ratios):.3f}\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*")
    parser.add_argument("--keep")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--seeds", type=int, default=15)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")  # a run that finds nothing feasible scores 0
    chosen = arguments.problems or list(GROUPS)
    for names in filter(None, [*map(GROUPS.get, chosen), [name for name in chosen if name not in GROUPS]]):
        table(names, range(1, arguments.seeds + 1), arguments.keep, arguments.workers)
