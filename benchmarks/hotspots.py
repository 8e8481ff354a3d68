"""Where a knapsack run spends its time, and whether each compiled part uses vector instructions.

    python benchmarks/hotspots.py

It needs Linux's `perf` and an x86 processor. The script runs itself under `perf`, and tells it where each part lies.
"""

import collections
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

CASES = {"`moead`, 2": ("moead", 2), "`moead`, 8": ("moead", 8), "`moead-gen`, 8": ("moead-gen", 8)}


def profiled(preset, objectives):
    from moead_deap import eaMOEAD, knapsack, presets, weights
    from moead_deap._native import builds, cache, jit

    starts, take = {}, jit._built

    def take_and_note(result):
        call = result.type_annotation.func_id.func.__globals__.get("CALL")
        name = call.__globals__["part"].__name__ if call else result.type_annotation.func_id.func.__name__
        starts[take(result).address] = name
        listing = result.library.get_asm_str().partition(".Lfunc_end0")[0]
        print(name, len(re.findall(r"^.*%[yz]mm.*$", listing, re.MULTILINE)))
        return take(result)

    # Only code that is compiled in this process can be listed.
    jit._built, cache.read, builds._MOST_WORKERS = take_and_note, lambda name: None, 0
    toolbox = knapsack.make_toolbox(knapsack.generate(500, int(objectives)))
    options = presets.apply(preset, toolbox)
    for seed in range(8):
        eaMOEAD(weights.paper_size(int(objectives)), toolbox, ngen=5000, seed=seed, **options)
    addresses = sorted(starts)
    ends = [*addresses[1:], addresses[-1] + 0x8000]
    lines = (f"{a:x} {min(b - a, 0x8000):x} {starts[a]}\n" for a, b in zip(addresses, ends, strict=True))
    Path(f"/tmp/perf-{os.getpid()}.map").write_text("".join(lines))  # the place where perf looks


def shares(preset, objectives):
    """Each part's count of wide vector instructions, and its share of the samples once the search has begun."""
    with tempfile.NamedTemporaryFile() as samples:
        record = ["perf", "record", "-q", "-N", "-o", samples.name, sys.executable, __file__, preset, str(objectives)]
        vectors = dict(map(str.split, subprocess.check_output(record, text=True).splitlines()))
        lines = subprocess.check_output(["perf", "script", "-i", samples.name, "-F", "ip,sym"], text=True).splitlines()
    symbols = [line.split()[-1] for line in lines]
    searching = [k for k, symbol in enumerate(symbols) if symbol == "_generation"]
    counts = collections.Counter(
        symbol if symbol in vectors else "copy" if "memmove" in symbol else "libm" if "_log" in symbol else "Python"
        for symbol in symbols[searching[0] : searching[-1]]
    )
    return vectors, {name: count / counts.total() for name, count in counts.items()}


if __name__ == "__main__" and len(sys.argv) > 1:
    profiled(*sys.argv[1:])
elif __name__ == "__main__":
    results = [shares(*case) for case in CASES.values()]
    vectors, last = results[-1]
    print(f"| Part | {' | '.join(CASES)} | 256- and 512-bit instructions |\n|---|---|---|---|---|")
    for name in sorted({name for _, case in results for name in case}, key=lambda name: -last.get(name, 0)):
        print(f"| {name} | {' | '.join(f'{case.get(name, 0):.0%}' for _, case in results)} | {vectors.get(name, '')} |")
