"""How long front.html takes to write, to open and to answer a drag. Needs the `test` extra and chromium on the PATH.

Times are the CPU time of Python, and of the browser's main thread, which runs scripts and lays out and paints the page.
"""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from moead_deap import knapsack
from moead_deap.knapsack.formats import Source
from moead_deap.portfolio import page

SIZES = [(20_000, 2, 500), (20_000, 6, 500), (20_000, 8, 3000), (200_000, 6, 500)]


def write(path, rows, objectives, items):
    instance = knapsack.generate(items, objectives)
    genes = np.random.default_rng(0).integers(0, 2, (rows, items), dtype=bool)
    columns = list(zip(instance.objective_names, instance.tables.profit_totals(genes), strict=True))
    start = time.process_time()
    page.write(path, Source(instance, "generated"), "random", columns, genes)
    return time.process_time() - start


def drive(tab, path):
    """Seconds to open the page, for each step of a drag, and for the chart that follows."""
    session = tab.context.new_cdp_session(tab)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def clock():
        tab.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

    tab.goto(path.as_uri())
    opening = clock()
    # The chart waits for a pause, and measuring makes one after each step. So its timer is held back.
    tab.evaluate("""() => {
        const real = setTimeout;
        window.setTimeout = (task, delay) => (task.name === "drawChart" ? void (self.held = task) : real(task, delay));
    }""")
    box = tab.locator(".strip").first.bounding_box()
    tab.mouse.move(box["x"], box["y"] + 20)
    tab.mouse.down()
    times = [clock()]
    for step in range(1, 31):
        tab.mouse.move(box["x"] + box["width"] * step / 60, box["y"] + 20)
        times.append(clock())
    tab.evaluate("void held()")
    return opening, np.diff(times), clock() - times[-1]


if __name__ == "__main__":
    print("choices objectives items | MB, ms to write, to open, per step (median, most), for the chart")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        for size in SIZES:
            path, tab = Path(folder, "front.html"), browser.new_page(viewport={"width": 1400, "height": 1000})
            writing = write(path, *size)
            opening, steps, chart = drive(tab, path)
            seconds = writing, opening, statistics.median(steps), max(steps), chart
            print(*size, "|", f"{path.stat().st_size / 1e6:.1f}", *(round(1000 * part) for part in seconds))
            tab.close()
