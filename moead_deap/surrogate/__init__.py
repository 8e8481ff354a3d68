"""A model of the objectives, which proposes the children. The preset `surrogate` registers these parts."""

from ._parts import mutByModel, remember
from ._process import GaussianProcess

__all__ = ["GaussianProcess", "mutByModel", "remember"]
