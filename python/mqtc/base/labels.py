"""Labels: making them distinct, and matching one list of them to another."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from unicodedata import category, normalize

from mqtc.base.errors import InputError, listed, nearest, quoted, warn
from mqtc.base.patterns import lazy_pattern

_SEQUENCES = "fasta|fas|fa|fna|faa|ffn|frn|fsa|mfa|afa|fastq|fq|gb|gbk|gbff|embl"
SEQUENCE_SUFFIX = lazy_pattern(rf"(?<=.)\.({_SEQUENCES})(\.gz|\.bz2|\.xz)?$", re.IGNORECASE)
LABEL_SUFFIX = lazy_pattern(rf"(?<=.)(\.({_SEQUENCES}|txt))?(\.gz|\.bz2|\.xz)?$", re.IGNORECASE)
"""What a file's name loses on becoming a label."""
_NO_NAME = ("", "none", "nan", "na", "n/a", "#n/a", "<na>", "nat", "null")


def checked_labels(labels: Iterable[object] | None, count: int) -> tuple[str, ...]:
    """One distinct text for each of `count` objects; their numbers if there are no labels."""
    if labels is None:
        return tuple(map(str, range(count)))
    if not isinstance(labels, Iterable):
        raise InputError(f"labels must be a list of names, not {type(labels).__name__}")
    names = [str(label) for label in labels]
    if len(names) != count:
        raise InputError(f"there are {len(names):,} labels for {count:,} objects")
    if "" in names:
        raise InputError(f"the label of object {names.index('') + 1} is empty")
    return distinct(names)


def labels_of_kept(
    labels: Iterable[object] | None, count: int, left_out: Collection[int]
) -> tuple[str, ...]:
    """The same, from labels that may be those of the objects that were left out too."""
    if left_out and isinstance(labels, Iterable):
        labels = list(labels)
        if len(labels) == count + len(left_out):
            labels = [label for row, label in enumerate(labels) if row not in left_out]
    return checked_labels(labels, count)


def is_no_name(value: object) -> bool:
    """Whether it stands for an unknown group or species, as in spreadsheets, R and pandas."""
    return str(value).strip().casefold() in _NO_NAME


def repeats(names: Iterable[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def distinct(names: Sequence[str]) -> tuple[str, ...]:
    """Gives the second and later uses of a name the suffixes _2, _3, …, with a warning."""
    taken = set(names)
    if len(taken) == len(names):
        return tuple(names)
    warn(f"repeated labels were made distinct by a suffix such as _2: {listed(repeats(names))}")
    uses: Counter[str] = Counter()
    renamed = []
    for name in names:
        uses[name] += 1
        while uses[name] > 1 and f"{name}_{uses[name]}" in taken:
            uses[name] += 1
        renamed.append(name if uses[name] == 1 else f"{name}_{uses[name]}")
        taken.add(renamed[-1])
    return tuple(renamed)


def matches(names: Iterable[str], labels: Sequence[str]) -> dict[str, int]:
    """The place among `labels` of each name that is one, or can stand for just one.

    Other programs turn spaces into underscores and back, and compose accents or not. A label from
    a sequence file may have been written with its extension. Of a FASTA header, most programs
    keep only the ID, which is its first word.
    """
    names = list(dict.fromkeys(names))
    place = {label: index for index, label in enumerate(labels)}
    found = {name: place[name] for name in names if name in place}
    for key in (_spaced, lambda name: _spaced(SEQUENCE_SUFFIX.sub("", name))):
        if len(found) == len(names):
            break
        taken = set(found.values())
        free = _by_key((label for label in labels if place[label] not in taken), key)
        for same, name in _by_key((name for name in names if name not in found), key).items():
            if same in free:
                found[name] = place[free[same]]
    if len(found) < len(names):
        taken, by_id = set(found.values()), _by_key(labels, _first_word)
        rest = (name for name in names if name not in found and name in by_id)
        found |= {name: place[by_id[name]] for name in rest if place[by_id[name]] not in taken}
    return found


def look_alikes(labels: Sequence[str]) -> list[str]:
    """The labels that another one equals but for case, underscores, a last dot or their code."""
    keys = [normalize("NFKC", _spaced(label)).casefold().rstrip(".") for label in labels]
    shared = set(repeats(keys))
    return [label for key, label in sorted(zip(keys, labels, strict=True)) if key in shared]


def _spaced(name: str) -> str:
    return normalize("NFC", name).replace("_", " ")


def _first_word(label: str) -> str:
    return re.split(r"\s", label, maxsplit=1)[0]


def _by_key(names: Iterable[str], key: Callable[[str], str]) -> dict[str, str]:
    """The names that share their key with no other."""
    keys = {name: key(name) for name in names}
    shared = set(repeats(keys.values()))
    return {own: name for name, own in keys.items() if own not in shared}


def positions(
    leaves: Sequence[str], labels: Sequence[str], *, owner: str, whole: bool = True
) -> list[int]:
    """Where each leaf of a tree stands among `labels`. If `whole`, every label needs a leaf."""
    place = matches(leaves, labels)
    found = [place[leaf] for leaf in leaves if leaf in place]
    faults = []
    if len(found) < len(leaves):
        faults.append(f"only the tree has {listed(leaf for leaf in leaves if leaf not in place)}")
    if whole and len(found) < len(labels):
        absent = sorted(set(range(len(labels))) - set(found))
        faults.append(f"only {owner} has {listed(labels[index] for index in absent)}")
    if faults:
        raise InputError(
            f"the tree's leaves differ from the labels of {owner}: {'; '.join(faults)}"
        )
    return found


def column_order(rows: Sequence[str], columns: Sequence[str]) -> list[int] | None:
    """For each row of a square table its own column, or `None` if they are in one order."""
    if list(rows) == list(columns):
        return None
    for key in (str, as_r_would_name):
        place = {key(name): index for index, name in enumerate(columns)}
        if len(place) == len(columns) and place.keys() == set(map(key, rows)):
            return [place[key(name)] for name in rows]
    known = set(rows)
    strays = listed(name for name in columns if name not in known) or "repeated labels"
    if any(column in known and column != row for row, column in zip(rows, columns, strict=True)):
        raise InputError(f"the columns cannot be matched to the rows by label: see {strays}")
    warn(f"some columns are labelled unlike their rows, whose labels are used: {strays}")
    return None


def as_r_would_name(name: str) -> str:
    """R puts dots for punctuation in column names, and an X before a digit."""
    return "".join(filter(str.isalnum, normalize("NFC", name))).removeprefix("X")


def printable(text: str) -> str:
    """The text with control characters spelled out, so that a terminal does not obey them."""
    if text.isprintable():
        return text
    return "".join(c if _is_harmless(c) else c.encode("unicode_escape").decode() for c in text)


def _is_harmless(letter: str) -> bool:
    """Spaces of any width are, and the joiners that Persian, Indic scripts and emoji need."""
    return letter.isprintable() or category(letter) == "Zs" or letter in "\u200c\u200d\u2060"


def outgroup_leaves(outgroup: str | Iterable[str], labels: Sequence[str]) -> set[int]:
    is_many = isinstance(outgroup, Iterable) and not isinstance(outgroup, str)
    names = [str(name) for name in (outgroup if is_many else [outgroup])]
    place, leaves = matches(names, labels), set()
    for name in names:
        if name not in place:
            raise InputError(
                f"the outgroup {quoted(name)} is not a label; "
                f"the nearest are {nearest(name, labels)}"
            )
        leaves.add(place[name])
    if not leaves or len(leaves) == len(labels) > 1:
        raise InputError("the outgroup must hold some of the labels, and not all")
    return leaves
