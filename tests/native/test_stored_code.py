"""Stored machine code is never stale, and what cannot be compiled is refused for the true cause."""

import pytest
from support import python, run

from moead_deap import InputError, compiled

HANDED_ON = """
import numba, numpy as np, settings
from moead_deap import compiled

@numba.njit
def limit(config):
    return {expression}

@compiled("violation")
def over(genes):
    return genes[0] - limit(settings)

print(over(np.array([100.0])))
"""
SETTINGS = "import numba, types\nLIMIT = {0}\ninner = types.ModuleType('inner')\ninner.MOST = {0}\n"
SETTINGS += "@numba.njit\ndef most():\n    return LIMIT\n"


@pytest.mark.parametrize("expression", ["config.LIMIT", "config.inner.MOST + 0 * config.most()"])
def test_an_edit_to_a_module_that_a_helper_is_handed_is_seen(expression, tmp_path):
    (tmp_path / "run.py").write_text(HANDED_ON.format(expression=expression), "utf-8")
    for limit in (1.0, 30.0):
        (tmp_path / "settings.py").write_text(SETTINGS.format(limit), "utf-8")
        assert float(python("-B", "run.py", cwd=tmp_path, NUMBA_CACHE_DIR=tmp_path)) == 100 - limit
    assert len(list(tmp_path.rglob("*.code"))) == 2


PARALLEL = """
import numba, numpy as np
from moead_deap import compiled

total = numba.njit(parallel=True)(lambda x: x.sum())
print(compiled("violation")(lambda genes: total(genes))(np.ones(3)))
"""


def test_a_part_with_a_parallel_helper_is_not_stored(tmp_path):
    assert float(python("-c", PARALLEL, NUMBA_CACHE_DIR=tmp_path)) == 3
    assert not list(tmp_path.rglob("*.code"))


def reads(state):
    state.set_reference(state.objectives[: state.size].min(axis=0))


def assigns(state):
    state.objectives[0, 0] = 0.0


def adds(state):
    reference = state.reference
    reference += 1.0


@pytest.mark.parametrize("function", [reads, assigns, adds])
def test_only_a_write_is_called_one(toolbox, function):
    toolbox.register("adapt", compiled("adapt")(function))
    with pytest.raises(InputError) as error:
        run(toolbox)
    assert ("writes to" in str(error.value)) != (function is reads), str(error.value)
    assert ("does not support" in str(error.value)) == (function is reads), str(error.value)


def test_the_cache_does_not_hide_the_package_from_a_script_beside_it(tmp_path):
    python("-c", "from moead_deap._native import cache; cache.folder()", NUMBA_CACHE_DIR=tmp_path)
    (folder,) = tmp_path.iterdir()
    assert not folder.name.isidentifier()
