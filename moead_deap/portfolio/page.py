"""An answer's totals and items, the user's table and today's plan, as `front.html` takes them."""

import math
import re
import shlex
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from ..knapsack import Instance
from ..knapsack.formats import Source
from ..results import page
from ._rows import totals
from .current import changes, nearest

_MOST_GENES = 160_000_000  # 27 MB of the page
_LISTED_RULES = ("--count ", "--per ", "--limit-per ", "--at-least-per ")  # a pick shows its total against these
_NOT_FOR_A_PROOF = ("--time", "--generations", "--algorithm", "--max-solutions", "--reference", "--out")

Columns = Sequence[tuple[str, Sequence[str]]]


def write(
    path: Path,
    source: Source,
    title: str,
    columns: Columns,
    genes: np.ndarray,
    facts: Sequence[tuple[str, str]] = (),
    current: np.ndarray | None = None,
) -> None:
    """`columns` are the names and cells of `front.csv` without its items, and `genes` its rows' solutions."""
    instance = source.instance
    gains, today, kept = _gains(instance, columns), None, []
    if current is not None:
        sums = totals(source, current[None])
        today = {"items": np.flatnonzero(current).tolist(), "totals": [total for _, (total,) in sums]}
        kept = [nearest(genes, gains, current, _gains(instance, sums))]
    rows = page.sample(gains, min(page.MOST_ROWS, _MOST_GENES // instance.items), kept)
    held = genes if len(rows) == len(genes) else genes[rows]
    if today is not None and current is not None:
        today["changes"] = changes(held, current).tolist()
    demands = _demands(source)
    plan = {
        "gains": [{"amounts": _joined(row.tolist())} for row in instance.given.profits],
        "demands": demands,
        "table": _table(source),
        "today": today,
        "empty": np.flatnonzero(~held.any(axis=1)).tolist(),
        "isShortList": any(label == "solutions" and "picked from" in text for label, text in facts),
        "command": _proving(source.command, path.parent),
    }
    shown = [_column(instance, j, name, [x[row] for row in rows], demands) for j, (name, x) in enumerate(columns)]
    page.write(
        path, title, shown, rows, len(genes), facts, page.Items(instance.item_names, held, source.is_table, plan)
    )


def _gains(instance: Instance, columns: Columns) -> np.ndarray:
    return np.array([cells for _, cells in columns[: instance.objectives]], dtype=float).T * instance.directions


def _column(instance: Instance, index: int, name: str, cells: list[str], demands: list[dict[str, Any]]) -> page.Column:
    own = [demand for demand in demands if demand["isColumn"] and demand["name"] == name]
    limit = min((float(demand["most"]) for demand in own if demand["most"]), default=None)
    floor = max((float(demand["least"]) for demand in own if demand["least"]), default=None)
    return page.Column(name, cells, int(instance.directions[index]) if index < instance.objectives else 0, limit, floor)


def _text(number: Any) -> str:
    """In the fewest decimal digits that stand for it, and without an exponent."""
    text = repr(float(number)) if "/" in str(number) else str(number)  # a fraction may have no last digit
    return (format(Decimal(text), "f") if "e" in text.lower() else text).removesuffix(".0")


def _joined(numbers: Iterable[Any]) -> str:
    return " ".join(map(_text, numbers))


def _demands(source: Source) -> list[dict[str, Any]]:
    """Each limit and rule as bounds on a sum. That of a whole column goes by the column's name."""

    def demand(name: str, amounts: Iterable[Any], least: Any, most: Any, **more: Any) -> dict[str, Any]:
        least, most = (_text(bound) if abs(bound) < math.inf else None for bound in (least, most))
        return {"name": name, "amounts": _joined(amounts), "least": least, "most": most, **more}

    instance = source.instance
    _, weights, capacities = instance.given
    limits = zip(instance.constraint_names, weights.tolist(), capacities.tolist(), strict=True)
    demands = [
        demand(x, row, -math.inf, most, isColumn=True, isListed=True) for x, row, most in limits if most < math.inf
    ]
    floored = {name: {i: x for i, x in enumerate(amounts.tolist()) if x} for name, amounts in source.totals.items()}
    for rule in instance.rules:
        names = [name for name in floored if rule.name.startswith("--at-least ") and floored[name] == rule.amounts]
        kind = {"isColumn": bool(names), "isListed": bool(names) or rule.name.startswith(_LISTED_RULES)}
        name = names[0] if names else _label(rule.name) if kind["isListed"] else rule.wording or rule.name
        is_idle = rule.at_least == 0 < rule.at_most < math.inf and min(rule.amounts.values(), default=0) >= 0
        least = -math.inf if is_idle else rule.at_least  # a bound that nothing can break says nothing of the room
        demands.append(demand(name, rule.amounts.values(), least, rule.at_most, items=[*rule.amounts], **kind))
    return demands


def _label(flag: str) -> str:
    """What a listed rule adds up: `--limit-per team:cost=5 (red)` gives "team:cost (red)"."""
    if not (match := re.fullmatch(r"(\S+) (.*?)=[^=]*?( \(.*\))?", flag, re.DOTALL)):
        return "Items"
    return "Items in " * (match[1] == "--per") + match[2] + (match[3] or "")


def _table(source: Source) -> dict[str, Any] | None:
    """The items' rows. The columns in `summed` hold their amounts as they were read, and `label` names the items."""
    if (cells := source.cells) is None:
        return None
    columns = {}
    for k, header in enumerate(cells.headers):
        if k in cells.amounts:
            columns[k] = list(map(_text, cells.amounts[k]))
        else:
            texts = [_cell(row[k]) for _, row in cells.rows]
            if header or any(texts):
                columns[k] = texts
    label = cells.name_column
    if label not in columns or label in cells.amounts:
        label, columns = -1, {-1: list(source.instance.item_names), **columns}
    return {
        "headers": ["Item" if k < 0 else cells.headers[k] for k in columns],
        "rows": list(zip(*columns.values(), strict=True)),
        "summed": [place for place, k in enumerate(columns) if k in cells.amounts],
        "label": list(columns).index(label),
    }


def _cell(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)  # as many digits as a spreadsheet shows


def _proving(command: str, folder: Path) -> str:
    """The command, changed to go on until there is a proof and to write beside this answer."""
    if not command.startswith("moead-deap "):
        return ""
    words, kept = iter(shlex.split(command)), []
    for word in words:
        if word in _NOT_FOR_A_PROOF:
            next(words, None)
        elif word != "--exact":
            kept.append(word)
    return shlex.join([*kept, "--exact", "--out", str(folder / "forced")])
