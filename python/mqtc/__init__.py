"""Hierarchical clustering by the Minimum Quartet Tree Cost method of Cilibrasi and Vitányi.

The names listed here are the public interface. The modules that they come from are not.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from mqtc._core import VERSION
from mqtc.base.errors import InputError, InputWarning

__version__ = VERSION

# Each loads on first use, so that a short command does not wait for all the others.
_MODULES = {
    "api.annotate": ("annotate",),
    "api.baselines": ("bionj", "nj", "upgma"),
    "api.cluster": ("cluster",),
    "api.compare": ("Comparison", "ComparisonRow", "compare"),
    "api.distances": ("distances",),
    "api.ncd": ("ncd",),
    "api.place": ("place",),
    "api.score": ("cost", "score"),
    "api.solve": ("solve",),
    "estimator": ("QuartetClustering",),
    "io.objects.files": ("read_objects",),
    "matrix": ("DistanceMatrix", "read_matrix", "write_matrix"),
    "measures.ngd": ("ngd",),
    "quartets": ("QuartetCosts", "read_quartets"),
    "result": ("Interrupted", "Result", "Step"),
    "result_files": ("read_result", "write_tree"),
    "running.progress": ("Progress",),
    "tree": ("Tree",),
    "tree.reading": ("read_tree",),
}

if TYPE_CHECKING:
    from mqtc.api.annotate import annotate
    from mqtc.api.baselines import bionj, nj, upgma
    from mqtc.api.cluster import cluster
    from mqtc.api.compare import Comparison, ComparisonRow, compare
    from mqtc.api.distances import distances
    from mqtc.api.ncd import ncd
    from mqtc.api.place import place
    from mqtc.api.score import cost, score
    from mqtc.api.solve import solve

    # The estimator is public too, but needs scikit-learn, so `*` omits it.
    from mqtc.estimator import QuartetClustering as QuartetClustering
    from mqtc.io.objects.files import read_objects
    from mqtc.matrix import DistanceMatrix, read_matrix, write_matrix
    from mqtc.measures.ngd import ngd
    from mqtc.quartets import QuartetCosts, read_quartets
    from mqtc.result import Interrupted, Result, Step
    from mqtc.result_files import read_result, write_tree
    from mqtc.running.progress import Progress
    from mqtc.tree import Tree
    from mqtc.tree.reading import read_tree
else:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"mqtc.{module}"), name))
        raise AttributeError(f"module 'mqtc' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


# Released pickles of comparisons, errors and reports look for their classes in these modules.
sys.modules.update(
    {f"mqtc.{name}": sys.modules[__name__] for name in ("baselines", "errors", "progress")}
)
InputError.__module__ = InputWarning.__module__ = __name__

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
    "annotate",
    "bionj",
    "cluster",
    "compare",
    "cost",
    "distances",
    "ncd",
    "ngd",
    "nj",
    "place",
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
