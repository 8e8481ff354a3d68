"""Choose projects for much value and little risk, within a budget and a limit on hours. The figures are made up.

The same from the command line:

    moead-deap solve examples/projects.csv --maximize value --minimize risk --limit cost=300000 --limit hours=3500
"""

from pathlib import Path

from moead_deap import eaMOEAD, knapsack, presets

instance = knapsack.read_table(
    Path(__file__).with_name("projects.csv"),
    maximize=["value"],
    minimize=["risk"],
    limits={"cost": 300_000, "hours": 3500},
)
toolbox = knapsack.make_toolbox(instance)
options = presets.apply("moead-pls", toolbox)
eaMOEAD(100, toolbox, ngen=10, seed=1, **options)

for choice in options["halloffame"].thinned(5):
    names = [name for name, packed in zip(instance.item_names, choice, strict=True) if packed]
    print("value {:4.0f}, risk {:2.0f}:".format(*choice.fitness.values), ", ".join(names))
