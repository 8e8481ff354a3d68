"""What the short list of `--max-solutions` is worth, and how long the files of a large answer take to write.

    python benchmarks/answers.py DATA [SECTION ...]

DATA is as for fronts.py. Times are CPU seconds, and both sections together take about a minute.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from fronts import volume, with_exact_front

from moead_deap import Archive, knapsack, weights
from moead_deap.archive import store_of
from moead_deap.archive.subset import thin
from moead_deap.archive.volume import pick
from moead_deap.individuals import Individual
from moead_deap.knapsack.formats import Source
from moead_deap.portfolio import output
from moead_deap.portfolio._rows import seconds_to_write

FRONTS = ("knapsack.500.2", "random_3D_150_7.in", "random_4D_50_1.in", "random_4D_80_7.in", "random_6D_30_1.in")
FRONTS += ("random_6D_50_6.in",)


def timed(function, *arguments):
    started = time.process_time()
    return function(*arguments), time.process_time() - started


def short_lists(data):
    print("| File | Exact points | K | Short list | Even spread | Time |\n" + "|---" * 6 + "|")
    for path, front in with_exact_front(data):
        if path.name not in FRONTS:
            continue
        points, origin, solver = -1.0 * front, np.zeros(front.shape[1]), knapsack.Relaxation(knapsack.read(path))
        pick(points[:3000], 10, origin)  # compiles
        for size in (10, 100):
            rows, seconds = timed(pick, points, size, origin)
            rounded = [solver.solve(weight).individual.fitness.values for weight in weights.spread(size, len(origin))]
            ours, spread, bare = map(volume, (front[rows], front[thin(points, size)], np.array(rounded)))
            shares = f"{ours / bare:.4f} | {spread / bare:.4f}"
            print(f"| {path.name} | {len(front):,} | {size} | {shares} | {seconds:.2f} s |", flush=True)


def answer(rows, items):
    """Three objectives and ten limits, names of about 20 letters, and choices of half of the items."""
    rng = np.random.default_rng(0)
    amounts = rng.integers(1, 10**6, (13, items))
    amounts[2] = 2 * 10**6 - amounts[0] - amounts[1]
    names = [f"Project {number} road" for number in rng.integers(10**7, size=items)]
    instance = knapsack.Instance(amounts[:3], amounts[3:], amounts[3:].sum(axis=1) * 0.9, item_names=names)
    # With equally many items in each, no choice dominates another.
    keys = rng.random((rows, items), np.float32) + np.linspace(0, 2, items, dtype=np.float32)
    genes = keys.argsort(axis=1).argsort(axis=1) < items // 2
    archive, template = Archive(), Individual(genes[0], instance.directions)
    store_of(archive).offer_genes(-1.0 * (genes @ instance.profits.T), -np.ones(3), genes, template)
    return instance, archive


def writing(data):
    print("| Rows | Items | From | All files | `seconds_to_write` | Megabytes |\n" + "|---" * 6 + "|")
    for rows, items in ((10, 150), (80_000, 150), (6000, 3000)):
        instance, archive = answer(rows, items)
        for is_table in (True, False):
            if not is_table:
                instance = knapsack.Instance(instance.profits, instance.weights, instance.capacities)
            source, kind = Source(instance, "", is_table=is_table), "a table" if is_table else "a benchmark file"
            with tempfile.TemporaryDirectory() as folder:
                output.prepare(instance, short=False)
                paths, seconds = timed(output.write, Path(folder), source, archive, "", None, print)
                sizes = ", ".join(f"{path.suffix} {path.stat().st_size / 1e6:.1f}" for path in paths)
            times = f"{seconds:.1f} s | {seconds_to_write(source, len(archive)):.1f} s"
            print(f"| {len(archive):,} | {items:,} | {kind} | {times} | {sizes} |", flush=True)


if __name__ == "__main__":
    sections = {section.__name__: section for section in (short_lists, writing)}
    for name in sys.argv[2:] or sections:
        sections[name](Path(sys.argv[1]))
        print()
