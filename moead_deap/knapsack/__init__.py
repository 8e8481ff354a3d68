from .instance import Instance, generate
from .operators import evaluate, make_toolbox, repair
