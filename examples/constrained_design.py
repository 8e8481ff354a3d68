"""A two-bar truss that carries 100 kN: little material, little stress, and never more than 100 MPa."""

import math

from moead_deap import Archive, continuous, eaMOEAD


def volume_and_stress(design):
    long_area, short_area, height = design  # m², m², m; the load hangs 4 m from one support and 1 m from the other
    long_bar, short_bar = math.hypot(4, height), math.hypot(1, height)
    stress = max(20 * long_bar / long_area, 80 * short_bar / short_area) / height / 1000
    return long_area * long_bar + short_area * short_bar, stress


toolbox = continuous.make_toolbox(volume_and_stress, low=[1e-5, 1e-5, 1], up=[0.01, 0.01, 3])
toolbox.register("violation", lambda design: volume_and_stress(design)[1] - 100)

archive = Archive(maxsize=6)
# The two objectives differ by four orders of magnitude, so they are normalized.
population, logbook = eaMOEAD(50, toolbox, ngen=150, normalize=True, seed=1, halloffame=archive)
print(logbook[-1]["feasible"], "of", len(population), "are feasible")
for design in archive:
    print(
        "{:.4f} m³ at {:5.1f} MPa".format(*design.fitness.values), "areas {:.5f}, {:.5f}; height {:.2f}".format(*design)
    )
