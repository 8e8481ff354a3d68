"""`optimize` beside Optuna's samplers: the table of docs/optimize.md.

    python benchmarks/samplers.py [--keep FOLDER] [--seeds 9] [--budgets 100 300] [--peer GP] [PROBLEM or GROUP ...]

The measure is the hypervolume of all feasible evaluations, as a share of what eaMOEAD's defaults reach in 20,000. That
front is scaled to [0, 1], and the reference point is 1.1. With --keep each run is stored, and not made again.
The peer GP, Optuna's GPSampler, needs PyTorch.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = os.environ["MOEAD_DEAP_WAIT"] = "1"

import argparse
import pickle
import time
import warnings
from pathlib import Path

import moocore
import numpy as np
import optimize_problems as problems

from moead_deap import Archive, Choice, Integer, eaMOEAD, optimize, variables


def run_ours(problem, budget, seed):
    return optimize(**problem, max_evaluations=budget, seed=seed).to_frame()[problem["minimize"]].to_numpy(float)


def run_long(problem, budget, seed):
    archive = Archive()
    eaMOEAD(
        100,
        variables.make_toolbox(**problem),
        max_evaluations=budget,
        seed=seed,
        halloffame=archive,
        on_invalid="reject",
    )
    return archive.objectives


def run_optuna(problem, budget, seed, sampler):
    import optuna

    def suggest(trial, name, kind):
        if isinstance(kind, Choice):
            return trial.suggest_categorical(name, kind.options)
        if isinstance(kind, Integer):
            return trial.suggest_int(name, kind.low, kind.high)
        return trial.suggest_float(name, kind.low, kind.high, log=kind.log)

    def objective(trial):
        outputs = problem["function"](**{name: suggest(trial, name, x) for name, x in problem["variables"].items()})
        trial.set_user_attr("amounts", [outputs[name] for name in problem["limits"]])
        return [outputs[name] for name in problem["minimize"]]

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    amounts = (lambda trial: trial.user_attrs["amounts"]) if problem["limits"] else None
    chosen = getattr(optuna.samplers, f"{sampler}Sampler")(seed=seed, constraints_func=amounts)
    study = optuna.create_study(directions=["minimize"] * len(problem["minimize"]), sampler=chosen)
    study.optimize(objective, budget, catch=ArithmeticError)
    found = [x.values for x in study.trials if x.values and max(x.user_attrs["amounts"], default=0) <= 0]
    return np.reshape(found, (-1, len(problem["minimize"])))


def measured(name, method, budget, seed, keep):
    """A run's objective values, and its seconds."""
    path = keep and Path(keep, f"{method}-{name.replace(':', '-')}-{budget}-{seed}.pickle")
    if path and path.exists():
        return pickle.loads(path.read_bytes())
    run, problem, started = (
        {"ours": run_ours, "long": run_long}.get(method),
        problems.arguments(name),
        time.process_time(),
    )
    found = run(problem, budget, seed) if run else run_optuna(problem, budget, seed, method)
    result = found, time.process_time() - started
    if path:
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(pickle.dumps(result))
    return result


def table(names, budget, seeds, peer, keep):
    print(f"| {budget} evaluations | Ours | Worst run | {peer} | Worst run | Our seconds | Theirs |\n{'|---' * 7}|")
    rows = []
    for name in names:
        best = measured(name, "long", 20_000, 1, keep)[0]
        low, span, row = best.min(axis=0), np.ptp(best, axis=0), []
        for method in ("ours", peer):
            fronts, seconds = zip(*(measured(name, method, budget, seed, keep) for seed in seeds), strict=True)
            volumes = [moocore.hypervolume((x - low) / span, ref=1.1) if len(x) else 0.0 for x in (best, *fronts)]
            row.append((np.mean(volumes[1:]) / volumes[0], min(volumes[1:]) / volumes[0], np.mean(seconds)))
        rows.append([*row[0][:2], *row[1][:2], row[0][2], row[1][2]])
        print(f"| `{name}` |", *(f"{value:.2f} |" for value in rows[-1]), flush=True)
    means, (ours, _, theirs, *_) = np.mean(rows, axis=0), np.transpose(rows)
    print("| Mean |", *(f"{value:.2f} |" for value in means))
    closed, least = (means[0] - means[2]) / (1 - means[2]), np.min(ours / np.maximum(theirs, 1e-9))
    print(f"\nShare of the gap that is closed: {closed:.2f}. Least ratio: {least:.2f}.\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=["design", "others"])
    parser.add_argument("--keep")
    parser.add_argument("--seeds", type=int, default=9)
    parser.add_argument("--budgets", type=int, nargs="+", default=[100, 300])
    parser.add_argument("--peer", choices=["TPE", "GP"], default="TPE")
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    groups = {"design": problems.DESIGN, "others": problems.OTHERS}
    for names in filter(None, [*map(groups.get, given.problems), [x for x in given.problems if x not in groups]]):
        for budget in given.budgets:
            table(names, budget, range(1, given.seeds + 1), given.peer, given.keep)
