"""Whether a resumed run still has the problem of its checkpoint, judged by evaluating stored solutions again."""

import pickle
from typing import Any

import numpy as np

from ..._slots.definition import unwrap
from ..._slots.memory import Memory
from ..._slots.plain import parameters_of
from ...errors import InputError, warn
from ...individuals import same_genome
from ...rng import Streams
from ..engine import Engine
from ..settings import Plan

_ROUNDING = 1e-6  # the relative difference that another machine or batch size may cause, in single precision too
_REPEATS = 3  # further evaluations of a solution that differs, which tell noise from a change
_BEYOND_NOISE = 50  # times the range of those; normal noise gets there about once in 100,000 resumptions
_COSTLY_SECONDS = 1.0  # per evaluation, from which one solution must do


def check_problem(plan: Plan, engine: Engine, streams: Streams, seconds_each: float) -> None:
    """Refuse a problem that has changed, or warn if noise leaves a doubt. The random streams are left advanced."""
    if not plan.evaluates or any(map(_remembers, (plan.slots["evaluate"], plan.slots["violation"]))):
        return
    search, before = engine.search, pickle.dumps(streams.capture())
    stored = np.column_stack([search.objectives * search.signs, search.true_violations])[: search.size]
    usable = np.flatnonzero(np.isfinite(stored).all(axis=1))
    count = plan.options.checkpoint_checks
    for row in _sample(stored, usable, min(count, 1) if seconds_each > _COSTLY_SECONDS else count):
        slack = _ROUNDING * np.maximum(np.abs(stored[row]), np.ptp(stored[usable], axis=0))
        found = _evaluate_again(engine, row)
        if (np.abs(found - stored[row]) > slack).any():
            repeats = np.array([found, *(_evaluate_again(engine, row) for _ in range(_REPEATS))])
            noise = np.ptp(repeats, axis=0)
            changed = np.abs(found - stored[row]) > slack + _BEYOND_NOISE * noise
            if changed.any():
                certain = (noise <= slack)[changed].any() and before == pickle.dumps(streams.capture())
                _report(plan.options.checkpoint, stored[row], found, changed, certain)
            return


def _remembers(part: Any) -> bool:
    """A part with a `Memory` may change with time by design."""
    defaults = [parameter.default for parameter in parameters_of(part).values()]
    return any(isinstance(value, Memory) for value in (*defaults, *unwrap(part)[2].values()))


def _sample(stored: np.ndarray, usable: np.ndarray, most: int) -> list[int]:
    """Rows spread over the front. Its middle comes first, since related problems often share their ends."""
    rows = usable[np.unique(stored[usable], axis=0, return_index=True)[1]]
    count = min(most, len(rows))
    places = np.linspace(0, len(rows) - 1, count).round().astype(int) if count > 1 else [len(rows) // 2] * count
    return [int(rows[place]) for place in sorted(places, key=lambda place: abs(2 * place - len(rows)))]


def _evaluate_again(engine: Engine, source: int) -> np.ndarray:
    """The objective values and the violation of a copy. All are NaN if they cannot be compared with the stored."""
    search, genomes, evaluator = engine.search, engine.genomes, engine.evaluator
    row, (original,) = 2 * search.size, genomes.individuals([source])  # a row that holds nothing between generations
    rejected, failure = search.rejected, evaluator.first_failure
    genomes.put(row, original)
    search.await_values(row)
    evaluator.evaluate(row, row + 1)
    search.rejected, evaluator.first_failure = rejected, failure
    found = np.append(search.objectives[row], search.true_violations[row])
    # An evaluation that improves the genes as it goes has now measured another solution.
    comparable = np.isfinite(found).all() and _untouched(original, *genomes.individuals([row]))
    return found if comparable else np.full(len(found), np.nan)


def _untouched(original: Any, evaluated: Any) -> bool:
    try:
        return same_genome(original, evaluated)
    except ValueError:  # such as a dictionary of arrays, which has no single truth value
        return True


def _report(path: Any, old: np.ndarray, new: np.ndarray, changed: np.ndarray, certain: bool) -> None:
    name, shown = ("objective values", slice(-1)) if changed[:-1].any() else ("violation", -1)
    fact = f"a stored solution had the {name} {old[shown].tolist()} and now has {new[shown].tolist()}"
    advice = "name a new file, or pass checkpoint_checks=0 if the values are meant to vary"
    if certain:
        raise InputError(f"{path}: this checkpoint is of a run with another problem: {fact}; {advice}")
    warn(f"{path}: the problem seems to have changed: {fact}; {advice}")
