"""Gaussian process regression."""

import math
from typing import Any

import numpy as np

_MOST_FOR_LENGTHS = 150  # points from which the lengths are learned, at n³ steps a try
_ROOT_5 = math.sqrt(5.0)


class GaussianProcess:
    """A Matérn 5/2 kernel with a length for each input, and a little noise. It has scikit-learn's `fit` and `predict`.

    Args:
        parameters: the logarithms of the lengths and of the noise from an earlier fit, to start from.
        learn: whether `fit` improves them, by their posterior probability.

    Attributes:
        left_out: after `fit`, each value as it is predicted from the others.
    """

    def __init__(self, parameters: np.ndarray | None = None, learn: bool = True) -> None:
        self.parameters, self.learn = parameters, learn

    def fit(self, inputs: np.ndarray, values: np.ndarray) -> "GaussianProcess":
        """Learn from evaluated points.

        Args:
            inputs: (n, d) numbers from 0 to 1, the most important rows first.
            values: (n,) numbers.

        Returns:
            Itself.
        """
        from scipy import linalg, optimize

        self._mean, self._spread = values.mean(), values.std() or 1.0
        targets, usual = (values - self._mean) / self._spread, math.log(0.5 * math.sqrt(inputs.shape[1]))
        parameters, steps = self.parameters, 8
        if parameters is None:
            parameters, steps = np.append(np.full(inputs.shape[1], usual), -9.0), 25
        if self.learn or self.parameters is None:
            sample = inputs[:_MOST_FOR_LENGTHS], targets[:_MOST_FOR_LENGTHS], usual
            bounds = [(-4.0, 5.0)] * inputs.shape[1] + [(-16.0, 0.0)]
            options = {"maxfun": 2 * steps, "maxiter": steps}
            parameters = optimize.minimize(
                _cost, parameters, sample, "L-BFGS-B", True, bounds=bounds, options=options
            ).x
        self.parameters, self._scales = parameters, np.exp(-parameters[:-1])
        self._inputs = inputs * self._scales
        kernel = _kernel(_distances(self._inputs, self._inputs)) + math.exp(parameters[-1]) * np.eye(len(inputs))
        self._root = linalg.solve_triangular(linalg.cholesky(kernel, lower=True), np.eye(len(inputs)), lower=True)
        self._weights = self._root.T @ (self._root @ targets)
        self._variance = max(targets @ self._weights / len(targets), 0.0)
        self.left_out = values - self._spread * self._weights / np.square(self._root).sum(axis=0)
        return self

    def predict(self, inputs: np.ndarray, return_std: bool = False) -> Any:
        """Predict the values at other points.

        Args:
            inputs: (k, d) numbers.
            return_std: whether to give the standard deviations too.

        Returns:
            The (k,) means, or those and the deviations.
        """
        kernel = _kernel(_distances(inputs * self._scales, self._inputs))
        means = self._mean + self._spread * (kernel @ self._weights)
        if not return_std:
            return means
        left = np.maximum(1 - np.square(kernel @ self._root.T).sum(axis=1), 0.0)
        return means, self._spread * np.sqrt(self._variance * left)


def _distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    from scipy.spatial.distance import cdist

    return np.asarray(_ROOT_5 * cdist(first, second))


def _kernel(distances: np.ndarray) -> np.ndarray:
    return np.asarray((1 + distances + distances * distances / 3) * np.exp(-distances))


def _cost(parameters: np.ndarray, inputs: np.ndarray, targets: np.ndarray, usual: float) -> tuple[float, np.ndarray]:
    """Minus the log posterior, with the variance at its best value, and its gradient. Lengths are log-normal."""
    from scipy import linalg

    scaled, noise, count = inputs * np.exp(-parameters[:-1]), math.exp(parameters[-1]), len(targets)
    distances = _distances(scaled, scaled)
    factor = linalg.cholesky(_kernel(distances) + noise * np.eye(count), lower=True, check_finite=False)
    inverse = np.tril(linalg.lapack.dpotri(factor, lower=True)[0])
    inverse += np.tril(inverse, -1).T
    weights = inverse @ targets
    variance, offsets = max(targets @ weights / count, 1e-12), (parameters[:-1] - usual) / 1.5
    cost = count / 2 * math.log(variance) + np.log(np.diag(factor)).sum() + offsets @ offsets / 2
    slopes = inverse - np.outer(weights, weights) / variance
    pairs = slopes * (5 / 3 * (1 + distances) * np.exp(-distances))
    by_length = (scaled * scaled).T @ pairs.sum(axis=1) - ((pairs @ scaled) * scaled).sum(axis=0)
    return float(cost), np.append(by_length + offsets / 1.5, noise * np.trace(slopes) / 2)
