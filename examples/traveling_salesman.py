"""A tour with two costs, such as distance and tolls. The genome is a permutation."""

import random

import numpy as np
from deap import base, creator, tools

from moead_deap import Archive, eaMOEAD

CITIES = 25
places = np.random.default_rng(0).random((2, CITIES, 2))
costs = np.linalg.norm(places[:, :, None] - places[:, None, :], axis=3)

creator.create("TourFitness", base.Fitness, weights=(-1.0, -1.0))
creator.create("Tour", list, fitness=creator.TourFitness)


def tour_costs(tour):
    return costs[:, tour, tour[1:] + tour[:1]].sum(axis=1)


toolbox = base.Toolbox()
toolbox.register("individual", lambda: creator.Tour(random.sample(range(CITIES), CITIES)))
toolbox.register("evaluate", tour_costs)
toolbox.register("mate", tools.cxOrdered)
toolbox.register("mutate", tools.mutInversion)

archive = Archive(maxsize=5)
eaMOEAD(50, toolbox, ngen=300, cxpb=0.3, seed=1, halloffame=archive)
for tour in archive:
    print("{:.2f} {:.2f}".format(*tour.fitness.values), tour)
