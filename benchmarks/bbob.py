"""`optimize` on COCO's bbob-biobj, beside the best algorithms of 2016.

    python benchmarks/bbob.py VARIABLES EVALUATIONS [--functions 1-55] [--instances 1,2]

It needs `coco-experiment` and `cocopp`. The measure is the share of the 51 targets from 1 to 1e-5 that a run reaches.
The record reaches a target if its average number of evaluations for that is within the budget.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["MOEAD_DEAP_WAIT"] = "1"

import argparse
import contextlib
import importlib.util
import re
import tarfile
import tempfile
import time
from pathlib import Path

import cocoex
import numpy as np

from moead_deap import Real, optimize

TARGETS = np.logspace(0, -5, 51)


def ours(problem, evaluations, folder):
    """COCO's observer writes how far the hypervolume of all evaluations is from its reference."""
    problem.observe_with(cocoex.Observer("bbob-biobj", f"result_folder: {folder} log_nondominated: none"))
    variables = {f"x{i}": Real(-5, 5) for i in range(problem.dimension)}

    def function(**x):
        first, second = problem(list(x.values())).tolist()
        return {"first": first, "second": second}

    optimize(function, variables, minimize=["first", "second"], max_evaluations=evaluations, seed=problem.index)
    problem.free()
    (summary,) = Path("exdata", folder).glob("*.info")
    return np.mean(float(re.findall(r"\|(\S+)", summary.read_text())[-1].rstrip(",")) <= TARGETS)


def record(function, variables, evaluations):
    package = Path(importlib.util.find_spec("cocopp").origin).parent  # importing it would go to the network
    with tarfile.open(package / "refalgs/best2016-bbob-biobj.tar.gz") as archive:
        (name,) = (name for name in archive.getnames() if name.endswith(f"_f{function:02d}_d{variables:02d}.dat"))
        needed, targets = np.loadtxt(archive.extractfile(name), comments="%", usecols=(0, 1), unpack=True)
    known = targets > 0  # the record has five targets a decade, and is interpolated between them
    reached = np.interp(np.log(evaluations), np.log(needed[known]), np.log(targets[known]))
    return np.mean(np.exp(reached) <= TARGETS * (1 + 1e-9))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("variables", type=int)
    parser.add_argument("evaluations", type=int)
    parser.add_argument("--functions", default="1-55")
    parser.add_argument("--instances", default="1,2")
    given = parser.parse_args()
    cocoex.log_level("error")
    chosen = f"dimensions: {given.variables} function_indices: {given.functions} instance_indices: {given.instances}"
    shares, started = [], time.process_time()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for problem in cocoex.Suite("bbob-biobj", "", chosen):
            name, theirs = problem.id, record(problem.id_function, given.variables, given.evaluations)
            shares.append((ours(problem, given.evaluations, name), theirs))
            print(f"{name}: {shares[-1][0]:.2f} beside {theirs:.2f}", flush=True)
    each = (time.process_time() - started) / len(shares) / given.evaluations
    print("Mean: {:.3f} beside {:.3f}".format(*np.mean(shares, axis=0)), f"at {1000 * each:.3f} ms per evaluation")
