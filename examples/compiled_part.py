"""Parts of one's own at compiled speed: one decorator each."""

from moead_deap import check_part, compiled, eaMOEAD, knapsack


@compiled("scalarize")
def weighted_squares(objectives, weight, reference, floor=0.001):
    total = 0.0
    for j in range(len(objectives)):
        total += max(weight[j], floor) * (objectives[j] - reference[j]) ** 2
    return total


@compiled("mutate")
def exchange(genes, rng, swaps):
    for _ in range(swaps):
        first, second = rng.integers(len(genes)), rng.integers(len(genes))
        genes[first], genes[second] = genes[second], genes[first]


toolbox = knapsack.make_toolbox(knapsack.generate(items=500, objectives=2, seed=0))
toolbox.register("scalarize", weighted_squares)
toolbox.register("mutate", exchange, swaps=2)
print("faults:", check_part(toolbox, "mutate"))

population, logbook = eaMOEAD(100, toolbox, ngen=2000, seed=1)
print(logbook.execution, "- the two ends:", population[0].fitness.values, population[-1].fitness.values)
