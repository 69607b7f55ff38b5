"""Where a tree goes: the `-o` files, during the search and after it, and standard output."""

from __future__ import annotations

import sys
import time
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import Any

import mqtc
from mqtc import DistanceMatrix, InputError, Progress, Result, Tree
from mqtc.base.arguments import real_number, thread_count, whole_number
from mqtc.base.errors import located, note, warn
from mqtc.base.labels import matches, outgroup_leaves
from mqtc.cli import terminal
from mqtc.cli.output_flags import NEED_BARE_LABELS
from mqtc.figures import drawing, page, reports
from mqtc.figures.style import MIDPOINT_NOTE
from mqtc.io import edges, leaves
from mqtc.io.text.output import (
    descriptor_of,
    is_replaceable,
    output_format,
    write_lines,
)
from mqtc.io.trees.formats import SUFFIXES as TREE_SUFFIXES
from mqtc.io.trees.newick import Shown, is_bare
from mqtc.pipeline.outputs import Output, check_outputs
from mqtc.pipeline.plan import Demands
from mqtc.result import tree_of
from mqtc.result_files import json_text
from mqtc.shapes.support import caption
from mqtc.tree import on_threads, shape_of
from mqtc.tree.drawable import clusters_beside

_SUFFIXES = TREE_SUFFIXES | drawing.SUFFIXES | page.SUFFIXES | leaves.SUFFIXES
_FIGURES = set(drawing.SUFFIXES.values())
_MOST_LEAVES_DRAWN, _MOST_NEWICK_SHOWN = 100, 2000
_CHECKPOINT_SECONDS = 0.25


