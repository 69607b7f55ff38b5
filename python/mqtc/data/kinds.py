"""The table of kinds. A new one needs its module and a row here."""

from __future__ import annotations

from mqtc.data.alignment import Alignment, Ungapped
from mqtc.data.dataset import Dataset
from mqtc.data.genomes import Genomes
from mqtc.data.loci import Concatenated, Loci
from mqtc.data.objects import Objects
from mqtc.data.problems import PROBLEMS
from mqtc.data.sparse_table import SparseTable
from mqtc.data.table import Table
from mqtc.data.variants import Variants

KINDS: tuple[type[Dataset], ...] = (Loci, Alignment, Variants, *PROBLEMS, Table, Genomes, Objects)
"""In the order in which they are tried. Anything at all can be objects."""

# No file holds a sparse table, so it is no kind for the command's help.
ANY: tuple[type[Dataset], ...] = (SparseTable, *KINDS)
TABLES = (SparseTable, Table)

MEASURABLE: tuple[type[Dataset], ...] = (
    Concatenated,
    *(kind for kind in ANY if kind.is_measured),
)
ONLY_OBJECTS = (Ungapped, Objects)

# A table is loaded too, so that it can be refused by name.
_UNALIGNED = {Objects: (Ungapped, *TABLES, Objects), Genomes: (Ungapped, *TABLES, Genomes, Objects)}


def kinds_for(measured: type[Dataset] | None) -> tuple[type[Dataset], ...]:
    """What data may be taken for, under a metric that measures this kind."""
    return next((kinds for own, kinds in _UNALIGNED.items() if own is measured), MEASURABLE)
