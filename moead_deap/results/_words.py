"""A result in words: its summary, its facts, and its first rows as text and as HTML."""

import html
import numbers
from typing import Any

import numpy as np

from .._io.text import counted, for_document, for_terminal, shortened
from .table import Row, Table

_MOST_ELEMENTS = 100
_SHOWN_ROWS, _SHOWN_COLUMNS = 5, 8


def is_number(value: Any) -> bool:
    return type(value) is float or (isinstance(value, numbers.Real) and not isinstance(value, bool))


def text_of(value: Any) -> str:
    """A cell of a file. A number keeps all its digits."""
    if is_number(value):
        return str(int(value) if isinstance(value, numbers.Integral) else float(value))
    if isinstance(value, np.ndarray):
        return str(value.tolist()) if value.size <= _MOST_ELEMENTS else f"array of shape {value.shape}"
    return str(getattr(value, "__name__", value) if callable(value) else value)


def brief(value: Any, length: int = 24) -> str:
    if is_number(value) and not isinstance(value, numbers.Integral):
        return f"{float(value):.6g}"
    if isinstance(value, tuple) and len(text_of(value)) > length:
        return counted(len(value), "item")
    return shortened(for_terminal(text_of(value)), length)


def headline(table: Table) -> str:
    failed, total = int(table.failed.sum()), len(table.rows)
    outside = total - failed - int(table.feasible.sum())
    remarks = [f"{outside} infeasible"] * bool(outside) + [f"{failed} failed"] * bool(failed)
    found = counted(len(table.front), "trade-off") if len(table.front) else "no feasible solution"
    if len(table.front) == total > 0:
        return found
    return f"{found} among {counted(total, 'evaluation')}" + f" ({', '.join(remarks)})" * bool(remarks)


def why_empty(table: Table) -> list[tuple[str, str]]:
    """What a result without a front can tell instead."""
    if len(table.front):
        return []
    if (row := table.nearest_miss) is None:
        errors = (error for error in map(table.error_of, table.rows) if error)
        return [("first error", brief(error, 300))] if (error := next(errors, None)) else []
    broken = [(name, "above", bound) for name, bound in table.limits.items() if float(row[name]) > bound]
    broken += [(name, "below", bound) for name, bound in table.at_least.items() if float(row[name]) < bound]
    misses = "; ".join(_miss(name, float(row[name]), side, bound) for name, side, bound in broken)
    values = [f"{brief(name)}={brief(row.get(name))}" for name in table.variables]
    return [("nearest miss", f"{misses}, at {', '.join(values[:12])}" + ", ..." * (len(values) > 12))]


def _miss(name: str, value: float, side: str, bound: float) -> str:
    shown = text_of if brief(value) == brief(bound) else brief
    return f"{brief(name)} is {shown(value)}, {side} its limit of {shown(bound)}"


def facts(table: Table) -> list[tuple[str, str]]:
    return [
        ("found", headline(table)),
        *why_empty(table),
        *(("maximize" if sign > 0 else "minimize", str(name)) for name, sign in table.directions.items()),
        *(("limit", f"{name}: at most {text_of(bound)}") for name, bound in table.limits.items()),
        *(("limit", f"{name}: at least {text_of(bound)}") for name, bound in table.at_least.items()),
    ]


def _excerpt(table: Table) -> list[list[str]]:
    """A header and a few rows that span the front, each after its place in the front."""
    names = list(dict.fromkeys([*table.outputs, *table.variables]))
    shown, more = names[:_SHOWN_COLUMNS], ["..."] * (len(names) > _SHOWN_COLUMNS)
    marks = {name: " (max)" if sign > 0 else " (min)" for name, sign in table.directions.items()}
    lines = [["", *(brief(name) + marks.get(name, "") for name in shown), *more]]
    for place in np.unique(np.linspace(0, len(table.front) - 1, _SHOWN_ROWS, dtype=int)).tolist():
        row: Row = table.rows[table.front[place]]
        lines.append([str(place), *(brief(row.get(name, "")) for name in shown), *more])
    return lines


def _rest(table: Table) -> list[str]:
    return [f"{_SHOWN_ROWS} of {len(table.front)} rows; to_frame() has all"] * (len(table.front) > _SHOWN_ROWS)


def as_text(table: Table) -> str:
    lines = [f"Result: {headline(table)}", *(f"{label}: {text}" for label, text in why_empty(table))]
    if len(table.front):
        cells = _excerpt(table)
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines += ["  ".join(map(str.rjust, row, widths)) for row in cells]
    return "\n".join(lines + _rest(table))


def as_html(table: Table) -> str:
    def element(tag: str, text: str) -> str:
        return f"<{tag}>{html.escape(for_document(text))}</{tag}>"

    parts = [element("p", f"Result: {headline(table)}"), *(element("p", ": ".join(x)) for x in why_empty(table))]
    if len(table.front):
        rows = ["".join(element("td" if i else "th", cell) for cell in row) for i, row in enumerate(_excerpt(table))]
        parts.append(f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>")
    parts += [element("p", line) for line in _rest(table)]
    # These classes keep a notebook from reading dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
