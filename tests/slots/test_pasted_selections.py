"""A built-in selection uses only what a user's may use: its text, pasted outside the package, gives the same run."""

import inspect
import runpy

import pytest
from support import run

from moead_deap import eaMOEAD, schedules, selection

HEAD = """from __future__ import annotations
import numpy as np
from moead_deap import compiled, fronts
from moead_deap.selection import MERIT, selClosest, selMates, selScalarUnique, selSpread

"""


@pytest.mark.filterwarnings("ignore:.*has no effect")
@pytest.mark.parametrize("name", selection.__all__)
def test_a_pasted_selection_gives_the_same_run(toolbox, tmp_path, name):
    built_in = getattr(selection, name)
    slot, text = built_in.definition.slot, inspect.getsource(built_in.py_func)
    (tmp_path / "mine.py").write_text(f"{HEAD}@compiled({slot!r})\n{text[text.index(f'def {name}') :]}", "utf-8")
    pasted = runpy.run_path(str(tmp_path / "mine.py"))[name]
    runs = []
    for part in (built_in, pasted):
        toolbox.register(slot, part, **{"period": 3} if name == "selUtility" else {})
        runs.append(run(toolbox, schedule=schedules.Alternating()))
    assert runs[0] == runs[1]
    assert eaMOEAD(24, toolbox, ngen=1)[1].execution.compiled
