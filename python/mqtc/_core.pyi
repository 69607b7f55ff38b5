from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "Corpus",
    "Flag",
    "Problem",
    "Reference",
    "Round",
    "SequenceStore",
    "Sparse",
    "are_close",
    "between_columns",
    "between_rows",
    "clusters_by_count",
    "clusters_by_diameter",
    "cores",
    "count_columns",
    "count_coverage",
    "encode_rows",
    "free_memory",
    "join",
    "neighbours_in_matrix",
    "neighbours_in_tree",
    "place",
    "predict",
    "reach",
    "read_calls",
    "read_contigs",
    "read_numbers",
    "read_pairs",
    "read_trees",
    "refine_alignment",
    "refine_by_votes",
    "solve_region",
    "split_families",
    "supported_edges",
    "survey_columns",
    "survey_genes",
    "without_layout",
    "working_memory",
]

# The parent of every node but the last. Leaves come first, and every node before its parent.
_Parents: TypeAlias = list[int]
_Report: TypeAlias = Callable[
    [str, float | None, int, float | None, float | None, _Parents | None], object
]
_Block: TypeAlias = tuple[int, list[int]]
_Poll: TypeAlias = Callable[[_Parents], tuple[list[_Parents], int] | None]

VERSION: str

@type_check_only
class _Settings(Protocol):
    @property
    def method(self) -> str: ...
    @property
    def stop(self) -> str: ...
    @property
    def seed(self) -> int: ...
    @property
    def threads(self) -> int | None: ...
    @property
    def time_limit(self) -> float | None: ...
    @property
    def target(self) -> float | None: ...
    @property
    def patience(self) -> int | None: ...
    @property
    def runs(self) -> int | None: ...
    @property
    def is_provisional(self) -> bool: ...

@type_check_only
class _Genes(Protocol):
    @property
    def labels(self) -> Sequence[str]: ...
    @property
    def leaves(self) -> NDArray[np.uint32]: ...
    @property
    def depths(self) -> NDArray[np.uint32]: ...
    @property
    def weights(self) -> Sequence[float]: ...
    @property
    def values(self) -> NDArray[np.float32]: ...

@type_check_only
class _Differences(Protocol):
    @property
    def reference(self) -> NDArray[np.uint8]: ...
    @property
    def runs(self) -> NDArray[np.uint32]: ...
    @property
    def offsets(self) -> NDArray[np.uintp]: ...

@type_check_only
class _Rows(Protocol):
    @property
    def letters(self) -> NDArray[np.uint8] | _Differences: ...
    @property
    def alphabet(self) -> str: ...

@type_check_only
class _Fitted(TypedDict):
    parents: _Parents
    lengths: list[float] | None
    values: dict[str, list[float]]
    neighbours: NDArray[np.uint32] | None

@type_check_only
class _Solved(TypedDict):
    tree: _Fitted
    cost: float
    score: float
    score_error: float
    score_bound: float | None
    stopped_by: str
    trees_examined: int
    is_rough: bool
    history: list[tuple[int, float, float, float]]
    mutations: tuple[list[int], list[int]] | None

@type_check_only
class _Trees(TypedDict):
    labels: list[str]
    leaves: NDArray[np.uint32]
    depths: NDArray[np.uint32]
    values: NDArray[np.float32]
    tally: dict[str, int]
    unread: list[int]

@type_check_only
class _Calls(TypedDict):
    letters: NDArray[np.uint8]
    filtered: int
    others: int
    fault: tuple[int, str, int] | None

@final
class Problem:
    @staticmethod
    def of_matrix(values: NDArray[np.float64], is_near: bool) -> Problem: ...
    @staticmethod
    def of_quartets(
        leaves: int, quartets: NDArray[np.uint32], costs: NDArray[np.float64]
    ) -> Problem: ...
    @staticmethod
    def of_genes(genes: _Genes, is_posterior: bool) -> Problem: ...
    def solve(
        self,
        settings: _Settings,
        elapsed: float,
        start: tuple[_Parents, list[int]] | None,
        report: _Report | None,
        poll: _Poll | None,
    ) -> tuple[_Solved, BaseException | None]: ...
    def short_run(
        self, settings: _Settings, start: _Parents | None, report: _Report | None
    ) -> tuple[_Parents, int]: ...
    def descend(self, tree: _Parents) -> _Fitted: ...
    def fitted(self, tree: _Parents, threads: int | None) -> _Fitted: ...
    def cost(self, tree: _Parents, threads: int | None) -> float: ...
    def paper_cost(self, tree: _Parents, threads: int | None) -> float: ...
    def scores(
        self,
        trees: list[_Parents],
        costs: list[float] | None,
        effort: tuple[bool | None, float | None],
        threads: int | None,
        report: _Report | None,
    ) -> tuple[list[tuple[float, float]], float]: ...
    def leaf_fit(self, tree: _Parents, threads: int | None) -> list[float]: ...

_OfPairs: TypeAlias = Callable[[NDArray[np.uint32]], Iterator[NDArray[np.float64] | None]]
_Values: TypeAlias = (
    NDArray[np.float64] | tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64], int]
)
_Source: TypeAlias = (
    NDArray[np.float64] | tuple[_Values, str] | tuple[list[bytes], _OfPairs] | _Rows
)
_Region: TypeAlias = tuple[NDArray[np.float64], list[list[int]]]

@type_check_only
class _Placed(TypedDict):
    tree: _Fitted
    nearest: list[tuple[int, float]]
    outliers: list[int]
    score: list[float]
    pairs: int

