"""The import path that `algorithms.steps` had in release 1.0."""

import sys

from .algorithms import steps

sys.modules[__name__] = steps
