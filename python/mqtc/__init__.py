"""Hierarchical clustering by the Minimum Quartet Tree Cost method of Cilibrasi and Vitányi.

The names listed here are the public interface. The modules that they come from are not.
"""

from mqtc import _core
from mqtc.baselines import Comparison, ComparisonRow, bionj, compare, nj, upgma
from mqtc.errors import InputError, InputWarning, Interrupted
from mqtc.io import (
    read_matrix,
    read_objects,
    read_quartets,
    read_result,
    read_tree,
    write_matrix,
    write_tree,
)
from mqtc.matrix import DistanceMatrix
from mqtc.ncd import ncd
from mqtc.ngd import ngd
from mqtc.progress import Progress
from mqtc.quartets import QuartetCosts
from mqtc.result import Result, Step
from mqtc.solve import cost, score, solve
from mqtc.tree import Tree

__version__ = _core.VERSION

__all__ = [
    "Comparison",
    "ComparisonRow",
    "DistanceMatrix",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Progress",
    "QuartetCosts",
    "Result",
    "Step",
    "Tree",
    "__version__",
    "bionj",
    "compare",
    "cost",
    "ncd",
    "ngd",
    "nj",
    "read_matrix",
    "read_objects",
    "read_quartets",
    "read_result",
    "read_tree",
    "score",
    "solve",
    "upgma",
    "write_matrix",
    "write_tree",
]