class Outputs:
    """Checks what it can on creation, so that no mistake waits for the end of a long job."""

    def __init__(self, flags: Namespace, inputs: Sequence[object]) -> None:
        self._flags = flags
        flags.output = ["-" if _is_standard_output(path) else path for path in flags.output]
        self._formats = {path: output_format(path, None, _SUFFIXES) for path in flags.output}
        self._edges = {path: output_format(path, None, leaves.SUFFIXES) for path in flags.edges}
        if "-" in self._edges:
            raise InputError("--edges needs a file, since standard output holds the tree")
        files = [Output("-o", path) for path in flags.output]
        files += [Output("--edges", path) for path in flags.edges]
        self.demands = Demands([flags.groups], files, ["a heat map"] * (flags.figure == "heatmap"))
        check_outputs(files, [*inputs, flags.groups])
        if _FIGURES.intersection(self._formats.values()):
            drawing.require_matplotlib()
        self._warn_of_idle_flags()
        if flags.outgroup and flags.midpoint:
            raise InputError("root by --outgroup or by --midpoint, not by both")
        if flags.threshold is not None:
            real_number("--threshold", flags.threshold, 0)
            if flags.clusters is not None:
                raise InputError("cut the tree by --clusters or by --threshold, not by both")
        if flags.collapse is not None:
            # Only a tree from a file can have support that is no share.
            real_number("--collapse", flags.collapse, 0, inf if flags.command == "draw" else 1)
        if flags.group_column and not flags.groups:
            raise InputError("--group-column names a column of the table of --groups")
        self._groups: Any = flags.groups and leaves.read_groups(flags.groups, flags.group_column)
        self.matrix: DistanceMatrix | None = None
        self._outgroup: list[str] = []
        self._saved: Tree | None = None
        self._next_checkpoint = 0.0
        self._cut: tuple[Tree, list[int]] | None = None

    def _warn_of_idle_flags(self) -> None:
        flags, formats = self._flags, set(self._formats.values())
        has_figure = bool(formats & _FIGURES)
        has_picture = has_figure or "html" in formats
        has_text = sys.stdout.isatty() or (flags.command == "draw" and not formats)
        uses = dict.fromkeys(("layout", "to_scale", "title"), has_picture)
        uses |= {"figure": has_figure, "font": has_figure, "groups": has_picture or has_text}
        if idle := [name for name, is_used in uses.items() if getattr(flags, name) and not is_used]:
            named = ", ".join("--" + name.replace("_", "-") for name in idle)
            warn(f"without a figure such as -o tree.svg, there is no use for {named}")

    def expect(self, labels: Sequence[str]) -> None:
        """Checks the flags that depend on the labels."""
        for entry in self._flags.outgroup or ():
            self._outgroup += [entry] if matches([entry], labels) else entry.split(",")
        if self._outgroup:
            outgroup_leaves(self._outgroup, labels)
        if self._flags.clusters is not None:
            whole_number("--clusters", self._flags.clusters, 1, len(labels))
        if self._groups:
            with located(self._flags.groups):
                self._groups = leaves.matched_groups(self._groups, labels)

    def checkpoint(self, report: Progress) -> None:
        """Replaces the tree files with a better tree, in at most a tenth of the time."""
        began = time.monotonic()
        is_due = began >= self._next_checkpoint and report.phase != "done"
        if report.tree is None or report.tree is self._saved or not is_due:
            return
        for path, format in self._formats.items():
            # A pipe or a device would get one tree after another.
            if is_replaceable(path) and format in TREE_SUFFIXES.values():
                try:
                    self._write_tree(report.tree, path, is_whole=True)
                except InputError as error:
                    warn(f"{error}; the search goes on")
        self._saved = report.tree
        self._next_checkpoint = began + max(_CHECKPOINT_SECONDS, 10 * (time.monotonic() - began))

    def prepared(self, found: Tree | Result) -> Tree | Result:
        """Rooted as the flags say, and kept to their threads."""
        tree = on_threads(tree_of(found), thread_count(self._flags.threads))
        if self._outgroup or self._flags.midpoint:
            tree = tree.rooted(self._outgroup or None)
        return tree if isinstance(found, Tree) else replace(found, tree=tree)

    def write(self, found: Tree | Result) -> None:
        """Writes every file that it can, the quick ones first, then raises the first failure."""
        tree, failures = tree_of(found), []
        for path, format in self._edges.items():
            try:
                write_lines(path, edges.lines(tree.labels, shape_of(tree), format))
            except InputError as error:
                failures.append(error)
        for path, format in sorted(self._formats.items(), key=lambda entry: entry[1] in _FIGURES):
            try:
                if format in _FIGURES:
                    self._draw(found, path)
                elif format == "html":
                    self._write_page(found, path)
                elif format in leaves.SUFFIXES.values():
                    self._write_leaves(found, path, format)
                elif path != "-":
                    self._write_tree(found, path)
            except InputError as error:
                failures.append(error)
        if failures:
            raise failures[0]

    def show(self, found: Tree | Result, *, as_json: bool = False, as_text: bool = False) -> None:
        tree, is_terminal = tree_of(found), sys.stdout.isatty()
        clusters = self._clusters(tree)
        if as_json:
            more = {} if clusters is None else {"clusters": clusters}
            write_lines("-", [json_text(found, **more)])
        elif "-" in self._formats:
            self._write_tree(tree, "-")
        elif is_terminal and len(tree) <= _MOST_LEAVES_DRAWN and _fits(text := self._as_text(tree)):
            print(text)
            if not tree.is_rooted:
                note(MIDPOINT_NOTE)
        elif clusters is not None and (len(tree) <= _MOST_LEAVES_DRAWN or not is_terminal):
            self._write_leaves(tree, "-", "tsv")
        elif as_text and not is_terminal:
            print(self._as_text(tree))
        elif is_terminal and (self._formats or len(tree.to_newick()) > _MOST_NEWICK_SHOWN):
            terminal.say(
                "The tree does not fit here. Save it with -o tree.nwk or its clusters with -o "
                "leaves.csv, or see it in a browser with -o tree.html."
            )
        else:
            self._write_tree(tree, "-")

    def advise(self, result: Result) -> None:
        tree, measure = result.tree, result.provenance["measure"]
        if empty := reports.of_empty_edges(
            shape_of(tree), measure, self._flags.collapse is not None
        ):
            terminal.say(empty)
        is_newick = "newick" in self._formats.values() or not (
            self._flags.json or self._cut or sys.stdout.isatty()
        )
        if is_newick and self._flags.support and shape_of(tree).support_name:
            terminal.say(caption(shape_of(tree).support_name))
        if is_newick and not self._flags.no_quotes and not all(map(is_bare, tree.labels)):
            terminal.say(f"Some labels are quoted; {NEED_BARE_LABELS} need --no-quotes.")
        if "newick" in self._formats.values() and self._flags.edge_values:
            terminal.say("FigTree reads the values of edges only from Nexus, as in -o tree.nex.")

    def _write_tree(self, found: Tree | Result, path: str, is_whole: bool = False) -> None:
        flags = self._flags
        lengths, quote = not flags.no_lengths, not flags.no_quotes
        support: Shown = "values" if flags.edge_values else flags.support
        least = None if is_whole else flags.collapse
        mqtc.write_tree(found, path, lengths=lengths, support=support, quote=quote, collapse=least)

    def _clusters(self, tree: Tree) -> list[int] | None:
        """The tree is cut once, for all outputs."""
        count, threshold = self._flags.clusters, self._flags.threshold
        if count is None and threshold is None:
            return None
        if self._cut is None or self._cut[0] is not tree:
            if count is None:
                self._cut = tree, tree.clusters(threshold=threshold).tolist()
            else:
                self._cut = tree, clusters_beside(tree, count, self.matrix).tolist()
        return self._cut[1]

    def _looks(self) -> dict[str, Any]:
        names = ("support", "to_scale", "title", "layout", "collapse")
        return {name: getattr(self._flags, name) for name in names} | {"groups": self._groups}

    def _write_page(self, found: Tree | Result, path: str) -> None:
        found.to_html(path, clusters=self._clusters(tree_of(found)), **self._looks())

    def _as_text(self, tree: Tree) -> str:
        groups = self._groups
        if numbers := self._clusters(tree):
            own = [groups[label] if groups else None for label in tree.labels]
            groups = [
                ", ".join(filter(None, (g, f"cluster {n}")))
                for g, n in zip(own, numbers, strict=True)
            ]
        return tree.to_text(
            support=self._flags.support, groups=groups, collapse=self._flags.collapse
        )

    def _write_leaves(self, found: Tree | Result, path: str, format: str) -> None:
        tree, fit = tree_of(found), found.leaf_fit if isinstance(found, Result) else {}
        write_lines(path, leaves.lines(tree.labels, self._clusters(tree), fit, format))

    def _draw(self, found: Tree | Result, path: str) -> None:
        flags, matrix = self._flags, self.matrix
        if flags.figure == "heatmap" and matrix is None:
            raise InputError("a heat map needs distances; mqtc draw takes them as --matrix")
        looks: dict[str, Any] = self._looks() | {
            "matrix": matrix if flags.figure == "heatmap" else None,
            "clusters": None if self._groups else self._clusters(tree_of(found)),
            "font": flags.font,
        }
        if isinstance(found, Result):
            found.draw(path, figure=flags.figure or "tree", **looks)
        elif flags.figure == "history":
            raise InputError("a history needs the JSON result of mqtc solve, not a bare tree")
        else:
            found.draw(path, **looks)


def _is_standard_output(path: str) -> bool:
    with located(f"cannot write {path}"):
        return not Path(path).suffix and descriptor_of(path) == 1


def _fits(text: str) -> bool:
    is_narrow = max(map(len, text.splitlines())) <= terminal.width()
    return is_narrow and "utf" in sys.stdout.encoding.lower()
