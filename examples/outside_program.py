"""Optimize a program that takes uneven times, and sometimes hangs or crashes. Stop it, and run it again: it goes on."""

import subprocess
import sys

from moead_deap import Archive, History, continuous, eaMOEAD

# It stands in for your simulator: it reads a beam's width and height, and prints its mass and deflection.
PROGRAM = """
import random, sys, time
width, height = map(float, sys.argv[1:])
time.sleep(3600 if height > 18 * width else 0.1 * random.random())
assert width + height < 0.38, "the mesh is too large"
print(7850 * width * height, 1e-7 / (width * height**3))
"""


def simulate(x):
    command = [sys.executable, "-S", "-c", PROGRAM, str(x[0]), str(x[1])]
    return [float(word) for word in subprocess.run(command, capture_output=True, check=True).stdout.split()]


toolbox, front = continuous.make_toolbox(simulate, low=[0.01, 0.02], up=[0.1, 0.3]), Archive()
population, logbook = eaMOEAD(
    16,
    toolbox,
    max_evaluations=120,
    halloffame=front,
    workers=4,
    evaluation_seconds=2,
    on_invalid="reject",
    history="beam.db",
    progress=True,
)
print(f"{len(front)} trade-offs from {len(History('beam.db'))} evaluations; {sum(logbook.select('rejected'))} failed")
