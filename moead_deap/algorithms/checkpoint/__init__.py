"""Checkpoints: the state of the search between two generations, and none of the user's functions."""

import functools
import hashlib
import os
from typing import TYPE_CHECKING, Any

import numpy as np
from deap import tools

from ..._io import stored
from ..._io.files import PathLike, make_folder
from ..._slots.definition import as_compiled
from ...archive import Archive, store_of
from ...state import setters
from ...state.search import Search
from ..settings import RULES
from . import packing, recheck, underway

if TYPE_CHECKING:
    from ..run import Run

KIND, VERSION = "moead_deap checkpoint", 3
Content = dict[str, Any]
_WIDTH = "first number of genes"
# Fields of `Search`. Of those by row, the rows that hold a solution are stored.
_BY_ROW: tuple[str, ...] = (
    "objectives",
    "violations",
    "true_violations",
    "gains",
    "fresh",
    "pending",
    "valueless",
    "bred_for",
)
_BY_ROW += ("relative_violations",)
_ARRAYS = ("reference", "nadir", "memory", "bests", "least_violations", "tally", "filled", "units", "constraints")
_NUMBERS: tuple[str, ...] = (
    "generation",
    "generational",
    "subproblem",
    "child",
    "ready",
    "tolerance",
    "holds_reference",
    "holds_nadir",
)
_NUMBERS += ("wanted", "born", "placed", "spent", "budget", "account", "earlier_gain", "pool_size", "label", "rejected")


def read(path: Any) -> Content | None:
    """A checkpoint's content in the present format, or None if there is no file."""
    if path is None or not os.path.exists(path):
        return None
    content = stored.load(path, KIND, VERSION)
    return content if "rules" in content else _from_version_1(content)


def _from_version_1(content: Content) -> Content:
    """Release 1.0 could not steer a search, so what it lacks has its first value."""
    old, size = content["state"], content["setting"]["population size"]
    generation, *progress = content["progress"]
    state = {
        **old,
        "true_violations": old["violations"],
        "gains": np.zeros(size),
        "bests": np.array([old["reference"]] * 2),
        "least_violations": np.repeat(old["least_violation"], 2),
        "tally": np.vstack([old["outcomes"], np.zeros(5)]),
        "generation": generation,
    }
    constrained = None if "violation" in content["log"]["header"] else False
    setting = content["setting"] | {"choice of whether there is a violation": constrained}
    return content | {"rules": "1.0", "state": state, "progress": progress, "memories": {}, "setting": setting}


def rules_of(content: Content | None) -> str:
    """The release whose defaults a run has: that in which it began."""
    return str(content["rules"]) if content else RULES


def prepare(run: "Run", path: PathLike) -> dict[str, Any]:
    """See that a checkpoint can be written, before anything is paid for.

    Returns what must not change between saving and resuming. None stands for unknown.
    """
    search, hall = run.search, run.options.halloffame
    make_folder(os.path.dirname(path))
    packing.pack(run.first)
    packing.pack_hall(hall if hall is None or not isinstance(hall, Archive | tools.HallOfFame) else None)
    part = as_compiled("evaluate", run.slots["evaluate"])
    problem = part and [getattr(value, "checksum", None) for value in part[1].values()]
    return {
        "population size": search.size,
        "set of fitness directions": search.signs.tolist(),
        "set of weights": hashlib.sha256(search.weights.round(9).tobytes()).hexdigest(),
        "neighborhood size": search.neighbors.shape[1],
        "value of normalize": search.normalize,
        "seed": run.options.seed,
        "instance": problem if problem and any(problem) else None,
        "kind of halloffame": "none" if hall is None else "Archive" if isinstance(hall, Archive) else "DEAP",
        "choice of whether there is a violation": run.slots["violation"] is not None if run.plan.evaluates else None,
        _WIDTH: packing.width_of(run.first),
    }


def _held_rows(search: Search) -> list[int]:
    return [
        *range(search.size + max(search.ready, search.born)),
        *(3 * search.size + np.flatnonzero(search.filled)).tolist(),
    ]


def save(run: "Run", path: PathLike) -> None:
    search, progress, rows = run.search, run.progress, _held_rows(run.search)
    hall = run.options.halloffame
    state = {name: getattr(search, name)[rows] for name in _BY_ROW}
    state |= {name: getattr(search, name) for name in (*_ARRAYS, *_NUMBERS, "weights", "neighbors_stale")}
    content = {
        "rules": run.plan.rules,
        "setting": run.identity,
        "state": state
        | {
            "amounts": search.amounts[:, : search.constraints[0]],
            "neighbors": search.neighbors[: 1 if search.neighbors_stale else None],
        },
        "progress": [progress.evaluations, run.budget.initial, progress.seconds, progress.mode],
        "streams": run.streams.capture(),
        "values": _values(search),
        "fraction": progress.fraction,
        "memories": search.memories.capture(),
        "population": packing.pack([_individual_in(run, row) for row in rows]),
        "underway": underway.capture(run),
        "halloffame": packing.pack_hall(hall),
        "numbering": store_of(hall).numbering() if isinstance(hall, Archive) and run.slots["improve"] else None,
        "log": packing.pack_log(run.logbook),
    }
    stored.save(path, KIND, VERSION, content)


