"""Hierarchical clustering by the Minimum Quartet Tree Cost method of Cilibrasi and Vitányi.

The names listed here are the public interface. The modules that they come from are not.
"""

import sys
from typing import TYPE_CHECKING

from mqtc._core import VERSION
from mqtc.base.errors import InputError, InputWarning
from mqtc.io.objects.files import read_objects
from mqtc.matrix import DistanceMatrix, read_matrix, write_matrix
from mqtc.measures.distances import distances
from mqtc.measures.ncd import ncd
from mqtc.measures.ngd import ngd
from mqtc.quartets import QuartetCosts, read_quartets
from mqtc.result import Interrupted, Result, Step, read_result, write_tree
from mqtc.running.progress import Progress
from mqtc.search.baselines import bionj, nj, upgma
from mqtc.search.comparison import Comparison, ComparisonRow, compare
from mqtc.search.solve import cost, score, solve
from mqtc.tree import Tree, read_tree

__version__ = VERSION

# The estimator is public too, but needs scikit-learn. So it loads on first use; `*` omits it.
if TYPE_CHECKING:
    from mqtc.estimator import QuartetClustering as QuartetClustering
else:

    def __getattr__(name: str) -> object:
        if name != "QuartetClustering":
            raise AttributeError(f"module 'mqtc' has no attribute {name!r}")
        from mqtc.estimator import QuartetClustering

        return QuartetClustering


# Released pickles of comparisons, errors and reports look for their classes in these modules.
sys.modules.update(
    {f"mqtc.{name}": sys.modules[__name__] for name in ("baselines", "errors", "progress")}
)
for _class in (Comparison, ComparisonRow, InputError, InputWarning, Progress):
    _class.__module__ = __name__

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
    "distances",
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
