"""`mqtc.cluster` and its command: any data in, and a result that says how it was made."""

import copy
import dataclasses
import json
import logging
import pickle

import mqtc
import numpy as np
import pandas as pd
import pytest
import skbio
from common import groups_of, missed
from helpers import LANGUAGES, MAMMALS, ROOT, points, prose, run, zipped
from mqtc.cli import main
from mqtc.data.objects import Objects
from mqtc.measures.catalogue import MEASURES
from mqtc.measures.measure import Measure
from scipy.spatial.distance import squareform
from simulate import texts

GENES = ROOT / "examples" / "genes.tre"
TINY = {f"t{number}": f"tiny text {number**3}" for number in range(5)}


def check_call_and_command(path, measure, weighting):
    result, ended = mqtc.cluster(path), run("cluster", path)
    assert ended.stdout == result.tree.to_newick() + "\n"
    assert (result.provenance["measure"], result.weighting) == (measure, weighting)
    chosen = ended.stderr.splitlines()[0]
    assert chosen.startswith(f"Metric: {measure} (") and weighting in chosen


@pytest.mark.parametrize(
    ("path", "measure", "weighting"),
    [
        (LANGUAGES, "log-ncd", "near"),
        (MAMMALS, "precomputed", "near"),
        (GENES, "quartets", "uniform"),
    ],
    ids=["texts", "distances", "genes"],
)
def test_the_call_and_the_command_give_one_tree(path, measure, weighting):
    check_call_and_command(path, measure, weighting)


def test_they_do_on_genomes_too(data):
    check_call_and_command(data / "objects" / "fish25", "substitutions", "near")


def test_every_form_of_one_matrix_is_taken_for_distances(tmp_path):
    matrix = mqtc.DistanceMatrix(points(9))
    for name in ("m.csv", "m.nex", "m.txt"):
        mqtc.write_matrix(matrix, tmp_path / name)
    np.save(tmp_path / "m.npy", matrix.values)
    forms = [matrix, matrix.values, matrix.values.tolist(), squareform(matrix.values)]
    forms += [matrix.to_frame(), skbio.DistanceMatrix(matrix.values), *tmp_path.iterdir()]
    expected = mqtc.solve(matrix, weighting="near").tree.to_newick()
    assert {mqtc.cluster(form).tree.to_newick() for form in forms} == {expected}
    assert mqtc.cluster(9 - matrix.values, similarity=True).tree == mqtc.Tree.from_newick(expected)


@pytest.mark.parametrize("columns", [4, 9])
def test_every_form_of_one_table_is_measured_even_if_it_is_square(file, columns):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(9, columns)), list("abcdefghi"))
    expected = mqtc.solve(mqtc.distances(frame), weighting="near").tree
    assert mqtc.cluster(frame).tree == mqtc.cluster(file(frame.to_csv())).tree == expected
    assert mqtc.cluster(frame.to_numpy().tolist(), frame.index).tree == expected


def test_every_form_of_texts_or_gene_trees_is_taken():
    objects, expected = mqtc.read_objects(LANGUAGES), mqtc.cluster(LANGUAGES).tree
    for form in (objects, pd.Series(objects), sorted(LANGUAGES.iterdir())):
        assert mqtc.cluster(form).tree == expected
    assert mqtc.cluster([text.decode() for text in objects.values()], objects).tree == expected
    lines = GENES.read_text().split()
    for form in (lines, list(map(mqtc.Tree.from_newick, lines)), mqtc.read_quartets(GENES)):
        assert mqtc.cluster(form).tree == mqtc.solve(GENES).tree


def test_log_ncd_is_the_logarithm_of_the_parse_with_copies_at_zero():
    objects = [prose(3000), prose(3000), prose(3000)[:-9], prose(3000, 1)]
    plain = mqtc.ncd(objects, compressor="parse").values
    values = mqtc.distances(objects, metric="log-ncd").values
    assert values == pytest.approx(np.log(1.01) - np.log(1.01 - np.minimum(plain, 1)))
    assert values[0, 1] == 0 < values[0, 2] < 0.05


