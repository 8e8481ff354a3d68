"""The paper's three algorithms differ only in their schedule."""

from moead_deap import analysis, eaMOEAD, knapsack, schedules

toolbox = knapsack.make_toolbox(knapsack.generate(items=500, objectives=2, seed=0))
algorithms = {
    "MOEA/D": schedules.SteadyState(),
    "MOEA/D-Gen": schedules.Generational(),
    "MOEA/D-HGen": schedules.TwoStage(0.75),
}
for name, schedule in algorithms.items():
    population, logbook = eaMOEAD(100, toolbox, schedule=schedule, ngen=5000, seed=1)
    volume = analysis.hypervolume([ind.fitness.values for ind in population], [0, 0], maximize=True)
    print(f"{name:12} hypervolume {volume:.4g} in {logbook.seconds:.2f} s, {logbook.execution}")
