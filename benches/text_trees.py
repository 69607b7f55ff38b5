"""`cluster` beside the paper's pipeline and NJ on texts and proteins, and many short texts."""

from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import mqtc
from common import command, data, duration, groups_of, missed, release, table, timed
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


# For a Python of any release: the CPU time of the cross parse, and a digest of its distances.
_PARSE = """
import hashlib, sys, time, mqtc
objects, began = mqtc.read_objects(sys.argv[1]), time.process_time()
values = mqtc.ncd(objects, compressor="parse", threads=1).values
print(time.process_time() - began, hashlib.sha256(values.tobytes()).hexdigest())
"""


def cross_parse() -> None:
    def row(name: str, folder: Path) -> list[object]:
        turns = [
            [
                command([python, "-c", _PARSE, folder]).output.split()
                for python in (sys.executable, release())
            ]
            for _ in range(3)
        ]
        ours, theirs = (median(float(turn[side][0]) for turn in turns) for side in (0, 1))
        is_same = len({digest for turn in turns for _, digest in turn}) == 1
        return [
            name,
            duration(ours),
            duration(theirs),
            f"{theirs / ours:.2f}",
            "yes" if is_same else "no",
        ]

    def rows(folder: Path) -> Iterator[list[object]]:
        yield row("`udhr301`", data() / "objects" / "udhr301")
        for name, text in texts(400, 0.3, 1)[1].items():
            (folder / name).write_text(text)
        yield row("400 copied texts", folder)

    with TemporaryDirectory() as folder:
        table("texts | CPU time | release | ratio | same distances", rows(Path(folder)))
