"""Whether a run still has the problem of its checkpoint or history, judged by evaluating stored solutions again."""

import pickle
from typing import Any

import numpy as np

from ..._slots.definition import unwrap
from ..._slots.memory import Memory
from ..._slots.plain import parameters_of
from ..._workers.outcome import set_genes
from ...errors import InputError, warn
from ...history.keys import digest_of_function
from ...history.recorder import Recorder, outcome_in
from ...individuals import as_genes, clone, same_genome
from ...rng import Streams
from ..engine import Engine
from ..settings import Plan
from .packing import width_of

_ROUNDING = 1e-6  # the relative difference that another machine or batch size may cause, in single precision too
_REPEATS = 3  # further evaluations of a solution that differs, which tell noise from a change
_BEYOND_NOISE = 50  # times the range of those; normal noise gets there about once in 100,000 resumptions
_COSTLY_SECONDS = 1.0  # per evaluation, from which one solution must do


def check_problem(plan: Plan, engine: Engine, streams: Streams, seconds_each: float) -> None:
    """Refuse a problem that has changed, or warn if noise leaves a doubt. The random streams are left advanced."""
    if not _can_check(plan):
        return
    search, size = engine.search, engine.search.size
    signs = np.where(search.fresh[:size, None], 1.0, search.signs)
    stored = np.column_stack([search.objectives[:size] * signs, search.true_violations[:size]])
    usable = np.flatnonzero(~(search.valueless | search.pending)[:size])
    count = plan.options.checkpoint_checks
    for row in _sample(stored, usable, min(count, 1) if seconds_each > _COSTLY_SECONDS else count):
        (individual,), place = engine.genomes.individuals([row]), f"{plan.options.checkpoint}: this checkpoint"
        if not _agrees(engine, streams, individual, stored[row], np.ptp(stored[usable], axis=0), place):
            return


def check_history(plan: Plan, engine: Engine, recorder: Recorder, first: list[Any], streams: Streams) -> None:
    """The same for a history. It evaluates one solution again, and only if the functions' code has changed."""
    slots, vector = plan.slots, as_genes(first[0])
    recorder.check_problem(
        {
            "fitness directions": (-engine.search.signs).tolist(),
            "number of genes": width_of(first),
            "kind of genes": "numbers" if vector is not None else "objects",
        }
    )
    if not plan.evaluates:
        return
    code = [slots[name] and digest_of_function(slots[name]) for name in ("evaluate", "evaluate_batch", "violation")]
    known = recorder.database.problem().get("code", [])
    if code not in known:
        if plan.options.checkpoint_checks and _can_check(plan) and (row := recorder.latest_success()):
            individual, outcome, position = clone(first[0]), outcome_in(row), streams.capture()
            set_genes(individual, outcome.genes)
            vars(individual).update(outcome.attributes)
            stored = np.array([*outcome.result, outcome.amounts or 0.0])
            _agrees(engine, streams, individual, stored, 0 * stored, f"{recorder.database.path}: this history")
            streams.restore(position)
        recorder.database.describe("code", [*known, code])


def _can_check(plan: Plan) -> bool:
    return plan.evaluates and not any(map(_remembers, (plan.slots["evaluate"], plan.slots["violation"])))


def _agrees(
    engine: Engine, streams: Streams, individual: Any, stored: np.ndarray, spans: np.ndarray, place: str
) -> bool:
    slack, before = _ROUNDING * np.maximum(np.abs(stored), spans), pickle.dumps(streams.capture())
    found = _evaluate_again(engine, individual)
    if not (np.abs(found - stored) > slack).any():
        return True
    noise = np.ptp([found, *(_evaluate_again(engine, individual) for _ in range(_REPEATS))], axis=0)
    changed = np.abs(found - stored) > slack + _BEYOND_NOISE * noise
    if changed.any():
        certain = (noise <= slack)[changed].any() and before == pickle.dumps(streams.capture())
        _report(place, stored, found, changed, certain)
    return False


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


def _evaluate_again(engine: Engine, original: Any) -> np.ndarray:
    """The objective values and the violation of a copy. All are NaN if they cannot be compared with the stored."""
    search, genomes, evaluator = engine.search, engine.genomes, engine.evaluator
    row = 2 * search.size  # a working row
    rejected, failure = search.rejected, evaluator.first_failure
    genomes.put(row, original)
    search.await_values(row)
    evaluator.evaluate_again(row)
    search.rejected, evaluator.first_failure = rejected, failure
    found = np.append(search.objectives[row], search.true_violations[row])
    # An evaluation that improves the genes as it goes has now measured another solution.
    search.fresh[row], search.amounts[row] = False, 0.0
    comparable = (
        np.isfinite(found).all() and not search.valueless[row] and _untouched(original, *genomes.individuals([row]))
    )
    return found if comparable else np.full(len(found), np.nan)


def _untouched(original: Any, evaluated: Any) -> bool:
    try:
        return same_genome(original, evaluated)
    except ValueError:  # such as a dictionary of arrays, which has no single truth value
        return True


def _report(place: str, old: np.ndarray, new: np.ndarray, changed: np.ndarray, certain: bool) -> None:
    name, shown = ("objective values", slice(-1)) if changed[:-1].any() else ("violation", -1)
    fact = f"a stored solution had the {name} {old[shown].tolist()} and now has {new[shown].tolist()}"
    advice = "name a new file, or pass checkpoint_checks=0 if the values are meant to vary"
    if certain:
        raise InputError(f"{place} is of a run with another problem: {fact}; {advice}")
    warn(f"{place}'s problem seems to have changed: {fact}; {advice}")
