"""Where a tree goes: the `-o` files, during the search and after it, and standard output."""

from __future__ import annotations

import shutil
import sys
import time
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import mqtc
from mqtc import DistanceMatrix, InputError, Progress, Result, Tree
from mqtc.base.arguments import whole_number
from mqtc.base.errors import located, warn
from mqtc.base.labels import matches, outgroup_leaves
from mqtc.cli import terminal
from mqtc.figures import drawing, page
from mqtc.io import edges, leaves
from mqtc.io.text.output import (
    check_writable,
    descriptor_of,
    is_replaceable,
    output_format,
    write_lines,
)
from mqtc.io.trees.formats import SUFFIXES as TREE_SUFFIXES
from mqtc.io.trees.newick import Shown, is_bare
from mqtc.result import json_text, tree_of
from mqtc.shapes.support import caption
from mqtc.tree import neighbours_of, shape_of
from mqtc.tree.drawable import clusters_beside

_SUFFIXES = TREE_SUFFIXES | drawing.SUFFIXES | page.SUFFIXES | leaves.SUFFIXES
_FIGURES = set(drawing.SUFFIXES.values())
_MOST_LEAVES_DRAWN, _MOST_NEWICK_SHOWN = 100, 2000
_CHECKPOINT_SECONDS = 0.25


