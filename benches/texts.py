"""The cross parse beside PPMd on texts and proteins, and many short texts."""

from __future__ import annotations

import time
import warnings
from collections.abc import Iterator

import mqtc
import numpy as np
from common import data, duration, groups_of, missed, table, timed

_COMPRESSORS = ("ppmd", "parse")


def _restricted(splits: set, labels: set) -> set:
    """The splits that still part these labels, each once."""
    sides = ({side & labels, frozenset(labels - side)} for side in splits)
    return {min(both, key=sorted) for both in sides if min(map(len, both)) > 1}


def _recovered(matrix: mqtc.DistanceMatrix, splits: set, size: int, draws: int) -> np.ndarray:
    random, counts = np.random.default_rng(0), np.zeros(2, int)
    for _ in range(draws):
        rows = random.choice(len(matrix), min(size, len(matrix)), replace=False)
        labels = [matrix.labels[row] for row in rows]
        kept = _restricted(splits, set(labels))
        tree = mqtc.solve(matrix.values[np.ix_(rows, rows)], labels).tree
        counts += len(kept) - missed(kept, tree), len(kept)
    return counts


def parse() -> None:
    def row(name: str, sets: list[tuple[dict, set]], size: int, draws: int) -> list[object]:
        cells, times = [], []
        for compressor in _COMPRESSORS:
            runs = [timed(mqtc.ncd, objects, compressor=compressor) for objects, _ in sets]
            found, count = sum(
                _recovered(matrix, splits, size, draws)
                for (_, matrix), (_, splits) in zip(runs, sets, strict=True)
            )
            times.append(sum(seconds for seconds, _ in runs))
            cells.append(f"{found}; {duration(times[-1])}")
        return [name, count, *cells, f"{times[0] / times[1]:.1f}"]

    def rows() -> Iterator[list[object]]:
        folder = data() / "objects"
        families = [
            (mqtc.read_objects(path), mqtc.read_tree(path.with_suffix(".nwk")).splits())
            for path in sorted((folder / "swisstree").glob("*.fasta"))
        ]
        yield row("`swisstree`, 10 draws of 25 from each family", families, 25, 10)
        languages = [(mqtc.read_objects(folder / "udhr301"), groups_of("udhr301"))]
        yield row("`udhr301`, 100 draws of 40", languages, 40, 100)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mqtc.InputWarning)
        table("splits recovered; time for all pairs | of | `ppmd` | `parse` | ratio", rows())


def short_texts(count: int = 2000, length: int = 150) -> None:
    text = b"".join(mqtc.read_objects(data() / "objects" / "udhr301").values())
    objects = [text[start : start + length] for start in range(0, count * 1000, 1000)]
    # The calling thread does all of Python's work. The quickest coder leaves it the largest share.
    own, whole = time.thread_time(), time.process_time()
    mqtc.ncd(objects, compressor="parse")
    own, whole = time.thread_time() - own, time.process_time() - whole
    table(
        f"{count:,} texts of {length} bytes | CPU time | of it outside the coder",
        [["`parse`", duration(whole), f"{own / whole:.0%}"]],
    )
