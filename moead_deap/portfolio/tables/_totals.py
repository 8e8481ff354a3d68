"""Telling a table's items from its summaries and parameters, by their labels, their numbers and their places.

A row is left out with a note where the signs agree, and read with a note where they are weak. Between the two, we ask.
"""

import collections
import itertools
from typing import NamedTuple

import numpy as np

from ._arithmetic import group_heads
from ._body import Body
from ._cells import rows_that
from ._labels import PARAMETER, SUM
from ._spelling import option
from ._total_evidence import CERTAIN, FOOTER, Clues, Evidence

_LEAVE, _ASK, _MENTION = "leave", "ask", "mention"
_Verdict = tuple[str, str] | None  # what to do with a row, and why


def without_summaries(body: Body, clues: Clues) -> tuple[set[int], list[str], list[str]]:
    """The numbers of the rows that may be items, notes on the others, and the question on those in doubt."""
    evidence = Evidence(body, clues)
    verdicts = collections.defaultdict(list)
    for row, verdict in _verdicts(evidence).items():
        verdicts[verdict].append((body.rows[row][0], evidence.texts[row]))
    items, notes, questions = {number for number, _ in body.rows}, [], []
    if doubts := [(reason, rows) for (action, reason), rows in verdicts.items() if action == _ASK]:
        rows = sorted(row for _, some in doubts for row in some)
        numbers = ",".join(str(number) for number, _ in rows[:100])
        questions.append(
            f"{rows_that(rows, 'may be no item: it', 'may be no items: the first')} {doubts[0][0]}; "
            f"{option('skip_rows', numbers)} leaves such rows out, and {option('keep_rows')} reads them as items"
        )
    for (action, reason), rows in verdicts.items():
        if action == _LEAVE:
            items -= {number for number, _ in rows}
            start = rows_that(rows, "was", "were")
            notes.append(f"{start} left out as {reason}; {option('keep_rows')} overrides that")
        elif action == _MENTION:
            start = rows_that(rows, "was read as an item, though it", "were read as items, though each")
            notes.append(f"{start} {reason}; {option('skip_rows')} leaves rows out")
    return items, notes, questions


class _Signs(NamedTuple):
    """Of one row. Those on its numbers are of the columns in use."""

    outer: bool  # no item lies beyond it
    last: bool
    apart: bool
    filled: np.ndarray
    towers: np.ndarray  # by column, whether its number is above those of all plain items
    holds_limit: bool
    only_limited: bool  # it has numbers in the limited columns, and unlike most rows nothing in the others


def _verdicts(evidence: Evidence) -> dict[int, tuple[str, str]]:
    amounts, limits = evidence.amounts, evidence.clues.limits
    numbers, free = amounts.numbers[:, : amounts.used], [k for k in range(amounts.used) if k not in limits]
    rest = [k for k in range(evidence.count) if k not in evidence.aside]
    outer, apart = evidence.outer(), _apart(evidence, rest)
    ends = {*rest[:1], *rest[-1:]} if len(rest) > 2 else set()
    suspects = {k for k, label in enumerate(evidence.labels) if label.kind}.union(
        evidence.aside, evidence.findings, ends, apart
    )
    largest = numbers[[k for k in rest if k not in suspects] or rest].max(axis=0, initial=0)
    only_limited = np.logical_and(numbers.any(axis=1), ~numbers[:, free].any(axis=1))
    rare, found = bool(free) and only_limited[rest].sum() <= max(2, len(rest) / 50), {}
    for row in sorted(suspects):
        signs = _Signs(
            outer=row in outer or row in ends,
            last=not rest or row >= rest[-1],
            apart=row in apart,
            filled=amounts.filled[row, : amounts.used],
            towers=numbers[row] > largest,
            holds_limit=any(limit and numbers[row, k] == limit for k, limit in limits.items()),
            only_limited=bool(rare and only_limited[row]),
        )
        if (
            verdict := _by_numbers(evidence, row, row in outer)
            or _by_label(evidence, row, signs)
            or _hint(evidence, row, signs)
        ):
            found[row] = verdict
    for order in (rest, rest[::-1]):
        for head in group_heads(amounts.whole[order, : amounts.used]):
            found[order[head]] = _ASK, "is the sum of the rows next to it"
    return {row: verdict for row, verdict in found.items() if evidence.numbers[row] not in evidence.clues.kept}


