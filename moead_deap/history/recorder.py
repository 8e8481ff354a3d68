"""A run's side of its history: storing each evaluation, and finding those that were made before."""

import collections
import json
import random
from typing import Any

from .._io.files import PathLike
from .._workers import pickling
from .._workers.outcome import Outcome, genes_of
from ..errors import InputError, cause_of, failure
from ..individuals import as_genes, clone, has_one_type
from .database import MARKS, Database, Row, split_attributes

# So many children in a row that were all evaluated before mean that the operators can reach nothing new.
_REPEATS_OF_A_USED_UP_SPACE = 10_000


class Recorder:
    """The rows that a run with this seed made earlier are *unused* until it has taken them in again.

    Each counts against the budget once, as it did then. Any other row is a free repeat. So a run that was cut off
    repeats itself without evaluating, and goes on from where it was.

    Args:
        seed: the run's; without it, that of the latest evaluation.
        rejecting: whether failed evaluations stand. If not, or if none has ever succeeded, they are tried again.
        noisy: whether a solution may be evaluated more than once.
    """

    def __init__(self, path: PathLike, seed: int | None, rejecting: bool, noisy: bool) -> None:
        self.database, self.noisy, self.repeats_in_a_row = Database(path, writable=True), noisy, 0
        latest = self.database.one("SELECT id, seed FROM evaluations ORDER BY id DESC LIMIT 1")
        self._last = latest[0] if latest else 0
        self.seed = seed if seed is not None else int(latest[1]) if latest else random.getrandbits(64)
        # In memory, since an index on disk would make each evaluation slower as the file grows.
        self._numbers: dict[bytes, int] = {}
        self._in_order: collections.deque[int] = collections.deque()
        query = "SELECT id, key, seed = ? FROM evaluations WHERE error IS NULL OR ? ORDER BY id"
        for number, key, own in self.database.all(query, str(self.seed), rejecting and bool(self.latest_success())):
            self._numbers[key] = number
            if own:
                self._in_order.append(number)
        self._unused = set(self._in_order)

    def check_problem(self, problem: dict[str, Any]) -> None:
        """Refuse a file whose evaluations are of another problem. None stands for unknown."""
        stored = self.database.problem() if self._last else {}
        for name, value in problem.items():
            if None not in (value, stored.get(name)) and value != stored[name]:
                raise self.of_another(f"its {name}: {stored[name]} there, {value} here")
        for name, value in problem.items():
            if stored.get(name) is None:
                self.database.describe(name, value)

    def of_another(self, difference: str) -> InputError:
        return InputError(f"{self.database.path}: this history is of another problem ({difference}); name a new file")

    def latest_success(self) -> Row | None:
        found = self.database.one("SELECT max(id) FROM evaluations WHERE objectives IS NOT NULL")[0]
        return found and self.database.row(found)

    @property
    def is_used_up(self) -> bool:
        return self.repeats_in_a_row >= _REPEATS_OF_A_USED_UP_SPACE

    def knows(self, key: bytes) -> bool:
        return not self.noisy and key in self._numbers

    def recall(self, key: bytes) -> tuple[Row, bool]:
        """The row of a solution that the history `knows`, and whether it is free."""
        number = self._numbers[key]
        free = number not in self._unused
        self._unused.discard(number)
        self.repeats_in_a_row = self.repeats_in_a_row + 1 if free else 0
        return self.database.row(number), free

    def has_unused(self) -> bool:
        return bool(self._unused)

    def next_unused(self) -> Row:
        while (number := self._in_order.popleft()) not in self._unused:
            pass
        self._unused.remove(number)
        self.repeats_in_a_row = 0
        return self.database.row(number)

    def add(self, key: bytes, individual: Any, outputs: set[str], verdict: Any, seconds: float | None) -> None:
        values, violation, error, amounts = verdict
        attributes = {
            name: value for name, value in vars(individual).items() if name in outputs and name != "violation"
        }
        if (marks := getattr(individual.fitness, "constraint_violation", None)) is not None:
            attributes[MARKS] = marks
        row = Row(
            str(self.seed),
            key,
            *_genes_as_columns(individual),
            values and json.dumps(values),
            violation,
            json.dumps(amounts) if amounts else None,
            *split_attributes(attributes),
            seconds,
            error and cause_of(error).encode(errors="replace").decode(),
        )
        self._last = self._numbers[key] = self.database.add(row)
        self.repeats_in_a_row = 0

    def capture(self) -> dict[str, Any]:
        """Which rows a checkpoint's run has taken in."""
        return {"last": self._last, "unused": sorted(self._unused)}

    def restore(self, captured: dict[str, Any]) -> None:
        self._unused = {number for number in self._unused if number > captured["last"]}.union(
            self._unused.intersection(captured["unused"])
        )


def _genes_as_columns(individual: Any) -> tuple[str | None, bytes, str | None]:
    vector = as_genes(individual)
    if vector is not None and has_one_type([individual]):
        return vector.dtype.str, vector.tobytes(), None
    bare = clone(individual)
    if len(genes_of(bare)):  # its attributes have columns of their own
        bare.__dict__ = {"fitness": bare.fitness}
    try:
        return None, pickling.dumps(bare), str(individual)
    except Exception as error:
        raise InputError(f"a history must pickle these individuals, and cannot ({error})") from None


def outcome_in(row: Row) -> Outcome:
    """A stored evaluation, as if it had just ended."""
    attributes, result = row.all_attributes(), row.values() if row.error is None else failure(row.error)
    marks = attributes.pop(MARKS, None)
    outputs, genes = tuple(attributes), row.vector()
    if genes is None:
        stored = pickling.loads(row.genes)
        attributes = {name: value for name, value in vars(stored).items() if name != "fitness"} | attributes
        genes = genes_of(stored)
    return Outcome(result, row.violation, row.seconds, attributes, outputs, marks, genes)
