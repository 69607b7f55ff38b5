"""An option has an effect, or it is named before anything is measured."""

import mqtc
import numpy as np
import pandas as pd
import pytest
from helpers import LANGUAGES, ROOT, run
from simulate import alignment, texts

ALIGNED, WORLDS = ROOT / "examples" / "aligned.fasta", ROOT / "examples" / "worlds.csv"
FRAME = pd.DataFrame(np.random.default_rng(0).normal(size=(9, 3)))
TEXTS = texts(9, 0.3, 0, 100)[1]


def as_phylip(rows):
    lines = (f"{name:10}{row.decode()}\n" for name, row in rows.items())
    return f"{len(rows)} {len(rows['t0'])}\n" + "".join(lines)


@pytest.mark.parametrize(
    "flag", ["--missing drop", "--similarity", "--index 0", "--triangle lower"]
)
def test_a_flag_for_distances_leaves_an_alignment_aligned(flag):
    ended = run("cluster", ALIGNED, *flag.split())
    assert f"warning: {flag.split()[0]}" in ended.stderr and "Metric: columns" in ended.stderr
    assert ended.stdout == run("cluster", ALIGNED).stdout


@pytest.mark.parametrize(
    ("data", "option"),
    [
        (FRAME, {"paralogs": True}),
        (FRAME, {"contract": 10}),
        (FRAME, {"separator": "@"}),
        (FRAME, {"triangle": "lower"}),
        (TEXTS, {"paralogs": True}),
        (TEXTS, {"similarity": True}),
    ],
    ids=lambda own: str(*own) if len(own) == 1 else "",
)
def test_an_option_that_was_ignored_is_named_in_a_warning(data, option):
    with pytest.warns(mqtc.InputWarning, match=f"{next(iter(option))}="):
        assert mqtc.cluster(data, **option).tree == mqtc.cluster(data).tree


@pytest.mark.parametrize(
    ("path", "flag"),
    [
        (LANGUAGES, "--paralogs"),
        (WORLDS, "--triangle lower"),
        (WORLDS, "--metric precomputed"),
        (LANGUAGES, "--metric precomputed"),
        (ROOT / "examples" / "mammals.phy", "--level 3"),
        (None, "--similarity"),
        (None, "--metric precomputed"),
    ],
)
def test_a_message_names_the_flag_and_does_not_advise_the_command_that_was_run(file, path, flag):
    ended = run("cluster", path or file(as_phylip(alignment(6, 0.1, 0, 90)[1])), *flag.split())
    assert flag.split()[0] in ended.stderr and "mqtc cluster" not in ended.stderr


def test_posterior_is_refused_before_anything_is_measured():
    measured = []
    with pytest.raises(mqtc.InputError, match="posterior"):
        mqtc.cluster(TEXTS, posterior=True, compressor=lambda data: measured.append(1) or len(data))
    assert not measured
