"""Every speed figure of the docs, as a ratio to a peer in the same run.

    python benchmarks/speed.py [SECTION ...]

Contestants take turns, on one core each, and the median of the rounds counts. It takes about twenty minutes.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = os.environ["MOEAD_DEAP_WAIT"] = "1"

import compileall
import functools
import inspect
import multiprocessing
import random
import runpy
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import peers
from deap import base, benchmarks, creator, tools
from memory import resident_megabytes

from moead_deap import Archive, compiled, continuous, eaMOEAD, knapsack, presets, schedules, selection, weights

PAPER = ("moead", "moead-gen", "moead-hgen")


def race(rounds=5, **contestants):
    """The median result of each contestant, over rounds in which they take turns."""
    results = [[measure() for measure in contestants.values()] for _ in range(rounds)]
    return dict(zip(contestants, map(statistics.median, zip(*results, strict=True)), strict=True))


def row(work, ours, beside, theirs, at_most=False, unit="µs"):
    scale, ratio = 1e6 if unit == "µs" else 1, ours / theirs if at_most else theirs / ours
    cells = [f"{value:,.0f}" if value >= 100 else f"{value:.3g}" for value in (ours * scale, theirs * scale, ratio)]
    kind = "× as much" if at_most else "× as fast"
    print(f"| {work} | {cells[0]} {unit} | {beside} | {cells[1]} {unit} | {cells[2]}{kind} |", flush=True)


def rate(toolbox, size, generations, **options):
    """Our seconds per evaluation, with the set-up of the run included."""
    logbook = eaMOEAD(size, toolbox, ngen=generations, seed=1, **options)[1]
    return logbook.seconds / sum(logbook.select("nevals"))


def knapsack_rate(instance, preset="moead", generations=5000, size=None, **parts):
    toolbox = knapsack.make_toolbox(instance)
    options = presets.apply(preset, toolbox)
    for slot, part in parts.items():
        toolbox.register(slot, part)
    return rate(toolbox, size or weights.paper_size(instance.objectives), generations, **options)


def knapsacks():
    for objectives in (2, 3, 8):
        instance = knapsack.generate(500, objectives, 0)
        times = race(
            **{preset: functools.partial(knapsack_rate, instance, preset) for preset in PAPER},
            pymoo=functools.partial(peers.pymoo_knapsack_rate, instance, 10),
            parallel=functools.partial(peers.pymoo_knapsack_rate, instance, 10, parallel=True),
            platypus=functools.partial(peers.platypus_knapsack_rate, instance, 10),
        )
        for preset in PAPER:
            row(f"`{preset}`, knapsack, {objectives} objectives", times[preset], "pymoo `MOEAD`", times["pymoo"])
        row(f"`moead-gen`, {objectives} objectives", times["moead-gen"], "pymoo `ParallelMOEAD`", times["parallel"])
        row(f"`moead`, {objectives} objectives", times["moead"], "Platypus `MOEAD`", times["platypus"])


def differential():
    for name, size in (("zdt1", 100), ("dtlz2", 210)):
        problem = continuous.benchmark(name)
        toolbox = problem.toolbox()
        times = race(
            ours=functools.partial(rate, toolbox, size, 2000, **presets.apply("moead-de", toolbox)),
            pygmo=lambda problem=problem, size=size: peers.pygmo_continuous(problem, size, 2000, 1)[0],
        )
        row(f"`moead-de`, {name.upper()}", times["ours"], "pygmo `moead`", times["pygmo"])


@compiled("scalarize")
def own_scalarize(objectives, weight, reference, inverse, zero_weight=0.001):
    worst = 0.0
    for j in range(len(objectives)):
        worst = max(worst, abs(objectives[j] - reference[j]) * inverse[j])
    return worst


@compiled("scalarize")
def own_dividing(objectives, weight, reference):
    worst = 0.0
    for j in range(len(objectives)):
        worst = max(worst, abs(objectives[j] - reference[j]) / max(weight[j], 0.001))
    return worst


@compiled("mutate")
def own_mutate(genes, rng):
    position = rng.integers(len(genes))
    genes[position] = not genes[position]


def own_parts():
    swaps = {
        "`scalarize`": {"scalarize": own_scalarize},
        "`scalarize` that divides": {"scalarize": own_dividing},
        "`mutate`": {"mutate": own_mutate},
    }
    run = functools.partial(knapsack_rate, knapsack.generate(500, 3, 0), "moead-hgen", 1000)
    times = race(41, ours=run, **{name: functools.partial(run, **parts) for name, parts in swaps.items()})
    for name in swaps:
        row(f"A user's compiled {name}", times[name], "our built-in set", times["ours"], at_most=True)


def pasted():
    """The paper's selections and those of the defaults, with their text copied under `@compiled`."""
    head = "import numpy as np\nfrom typing import Any\nfrom moead_deap import State, compiled, fronts\n"
    head += "from moead_deap.selection import MERIT, selClosest, selMates, selScalarUnique, selSpread\n"
    instance = knapsack.generate(500, 3, 0)
    for name in selection.__all__:
        ours = getattr(selection, name)
        slot, text = ours.definition.slot, inspect.getsource(ours.py_func)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "mine.py").write_text(f"{head}@compiled({slot!r})\n{text[text.index('def ') :]}", "utf-8")
            parts = {"ours": ours, "copy": runpy.run_path(f"{folder}/mine.py")[name]}
            preset = "moead-gen" if slot == "select_survivors" or name == "selByMerit" else "moead"
            run = functools.partial(knapsack_rate, instance, preset, 200)
            times = race(9, **{kind: functools.partial(run, **{slot: part}) for kind, part in parts.items()})
        row(f"A pasted `{name}`", times["copy"], "the built-in one", times["ours"], at_most=True)


