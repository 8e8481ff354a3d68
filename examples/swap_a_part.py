"""A new variant is a re-registration, and it stays compiled."""

from moead_deap import analysis, eaMOEAD, knapsack, scalarizing, selection

toolbox = knapsack.make_toolbox(knapsack.generate(items=500, objectives=2, seed=0))


def show(name):
    population, logbook = eaMOEAD(100, toolbox, ngen=2000, seed=1)
    volume = analysis.hypervolume([ind.fitness.values for ind in population], [0, 0], maximize=True)
    print(f"{name:28} hypervolume {volume:.4g}, {logbook.execution}")


show("the paper's parts")
toolbox.register("scalarize", scalarizing.weighted_sum)
show("a weighted sum")
toolbox.register("select_replaced", selection.selNeighborhood, max_replacements=5)
show("and up to five replacements")
