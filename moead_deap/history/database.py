"""The file of a history: its tables, and the passage between an evaluation and a row."""

import contextlib
import json
import os
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._io.files import PathLike, make_folder
from .._workers import pickling
from ..errors import InputError

APPLICATION, VERSION = 0x4D4F4541, 1
_TABLES = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS problem (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS evaluations (
    id INTEGER PRIMARY KEY, seed TEXT NOT NULL, key BLOB NOT NULL, dtype TEXT, genes BLOB NOT NULL, text TEXT,
    objectives TEXT, violation REAL, amounts TEXT, attributes TEXT, objects BLOB, seconds REAL, error TEXT
);
PRAGMA application_id = {APPLICATION};
PRAGMA user_version = {VERSION};
COMMIT;
"""
MARKS = "fitness.constraint_violation"  # its name among the attributes


class Row(NamedTuple):
    """
    Attributes:
        seed: of the run that made the evaluation.
        key: a digest of the genes as they were before it.
        genes: as they were after it: the bytes of a vector of `dtype`, or without that a pickle, which `text` shows.
        objectives, amounts, attributes: JSON. The amounts are those of each constraint.
        objects: a pickle of the attributes that JSON cannot hold.
    """

    seed: str
    key: bytes
    dtype: str | None
    genes: bytes
    text: str | None
    objectives: str | None
    violation: float | None
    amounts: str | None
    attributes: str | None
    objects: bytes | None
    seconds: float | None
    error: str | None

    def vector(self) -> np.ndarray | None:
        return None if self.dtype is None else np.frombuffer(self.genes, self.dtype)

    def values(self) -> tuple[float, ...] | None:
        return None if self.objectives is None else tuple(json.loads(self.objectives))

    def each_amount(self) -> list[float] | None:
        return None if self.amounts is None else list(json.loads(self.amounts))

    def all_attributes(self) -> dict[str, Any]:
        return dict(json.loads(self.attributes or "{}") | (pickling.loads(self.objects) if self.objects else {}))


def split_attributes(attributes: dict[str, Any]) -> tuple[str | None, bytes | None]:
    """The columns `attributes` and `objects`. What cannot be pickled is kept as its text."""
    simple, objects = {}, {}
    for name, value in attributes.items():
        if value is None or type(value) in (bool, int, float, str, np.float64):
            simple[name] = value
            continue
        try:
            pickling.dumps(value)
            objects[name] = value
        except Exception:
            simple[name] = repr(value)
    return json.dumps(simple) if simple else None, pickling.dumps(objects) if objects else None


class Database:
    """Each statement is a transaction of its own, in a write-ahead log, so that others can read meanwhile."""

    def __init__(self, path: PathLike, writable: bool) -> None:
        self.path = Path(path).absolute()
        if writable:
            make_folder(self.path.parent)
        elif not os.path.isfile(path):
            raise InputError(f"{path}: there is no such history")
        with self._explaining():
            address = self.path.as_uri().replace(
                "file://", "file:////" if self.path.drive[:1] == "\\" else "file://", 1
            )
            mode = "rwc" if writable else "ro"
            self._connection = sqlite3.connect(
                f"{address}?mode={mode}", timeout=60, isolation_level=None, check_same_thread=False, uri=True
            )
        try:
            self._check_format(writable)
        except BaseException:
            self.close()
            raise

    def _check_format(self, writable: bool) -> None:
        (application,), (version,) = (self.one(f"PRAGMA {name}") for name in ("application_id", "user_version"))
        self.is_new = application == 0 and self.one("SELECT count(*) FROM sqlite_master") == (0,)
        if not self.is_new and application != APPLICATION:
            raise InputError(f"{self.path}: a database of another program, not a history; name a new file")
        if version > VERSION:
            raise InputError(f"{self.path}: format version {version}, but this release reads {VERSION}; upgrade it")
        if writable:
            if not self.is_new and self.one("PRAGMA quick_check(1)") != ("ok",):
                raise InputError(f"{self.path}: damaged, or no history; it was left as it is")
            with self._explaining():
                self._connection.execute("PRAGMA journal_mode = WAL")
                self._connection.execute("PRAGMA synchronous = NORMAL")
                if self.is_new:
                    self._connection.executescript(_TABLES)
            self.is_new = False

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise self._explained(error) from None

    def _explained(self, error: sqlite3.Error) -> InputError:
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")):
            return InputError(f"{self.path}: damaged, or no history; it was left as it is")
        return InputError(f"{self.path}: cannot use the history ({error}); what it holds is unharmed")

    def all(self, query: str, *parameters: Any) -> Iterator[Any]:
        with self._explaining():
            yield from self._connection.execute(query, parameters)

    def one(self, query: str, *parameters: Any) -> Any:
        with self._explaining():
            return self._connection.execute(query, parameters).fetchone()

    def rows(self) -> Iterator[Row]:
        return (Row(*row[1:]) for row in (() if self.is_new else self.all("SELECT * FROM evaluations ORDER BY id")))

    def row(self, number: int) -> Row:
        return Row(*self.one("SELECT * FROM evaluations WHERE id = ?", number)[1:])

    def add(self, row: Row) -> int:
        """An evaluation that took over a second is also made safe from a power cut, which takes milliseconds."""
        try:
            number = self._connection.execute(
                "INSERT INTO evaluations VALUES (NULL,?,?,?,?,?,?,?,?,?,?,?,?)", row
            ).lastrowid
            if row.seconds is None or row.seconds > 1:
                self._connection.execute("PRAGMA wal_checkpoint(PASSIVE)")
        except sqlite3.Error as error:
            raise self._explained(error) from None
        return int(number or 0)

    def problem(self) -> dict[str, Any]:
        return {} if self.is_new else {name: json.loads(value) for name, value in self.all("SELECT * FROM problem")}

    def describe(self, name: str, value: Any) -> None:
        self.one("INSERT OR REPLACE INTO problem VALUES (?, ?)", name, json.dumps(value))

    def close(self) -> None:
        self._connection.close()
