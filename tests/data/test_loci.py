"""From an alignment for each locus to the species tree."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import dendropy
import mqtc
import numpy as np
import pytest
from Bio import AlignIO
from helpers import dna
from simulate import alignment, draft, loci, write_fasta, write_loci

TRUTH, LOCI = loci(12, 30, 400, 20, 2, absent=0.1)
AS_PROTEIN = bytes.maketrans(b"ACGT", b"LEIF")
WAYS = pytest.mark.parametrize("way", ["trees", "concatenated"])


@pytest.fixture
def folder(tmp_path):
    return write_loci(tmp_path / "loci", LOCI)


def renamed(alignments, name_of):
    return [
        {name_of(name, number): row for name, row in rows.items()}
        for number, rows in enumerate(alignments)
    ]


def joined(alignments):
    gaps = [b"-" * len(next(iter(rows.values()))) for rows in alignments]
    taxa = dict.fromkeys(name for rows in alignments for name in rows)
    return {
        name: b"".join(rows.get(name, gap) for rows, gap in zip(alignments, gaps, strict=True))
        for name in taxa
    }


@WAYS
def test_a_folder_a_list_and_a_mapping_give_the_species_tree(folder, way):
    paths = [folder / f"locus{number}.fasta" for number in range(len(LOCI))]
    outside = {path.stem: AlignIO.read(path, "fasta") for path in paths}
    for given in folder, paths, LOCI, outside:
        assert mqtc.cluster(given, loci=way).tree.splits() == TRUTH.splits()


def test_concatenation_fills_absent_taxa_with_gaps():
    found, expected = mqtc.distances(LOCI), mqtc.distances(joined(LOCI))
    assert found.labels == expected.labels and np.array_equal(found.values, expected.values)


@pytest.mark.parametrize(
    ("count", "options", "why"),
    [
        (10, {}, "gene trees of 10 loci, since 10 or more"),
        (9, {}, "9 concatenated loci, since fewer than 10"),
        (9, {"posterior": True}, "gene trees of 9 loci, since --posterior"),
        (10, {"pairs": "all"}, "10 concatenated loci, since --pairs"),
    ],
)
def test_the_choice_is_explained(count, options, why):
    assert why in mqtc.cluster(LOCI[:count], **options).provenance["description"]


def test_formats_and_alphabets_may_be_mixed(tmp_path):
    proteins = [{name: row.translate(AS_PROTEIN) for name, row in own.items()} for own in LOCI[:15]]
    folder = write_loci(tmp_path / "loci", proteins + LOCI[15:])
    for number, format in enumerate(["phylip-relaxed", "clustal", "stockholm", "nexus"] * 2):
        path = folder / f"locus{11 + number}.fasta"
        molecule = "DNA" if number > 3 else "protein"
        AlignIO.convert(path, "fasta", path.with_suffix(f".{format}"), format, molecule)
        path.unlink()
    result = mqtc.cluster(folder)
    assert "30 loci" in result.provenance["description"] and result.tree.distance(TRUTH) == 0
    with pytest.warns(mqtc.InputWarning, match="different alphabets"):
        assert mqtc.cluster(folder, loci="concatenated").tree.distance(TRUTH) <= 4


@pytest.mark.parametrize("suffix", ["tre", "nex"])
def test_saved_gene_trees_give_the_same_species_tree(tmp_path, suffix):
    path, alignments = tmp_path / f"genes.{suffix}", renamed(LOCI, lambda name, _: f"it's {name}")
    first = mqtc.cluster(alignments, save_gene_trees=path)
    assert mqtc.cluster(path).tree.edges() == first.tree.edges()
    trees = dendropy.TreeList.get(path=path, schema="nexus" if suffix == "nex" else "newick")
    for tree, rows in zip(trees, alignments, strict=True):
        assert {leaf.taxon.label for leaf in tree.leaf_node_iter()} == set(rows)


@WAYS
def test_individuals_are_gathered_into_species(tmp_path, way):
    twice = [{f"{name}@{n}": row for name, row in own.items() for n in (1, 2)} for own in LOCI]
    species = {name: name.partition("@")[0] for own in twice for name in own}
    assert mqtc.cluster(twice, loci=way, species=species).tree.distance(TRUTH) == 0
    folder = write_loci(tmp_path / "own", renamed(LOCI, lambda name, number: f"{name}|g{number}"))
    assert mqtc.cluster(folder, loci=way, separator="|").tree.distance(TRUTH) == 0


def test_descriptions_after_the_taxon_are_dropped(tmp_path):
    folder = write_loci(tmp_path / "loci", renamed(LOCI, lambda name, n: f"{name} gene {n}"))
    assert mqtc.cluster(folder).tree.distance(TRUTH) == 0


def test_a_taxon_twice_in_a_locus_needs_paralogs(folder):
    path = folder / "locus0.fasta"
    path.write_text(path.read_text() * 2)
    with pytest.raises(mqtc.InputError, match=r"locus0.fasta: the taxon 't\d+' is twice"):
        mqtc.cluster(folder)
    assert mqtc.cluster(folder, paralogs=True).tree.distance(TRUTH) == 0


@WAYS
def test_useless_loci_are_left_out_by_name(folder, way):
    row = dna(100).decode()
    (folder / "small.fa").write_text("".join(f">{name}\n{row}\n" for name in ("t0", "t1", "lone")))
    (folder / "flat.fa").write_text("".join(f">t{n}\n{row}{'ACGTA'[n]}\n" for n in range(5)))
    (folder / "empty.fa").touch()
    with pytest.warns(mqtc.InputWarning) as caught:
        assert mqtc.cluster(folder, loci=way).tree.distance(TRUTH) == 0
    assert {str(own.message) for own in caught} == {
        "loci that hold no letters were left out: 'empty'",
        "loci that have no informative site were left out: 'flat'",
        "loci that have fewer than four taxa were left out: 'small'",
        "taxa that no usable locus has were left out: 'lone'",
    }


def test_a_bad_locus_is_named(folder):
    path = folder / "locus7.fasta"
    path.write_text(path.read_text()[:-20])
    with pytest.raises(mqtc.InputError, match=r"locus7.fasta: the record .* align each locus"):
        mqtc.cluster(folder)


def test_a_reversed_sequence_is_named_with_its_locus():
    rows = dict(LOCI[0], t0=LOCI[0]["t0"][::-1].translate(bytes.maketrans(b"ACGT", b"TGCA")))
    with pytest.warns(mqtc.InputWarning, match="locus '30': .* seem shifted or reversed"):
        mqtc.cluster([*LOCI, dict(sorted(rows.items(), reverse=True))])


def nexus(sets):
    rows = "\n".join(f"{name} {row.decode()}" for name, row in joined(LOCI).items())
    return (
        f"#NEXUS\nbegin data; dimensions ntax=12 nchar=12000; format datatype=dna gap=-;\n"
        f"matrix\n{rows}\n;\nend;\nbegin sets;\n{sets}\nend;\n"
    )


SPANS = [(400 * number + 1, 400 * number + 400) for number in range(30)]
GENES = "".join(f"charset g{start} = {start}-{end};" for start, end in SPANS)
CODONS = "".join(f"charset g{a}_{n} = {a + n}-{b}\\3;" for a, b in SPANS for n in range(3))


@pytest.mark.parametrize(
    "sets",
    [
        GENES,
        CODONS,
        GENES + CODONS + "charset nuclear = 1-8000; charset whole = 1-.;",
        GENES + "charset third = 3-.\\3; charset doubtful = 20-30;",
    ],
    ids=range(4),
)
def test_charsets_are_loci_on_request(file, tmp_path, sets):
    mqtc.cluster(LOCI, save_gene_trees=tmp_path / "expected.tre")
    mqtc.cluster(path := file(nexus(sets)), loci="trees", save_gene_trees=tmp_path / "found.tre")
    trees = [(tmp_path / name).read_text().split() for name in ("expected.tre", "found.tre")]
    assert [set(mqtc.Tree.from_newick(own).labels) for own in trees[1]] == list(map(set, LOCI))
    assert mqtc.cluster(trees[0]).tree.distance(mqtc.cluster(trees[1]).tree) == 0
    assert mqtc.cluster(path).provenance["measure"] == "columns"


def test_charsets_that_are_lacking_or_wrong_are_told(file):
    with pytest.raises(mqtc.InputError, match="need a CHARSET for each"):
        mqtc.cluster(file(nexus("")), loci="trees")
    with pytest.raises(mqtc.InputError, match="the CHARSET 'b' has '13000'"):
        mqtc.cluster(file(nexus("charset a = 1-9; charset b = 10-13000;")), loci="trees")
    with pytest.warns(mqtc.InputWarning, match="400 of 12,000 characters are in no locus"):
        mqtc.cluster(file(nexus(GENES.partition(";")[2])), loci="trees")


def test_an_exset_applies_to_characters_without_a_title_whatever_it_links(file):
    path = file(nexus("link characters = first; exset * cut = 401-.;"))
    with pytest.warns(mqtc.InputWarning, match="without any known letter"):
        assert "of 400 nucleotides" in mqtc.distances(path).provenance["description"]


@WAYS
def test_the_bootstrap_draws_whole_loci(way):
    """Three of four loci have ab|cd, and the fourth has ac|bd by as many sites."""
    rest = dna(300)

    def locus(pair):
        return {name: (b"C" if name in pair else b"A") * 60 + rest for name in "abcd"}

    tree = mqtc.cluster([locus("ab")] * 3 + [locus("ac")], loci=way, bootstrap=400).tree
    assert 0.73 < tree.support[frozenset("ab")] < 0.96


def test_a_taxon_of_one_locus_does_not_cost_replicates():
    result = mqtc.cluster([*LOCI[1:], dict(LOCI[0], rare=LOCI[0]["t0"])], bootstrap=20)
    assert result.provenance["replicates"] == 20
    assert 0 < min(result.tree.support.values()) < 0.9 < max(result.tree.support.values())


@pytest.mark.slow
def test_threads_and_executors_give_the_same_result():
    alone = mqtc.cluster(LOCI, threads=1, bootstrap=5).tree.edges()
    assert mqtc.cluster(LOCI, threads=3, bootstrap=5).tree.edges() == alone
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        assert mqtc.cluster(LOCI, executor=executor, bootstrap=5).tree.edges() == alone


def test_labels_and_progress():
    reports, names = [], [f"Species {name}" for name in joined(LOCI)]
    tree = mqtc.cluster(LOCI, names, progress=reports.append).tree
    assert tree.splits() == {frozenset(f"Species {n}" for n in side) for side in TRUTH.splits()}
    assert [own.fraction for own in reports if own.phase == "genes"][-1] == 1


GENOMES = alignment(6, 0.01, 0, 6000)[1]


def test_drafts_and_segmented_viruses_stay_one_object_a_file(tmp_path):
    for name, row in GENOMES.items():
        for kind in "drafts", "even", "viruses":
            (tmp_path / kind).mkdir(exist_ok=True)
        write_fasta(
            tmp_path / "drafts" / f"{name}.fa", draft(row, 5, np.random.default_rng(row[9]))
        )
        write_fasta(
            tmp_path / "even" / f"{name}.fa", [row[at : at + 1500] for at in range(0, 6000, 1500)]
        )
        segments = {"PB2": row[:2300], "HA": row[2300:4000], "NA": row[4000:5400], "M": row[5400:]}
        text = "".join(f">{segment}\n{own.decode()}\n" for segment, own in segments.items())
        (tmp_path / "viruses" / f"{name}.fa").write_text(text)
    for kind in "drafts", "even", "viruses":
        assert set(mqtc.cluster(tmp_path / kind).tree.labels) == set(GENOMES)


@pytest.mark.filterwarnings("ignore:.*share next to nothing")
def test_unclear_folders_get_a_warning(tmp_path, folder):
    ragged = [{name: row[n:] for n, (name, row) in enumerate(own.items())} for own in LOCI[:5]]
    with pytest.warns(mqtc.InputWarning, match="if they are loci, align each"):
        mqtc.cluster(write_loci(tmp_path / "ragged", ragged))
    with pytest.warns(mqtc.InputWarning, match="if each is a sample, use --per file"):
        mqtc.cluster(write_loci(tmp_path / "alike", [LOCI[0]] * 4))
    assert len(mqtc.cluster(folder, per="file").tree) == len(LOCI)


def test_halves_of_one_alignment(tmp_path, monkeypatch):
    rows = list(alignment(12, 0.2, 0, 500)[1].items())
    folder = write_loci(tmp_path / "halves", [dict(rows[:6]), dict(rows[6:])])
    with pytest.warns(
        mqtc.InputWarning, match="for one tree of all the sequences use --per record"
    ):
        mqtc.cluster(folder)
    monkeypatch.setattr("mqtc.data.locus_files._LARGEST_LOCUS", 100)
    assert mqtc.cluster(folder, per="record").tree.edges() == mqtc.cluster(dict(rows)).tree.edges()
