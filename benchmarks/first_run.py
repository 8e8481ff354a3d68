"""The first run after an install: whole processes, with an empty cache of machine code, beside later ones.

    python benchmarks/first_run.py [ROW ...]

A second run may still lack machine code, so each row also shows a run that has it all.
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import moead_deap

ROOT = Path(__file__).parent.parent
ZDT1 = """
import time
def zdt1(x):
    until = time.perf_counter() + {seconds}
    while time.perf_counter() < until:
        pass
    g = 1 + 9 * x[1:].sum() / 29
    return x[0], g * (1 - (x[0] / g) ** 0.5)
"""
PLAIN_CALL = """
from moead_deap import continuous, eaMOEAD
eaMOEAD(100, continuous.make_toolbox(zdt1, [0] * 30, 1), max_evaluations=10_000, seed=1)
"""
PYMOO = """
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize
class Problem(ElementwiseProblem):
    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = zdt1(x)
minimize(Problem(n_var=30, n_obj=2, xl=0, xu=1), NSGA2(pop_size=100), ("n_eval", 10_000), seed=1)
"""
HYBRID = """
from moead_deap import eaMOEAD, knapsack, presets
toolbox = knapsack.make_toolbox(knapsack.generate(500, 3))
eaMOEAD(210, toolbox, ngen=5000, seed=1, **presets.apply("moead-hgen", toolbox))
"""
TABLE = "--maximize value --minimize risk --limit cost=300000 --limit hours=3500"
ROWS = {
    "plain": ["-c", ZDT1.format(seconds=0) + PLAIN_CALL],
    "costly": ["-c", ZDT1.format(seconds=0.005) + PLAIN_CALL],
    "deap": [ROOT / "examples/plain_deap.py"],
    "table": ["-m", "moead_deap", "solve", ROOT / "examples/projects.csv", *TABLE.split()],
    "hybrid": ["-c", HYBRID],
}


def seconds_of(arguments, folder, wait="0"):
    environment = os.environ | {"NUMBA_CACHE_DIR": folder, "MOEAD_DEAP_WAIT": wait}
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=environment, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - started


def measure(name):
    rounds = []
    for _ in range(1 if name == "costly" else 3):
        with tempfile.TemporaryDirectory() as folder:
            first, second = (seconds_of(ROWS[name], folder) for _ in range(2))
            peer = seconds_of(["-c", ZDT1.format(seconds=0) + PYMOO], folder) if name == "plain" else second
            if not rounds and name != "costly":
                seconds_of(ROWS[name], folder, wait="1")
                warm = statistics.median(seconds_of(ROWS[name], folder) for _ in range(3))
            rounds.append((first, second, peer))
    first, second, peer = map(statistics.mean, zip(*rounds, strict=True))
    warm = second if name == "costly" else warm
    beside = peer if name == "plain" else warm
    print(
        f"| {name} | {first:.1f} s | {second:.1f} s | {warm:.1f} s | {beside:.1f} s | {first / beside:.2f} |",
        flush=True,
    )


if __name__ == "__main__":
    compileall.compile_dir(Path(moead_deap.__file__).parent, quiet=1)  # as pip does when it installs
    print("| Work | First | Second | All compiled | Beside | First / beside |\n|---|---|---|---|---|---|")
    for row in sys.argv[1:] or ROWS:
        measure(row)
