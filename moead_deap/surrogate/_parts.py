"""The parts that keep all evaluations, and turn a child into a model's proposal."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import check_count, check_number
from ..parts import Memory
from ..state import State
from ..variables import mutMixed
from ._models import Models
from ._process import GaussianProcess
from ._search import best_candidates, gains, search_model

FAR, NEAR, PLAIN = range(3)
EVALUATED = Memory(
    genes=[], values=[], margins=[], proposed=[], waiting=[], kernels={}, modeled=0, rates=np.array([0.6, 0.5, 0.2])
)
"""All evaluations, the proposals that are `waiting` for a child or `proposed` and under way, and the models' `kernels`.

The latest models saw `modeled` evaluations. `rates` says how much the children of late have added: those from a
long search of the model, from a short one, and from none.
"""


def mutByModel(
    individual: Any,
    state: State,
    low: Any,
    up: Any,
    kinds: Any,
    model: Callable[[], Any] | None = None,
    optimism: float = 0.5,
    batch: int = 4,
    memory: Any = EVALUATED,
) -> tuple[Any]:
    """Make the child the solution from which a model of the objectives expects most. Register `remember` in `learn`.

    Each round fits a model to each objective, each limit and the failures, and runs `eaMOEAD` on them. A child then is
    the candidate that would add most hypervolume, beside those under way. It comes from the end of that run, from its
    start, which stays near what is known, or from `variables.mutMixed` with no model: whichever has been adding more.

    Args:
        individual, state: the child, and the search.
        low, up, kinds: the genes' bounds and kinds, as for `variables.mutMixed`.
        model: makes a regressor with scikit-learn's `fit(X, y)` and `predict(X, return_std=True)`. By default it is a
            `GaussianProcess`.
        optimism: by how many standard deviations a prediction is improved.
        batch: the children of a round; at least a twentieth of the evaluations so far.
        memory: what it shares with `remember`.

    Returns:
        The child.
    """
    low, up, kinds = (np.full(len(individual), x, kind) for x, kind in ((low, float), (up, float), (kinds, np.int64)))
    if not memory.waiting:
        for row in range(state.size):  # the first population, and whatever else has come by other ways than `learn`
            _keep(state, row, memory)
        count = max(check_count("batch", batch, 1), len(memory.genes) // 20)
        memory.waiting = [[PLAIN, None]] * count
        if len(memory.genes) > memory.modeled:
            models = Models(memory, low, up, kinds, model or GaussianProcess, check_number("optimism", optimism))
            memory.waiting, memory.modeled = _propose(models, state, memory, count), len(memory.genes)
    source, genes = memory.waiting.pop(0)
    if source == PLAIN:
        taken = np.array([*memory.genes, *(genes for _, genes in memory.proposed)])
        genes = _new_mutant(np.array(individual, dtype=float), taken, state.rng, low, up, kinds)
    individual[:] = genes.copy()
    memory.proposed.append([source, genes])
    return (individual,)


def _new_mutant(genes: np.ndarray, taken: np.ndarray, rng: Any, low: Any, up: Any, kinds: Any) -> np.ndarray:
    """Mutate until the genes are not taken, in the end with steps across the whole range."""
    for attempt in range(30):
        mutMixed(genes, rng, low, up, kinds, 20.0 if attempt < 10 else 0.0)
        genes = np.where(kinds, genes.round(), genes)
        if not (taken == genes).all(axis=1).any():
            break
    return genes


def _propose(models: Models, state: State, memory: Any, count: int) -> list[list[Any]]:
    odds = np.cumsum(np.maximum(memory.rates, 0.25 * memory.rates.max() + 1e-9) ** 2)
    sources = [int(np.searchsorted(odds, state.rng.random() * odds[-1])) for _ in range(count)]
    if not models.fitted or set(sources) == {PLAIN}:
        return [[PLAIN, None]] * count
    near, far = search_model(models, FAR in sources, state.rng.integers(2**31))
    pools = [far if source == FAR else near if source == NEAR else None for source in sources]
    chosen = best_candidates(models, pools, [genes for _, genes in memory.proposed])
    for source, genes in zip(sources, chosen, strict=True):
        if genes is None and source != PLAIN:  # the model sees nothing to gain
            memory.rates[source] *= 0.9
    return [[PLAIN if genes is None else source, genes] for source, genes in zip(sources, chosen, strict=True)]


def remember(state: State, child: int, gain: float, memory: Any = EVALUATED) -> None:
    """Keep a child's evaluation for `mutByModel`, and note what it has added to the front of all.

    Args:
        state, child, gain: the slot's.
        memory: what it shares with `mutByModel`.
    """
    is_new = _keep(state, child, memory)
    if not memory.proposed:
        return
    # A repair may have moved the proposal.
    nearest = np.abs(np.array([genes for _, genes in memory.proposed]) - state.individuals[child]).sum(axis=1).argmin()
    source, _ = memory.proposed.pop(nearest)
    memory.rates[source] += 0.12 * ((_reward(memory) if is_new else 0.0) - memory.rates[source])


def _reward(memory: Any) -> float:
    """From 0 to 1: what the latest evaluation alone dominates, beside what the others of the front do."""
    values = np.array(memory.values)
    violations = np.array([np.maximum(each, 0).sum() for each in memory.margins])
    usable = (violations == 0) & np.isfinite(values).all(axis=1)
    if not usable[:-1].any() or not usable[-1]:
        return float(usable[-1] or violations[-1] < violations[:-1].min())
    each = gains(values[usable])
    return float(each[-1] / (each[-1] + np.median(each[each > 0]))) if each[-1] > 0 else 0.0


def _keep(state: State, row: int, memory: Any) -> bool:
    """Add a row's evaluation unless its genes are known, and say whether it was added."""
    individual, violation = state.individuals[row], state.true_violations[row]
    if memory.genes and (np.array(memory.genes) == np.asarray(individual)).all(axis=1).any():
        return False
    has_values = np.isfinite(individual.fitness.values).all()
    memory.genes.append(np.array(individual, dtype=float))
    memory.values.append(np.where(has_values, state.objectives[row], np.nan))
    margins = getattr(individual, "margins", None) if violation < np.inf else None
    memory.margins.append(np.array([violation] if margins is None else margins, dtype=float))
    return True