def _apart(evidence: Evidence, rest: list[int]) -> set[int]:
    """A few rows that a gap sets off from one long block of items, or that follow its total."""
    breaks = (evidence.clues.is_text * "".join(map(str, cells)).count("\n") for _, cells in evidence.body.rows)
    numbers = [
        number - extra for number, extra in zip(evidence.numbers, itertools.accumulate(breaks, initial=0), strict=False)
    ]
    cuts = [place for place, (a, b) in enumerate(itertools.pairwise(rest), 1) if numbers[b] > numbers[a] + 1]
    main = max((rest[a:b] for a, b in itertools.pairwise([0, *cuts, len(rest)])), key=len)
    if len(rest) - len(main) > min(FOOTER, len(main) / 2) or any(evidence.body.sections[k] for k in main[:1]):
        return set()
    return {k for k in rest if k > main[-1] or numbers[main[0]] - numbers[k] > main[0] - k > 0}


def _by_numbers(evidence: Evidence, row: int, is_outer: bool) -> _Verdict:
    finding, label = evidence.findings.get(row), evidence.labels[row]
    if evidence.numbers[row] in evidence.clues.summing:
        return _LEAVE, "a summary of other rows"
    if finding is None or not finding.convincing:
        return None
    if label.kind == finding.kind or label.alone or (is_outer and finding.odds < CERTAIN):
        return _LEAVE, "a summary of other rows"
    return _ASK, f"is the {finding.kind} of other rows"


def _by_label(evidence: Evidence, row: int, signs: _Signs) -> _Verdict:
    label, left_out = evidence.labels[row], (_LEAVE, "a summary or a parameter, by the label")
    if label.sure:
        item_sized = label.kind == SUM and not signs.towers.any() and evidence.amounts.numbers[row].any()
        if signs.filled.all() and (item_sized or not signs.last):
            return _ASK, "is labeled like a summary, but does not match the rows next to it"
        return left_out
    if signs.apart and signs.filled.sum() == 1 < len(signs.filled) and evidence.amounts.filled[row].sum() == 1:
        return _LEAVE, "a parameter, with one number apart from the table"
    if not label.alone:
        return None
    like_budget = signs.holds_limit + signs.only_limited + signs.outer > 1
    if like_budget or (signs.outer and not signs.filled.all()):
        return left_out
    doubtful = signs.outer and (label.kind == PARAMETER or signs.towers.all())
    return _ASK if doubtful else _MENTION, "is labeled like a summary or a parameter"


def _hint(evidence: Evidence, row: int, signs: _Signs) -> _Verdict:
    """For a row whose label has other words too, or none that we know."""
    kind = evidence.labels[row].kind
    if kind == SUM and row in evidence.near:
        return _ASK if signs.last or evidence.aside else _MENTION, "looks like a total whose sums are off"
    if kind not in ("", SUM) and signs.outer and signs.holds_limit and signs.only_limited:
        return _LEAVE, "a parameter that holds the limit"
    if kind not in ("", SUM) and signs.outer and (signs.holds_limit or signs.only_limited):
        return _ASK, "looks like a budget"
    if row in evidence.findings:
        return _MENTION, f"is the {evidence.findings[row].kind} of other rows"
    if row in evidence.near or (kind == SUM and signs.towers.any()):
        return _MENTION, "is large enough for a total"
    if signs.outer and signs.holds_limit + signs.only_limited + signs.towers.any() > 1:
        return _MENTION, "looks like a budget"
    if kind and signs.outer and (not signs.filled.all() or not evidence.texts[row]):
        return _MENTION, "may be a summary or a parameter"
    return (_MENTION, "stands apart from the others") if signs.apart else None