def cheap(x):
    return x[0], (1 + x[1] + x[29]) * (1 - x[0])


def plain_zdt1(x):
    g = 1 + 9 * x[1:].sum() / 29
    return x[0], g * (1 - (x[0] / g) ** 0.5)


def plain_python():
    for name, function in (("of three genes", cheap), ("ZDT1 in NumPy", plain_zdt1)):
        toolbox = continuous.make_toolbox(function, [0] * 30, 1)
        times = race(
            11,
            ours=functools.partial(rate, toolbox, 100, 300, **presets.apply("moead-de", toolbox)),
            pygmo=lambda f=function: peers.pygmo_continuous(continuous.benchmark("zdt1"), 100, 300, 1, f)[0],
        )
        row(f"`moead-de`, a plain function, {name}", times["ours"], "pygmo `moead`", times["pygmo"])
    instance = knapsack.generate(500, 3, 0)
    profits = instance.profits.astype(float)
    creator.create("Fitness", base.Fitness, weights=(-1.0, -1.0))
    creator.create("Individual", list, fitness=creator.Fitness)
    stock = base.Toolbox()
    stock.register("individual", tools.initRepeat, creator.Individual, random.random, 30)
    stock.register("evaluate", benchmarks.zdt1)
    stock.register("mate", tools.cxSimulatedBinaryBounded, low=0.0, up=1.0, eta=20.0)
    stock.register("mutate", tools.mutPolynomialBounded, low=0.0, up=1.0, eta=20.0, indpb=1 / 30)
    times = race(
        evaluate=lambda: knapsack_rate(instance, generations=100, evaluate=lambda genes: profits @ genes),
        knapsack=lambda: peers.pymoo_knapsack_rate(instance, 10),
        stock=lambda: rate(stock, 100, 50),
        nsga2=lambda: peers.deap_nsga2_rate(stock, 100, 50),
    )
    row("A plain Python `evaluate`, knapsack", times["evaluate"], "pymoo `MOEAD`", times["knapsack"])
    row("Stock DEAP lists and operators, ZDT1", times["stock"], "DEAP's NSGA-II", times["nsga2"])


def onlookers():
    """What the defaults, an archive and statistics add to a compiled run on DTLZ2."""
    stats = tools.Statistics(lambda individual: individual.fitness.values)
    for function in (np.mean, np.std, np.min, np.max):
        stats.register(function.__name__, function, axis=0)

    def run(preset, archive=False, **options):
        toolbox = continuous.benchmark("dtlz2").toolbox()
        options |= presets.apply(preset, toolbox)
        return lambda: rate(toolbox, 105, 1000, halloffame=Archive() if archive else None, **options)

    for preset in ("default", "moead-hgen"):
        times = race(11, alone=run(preset), archive=run(preset, True), stats=run(preset, stats=stats))
        for name, addition in (("archive", "`Archive()`"), ("stats", "four statistics")):
            row(f"`{preset}`, DTLZ2, with {addition}", times[name], "without", times["alone"], at_most=True)
    alone = race(11, default=run("default"), hybrid=run("moead-hgen"))
    row("`default`, DTLZ2", alone["default"], "`moead-hgen`", alone["hybrid"], at_most=True)


def expensive(individual):
    until = time.process_time() + 0.01
    while time.process_time() < until:
        pass
    return benchmarks.zdt1(individual)


def pool():
    populations = []

    def on_pool(processes):
        toolbox = continuous.make_toolbox(expensive, [0] * 10, 1)
        with multiprocessing.Pool(processes) as workers:
            toolbox.register("map", workers.map)
            population, logbook = eaMOEAD(40, toolbox, ngen=10, seed=1, schedule=schedules.Generational())
        populations.append(population)
        return logbook.seconds

    times = race(3, one=lambda: on_pool(1), two=lambda: on_pool(2))
    if any(population != populations[0] for population in populations):
        raise SystemExit("the number of processes changed the result")
    row("A 10 ms evaluation on two processes", times["two"], "one process", times["one"], unit="s")


