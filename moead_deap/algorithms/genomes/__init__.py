"""The two ways in which a run holds its solutions' genes."""

from .matrix import GeneMatrix
from .objects import Objects

Genomes = GeneMatrix | Objects
