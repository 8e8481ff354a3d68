"""MOEA/D-STM (Li, Zhang, Kwong, Li and Wang, 2014) from outside the package: one compiled selection."""

import numpy as np

from moead_deap import analysis, compiled, continuous, eaMOEAD, presets, scalarizing, schedules


@compiled("select_survivors")
def selStableMatching(state, children):
    """Subproblems propose by scalar value; a solution holds on to the one whose direction is nearest to it."""
    rows = state.size + len(children)
    wishes = np.empty((state.size, rows))
    for row in range(rows):
        for subproblem, score in enumerate(state.scores(row, state.everyone)):
            wishes[subproblem, row] = score
    partners, distances = np.full(rows, -1), np.full(rows, np.inf)
    survivors = state.everyone.copy()
    for suitor in range(state.size):
        while suitor >= 0:
            row = wishes[suitor].argmin()
            wishes[suitor, row] = np.inf
            offset, direction = state.objectives[row] - state.reference, state.weights[suitor]
            distance = (offset**2).sum() - (offset * direction).sum() ** 2 / (direction**2).sum()
            if distance < distances[row]:
                survivors[suitor], distances[row] = row, distance
                suitor, partners[row] = partners[row], suitor  # whom it drops proposes next
    return survivors


problem = continuous.benchmark("zdt1")
toolbox = problem.toolbox()
presets.apply("moead-de", toolbox)
toolbox.register("scalarize", scalarizing.modified_tchebycheff)
toolbox.register("select_survivors", selStableMatching)

population, logbook = eaMOEAD(100, toolbox, schedule=schedules.Generational(), ngen=1000, seed=1)
points = [individual.fitness.values for individual in population]
print(f"IGD+ {analysis.igd_plus(points, problem.front()):.4f}, {logbook.execution}")