def study():
    def on_workers(jobs):
        config = os.path.join(os.path.dirname(__file__), "study.toml")
        with tempfile.TemporaryDirectory() as folder:
            return wall_time("-m", "moead_deap", "experiment", config, "--out", folder, "--jobs", str(jobs))

    row("A study of 180 runs on two workers", on_workers(2), "one worker", on_workers(1), unit="s")


def paper():
    """The paper's study with 10 runs of its 30, beside release 1.0.0 from this clone's history."""
    root = Path(__file__).parent.parent
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "-C", root, "archive", "663d1b2", "moead_deap"])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        config = (root / "configs/paper.toml").read_text()
        Path(folder, "warm.toml").write_text(config.replace("runs = 30", "runs = 1").replace("= 5000", "= 1"))
        Path(folder, "paper.toml").write_text(config.replace("runs = 30", "runs = 10"))
        times = []
        for source in (root, folder):
            command = functools.partial(wall_time, "-P", "-m", "moead_deap", "experiment", PYTHONPATH=str(source))
            command(f"{folder}/warm.toml", "--out", tempfile.mkdtemp(dir=folder))  # it compiles
            times.append(command(f"{folder}/paper.toml", "--out", tempfile.mkdtemp(dir=folder), "--jobs", "2"))
    row("`configs/paper.toml`, 10 runs, two cores", times[0], "release 1.0.0", times[1], True, "s")


def scaling():
    usual, wide = knapsack.generate(500, 3, 0), knapsack.generate(5000, 3, 0)
    run = functools.partial(knapsack_rate, preset="moead-hgen")
    times = race(
        7,
        items=lambda: run(wide),
        usual=lambda: statistics.mean(run(usual) for _ in range(10)),  # as long as the next, so as exposed to noise
        long=lambda: 10 * run(usual, generations=50_000),
    )
    seconds = {name: value * 210 * 5000 for name, value in times.items()}
    row("10 times the items", seconds["items"], "the usual size", seconds["usual"], at_most=True, unit="s")
    row("10 times the generations", seconds["long"], "the usual size", seconds["usual"], at_most=True, unit="s")
    short, long = (traced_megabytes(lambda g=g: run(usual, generations=g)) for g in (5000, 50_000))
    row("Peak allocation, 10 times the generations", long, "the usual size", short, at_most=True, unit="MB")
    for preset in PAPER[:2]:
        many = knapsack_rate(usual, preset, 500, size=2080)
        row(f"`{preset}`, N = 2,080", many, "N = 210", knapsack_rate(usual, preset, 500), at_most=True)
    code = "from moead_deap import eaMOEAD, knapsack as k; "
    code += "eaMOEAD(10_000, k.make_toolbox(k.generate(500, 3, 0)), ngen=8, seed=1)"
    row("Peak memory, N = 10,000", resident_megabytes("-c", code), "1 GB", 1000, at_most=True, unit="MB")


def traced_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def wall_time(*arguments, **environment):
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=os.environ | environment, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


SCRIPT = """
from moead_deap import compiled, continuous, eaMOEAD

toolbox = continuous.benchmark("zdt1").toolbox()
{}
eaMOEAD(100, toolbox, ngen=10, seed=1)
"""
OWN_PART = """
@compiled("evaluate")
def mine(x):
    return x[0], 1 - x[0] + x[1:].sum()

toolbox.register("evaluate", mine)
"""


def start_up():
    compileall.compile_dir(Path(selection.__file__).parent, quiet=1)  # as pip does when it installs
    with tempfile.TemporaryDirectory() as folder:
        solve = ("-m", "moead_deap", "solve", "--generations", "0", "--out", folder)
        scripts = {name: Path(folder, f"{name}.py") for name in ("built_in", "own")}
        for path, part in zip(scripts.values(), ("", OWN_PART), strict=True):
            path.write_text(SCRIPT.format(part))
        times = race(
            7,
            floor=lambda: wall_time("-c", "import numba, deap.tools"),
            ours=lambda: wall_time("-c", "from moead_deap import eaMOEAD"),
            second=lambda: wall_time(*solve),
            **{name: functools.partial(wall_time, path) for name, path in scripts.items()},
        )
        times["first"] = wall_time(*solve, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder))
    works = {"ours": "Importing `eaMOEAD`", "second": "`solve --generations 0`", "first": "The same, the first time"}
    for name, work in works.items():
        row(work, times[name], "`import numba, deap.tools`", times["floor"], at_most=True, unit="s")
    row("A second process with a user's compiled part", times["own"], "built-in parts", times["built_in"], True, "s")


_ALL = (knapsacks, differential, own_parts, pasted, plain_python, onlookers, pool, study, paper, scaling, start_up)
SECTIONS = {section.__name__: section for section in _ALL}

if __name__ == "__main__":
    print("| Work | Ours | Beside | Theirs | Ratio |\n|---|---|---|---|---|")
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section]()
