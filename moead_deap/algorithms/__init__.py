"""The loop: `eaMOEAD`, and `AskTell` for driving it from outside.

The paper's Algorithms 1 and 2 are in `steps`, Algorithm 3 is `selection.selScalar`, and Algorithm 4 is `moead.hybrid`.
"""

from ._check import check_part
from ._toolbox import Execution
from .ask_tell import AskTell
from .moead import eaMOEAD
from .settings import Settings, settings_of

__all__ = ["AskTell", "Execution", "Settings", "check_part", "eaMOEAD", "settings_of"]