@final
class Sparse:
    @staticmethod
    def search(
        source: _Source,
        settings: _Settings,
        solver: Callable[[list[_Region]], Iterator[list[_Parents] | None]] | None,
        report: _Report | None,
    ) -> tuple[Sparse, BaseException | None]: ...
    @property
    def parents(self) -> _Parents: ...
    @property
    def passes(self) -> int: ...
    @property
    def is_finished(self) -> bool: ...
    @property
    def loose(self) -> list[int]: ...
    @property
    def measured(self) -> int: ...
    @property
    def recall(self) -> float | None: ...
    def neighbours(self) -> NDArray[np.uint32]: ...
    def fitted(self, source: _Source, threads: int | None, report: _Report | None) -> _Fitted: ...
    def scored(
        self,
        source: _Source,
        tree: Sequence[int],
        effort: tuple[int, bool],
        threads: int | None,
        report: _Report | None,
    ) -> tuple[list[list[float]], list[float]]: ...

@final
class Flag:
    def __new__(cls) -> Flag: ...
    def set(self) -> None: ...
    def is_set(self) -> bool: ...

@final
class Corpus:
    def __new__(cls, contents: list[bytes]) -> Corpus: ...
    def ppmd(self, block: _Block, order: int, stop: Flag) -> NDArray[np.float64]: ...
    def parse(self, block: _Block, stop: Flag) -> NDArray[np.float64]: ...
    def dna(self, block: _Block, stop: Flag) -> NDArray[np.float64]: ...
    def opposed(self) -> list[list[int]]: ...

@final
class SequenceStore:
    def __new__(cls) -> SequenceStore: ...
    def add(self, letters: bytes, is_reads: bool) -> int: ...
    def packed(self, place: int) -> bytes: ...
    def letters(self, place: int) -> bytes: ...
    def best_first(self, places: list[int]) -> list[int]: ...

@final
class Reference:
    def __new__(cls, packed: bytes) -> Reference: ...
    def project(self, packed: bytes, is_reads: bool, stop: Flag) -> bytes: ...

@final
class Round:
    def __new__(cls, store: SequenceStore, places: list[int], blocks: int) -> Round: ...
    def reference(self) -> bytes: ...
    def keep(self, member: int, row: bytes) -> None: ...
    def finish(
        self, store: SequenceStore, threads: int | None, report: _Report | None
    ) -> tuple[list[NDArray[np.uint32]], list[int], list[int]]: ...

def join(
    values: NDArray[np.float64], method: str, threads: int | None
) -> tuple[_Parents, list[float]]: ...
def reach(coder: str, order: int) -> int: ...
def without_layout(text: bytes) -> bytes: ...
def neighbours_in_matrix(
    values: NDArray[np.float64], threads: int | None
) -> NDArray[np.uint32]: ...
def neighbours_in_tree(
    leaves: int, parents: Sequence[int], lengths: list[float], threads: int | None
) -> NDArray[np.uint32]: ...
def clusters_by_diameter(
    leaves: int, parents: Sequence[int], lengths: list[float], most: float
) -> list[int]: ...
def clusters_by_count(
    parents: Sequence[int], lengths: list[float], neighbours: NDArray[np.uint32], count: int
) -> list[int]: ...
def between_rows(
    table: _Values,
    metric: str,
    square: NDArray[np.float64],
    threads: int | None,
    report: _Report | None,
) -> None: ...
def solve_region(distances: NDArray[np.float64], edges: list[list[int]]) -> list[int]: ...
def encode_rows(
    rows: Iterable[bytes],
) -> tuple[NDArray[np.uint8], NDArray[np.uint32], NDArray[np.uintp]] | None: ...
def are_close(rows: _Differences, threads: int | None) -> bool: ...
def survey_columns(
    rows: _Rows, tolerated: float, threads: int | None
) -> tuple[float, list[float]]: ...
def count_coverage(rows: _Rows, threads: int | None) -> tuple[int, NDArray[np.uint32]]: ...
def between_columns(
    rows: _Rows, square: NDArray[np.float64], threads: int | None, report: _Report | None
) -> list[list[int]]: ...
def count_columns(rows: _Rows, threads: int | None) -> NDArray[np.uint32]: ...
def supported_edges(rows: _Rows, parents: _Parents, threads: int | None) -> list[bool]: ...
def refine_alignment(
    rows: _Rows,
    start: tuple[Sequence[int], Sequence[float]],
    is_quick: bool,
    seconds: float | None,
    threads: int | None,
    report: _Report | None,
) -> tuple[_Fitted, bool, BaseException | None]: ...
def place(
    source: _Source,
    old: _Parents,
    draws: int,
    seed: int,
    threads: int | None,
    report: _Report | None,
) -> _Placed: ...
def predict(
    source: _Source, old: _Parents, clusters: list[int], seed: int, threads: int | None
) -> list[int | None]: ...
def read_calls(text: bytes, samples: int) -> _Calls: ...
def read_contigs(text: bytes) -> bytes | None: ...
def read_numbers(text: str) -> NDArray[np.float64] | None: ...
def read_pairs(
    text: bytes, delimiter: int, columns: Sequence[int], first: int, missing_marks: list[str]
) -> tuple[list[str], NDArray[np.uint32], NDArray[np.float64]] | None: ...
def read_trees(texts: list[str], least_support: float) -> _Trees: ...
def survey_genes(genes: _Genes) -> tuple[float, list[int]]: ...
def split_families(
    genes: _Genes,
) -> tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float32], list[int]]: ...
def refine_by_votes(
    genes: _Genes,
    start: _Parents | None,
    is_posterior: bool,
    seconds: float | None,
    threads: int | None,
    report: _Report | None,
) -> tuple[tuple[_Fitted, list[float] | None, bool], BaseException | None]: ...
def working_memory(coder: str, order: int, length: int) -> int: ...
def free_memory() -> int | None: ...
def cores() -> int: ...