class Outputs:
    """Checks what it can on creation, so that no mistake waits for the end of a long job."""

    def __init__(self, options: Namespace, inputs: Sequence[str] = ()) -> None:
        self._options = options
        options.output = ["-" if _is_standard_output(path) else path for path in options.output]
        self._formats = {path: output_format(path, None, _SUFFIXES) for path in options.output}
        self._edges = {path: output_format(path, None, leaves.SUFFIXES) for path in options.edges}
        if "-" in self._edges:
            raise InputError("--edges needs a file, since standard output holds the tree")
        check_targets([*options.output, *options.edges], inputs)
        if _FIGURES.intersection(self._formats.values()):
            drawing.require_matplotlib()
        self._warn_of_idle_flags()
        if options.outgroup and options.midpoint:
            raise InputError("root by --outgroup or by --midpoint, not by both")
        if options.group_column and not options.groups:
            raise InputError("--group-column names a column of the table of --groups")
        self._groups: Any = options.groups and leaves.read_groups(
            options.groups, options.group_column
        )
        self.matrix: DistanceMatrix | None = None
        self._outgroup: list[str] = []
        self._saved: Tree | None = None
        self._next_checkpoint = 0.0

    def _warn_of_idle_flags(self) -> None:
        options, formats = self._options, set(self._formats.values())
        has_figure = bool(formats & _FIGURES)
        has_picture = has_figure or "html" in formats
        has_text = sys.stdout.isatty() or (options.command == "draw" and not formats)
        uses = dict.fromkeys(("layout", "to_scale", "title"), has_picture)
        uses |= {"figure": has_figure, "font": has_figure, "groups": has_picture or has_text}
        if idle := [
            name for name, is_used in uses.items() if getattr(options, name) and not is_used
        ]:
            flags = ", ".join("--" + name.replace("_", "-") for name in idle)
            warn(f"without a figure such as -o tree.svg, there is no use for {flags}")

    def expect(self, labels: Sequence[str]) -> None:
        """Checks the flags that depend on the labels."""
        for entry in self._options.outgroup or ():
            self._outgroup += [entry] if matches([entry], labels) else entry.split(",")
        if self._outgroup:
            outgroup_leaves(self._outgroup, labels)
        if self._options.clusters is not None:
            whole_number("--clusters", self._options.clusters, 1, len(labels))
        if self._groups:
            with located(self._options.groups):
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
                    self._write_tree(report.tree, path)
                except InputError as error:
                    warn(f"{error}; the search goes on")
        self._saved = report.tree
        self._next_checkpoint = began + max(_CHECKPOINT_SECONDS, 10 * (time.monotonic() - began))

    def rooted(self, found: Tree | Result) -> Tree | Result:
        if not (self._outgroup or self._options.midpoint):
            return found
        tree = tree_of(found).rooted(self._outgroup or None)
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
        tree, clusters = tree_of(found), self._options.clusters
        is_terminal = sys.stdout.isatty()
        if as_json:
            more = (
                {}
                if clusters is None
                else {"clusters": clusters_beside(tree, clusters, self.matrix).tolist()}
            )
            write_lines("-", [json_text(found, **more)])
        elif "-" in self._formats:
            self._write_tree(tree, "-")
        elif is_terminal and len(tree) <= _MOST_LEAVES_DRAWN and _fits(text := self._as_text(tree)):
            print(text)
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

    def advise(self, tree: Tree) -> None:
        is_newick = "newick" in self._formats.values() or not (
            self._options.json or self._options.clusters or sys.stdout.isatty()
        )
        if is_newick and self._options.support and shape_of(tree).support_name:
            terminal.say(caption(shape_of(tree).support_name))
        if is_newick and not self._options.no_quotes and not all(map(is_bare, tree.labels)):
            terminal.say("Some labels are quoted; ape, ete3 and toytree need --no-quotes.")

    def _write_tree(self, found: Tree | Result, path: str) -> None:
        options = self._options
        lengths, quote = not options.no_lengths, not options.no_quotes
        support: Shown = "values" if options.edge_values else options.support
        mqtc.write_tree(found, path, lengths=lengths, support=support, quote=quote)

    def _looks(self) -> dict[str, Any]:
        names = ("clusters", "support", "to_scale", "title", "layout")
        return {name: getattr(self._options, name) for name in names} | {"groups": self._groups}

    def _write_page(self, found: Tree | Result, path: str) -> None:
        matrix = self.matrix if neighbours_of(tree_of(found)) is None else None
        found.to_html(path, matrix=matrix, **self._looks())

    def _as_text(self, tree: Tree) -> str:
        groups, count = self._groups, self._options.clusters
        if count is not None:
            numbers = clusters_beside(tree, count, self.matrix)
            own = [groups[label] if groups else None for label in tree.labels]
            groups = [
                ", ".join(filter(None, (g, f"cluster {n}")))
                for g, n in zip(own, numbers, strict=True)
            ]
        return tree.to_text(support=self._options.support, groups=groups)

    def _write_leaves(self, found: Tree | Result, path: str, format: str) -> None:
        tree, count = tree_of(found), self._options.clusters
        clusters = None if count is None else clusters_beside(tree, count, self.matrix)
        fit = found.leaf_fit if isinstance(found, Result) else {}
        write_lines(path, leaves.lines(tree.labels, clusters, fit, format))

    def _draw(self, found: Tree | Result, path: str) -> None:
        options, matrix = self._options, self.matrix
        if options.figure == "heatmap" and matrix is None:
            raise InputError("a heat map needs distances; mqtc draw takes them as --matrix")
        looks: dict[str, Any] = self._looks() | {
            "matrix": matrix if options.figure == "heatmap" else None,
            "clusters": None if self._groups else options.clusters,
            "font": options.font,
        }
        if isinstance(found, Result):
            found.draw(path, figure=options.figure or "tree", **looks)
        elif options.figure == "history":
            raise InputError("a history needs the JSON result of mqtc solve, not a bare tree")
        else:
            found.draw(path, **looks)


def check_targets(paths: Sequence[str], inputs: Sequence[str]) -> None:
    for path in paths:
        check_writable(path)
        existing = (given for given in inputs if Path(given).is_file() and Path(path).is_file())
        if any(map(Path(path).samefile, existing)):
            raise InputError(f"cannot write {path}: it is also the input")


def _is_standard_output(path: str) -> bool:
    with located(f"cannot write {path}"):
        return not Path(path).suffix and descriptor_of(path) == 1


def _fits(text: str) -> bool:
    is_narrow = max(map(len, text.splitlines())) <= shutil.get_terminal_size().columns
    return is_narrow and "utf" in sys.stdout.encoding.lower()
