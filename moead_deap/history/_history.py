"""`History`: reading what a run has stored."""

import contextlib
from typing import Any

import numpy as np

from .._io.files import PathLike
from .database import MARKS, Database


class History:
    """The evaluations in a file that `eaMOEAD(..., history=path)` writes. It can be read while the run goes on.

    Attributes that are no numbers or text are unpickled, so read only files that you trust.

    Args:
        path: the file.

    Raises:
        InputError: it is missing, damaged or no history.
    """

    def __init__(self, path: PathLike) -> None:
        with contextlib.closing(Database(path, writable=False)) as database:
            self.path = database.path

    def __len__(self) -> int:
        with contextlib.closing(Database(self.path, writable=False)) as database:
            return 0 if database.is_new else int(database.one("SELECT count(*) FROM evaluations")[0])

    def __repr__(self) -> str:
        return f"<History of {len(self)} evaluations in {str(self.path)!r}>"

    def to_frame(self) -> Any:
        """Read all evaluations so far.

        Returns:
            A DataFrame with a row for each, in the order in which they ended: the genes `x0`, `x1`, ... or else
            `genes` as text, the objective values `f0`, `f1`, ..., `violation`, `seconds`, `error`, and what `evaluate`
            set on the individual.
        """
        import pandas as pd

        with contextlib.closing(Database(self.path, writable=False)) as database:
            genes, values, others, attributes = [], [], [], []
            for row in database.rows():
                genes.append(row.text if row.dtype is None else row.vector())
                values.append(row.values())
                others.append((row.violation, row.seconds, row.error))
                attributes.append(row.all_attributes())
            count = len(database.problem().get("fitness directions", ()))
        if any(isinstance(each, str) for each in genes) or len({len(each) for each in genes}) > 1:  # type: ignore[arg-type]
            first = pd.DataFrame({"genes": [each if isinstance(each, str) else str(each.tolist()) for each in genes]})  # type: ignore[union-attr]
        else:
            first = pd.DataFrame(np.array(genes) if genes else None).add_prefix("x")
        objectives = np.array([each or (np.nan,) * count for each in values]).reshape(len(values), count)
        rest = pd.DataFrame(others, columns=["violation", "seconds", "error"]).astype(
            {"violation": float, "seconds": float}
        )
        frame = pd.concat([first, pd.DataFrame(objectives).add_prefix("f"), rest], axis=1)
        own = pd.DataFrame(attributes).drop(columns=MARKS, errors="ignore")
        return pd.concat([frame, own.rename(columns={name: f"{name} (attribute)" for name in frame})], axis=1)