def test_log_ncd_keeps_the_order_of_a_compressor_that_passes_one(tmp_path):
    def padded(data):
        return len(data) ** 1.2 / 100

    objects, saved = [prose(200 + 50 * seed, seed) for seed in range(5)], tmp_path / "m.phy"
    mqtc.cluster(objects, metric="log-ncd", compressor=padded, save_matrix=saved)
    plain = squareform(mqtc.ncd(objects, compressor=padded).values)
    assert plain.min() > 1
    assert np.array_equal(squareform(mqtc.read_matrix(saved).values).argsort(), plain.argsort())


@pytest.mark.parametrize(
    ("options", "measure", "weighting"),
    [
        ({"compressor": "ppmd"}, "ncd", "uniform"),
        ({"level": 6}, "ncd", "uniform"),
        ({"one_order": True}, "ncd", "uniform"),
        ({"raw": True}, "ncd", "uniform"),
        ({"metric": "ncd"}, "ncd", "uniform"),
        ({"method": "metropolis"}, "log-ncd", "uniform"),
        ({"target": 0.9}, "log-ncd", "uniform"),
        ({"method": "exact"}, "log-ncd", "near"),
        ({"compressor": "zlib", "weighting": "near"}, "ncd", "near"),
    ],
)
def test_naming_the_papers_pipeline_keeps_its_weighting(options, measure, weighting):
    result = mqtc.cluster(LANGUAGES, **options)
    assert (result.provenance["measure"], result.weighting) == (measure, weighting)


def test_ppmd_gives_the_tree_of_the_papers_pipeline():
    expected = mqtc.solve(mqtc.ncd(LANGUAGES)).tree.to_newick()
    assert run("cluster", LANGUAGES, "-c", "ppmd").stdout == expected + "\n"


def test_it_says_what_it_chose_and_gives_the_papers_score(caplog, capsys):
    with caplog.at_level(logging.INFO, "mqtc"):
        result = mqtc.cluster(MAMMALS)
    assert len(caplog.messages) == 1 and "near" in caplog.text and not capsys.readouterr().err
    assert result.paper_score == mqtc.score(result.tree, MAMMALS) < result.score
    assert f"{result.paper_score:.7f} under the paper's" in str(result)
    mqtc.cluster(MAMMALS, progress=True)
    assert capsys.readouterr().err.startswith("Metric: precomputed")


def test_a_callable_hears_of_the_end_once():
    reports = []
    result = mqtc.cluster(LANGUAGES, progress=reports.append)
    assert [report.phase for report in reports].count("done") == 1
    assert reports[-1].tree is result.tree


def test_a_stored_result_knows_its_measure_warnings_and_version(tmp_path):
    with pytest.warns(mqtc.InputWarning, match="too small") as caught:
        result = mqtc.cluster(TINY)
    made = result.provenance
    assert (made["measure"], made["version"]) == ("log-ncd", mqtc.__version__)
    assert made["warnings"] == tuple(str(warning.message) for warning in caught)
    mqtc.write_tree(result, tmp_path / "r.json")
    for twin in (mqtc.read_result(tmp_path / "r.json"), pickle.loads(pickle.dumps(result))):
        assert (twin.provenance, twin.paper_score) == (made, result.paper_score)
    assert dataclasses.asdict(result)["provenance"] == made
    with pytest.raises(TypeError):
        made["measure"] = "other"
    run("draw", tmp_path / "r.json", "-o", tmp_path / "r.html", check=True)
    for words in ("log-ncd", "too small", f"mqtc {mqtc.__version__}"):
        assert words in (tmp_path / "r.html").read_text("utf-8")


