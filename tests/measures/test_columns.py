"""Distances between aligned sequences."""

import mqtc
import numpy as np
import pytest
from simulate import alignment


def by_columns(rows):
    return mqtc.distances(rows, metric="columns").values


def test_dna_is_compared_where_both_have_a_base():
    rows = [np.frombuffer(row, "S1").copy() for row in alignment(7, 0.4, 0, 333)[1].values()]
    for row in rows:
        row[np.random.default_rng(row.view("u1").sum()).random(333) < 0.1] = b"N"

    def plain(one, other):
        both = (one != b"N") & (other != b"N")
        likeness = 1 - 4 / 3 * (one != other)[both].mean()
        return 0.75 * (1 / max(likeness, both.sum() ** -0.5) - 1)

    expected = [[plain(one, other) for other in rows] for one in rows]
    assert np.allclose(by_columns([row.tobytes() for row in rows]), expected)


def test_a_change_between_like_amino_acids_counts_less():
    rest = "MKVLAAGIWYHDECNQPRSTGF" * 3
    values = by_columns([own * 6 + rest for own in "IVW"] + ["------" + rest])
    assert 0 < values[0, 1] < values[0, 2] < 0.3 and not values[3].any()


def test_fragments_that_do_not_overlap_are_stood_in_for():
    rows = alignment(6, 0.2, 1, 600)[1]
    fragments = {"head": rows["t0"][:250] + b"-" * 350, "tail": b"-" * 350 + rows["t1"][350:]}
    values = by_columns(rows | fragments)
    assert values[6, 7] == pytest.approx((values[0, 7] + values[1, 6]) / 2) and values[6, 7] > 0


def test_what_cannot_be_placed_gets_a_warning():
    rows = alignment(6, 0.1, 1, 600)[1]
    gap = b"-" * 300
    halves = [row[:300] + gap if name < "t3" else gap + row[300:] for name, row in rows.items()]
    with pytest.warns(mqtc.InputWarning, match="share no column, nor do 8 more pairs"):
        by_columns(halves)
    with pytest.warns(mqtc.InputWarning, match="'odd' are hardly more like any other"):
        by_columns(rows | {"odd": alignment(4, 0.1, 2, 600)[1]["t0"]})


@pytest.mark.parametrize("depth", [0.1, 0.002], ids=["divergent", "close"])
def test_a_sequence_that_is_known_only_at_constant_sites_is_named(depth):
    rows = alignment(12, depth, 0, 5000)[1]
    is_constant = [len(set(column)) == 1 for column in zip(*rows.values(), strict=True)]
    kept = set(np.flatnonzero(is_constant)[:50])
    rows["t3"] = bytes(own if site in kept else ord("N") for site, own in enumerate(rows["t3"]))
    with pytest.warns(mqtc.InputWarning, match="'t3' are known at hardly any of the"):
        mqtc.cluster(rows)


@pytest.mark.parametrize("depth", [0.05, 0.0002], ids=["divergent", "close"])
def test_many_heterozygous_sites_get_a_warning(depth):
    rows = alignment(8, depth, 0, 10_000)[1]
    rows["t2"] = rows["t2"][:600].translate(bytes.maketrans(b"AC", b"RY")) + rows["t2"][600:]
    with pytest.warns(mqtc.InputWarning, match=r"'t2' have up to \d+ ambiguity codes"):
        mqtc.cluster(rows)
