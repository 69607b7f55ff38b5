"""Every option on every kind of data: it has an effect, or it is named before any work."""

import inspect
import json
import re
from functools import cache
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import mqtc
import numpy as np
import pytest
from helpers import points, random_tree, uniform
from mqtc.cli import main
from mqtc.data.kinds import KINDS
from mqtc.options import DECLARED, Options, in_group
from simulate import alignment, gene_trees, genotypes, loci, write_vcf

SIZE = 24
LABELS = [f"t{number}" for number in range(SIZE)]
# These never change a result. Other tests see that they are kept to.
NAMES = [name for name in DECLARED if name not in in_group("running")]
VALUES = {
    "metric": "cityblock",
    "pairs": "sparse",
    "bootstrap": 3,
    "save_matrix": "saved.phy",
    "save_counts": "counts.csv",
    "loci": "concatenated",
    "save_gene_trees": "genes.tre",
    "per": "record",
    "cache": "sizes.db",
    "compressor": "zlib",
    "level": 3,
    "label_column": "x0",
    "ignore": "x1",
    "missing_value": 5,
    "format": "trees",
    "index": 1,
    "label_file": "../names.txt",
    "columns": "1,2,3",
    "triangle": "lower",
    "missing": "drop",
    "size": 5,
    "contract": 50,
    "species": "../species.csv",
    "separator": "1",
    "weighting": "uniform",
    "method": "metropolis",
    "seed": 1,
    "time_limit": 0,
    "target": 0,
    "stop": "patience",
    "patience": 1,
    "runs": 2,
    "start": "../start.nwk",
}
# Where the usual value would only ask for what happens anyway.
OTHER_VALUES = {
    ("GeneTrees", "format"): "wqfm",
    ("GeneTrees", "weighting"): "near",
    ("Loci", "weighting"): "near",
    ("QuartetList", "weighting"): "near",
}


def fasta(rows):
    return "".join(f">{name}\n{row.decode()}\n" for name, row in rows.items())


def vcf():
    with TemporaryDirectory() as folder:
        write_vcf(path := Path(folder, "vcf"), LABELS, genotypes(4, SIZE // 4, 300, 0)[1])
        return path.read_text()


def in_two_records(rows):
    halves = {name: {name: row[:150], f"{name}b": row[150:]} for name, row in rows.items()}
    return {f"data/{name}.fa": fasta(own) for name, own in halves.items()}


def csv(values, columns):
    rows = zip(["", *LABELS], [columns, *values], strict=True)
    return "".join(",".join(map(str, [label, *row])) + "\n" for label, row in rows)


@cache
def samples():
    """The files of each kind, each with something for all of its options to act on."""
    random, rows = np.random.default_rng(0), alignment(SIZE, 0.6, 0, 300)[1]
    distances = uniform(SIZE) + np.triu(uniform(SIZE, 1)) / 1000
    near = points(SIZE)
    resolutions = (
        [(a, b, c, d), (a, c, b, d), (a, d, b, c)] for a, b, c, d in combinations(range(SIZE), 4)
    )
    quartets = (
        min(own, key=lambda q: near[q[:2]] + near[q[2:]]) for own in list(resolutions)[::13]
    )
    genes = "\n".join(gene_trees(SIZE, 20, 0.5, 0)[1])
    as_protein = bytes.maketrans(b"ACGT", b"LEIF")
    return {
        "Loci": {
            f"data/{n}.fa": fasta(own) for n, own in enumerate(loci(SIZE, 10, 200, 1, 0, 0)[1])
        },
        "Variants": {"data": vcf()},
        "Alignment": {"data": fasta(rows)},
        "GeneTrees": {"data": re.sub(r"\)(?!;)", lambda _: f"){random.integers(100)}", genes)},
        "QuartetList": {"data": "".join("t{},t{}|t{},t{}:1\n".format(*own) for own in quartets)},
        "Distances": {
            "data": csv(distances, LABELS),
            "for_missing": csv(distances, LABELS)
            .replace(str(distances[0, 1]), "NA")
            .replace(str(distances[1, 0]), "NA"),
        },
        "Table": {"data": csv(random.integers(30, size=(SIZE, 6)), [f"x{n}" for n in range(6)])},
        "Genomes": in_two_records(rows),
        "Objects": in_two_records({name: row.translate(as_protein) for name, row in rows.items()}),
    }


@pytest.fixture(scope="module", params=[kind.__name__ for kind in KINDS])
def folder(request, tmp_path_factory):
    start = random_tree(SIZE).to_newick(lengths=False).replace("(", "(t").replace(",", ",t")
    files = samples()[request.param] | {
        "names.txt": "\n".join(map(str.upper, LABELS)),
        "species.csv": "".join(f"{label},{label.upper()}\n" for label in LABELS),
        "start.nwk": start.replace("t(", "("),
    }
    folder = tmp_path_factory.mktemp(request.param, numbered=False)
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return folder


class Outcome(NamedTuple):
    said_first: str
    """All that came before the line that starts the work."""
    made: object


def outcome(data, place, flags, capsys, monkeypatch):
    place.mkdir(exist_ok=True)
    monkeypatch.chdir(place)
    code = main(["cluster", str(data), "--json", *map(str, flags)])
    printed, said = capsys.readouterr()
    result = None if code else json.loads(printed)
    if result:
        del result["seconds"], result["provenance"]["warnings"]
        result["history"] = [step | {"seconds": 0} for step in result["history"]]
    return Outcome(said.partition("Metric:")[0], result and (result, sorted(Path().iterdir())))


@pytest.mark.parametrize("name", NAMES)
def test_an_option_has_an_effect_or_is_named_first(folder, name, capsys, monkeypatch):
    flag, value = DECLARED[name].flags[-1], OTHER_VALUES.get((folder.name, name), VALUES.get(name))
    flags = ["--no-header"] if name == "header" else [flag] if value is None else [flag, value]
    data = own if (own := folder / f"for_{name}").exists() else folder / "data"
    plain = outcome(data, folder / "plain", [], capsys, monkeypatch)
    asked = outcome(data, folder / name, flags, capsys, monkeypatch)
    assert plain.made or asked.made
    if asked.made in (None, plain.made):
        assert flag in asked.said_first or f" {name}" in asked.said_first


def test_cluster_takes_the_declared_options_with_their_defaults():
    parameters = inspect.signature(mqtc.cluster).parameters.values()
    defaults = {own.name: own.default for own in parameters if own.kind is own.KEYWORD_ONLY}
    assert defaults == {
        name: getattr(Options, name) for name, own in DECLARED.items() if own.is_argument
    }


def test_the_help_begins_with_the_flags_of_each_kind(capsys):
    with pytest.raises(SystemExit):
        main(["cluster", "--help"])
    start = " ".join(" ".join(capsys.readouterr().out.splitlines()[:25]).split())
    for kind in KINDS:
        assert " ".join([kind.noun, *(DECLARED[name].flags[0] for name in kind.accepts)]) in start
