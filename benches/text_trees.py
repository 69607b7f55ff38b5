"""`cluster` beside the paper's pipeline and NJ on texts and proteins, and many short texts."""

from __future__ import annotations

import time
import warnings
from collections.abc import Iterator

import mqtc
from common import data, duration, groups_of, missed, table, timed
from simulate import texts


def _by_the_paper(objects: dict) -> mqtc.Tree:
    return mqtc.solve(mqtc.ncd(objects)).tree


_PIPELINES = {
    "the paper's": _by_the_paper,
    "NJ, on the parse": lambda objects: mqtc.nj(mqtc.ncd(objects, compressor="parse")),
    "`cluster`": lambda objects: mqtc.cluster(objects).tree,
}


def text_trees() -> None:
    def row(name: str, sets: list[tuple[set, dict]]) -> list[object]:
        count, cells = sum(len(splits) for splits, _ in sets), []
        for pipeline in _PIPELINES.values():
            runs = [(splits, *timed(pipeline, objects)) for splits, objects in sets]
            found = count - sum(missed(splits, tree) for splits, _, tree in runs)
            cells.append(f"{found}; {duration(sum(seconds for _, seconds, _ in runs))}")
        return [name, count, *cells]

    def rows() -> Iterator[list[object]]:
        copies = (texts(50, depth, seed) for depth in (0.15, 0.8) for seed in range(5))
        yield row("ten sets of 50 copied texts", [(t.splits(), own) for t, own in copies])
        folder = data() / "objects"
        families = [
            (mqtc.read_tree(path.with_suffix(".nwk")).splits(), mqtc.read_objects(path))
            for path in sorted((folder / "swisstree").glob("*.fasta"))
        ]
        yield row("`swisstree`", families)
        yield row("`udhr301`", [(groups_of("udhr301"), mqtc.read_objects(folder / "udhr301"))])

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mqtc.InputWarning)
        table(f"splits found; time | of | {' | '.join(_PIPELINES)}", rows())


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
