"""Whether rules can all hold: a solution that keeps them, or a smallest set that is proved to conflict.

HiGHS works with tolerances, so it only suggests solutions and conflicts. Whole numbers confirm both.
"""

import contextlib
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from . import deadlines
from ._exhaustive import Undecided, search
from ._system import FREE, System, model_of

_SECONDS, _SECONDS_TO_PROVE, _SECONDS_TO_SHRINK = 60.0, 20.0, 5.0
_FIRST_NODES, _MOST_TRIES = 1000, 30
Solve = Callable[[System], np.ndarray | None]


def any_solution(system: System, unrounded: Callable[[], System], names: Sequence[str]) -> np.ndarray:
    """Genes that keep every row, or an error with the `names` of the sources that conflict."""
    suspects: list[int] = []
    with contextlib.suppress(Undecided):
        if (genes := _suggested(system)) is not None:
            return genes
        suspects = _conflict(system, _suggested)
    whole = unrounded() if system.rounded else system
    with contextlib.suppress(Undecided):
        if suspects and _proved(_of(whole, suspects)) is None:
            raise _impossible(whole, suspects, names, is_least=not system.rounded)
    try:
        if (genes := _decided(system)) is not None:
            return genes
        if system.rounded and (genes := _proved(whole)) is not None:
            name = names[system.sources[system.broken(genes)][0]]
            raise InputError(
                f"the numbers of {name} have too many digits to add up exactly, and it is too tight to keep "
                "otherwise; round them, or loosen it"
            )
    except Undecided:
        named = "; ".join(names[source] for source in suspects)
        advice = f"loosen one of these: {named}" if named else "loosen an exact amount"
        if deadlines.after(1) <= time.monotonic():
            advice = f"allow more time, or {advice}"
        raise InputError(f"no choice of items that keeps every rule was found, nor ruled out; {advice}") from None
    raise _impossible(whole, np.unique(whole.sources).tolist(), names, is_least=False)


def _impossible(system: System, sources: list[int], names: Sequence[str], is_least: bool) -> InputError:
    """The error for sources that are proved to conflict."""
    if not is_least:
        with contextlib.suppress(Undecided):
            sources = _conflict(_of(system, sources), _proved)
    conflict = [names[source] for source in sources]
    if len(conflict) == 1:
        return InputError(f"no choice of items can keep this rule: {conflict[0]}")
    return InputError(f"these {len(conflict)} rules cannot all hold: {'; '.join(conflict)}")


def _proved(system: System) -> np.ndarray | None:
    return search(system, _SECONDS_TO_PROVE)


def _decided(system: System) -> np.ndarray | None:
    """As `_proved`, but if that takes too long, HiGHS gets a long try at a solution."""
    try:
        return _proved(system)
    except Undecided:
        if (genes := _suggested(system, nodes=2**31 - 1)) is None:
            raise
        return genes


def _suggested(system: System, costs: np.ndarray | None = None, nodes: int = _FIRST_NODES) -> np.ndarray | None:
    """A solution, checked in whole numbers, or None if HiGHS believes there is none. With `costs`, the cheapest."""
    import highspy

    system = system.simplified()
    genes = system.fixed == 1
    if not system.broken(genes).any():
        return np.asarray(genes)
    if (system.by_row(np.minimum(system.amounts, 0)) > system.limits).any():
        return None
    solver, everything = model_of(system)[0], np.arange(len(genes), dtype=np.int32)
    solver.changeColsIntegrality(len(genes), everything, np.full(len(genes), highspy.HighsVarType.kInteger))
    if costs is not None:
        solver.changeColsCost(len(genes), everything, costs)
    solver.setOptionValue("mip_max_nodes", nodes)
    deadline = deadlines.after(_SECONDS)
    for _ in range(_MOST_TRIES if nodes == _FIRST_NODES else nodes):
        if (left := deadline - time.monotonic()) <= 0:
            break
        solver.setOptionValue("time_limit", left)
        _run(solver)
        if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        if not solver.getSolution().value_valid:
            break
        genes = np.array(solver.getSolution().col_value) > 0.5
        broken = np.flatnonzero(system.broken(genes))
        if not len(broken):
            return genes
        # It passed only by the solver's tolerance. Some item that adds to this row must change.
        adds = (system.rows == broken[0]) & (genes[system.items] == (system.amounts > 0))
        signs = np.sign(system.amounts[adds]).astype(float)
        solver.addRow(-np.inf, (signs > 0).sum() - 1, len(signs), system.items[adds].astype(np.int32), signs)
    raise Undecided


def _run(solver: Any) -> None:
    """In a thread, since Python answers Ctrl-C only while its main thread is free."""
    done = threading.Event()

    def work() -> None:
        try:
            solver.run()
            solver.resetGlobalScheduler(False)  # its workers belong to this thread
        finally:
            done.set()

    solver.HandleUserInterrupt = True
    threading.Thread(target=work).start()
    try:
        while not done.wait(0.1):
            pass
    except BaseException:
        solver.cancelSolve()
        raise


def _conflict(system: System, solve: Solve) -> list[int]:
    return sorted(_smallest(system, _irreducible(system, solve), solve))


def _of(system: System, sources: Sequence[int]) -> System:
    return system.only(np.isin(system.sources, sources))


def _irreducible(system: System, solve: Solve) -> list[int]:
    """A conflict of which no source can be spared, by halving (Junker's QuickXplain)."""

    def needed(kept: list[int], candidates: list[int], test: bool) -> list[int]:
        if test and solve(_of(system, kept)) is None:
            return []
        if len(candidates) == 1:
            return candidates
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        second = needed(kept + first, second, True)
        return needed(kept + second, first, bool(second)) + second

    return needed([], np.unique(system.sources).tolist(), False)


def _smallest(system: System, known: list[int], solve: Solve) -> list[int]:
    """The conflict with the fewest sources, if that takes only seconds, else the `known` one.

    A conflict holds one of the sources that any solution breaks. So try the smallest set that does so for the
    solutions seen, and see one more if it is no conflict.
    """
    seen: list[np.ndarray] = []
    chosen: list[int] = []
    count, deadline = int(system.sources.max()) + 1, deadlines.after(_SECONDS_TO_SHRINK)
    while len(chosen) < len(known) and time.monotonic() < deadline:
        genes = solve(_of(system, chosen))
        if genes is None:
            return chosen
        if not system.broken(genes).any():  # HiGHS was wrong about the conflict
            break
        seen.append(np.unique(system.sources[system.broken(genes)]))
        rows, ones = np.repeat(np.arange(len(seen)), list(map(len, seen))), np.ones(len(seen), dtype=np.int64)
        hits = System(rows, np.concatenate(seen), -ones[rows], -ones, ones, np.full(count, FREE), False)
        chosen = np.flatnonzero(_suggested(hits, np.ones(count))).tolist()  # type: ignore[arg-type]
    return known
