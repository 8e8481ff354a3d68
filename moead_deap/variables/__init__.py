"""Problems with named variables of several kinds, and named outputs."""

from .kinds import Choice, Integer, Real
from .operators import cxAdaptive, cxMixed, mutMixed, reward_step, selNearby, snap
from .problem import make_toolbox

__all__ = [
    "Choice",
    "Integer",
    "Real",
    "cxAdaptive",
    "cxMixed",
    "make_toolbox",
    "mutMixed",
    "reward_step",
    "selNearby",
    "snap",
]
