"""A cheap stand-in for a costly problem, which counts its evaluations."""

from moead_deap import continuous


def plain(x):
    return x[0], 1 - x[0] ** 0.5 + x[1] + x[2]


def toolbox_of(evaluate=plain, **options):
    return continuous.make_toolbox(evaluate, [0, 0, 0], 1, **options)


class Simulator:
    """`calls` has the genes of each evaluation. The one with the number `fails_at` raises `error`."""

    def __init__(self, fails_at=None, error=ConnectionError):
        self.calls, self.fails_at, self.error = [], fails_at, error

    def __call__(self, x):
        if len(self.calls) + 1 == self.fails_at:
            self.fails_at = None
            raise self.error("gone")
        self.calls.append(tuple(x))
        x.total = float(sum(x))
        return plain(x)
