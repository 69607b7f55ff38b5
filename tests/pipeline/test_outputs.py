"""No output takes the place of an input or of another output."""

import shutil

import mqtc
import pytest
from helpers import LANGUAGES, MAMMALS, ROOT, run

EXAMPLES = ROOT / "examples"


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(LANGUAGES, "texts")
    shutil.copy(MAMMALS, "m.phy")
    shutil.copy(EXAMPLES / "mammals.groups.csv", "groups.csv")
    shutil.copy(EXAMPLES / "aligned.fasta", "aligned.csv")
    (tmp_path / "link.nex").symlink_to("m.phy")
    (tmp_path / "names.txt").write_text("\n".join(mqtc.read_matrix(MAMMALS).labels))
    (tmp_path / "list").write_text("\n".join(f"texts/{own.name}" for own in LANGUAGES.iterdir()))
    (tmp_path / "genes").mkdir()
    for number, line in enumerate((EXAMPLES / "genes.tre").read_text().split()[:9]):
        (tmp_path / "genes" / f"{number}.tre").write_text(line)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "command",
    [
        "solve m.phy --groups groups.csv -o tree.html -o groups.csv",
        "cluster m.phy --groups groups.csv -o tree.html --edges groups.csv",
        "solve m.phy --labels names.txt -o names.txt",
        "cluster m.phy --save-matrix link.nex",
        "cluster texts -o texts/Czech.txt",
        "cluster list --save-matrix texts/Czech.txt",
        "ncd texts -o texts/Czech.txt",
        "solve genes -o genes/3.tre",
    ],
)
def test_the_command_keeps_its_inputs(tmp_path, command):
    before, ended = contents(tmp_path), run(*command.split())
    assert ended.returncode == 2 and f"{command.split()[-1]}: it is also the input" in ended.stderr
    assert contents(tmp_path) == before


def test_the_calls_keep_their_inputs(tmp_path):
    before, texts = contents(tmp_path), {own.stem: own for own in (tmp_path / "texts").iterdir()}
    for call, data, output in [
        (mqtc.cluster, "m.phy", {"save_matrix": tmp_path / "m.phy"}),
        (mqtc.cluster, texts, {"save_matrix": "texts/Czech.txt"}),
        (mqtc.distances, "aligned.csv", {"save_counts": "aligned.csv"}),
    ]:
        with pytest.raises(mqtc.InputError, match="also the input"):
            call(data, **output)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("-o", "--edges"),
        ("-o", "--save-matrix"),
        ("--edges", "--save-counts"),
        ("--save-matrix", "--save-counts"),
    ],
)
def test_two_outputs_cannot_share_a_file(tmp_path, one, other):
    ended = run("cluster", "aligned.csv", one, "out.csv", other, "./out.csv")
    assert ended.returncode == 2 and all(own in ended.stderr for own in ("out.csv", one, other))
    assert not (tmp_path / "out.csv").exists()


def test_one_output_may_be_named_twice_and_a_device_may_take_several():
    run("cluster", "m.phy", "-o", "t.nwk", "-o", "t.nwk", check=True)
    run("cluster", "m.phy", "-o", "t.nwk", "--start", "t.nwk", check=True)
    run("cluster", "m.phy", "-o", "/dev/null", "--save-matrix", "/dev/null", check=True)


def test_an_earlier_species_tree_does_not_count_as_a_gene():
    run("cluster", "genes", "-o", "genes/species.nwk", check=True)
    ended = run("cluster", "genes", "-o", "genes/species.nwk")
    assert ended.returncode == 2 and "genes/species.nwk" in ended.stderr


def test_an_earlier_output_that_was_not_read_is_replaced():
    for _ in range(2):
        run("cluster", "genes", "-o", "genes/species.json", check=True)


def test_a_full_cache_need_not_be_writable(monkeypatch):
    first = mqtc.ncd("texts", compressor="zlib", cache="sizes.db")
    monkeypatch.setattr("os.access", lambda *_: False)
    assert (mqtc.ncd("texts", compressor="zlib", cache="sizes.db").values == first.values).all()
