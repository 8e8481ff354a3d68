"""Whether the latest evaluations have added anything."""

from typing import Any

import numpy as np

from ..analysis import hypervolume, nondominated
from ..fronts import FAR, scaled
from ..state.search import Search

_NEXT_TO_NOTHING = 0.001  # of the hypervolume, or of the least violation while nothing is feasible


class Patience:
    """Compares the population with the last one that was a real gain, on the scale of the two together."""

    def __init__(self, evaluations: int) -> None:
        self._evaluations = evaluations
        self.state: dict[str, Any] = {"front": None, "violation": np.inf, "gained": 0, "looked": 0}

    def is_spent(self, search: Search, evaluations: int) -> bool:
        state, due = self.state, evaluations - self.state["gained"] >= self._evaluations
        if due or state["front"] is None or 4 * (evaluations - state["looked"]) >= self._evaluations:
            state["looked"], violations = evaluations, search.true_violations[: search.size]
            front = nondominated(search.objectives[: search.size][violations == 0])
            if state["front"] is None or self._has_gained(front, violations.min()):
                state |= {"front": front, "violation": violations.min(), "gained": evaluations}
                return False
        return bool(due)

    def _has_gained(self, front: np.ndarray, violation: float) -> bool:
        earlier = self.state["front"]
        if not len(earlier) or not len(front):
            return bool(violation < (1 - _NEXT_TO_NOTHING) * self.state["violation"])
        old, new = np.split(scaled(np.vstack([earlier, front]), FAR), [len(earlier)])
        corner, samples = np.full(front.shape[1], 1.1), None if front.shape[1] <= 5 else 20_000
        return hypervolume(new, corner, samples=samples) > (1 + _NEXT_TO_NOTHING) * hypervolume(
            old, corner, samples=samples
        )
