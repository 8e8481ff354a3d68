import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MOEAD_DEAP_WAIT", "1")  # so that it is the machine code that is tested; `native/` has the rest

import pytest
from hypothesis import HealthCheck, settings

from moead_deap import knapsack
from moead_deap.cli import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def instance():
    return knapsack.generate(items=70, objectives=2, seed=3)


@pytest.fixture
def toolbox(instance):
    return knapsack.make_toolbox(instance)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run moead-deap in an empty folder, and return its exit status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return stop.value.code, *capsys.readouterr()

    return run