def _individual_in(run: "Run", row: int) -> Any:
    return run.genomes.blank(row) if run.search.pending[row] else run.genomes.individuals([row])[0]


def _values(search: Search) -> list[Any]:
    """The scalar values as they are and as a refresh would give them: these differ if `scalarize` changes with time."""
    present, flags = search.values.copy(), (search.settled, search.proposed)
    search.refresh()
    refreshed, search.values[:], (search.settled, search.proposed) = search.values.copy(), present, flags
    return [present, refreshed, flags[0]]


def _restore_values(run: "Run", content: Content) -> None:
    """The stored values hold unless `scalarize` is now another function."""
    search, fraction = run.search, run.search.fraction
    search.fraction = content["fraction"]
    search.refresh()
    search.fraction = fraction
    if "values" in content and np.array_equal(search.values, content["values"][1], equal_nan=True):
        search.values[:], _, search.settled = content["values"]


def resume(run: "Run", content: Content) -> None:
    """Put a new run where its checkpoint left off."""
    options, progress = run.options, run.progress
    _check_identity(run, content)
    unpack = functools.partial(
        packing.unpack, template=run.first[0], path=options.checkpoint, may_unpickle=not run.engine.execution.compiled
    )
    individuals = unpack(content["population"])
    _check_width(run, content, individuals)
    run.identity[_WIDTH] = content["setting"].get(_WIDTH)
    progress.evaluations, run.budget.initial, progress.seconds, progress.mode = content["progress"]
    if options.ngen is options.max_evaluations is options.max_seconds is None:
        progress.fraction = content["fraction"]
    run.genomes.constrained |= any("violation" in record for record in content["log"]["records"][-1:])
    for memory in content["memories"].values():
        if memory.keys() == {"count", "operators", "rewards", "made_by"}:  # `variation.BANDIT` of release 1.1
            memory["toward"] = False
        if run.plan.rules == "1.1" and memory.keys() == {"cost", "weights"}:  # that of `selSpread`
            memory["linear"] = True
    run.search.memories.restore(content["memories"])
    _restore(run.search, content["state"], individuals)
    _restore_values(run, content)
    # This comes before the log and the hall of fame, so that a refusal leaves the caller's alone.
    if run.recorder is None:  # which has a check of its own
        recheck.check_problem(run.plan, run.engine, run.streams, progress.seconds / max(progress.evaluations, 1))
    if "underway" in content:
        underway.restore(run, content["underway"], unpack)
    packing.unpack_log(content["log"], run.logbook)
    if content["halloffame"] is not None:
        packing.refill_hall(options.halloffame, unpack(content["halloffame"]))
    if isinstance(options.halloffame, Archive):
        store_of(options.halloffame).expect(run.search.signs)
    if content.get("numbering"):
        store_of(options.halloffame).renumber(content["numbering"])
    run.streams.restore(content["streams"])


def _check_identity(run: "Run", content: Content) -> None:
    for name, value in run.identity.items():
        if name != _WIDTH and value is not None and content["setting"][name] not in (None, value):
            raise packing.of_another(name, run.options.checkpoint)


def _check_width(run: "Run", content: Content, individuals: list[Any]) -> None:
    """Genomes may grow, so the caller's may have the length that the run began with or that which it has reached."""
    began, reached = content["setting"].get(_WIDTH), packing.width_of(individuals)
    if (began or reached) and run.identity[_WIDTH] not in (None, began, reached):
        raise packing.of_another("number of genes", run.options.checkpoint)


def _restore(search: Search, state: Content, individuals: list[Any]) -> None:
    for name in state.keys() & _NUMBERS:
        setattr(search, name, state[name])
    for name in state.keys() & _ARRAYS:
        getattr(search, name)[:] = state[name]
    rows = _held_rows(search)
    search.valueless[rows] = state["true_violations"] == np.inf  # before version 3, these followed from it
    search.relative_violations[rows] = state["true_violations"]
    if "amounts" in state:
        search.amounts[:, : search.constraints[0]] = state["amounts"]
    for name in state.keys() & _BY_ROW:
        getattr(search, name)[rows] = state[name]
    for row, individual in zip(rows, individuals, strict=True):
        search.genomes.put(row, individual)
    if "weights" in state:
        setters.lay_out(state["weights"], search.weights, search.columns, search.inverses, search.zero_weight)
        search.resize_neighbors(state["neighbors"].shape[1])
        search.neighbors[:], search.neighbors_stale = state["neighbors"], state["neighbors_stale"]
