"""A look at a table before it is measured. Each warning names the flag that fixes it."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from mqtc.base.arrays import Floats, resembles_distances, variances_of
from mqtc.base.errors import listed, quoted, warn
from mqtc.base.patterns import lazy_pattern
from mqtc.data.table import Table
from mqtc.io.tables.header import MAY_COUNT_ROWS
from mqtc.measures.measure import Measuring

_ROWS_SAMPLED, _COLUMNS_SAMPLED = 60, 500
# The share of the squared distances that one column makes, of all pairs and of the near ones.
_DOMINANT, _DOMINANT_NEARBY = 0.95, 0.8
_LEAST_LOCI = 7
# In fewer rows, a column may count them or repeat no value by chance.
_LEAST_ROWS = 8
# By Zipf's law, the commonest fifth of the words make up about half of any text or more.
_LEAST_WORDS, _LEAST_COMMON = 30, 0.4
_MARGIN = lazy_pattern(r"(grand |sub.?)?totals?|sums?|all|means?|averages?", re.IGNORECASE)
_FEATURES = lazy_pattern(
    r"#?(otu|asv|gene|feature|probe|transcript|locus|kmer)s?[\W_]?(id|name)?", re.I
)
_FEATURE = lazy_pattern(r"(z?otu|asv|group_|ens[a-z]*[gt]|K0)_?\d+", re.IGNORECASE)
_SAMPLE = lazy_pattern(r"(sample|isolate|[sed]rr|gsm)[\W_]?\d+", re.IGNORECASE)


def review(metric: str, table: Table, measuring: Measuring) -> None:
    if table.words and metric != "hamming":
        return
    for doubt in _doubts(table.excerpt(), metric, measuring.scale):
        warn(table.place + doubt)


def advice_on_words(table: Table) -> str:
    """It recommends hamming only where that would mean something."""
    if table.misfit:
        return table.misfit[0].upper() + table.misfit[1:]
    advice = "Name the labels with --label-column and drop others with --ignore"
    advice += " (label_column= and ignore=)"
    if _are_categories(table.values):
        return f"{advice}, or count unequal words and allele calls with --metric hamming"
    return f"{advice}. To compare texts, save each text as a file of a folder, or give a Series"


def _are_categories(values: Floats) -> bool:
    """Whether most columns repeat their values, as measurements and free text do not."""
    sample = np.sort(values[:: len(values) // _ROWS_SAMPLED + 1, :_COLUMNS_SAMPLED], axis=0)
    repeats = (sample[1:] == sample[:-1]).sum(axis=0)
    is_measured = (sample != sample.round()) & (sample > 0)
    return bool(2 * np.count_nonzero((repeats > 0) & ~is_measured.any(axis=0)) >= len(repeats))


def _doubts(table: Table, metric: str, is_scaled: bool) -> Iterator[str]:
    values = table.values
    sample = values[np.unique(np.linspace(0, len(values) - 1, _ROWS_SAMPLED).astype(int))]
    is_whole = not np.isnan(values).any()
    is_square = len(values) > 3 and is_whole and resembles_distances(values) and not values[0, 0]
    adds_up_sizes = metric in ("euclidean", "cityblock") and not is_scaled
    shared = set(table.labels) & set(table.columns)
    if is_square or 2 * len({name for name in shared if not name.isdigit()}) > len(values) > 3:
        yield "the table is square like a matrix of distances; if it is one, give it to solve"
    if table.misfit:
        yield table.misfit
    elif metric == "hamming" and len(values) >= _LEAST_ROWS and not _are_categories(values):
        yield (
            "hamming counts unequal values, and most columns hold measurements or hardly repeat "
            "any; for measurements use another metric, and drop words with --ignore"
        )
    if not table.is_transposed and _has_samples_in_columns(table):
        yield (
            f"the samples seem to lie in the columns, {listed(table.columns, 3)}, but the rows "
            "were compared; for the tree of the columns use --transpose, or transpose=True"
        )
    for name in _margins(table):
        yield (
            f"{quoted(name)} holds the totals or means of the others; "
            f"leave it out with --ignore {quoted(name)}, or ignore="
        )
    for name in _counters(table):
        yield (
            f"the column {quoted(name)} only counts the rows, but was measured; "
            "leave it out with --ignore, or ignore="
        )
    if _are_alleles(sample[:, :_COLUMNS_SAMPLED]) and not table.words:
        if metric != "hamming":
            yield (
                "these look like allele numbers, whose sizes mean nothing; "
                'count the loci that differ with --metric hamming, or metric="hamming"'
            )
        elif (values == 0).any():
            yield (
                "0 was compared like any other allele; if it marks a missing call, "
                "say so with --missing-value 0, or missing_value=0"
            )
    elif adds_up_sizes and (column := _dominant(values, sample)) is not None:
        name = quoted(table.columns[column]) if table.columns else f"number {column + 1}"
        yield (
            f"the column {name} makes nearly all of the distance; weigh the columns alike "
            "with --scale, or leave it out with --ignore (scale=True, ignore=)"
        )
    if not is_whole and (thin := _thin_rows(table)):
        yield (
            f"over half of the values are missing for {listed(thin)}, whose distances are "
            "therefore rough; --ignore, or ignore=, leaves a row out"
        )


def _counters(table: Table) -> list[str]:
    """A heading that is a word of its own, such as dose, says that they are measurements."""
    first = table.values[:_ROWS_SAMPLED]
    if len(first) < _LEAST_ROWS or not table.columns or table.is_transposed:
        return []
    is_counting = (first[0] == 1) & (np.diff(first, axis=0) == 1).all(axis=0)
    names = (table.columns[column] for column in np.flatnonzero(is_counting).tolist())
    return [name for name in names if MAY_COUNT_ROWS.fullmatch(name) or not name[:1].isalnum()]


def _has_samples_in_columns(table: Table) -> bool:
    rows, names = table.labels, [name for name in table.columns if not name[:1].isdigit()]
    if len(rows) < 2 * len(table.columns) or len(names) < 4:
        return False
    return (
        bool(_FEATURES.fullmatch(table.corner))
        or 2 * sum(bool(_FEATURE.match(row)) for row in rows) > len(rows)
        or 2 * sum(bool(_SAMPLE.match(name)) for name in names) > len(names)
        or _are_word_frequencies(table)
    )


def _are_word_frequencies(table: Table) -> bool:
    """Rows named by plain words, of which every column finds the same ones common."""
    values = np.nan_to_num(table.values[:, :_ROWS_SAMPLED])
    are_words = 10 * sum(row.islower() and row.isalpha() for row in table.labels) > 8 * len(values)
    if len(values) < _LEAST_WORDS or not are_words or values.min() < 0 or not values.any(0).all():
        return False
    commonest = values[np.argsort(-values.sum(axis=1))[: len(values) // 5]]
    return bool((commonest.sum(axis=0) > _LEAST_COMMON * values.sum(axis=0)).all())


def _margins(table: Table) -> list[str]:
    """The rows that sum the others, and the rows and columns that say that they do so."""
    found = []
    for names, values in ((table.labels, table.values), (table.columns, table.values.T)):
        named = [place for place, name in enumerate(names) if _MARGIN.fullmatch(name)]
        # Small counts can add up by chance.
        is_telling = names is table.labels and values.shape[1] > 2 and len(values) > 4
        for place in {*named, *([0, len(values) - 1] if is_telling else [])}:
            own = np.nan_to_num(values[place])
            is_summed = ~np.isnan(values)
            is_summed[[place, *named]] = False
            rest = values.sum(axis=0, where=is_summed)
            counts = [1, max(len(values) - len(named), 1)] if place in named else [1]
            is_sum = any(np.allclose(own * count, rest, rtol=0.01, atol=0) for count in counts)
            if is_sum and own.any() and (place in named or np.count_nonzero(values) > 3 * len(own)):
                found.append(names[place])
    return found


def _differences(rows: Floats) -> Floats:
    one, other = np.triu_indices(len(rows), 1)
    differences: Floats = np.abs(rows[one] - rows[other])
    return differences


def _are_alleles(rows: Floats) -> bool:
    """Whole numbers that are often equal but seldom neighbours, as counts and grades are not."""
    known = rows[rows > 0]
    is_whole = not (rows < 0).any() and (known == known.round()).all() and (known < 2**53).all()
    if rows.shape[1] < _LEAST_LOCI or not is_whole or len(np.unique(known)) < 10:
        return False
    called = np.unique(np.nan_to_num(rows), axis=0)
    differences = _differences(np.where(called > 0, called, np.nan))
    differences = differences[:, (differences > 0).any(axis=0)]
    if len(called) < 4 or differences.shape[1] < _LEAST_LOCI // 2:
        return False
    step = np.gcd.reduce(known.astype(np.int64))
    equal, next_to = (np.count_nonzero(differences == gap) for gap in (0, step))
    return bool(equal > max(4 * next_to, 0.15 * np.count_nonzero(differences >= 0)))


def _dominant(values: Floats, sample: Floats) -> int | None:
    """A column on a larger scale. One that merely parts groups leaves near pairs to the others."""
    with np.errstate(over="ignore", invalid="ignore"):
        spreads = variances_of(values)
        column = int(spreads.argmax())
        if (
            len(values) < 4
            or np.count_nonzero(spreads) < 2
            or spreads[column] < _DOMINANT * spreads.sum()
        ):
            return None
        differences = _differences(sample[:, np.argsort(-spreads)[:_COLUMNS_SAMPLED]]).T
        near = np.array(
            [np.quantile(own[own > 0], 0.2) if (own > 0).any() else 0 for own in differences]
        )
        return column if near[0] ** 2 > _DOMINANT_NEARBY * (near**2).sum() else None


def _thin_rows(table: Table) -> list[str]:
    is_thin = 2 * np.isnan(table.values).sum(axis=1) > table.values.shape[1]
    return [table.labels[row] for row in np.flatnonzero(is_thin).tolist()]
