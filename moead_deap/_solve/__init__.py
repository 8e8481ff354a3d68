"""From a knapsack file to its trade-offs on disk: the work behind `moead-deap solve` and `inspect`."""
