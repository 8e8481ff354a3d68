"""What was written against release 1.1.0, or stored by it, still gives what it gave."""

import pytest
from support import digest, resume_sample

from moead_deap import continuous, eaMOEAD, presets

# What the first test finds under release 1.1.0. `test_release_1.py` has the older presets.
DIGESTS = {
    ("moead-stm", "zdt1"): "410855f26dd1278c",
    ("moead-stm", "lircmop1"): "a091c05899aec69d",
    ("moead-gr", "zdt1"): "94cf6f7f5348a1c5",
    ("moead-gr", "lircmop1"): "e6a42e5429b03df5",
    ("moead-awa", "zdt1"): "eac61efba2a78241",
    ("moead-awa", "lircmop1"): "1da610fc263e214d",
    # Not those of 1.1.0, in which two of the bandit's operators stepped away from the random parent.
    ("moead-frrmab", "zdt1"): "5c2943a3afd16513",
    ("moead-frrmab", "lircmop1"): "4b269ed945f4d25f",
    ("moead-pps", "zdt1"): "0d1db3c497a1245a",
    ("moead-pps", "lircmop1"): "698667b1d26ad2ce",
    ("default", "zdt1"): "917769417123a9a6",  # under constraints it has another rule than in 1.1.0
}


@pytest.mark.filterwarnings("ignore:no feasible solution")
@pytest.mark.parametrize(("preset", "problem"), DIGESTS)
def test_a_released_preset_gives_the_released_population(preset, problem):
    toolbox = continuous.benchmark(problem).toolbox()
    options = presets.apply(preset, toolbox)
    assert digest(eaMOEAD(24, toolbox, ngen=130, seed=1, **options)[0]) == DIGESTS[preset, problem]


@pytest.mark.filterwarnings("ignore:no feasible solution", "ignore:neighborhood_size has no effect")
@pytest.mark.parametrize(
    ("name", "problem", "unbroken"),
    [
        ("constrained", "lircmop1", "73f107d8cc0ff2cb"),
        ("neighbors", "zdt1", "6c57ae3bd15d75c3"),
        ("frrmab", "zdt1", "a77019ea5570c4e5"),
    ],
)
def test_a_checkpoint_ends_as_it_would_have(name, problem, unbroken, tmp_path):
    """Release 1.1.0 stopped each run after generation 5."""
    toolbox = continuous.benchmark(problem).toolbox()
    options = {"neighbors": {"neighborhood_size": 5}}.get(name, {})
    if name == "frrmab":
        options = presets.apply("moead-frrmab", toolbox)
    outcome = resume_sample(f"checkpoint-2-{name}.npz", tmp_path, 24, toolbox, ngen=12, **options)
    assert outcome == (unbroken, list(range(6, 13)))
