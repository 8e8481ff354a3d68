"""What `tune` leaves beside its test, so that every report of that test shows the search."""

from pathlib import Path
from typing import Any, NamedTuple

from ..._io import stored
from ...errors import InputError
from .. import _store
from .markup import Entry, Table

_KIND, _VERSION, _FILE = "moead_deap tuning", 1, "tuning.npz"


class Row(NamedTuple):
    number: int
    score: float
    values: dict[str, Any]
    failure: str


class Search(NamedTuple):
    findings: list[str]
    trials: list[Row]
    best: int

    def table(self) -> Table:
        keys = sorted({key for trial in self.trials for key in trial.values})
        failures = any(trial.failure for trial in self.trials)
        rows: list[list[str | Entry]] = []
        for number, score, values, failure in sorted(self.trials, key=lambda t: (bool(t.failure), -t.score)):
            shown = Entry("failed" if failure else f"{score:+.4f}", number == self.best)
            cells = [str(values.get(key, "")) for key in keys] + [failure] * failures
            rows.append([str(number or "untuned"), shown, *cells])
        caption = "From the best. The score is the mean of 2 (a − b) / (a + b) over the training problems, for the "
        caption += "hypervolumes a of the trial and b of the untuned setting."
        return Table("trials", "Trials", caption, ["Trial", "Score", *keys, *["Failure"] * failures], rows)


def save(folder: Path, findings: list[str], trials: list[Row], best: int) -> None:
    content = {"findings": findings, "trials": list(map(list, trials)), "best": best}
    stored.save(folder / _FILE, _KIND, _VERSION, content | {"test": _identity(_store.read_study(folder))})


def read(folder: Path, study: dict[str, Any], notify: _store.Notify) -> Search | None:
    """None unless this study is the test of a search."""
    try:
        content = stored.load(folder / _FILE, _KIND, _VERSION) if (folder / _FILE).exists() else None
    except InputError as error:
        notify(f"{error}; left out")
        return None
    if content is None or content["test"] != _identity(study):
        return None
    return Search(content["findings"], [Row(*row) for row in content["trials"]], content["best"])


def _identity(study: dict[str, Any]) -> list[Any]:
    return [study["runs"], *(cell["key"] for cell in study["cells"])]
