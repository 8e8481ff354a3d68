"""A toolbox written for NSGA-II, with lists and stock operators. Only the last call is ours."""

import random

import numpy as np
from deap import base, benchmarks, creator, tools

from moead_deap import eaMOEAD

creator.create("FitnessMin", base.Fitness, weights=(-1.0, -1.0))
creator.create("Individual", list, fitness=creator.FitnessMin)

toolbox = base.Toolbox()
toolbox.register("individual", tools.initRepeat, creator.Individual, random.random, 10)
toolbox.register("population", tools.initRepeat, list, toolbox.individual)
toolbox.register("evaluate", benchmarks.zdt1)
toolbox.register("mate", tools.cxSimulatedBinaryBounded, low=0.0, up=1.0, eta=20.0)
toolbox.register("mutate", tools.mutPolynomialBounded, low=0.0, up=1.0, eta=20.0, indpb=0.1)
toolbox.register("select", tools.selNSGA2)

stats = tools.Statistics(lambda individual: individual.fitness.values)
stats.register("min", np.min, axis=0)
front = tools.ParetoFront()

random.seed(1)
population, logbook = eaMOEAD(toolbox.population(n=40), toolbox, ngen=50, stats=stats, halloffame=front)
print(logbook[-1])
print(len(front), "non-dominated solutions;", logbook.execution)
