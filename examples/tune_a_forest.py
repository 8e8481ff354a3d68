"""Tune a random forest for its error against its size. It needs scikit-learn."""

from sklearn.datasets import load_digits
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import train_test_split

from moead_deap import Choice, Integer, Real, optimize

images, other_images, digits, other_digits = train_test_split(*load_digits(return_X_y=True), random_state=0)


def train(trees, depth, features, criterion):
    forest = RandomForestClassifier(trees, max_depth=depth, max_features=features, criterion=criterion, random_state=0)
    forest.fit(images, digits)
    nodes = sum(tree.tree_.node_count for tree in forest.estimators_)
    return {"error": 1 - forest.score(other_images, other_digits), "nodes": nodes}


variables = {
    "trees": Integer(1, 30),
    "depth": Integer(2, 14),
    "features": Real(0.02, 0.5, log=True),
    "criterion": Choice(["gini", "entropy"]),
}
result = optimize(train, variables, minimize=["error", "nodes"], limits={"error": 0.3}, max_evaluations=60, seed=1)
print(result)
print("The knee:", result.knee())
result.save("forests")  # open forests/front.html to choose