def test_a_matrix_hands_its_provenance_on_and_other_calls_do_not():
    with pytest.warns(mqtc.InputWarning, match="too small"):
        matrix = copy.deepcopy(mqtc.ncd(TINY, compressor="zlib"))
    made = mqtc.solve(matrix, list("abcde")).provenance
    assert made == matrix.provenance and "zlib" in made["description"] and made["warnings"]
    assert mqtc.solve(points(5)).provenance["warnings"] == ()


def test_the_command_keeps_the_warnings_of_reading(file):
    stored = json.loads(run("cluster", file("a 0 1\na 1 0\n", "twins"), "--json").stdout)
    [warning] = stored["provenance"]["warnings"]
    assert "twins: repeated labels" in warning


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("##fileformat=VCFv4.2\n#CHROM\tPOS\tID\n", "VCF"),
        ("##maf version=1\na score=0\n", "alignment"),
        (zipped({"[Content_Types].xml": "", "xl/workbook.xml": ""}), "workbook"),
        (b"PAR1\x15\0\x15", "Parquet"),
        ('{"id": 1, "text": "a"}\n{"id": 2, "text": "b"}\n', "JSON records"),
        ("name,x,y\na,1\nb,1,2,3,4\nc,5,6,7\nd,1,2,3,4,5\n", "line 3: 5 cells under 3 headings"),
        ("id,text\na,one, two\nb,three\nc,four, five, six\n", "cells under . headings"),
        ("имя,x,y\nкошка,1,2\nсобака,3,4\nмышь,5,7\n".encode("cp1251"), "save it as UTF-8"),
        ("((a,b),c,(d,e));", "holds a tree"),
    ],
    ids=lambda value: repr(value)[:16],
)
def test_many_objects_in_one_file_are_never_one_leaf(file, content, message):
    with pytest.raises(mqtc.InputError, match=message):
        mqtc.cluster(file(content))


@pytest.mark.parametrize(
    "text",
    [
        "It was late, and it rained.\nNobody came, so we left.\nThat was all, really.\n",
        "1984\n\nA novel in three parts.\nIt begins in April.\nIt ends badly.\n",
        "Всё смешалось в доме.\nЖена узнала всё.\nПоложение это длилось.\n".encode("cp1251"),
    ],
    ids=range(3),
)
def test_a_lone_text_is_one_object_with_a_warning(file, text):
    ended = run("cluster", file(text, "story.txt"))
    assert ended.stdout.startswith("(story") and "only one object" in ended.stderr


def test_a_new_measure_needs_one_row(monkeypatch, capsys):
    def by_length(objects, options):
        lengths = np.array([len(content) for content in objects.contents], float)
        return abs(lengths[:, None] - lengths)

    monkeypatch.setitem(MEASURES, "length", Measure(Objects, by_length, lambda *_: "in bytes"))
    assert mqtc.distances(["a", "abc"], metric="length").values[0, 1] == 2
    assert main(["cluster", str(LANGUAGES), "--metric", "length"]) == 0
    assert capsys.readouterr().err.startswith("Metric: length (in bytes)")


@pytest.mark.slow
def test_copied_texts_get_a_more_accurate_tree_than_by_nj_or_the_papers_pipeline():
    lost = np.zeros(3)
    for truth, copies in (texts(50, depth, seed) for depth in (0.15, 0.8) for seed in range(3)):
        joined, paper = mqtc.nj(mqtc.ncd(copies, compressor="parse")), mqtc.solve(mqtc.ncd(copies))
        lost += [missed(truth.splits(), t) for t in (mqtc.cluster(copies).tree, joined, paper.tree)]
    assert lost[0] < lost[1:].min()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*too small")
def test_real_languages_and_proteins_keep_their_groups(data):
    groups = groups_of("udhr301")
    assert len(groups) - missed(groups, mqtc.cluster(data / "objects" / "udhr301").tree) >= 72
    found = sum(
        len(mqtc.read_tree(path.with_suffix(".nwk")).splits() & mqtc.cluster(path).tree.splits())
        for path in (data / "objects" / "swisstree").glob("*.fasta")
    )
    assert found >= 415
