"""How near `moead-deap solve` comes to exact fronts, what it gains on HGen, and how it keeps time and memory.

    python benchmarks/fronts.py DATA [SECTION ...]

DATA holds the public instances in folders zitzler/, voptlib/, mobkp/ and kirlik/. Every file gets the same settings,
and each figure is the median of five seeds. Two commands run at a time; all sections take about twenty minutes.
"""

import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import moocore
import numpy as np
from memory import resident_megabytes

from moead_deap import knapsack, weights
from moead_deap.knapsack import formats

SEEDS = range(1, 6)
INSTANCES = Path(__file__).parent.parent / "instances"


def solve(path, *options):
    """The objective values in front.csv, and the command's wall time."""
    with tempfile.TemporaryDirectory() as folder:
        command, started = ["-m", "moead_deap", "solve", path, "--out", folder, *options], time.perf_counter()
        subprocess.run([sys.executable, *map(str, command)], check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - started
        return knapsack.read_front(Path(folder, "front.csv"), knapsack.read(path)), seconds


def fronts_by_seed(path, *options):
    solve(path, "--generations", 1, "--max-solutions", 2)  # fills the cache
    with ThreadPoolExecutor(2) as threads:
        return list(threads.map(lambda seed: solve(path, "--seed", seed, *options)[0], SEEDS))


def volume(points):
    return moocore.hypervolume(points, ref=np.zeros(points.shape[1]), maximise=True)


def with_exact_front(data):
    for path in sorted(data.glob("*/*")):
        beside = (Path(f"{path}.front"), path.with_suffix(".min"), path.with_name(f"EffSet_{path.stem}.txt"))
        if path.suffix == ".in":
            yield path, formats.load(path).front
        elif front := next((other for other in beside if other.exists() and other != path), None):
            yield path, knapsack.read_front(front, knapsack.read(path))


def exact(data):
    print("| File | Exact points | Found | Worst seed | Share of the hypervolume |\n|---|---|---|---|---|")
    for path, front in with_exact_front(data):
        wanted, found = set(map(tuple, front)), fronts_by_seed(path, "--time", 10)
        hits = [len(wanted.intersection(map(tuple, points))) / len(wanted) for points in found]
        share = np.median(list(map(volume, found))) / volume(front)
        print(f"| {path.name} | {len(wanted):,} | {np.median(hits):.2%} | {min(hits):.2%} | {share:.6f} |", flush=True)


def hgen(data):
    print("| Objectives | N | Hypervolume, as a multiple of HGen's |\n|---|---|---|")
    for objectives in range(2, 9):
        path, size = INSTANCES / f"mokp_500_{objectives}.txt", weights.paper_size(objectives)
        ours, paper = (
            np.median(list(map(volume, fronts_by_seed(path, *options))))
            for options in (("--time", 10, "--max-solutions", size), ("--algorithm", "moead-hgen"))
        )
        print(f"| {objectives} | {size} | {ours / paper:.3f} |", flush=True)


def limits(data):
    print("| Instance | Start-up | `--time 3`, beyond it | `--time 10`, beyond it |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for items, objectives in ((500, 2), (500, 8), (5000, 4)):
            path = Path(folder, "instance")
            knapsack.write(knapsack.generate(items, objectives), path)
            budgets = ("--generations", 0), ("--time", 3), ("--time", 10)
            times = np.array([[solve(path, "--seed", seed, *budget)[1] for budget in budgets] for seed in SEEDS])
            start_up, (short, long) = np.median(times[:, 0]), np.median(times[:, 1:] - times[:, :1], axis=0)
            print(f"| {items:,} items, {objectives} objectives | {start_up:.1f} s | {short:.1f} s | {long:.1f} s |")
        memory = resident_megabytes("-m", "moead_deap", "solve", str(path), "--out", folder)
        print(f"\nThe last one peaks at {memory:.0f} MB.")


if __name__ == "__main__":
    sections = {section.__name__: section for section in (exact, hgen, limits)}
    for name in sys.argv[2:] or sections:
        sections[name](Path(sys.argv[1]))
        print()
