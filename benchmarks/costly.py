"""Costly evaluations: how busy workers are, and what a history costs.

    python benchmarks/costly.py [busy] [dask] [history]

`benchmarks/defaults.py` has the quality with workers.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from memory import resident_megabytes

from moead_deap import History, continuous, eaMOEAD, schedules

WORKERS, SIZE = 16, 32


def uneven(x):
    x.began = time.time()
    time.sleep(0.02 * np.random.default_rng().lognormal(0, 1))
    g = 1 + 9 * x[1:].mean()
    return x[0], g * (1 - (x[0] / g) ** 0.5)


def share_busy(label, evaluations=20_000, **options):
    """The evaluations' time over that of all workers: during the whole call, and from the first evaluation on."""
    with tempfile.TemporaryDirectory() as folder:
        toolbox, path, started = continuous.make_toolbox(uneven, [0] * 10, 1), Path(folder, "run.db"), time.time()
        eaMOEAD(SIZE, toolbox, max_evaluations=evaluations, workers=WORKERS, history=path, **options)
        ended, frame = time.time(), History(path).to_frame()
    shares = [f"{frame.seconds.sum() / WORKERS / (ended - since):.1%} |" for since in (started, frame.began.min())]
    print(f"| {label} | {evaluations:,} | {ended - started:.0f} s |", *shares, flush=True)


def busy():
    share_busy("The plain call")
    share_busy("Generational steps", 3_000, schedule=schedules.Generational())


def dask():
    from distributed import Client

    with Client(n_workers=2, threads_per_worker=WORKERS // 2, dashboard_address=None) as client:
        share_busy("The plain call on a local Dask cluster", 3_000, executor=client)


RECORDED = """
from moead_deap import continuous, eaMOEAD
toolbox = continuous.make_toolbox(lambda x: (x[0], 1 - x[0] + x[1]), [0] * 30, 1)
open({0!r} + ".txt", "w").write(str(eaMOEAD(100, toolbox, max_evaluations={1}, history={0!r}, seed=1)[1].seconds))
"""


def history():
    for evaluations in (100_000, 1_000_000):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "run.db")
            memory = resident_megabytes("-c", RECORDED.format(str(path), evaluations))
            each, size = float(Path(f"{path}.txt").read_text()) / evaluations, path.stat().st_size / 1e6
        print(f"| {evaluations:,} | {each * 1e3:.3f} ms | {memory:.0f} MB | {size:.0f} MB |", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or ("busy", "dask", "history"):
        {"busy": busy, "dask": dask, "history": history}[name]()
