"""A schedule is any callable that sees the progress and names a mode."""

from collections import Counter

from moead_deap import eaMOEAD, knapsack, schedules


def until_it_stalls(progress):
    """Generational while that replaces ten solutions a generation on average, then steady state."""
    outcome = progress.outcomes[schedules.GENERATIONAL]
    return schedules.GENERATIONAL if outcome.replacements >= 10 * outcome.generations else schedules.STEADY_STATE


toolbox = knapsack.make_toolbox(knapsack.generate(items=500, objectives=2, seed=0))
population, logbook = eaMOEAD(100, toolbox, schedule=until_it_stalls, ngen=5000, seed=1)
print(logbook.execution, dict(Counter(logbook.select("mode"))))
