import json
import os
import signal
import sys

import mqtc
import numpy as np
import pytest
from helpers import COMMAND, LANGUAGES, MAMMALS, launch, points, run, started, uniform, wait_until

on_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals, limits or a terminal")


@pytest.fixture(scope="module")
def best():
    return mqtc.solve(MAMMALS)


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def on_a_terminal(*arguments):
    import pty

    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100", "PYTHONUTF8": "1"}
    with started(
        [*COMMAND, *map(str, arguments)], stdout=terminal, stderr=terminal, env=environment
    ):
        os.close(terminal)
        shown = b""
        with os.fdopen(screen, "rb", buffering=0) as stream:
            try:
                while chunk := stream.read(4096):
                    shown += chunk
            except OSError:
                pass
    return shown.decode()


def test_piped_output_is_newick_alone(best):
    ended = run("solve", "-", input=MAMMALS.read_text())
    assert (ended.returncode, ended.stdout) == (0, best.tree.to_newick() + "\n")
    assert f"S(T) = {best.score:.7f}" in ended.stderr
    assert run("solve", MAMMALS, "-q").stderr == ""


@on_posix
def test_a_terminal_gets_progress_and_a_drawing_with_labels_as_typed():
    mqtc.write_matrix(mqtc.DistanceMatrix(points(15), ["[red]x", "a\x1b[2J", *range(13)]), "m.nex")
    shown = on_a_terminal("solve", "m.nex", "--stop", "never", "--time-limit", 1)
    assert all(text in shown for text in ("Searching", "trees", "─ [red]x", "a\\x1b[2J"))
    assert "'[red]x'" in on_a_terminal("solve", "m.nex", "--outgroup", "[red]")


@on_posix
def test_no_output_on_a_terminal_holds_control_characters_or_a_screenful_of_newick():
    mqtc.write_matrix(mqtc.DistanceMatrix(points(5), ["a\x1b[2J\x9b", *"bcde"]), "m.nex")
    for flags in (["--clusters", 2], ["-o", "-"], ["--json"]):
        shown = on_a_terminal("solve", "m.nex", *flags)
        assert "[2J" in shown and "\x1b[2J" not in shown and "\x9b" not in shown
    assert "[cluster 1]" in on_a_terminal("solve", "m.nex", "--clusters", 2)
    mqtc.write_matrix(points(120), "large.phy")
    shown = on_a_terminal("solve", "large.phy", "--no-progress", "--patience", 1)
    assert "tree.html" in shown and "S(T) = 0." in shown and len(shown) < 400


def test_flags_without_a_use_say_so_and_the_help_has_examples():
    assert (
        "no use for --to-scale, --figure"
        in run("solve", MAMMALS, "--figure", "heatmap", "--to-scale").stderr
    )
    assert "  mqtc solve " in (text := run("solve", "--help").stdout) and "S(T) says" in text


def test_json_holds_the_fields_of_the_result(best):
    fields = json.loads(run("solve", MAMMALS, "--json", "--clusters", 3).stdout)
    for name in ("score", "cost", "score_error", "optimal", "stopped_by", "seed", "trees_examined"):
        assert fields[name] == getattr(best, name)
    assert mqtc.Tree.from_newick(fields["newick"]) == best.tree
    assert fields["clusters"] == best.tree.clusters(3).tolist() and fields["history"]


def test_each_output_gets_the_format_of_its_extension(best, tmp_path):
    names = ["t.nwk", "t.nex", "t.dot", "t.json", "t.svg", "t.csv"]
    ended = run(
        "solve",
        MAMMALS,
        "--outgroup",
        "opossum,wallaroo",
        "--clusters",
        4,
        *(f"-o{n}" for n in names),
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(names)
    assert all(
        mqtc.read_tree(name) == best.tree and mqtc.read_tree(name).is_rooted for name in names[:4]
    )
    assert (tmp_path / "t.csv").read_text().startswith("label,cluster,fit\naardvark,0,0.9")
    assert ended.stdout.startswith("label\tcluster\naardvark\t0\n")


def test_score_compare_and_draw(best, file, tmp_path):
    mqtc.write_tree(best, "best.json")
    assert float(run("score", MAMMALS, "best.json").stdout) == pytest.approx(best.score, abs=1e-9)
    assert json.loads(run("score", MAMMALS, "best.json", "--json").stdout)["cost"] == pytest.approx(
        best.cost
    )
    assert "bionj" in run("compare", MAMMALS).stdout
    rows = json.loads(run("compare", MAMMALS, "best.json", "--json").stdout)
    assert (rows[-1]["method"], rows[-1]["distance"], rows[-1]["gain_db"]) == ("best.json", 0, 0)
    assert run("draw", "best.json").stdout == best.tree.to_text() + "\n"
    groups = file("label;group\ncat;Carnivora\ndog;Carnivora\n")
    for flags, text in [
        (["--figure", "history"], "seconds"),
        (["--matrix", MAMMALS], "distance"),
        (["--groups", groups], "Carnivora"),
    ]:
        assert run("draw", "best.json", "-o", "f.svg", *flags).returncode == 0
        assert text in (tmp_path / "f.svg").read_text("utf-8")


def test_cluster_is_ncd_and_then_solve():
    flags = ["-c", "zlib", "--level", 6, "--one-order"]
    expected = mqtc.ncd(LANGUAGES, compressor="zlib", level=6, one_order=True)
    piped = run("solve", "-", input=run("ncd", LANGUAGES, *flags, "--to", "csv").stdout)
    assert run("cluster", LANGUAGES, *flags, "--save-matrix", "kept.nex").stdout == piped.stdout
    assert np.array_equal(mqtc.read_matrix("kept.nex"), expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.phy"], "absent.phy: No such file"),
        (["solve", MAMMALS, "--seed", "-1"], "seed"),
        (["solve", MAMMALS, "--stop", "never", "--outgroup", "platipus"], "'platypus'"),
        (["solve", MAMMALS, "--stop", "never", "--clusters", "35"], "from 1 to 34"),
        (["solve", MAMMALS, "--stop", "never", "-o", "absent/t.nwk"], "cannot write absent/t.nwk"),
        (["solve", MAMMALS, "--stop", "never", "-o", "t.docx"], "'.docx'"),
        (["cluster", LANGUAGES, "--save-matrix", "absent/m.phy"], "cannot write"),
        (["ncd", LANGUAGES, "-o", "."], "folder"),
        (["score", MAMMALS, MAMMALS], "no tree"),
        (["solve"], "required"),
        ([], "usage"),
    ],
)
def test_bad_input_gives_a_message_and_exit_code_two(arguments, message):
    ended = run(*arguments)
    assert (ended.returncode, ended.stdout) == (2, "")
    assert message in ended.stderr and "Traceback" not in ended.stderr


def test_an_input_is_not_overwritten(tmp_path):
    mqtc.write_matrix(MAMMALS, "m.nex")
    assert "also the input" in run("solve", "m.nex", "-o", "m.nex").stderr
    assert len(mqtc.read_matrix("m.nex")) == 34


def test_a_warning_is_one_line_that_names_the_file(file):
    ended = run("solve", file("a 0 1\na 1 0\n", "twins"), "-q")
    assert ended.stderr.count("\n") == 1 and "twins: repeated labels" in ended.stderr


@on_posix
@pytest.mark.parametrize("sent", ["SIGINT", "SIGKILL"])
def test_a_stopped_search_leaves_a_whole_tree_to_carry_on_from(tmp_path, sent):
    mqtc.write_matrix(uniform(150), "m.phy")
    with launch("solve", "m.phy", "--stop", "never", "-o", "t.nwk") as search:
        wait_until((tmp_path / "t.nwk").exists)
        search.send_signal(getattr(signal, sent))
        printed, said = search.communicate(timeout=60)
    reached = mqtc.score("t.nwk", "m.phy")
    if sent == "SIGINT":
        assert (search.returncode, printed) == (130, (tmp_path / "t.nwk").read_text())
        assert "Traceback" not in said
    run("solve", "m.phy", "--start", "t.nwk", "-o", "t.nwk", "--patience", 1, check=True)
    assert mqtc.score("t.nwk", "m.phy") >= reached


@on_posix
def test_a_failed_write_leaves_the_previous_file_and_still_prints_the_tree(file, tmp_path):
    import resource

    path = file("(a,b,c);\n", "t.nwk")
    ended = run(
        "solve",
        MAMMALS,
        "-o",
        path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
    )
    assert ended.returncode == 2 and "cannot write" in ended.stderr
    assert path.read_text() == "(a,b,c);\n" and list(tmp_path.iterdir()) == [path]
    assert len(mqtc.Tree.from_newick(ended.stdout)) == 34


def test_a_closed_pipe_ends_the_command_quietly():
    with launch("ncd", LANGUAGES) as command:
        command.stdout.close()
        assert (command.stderr.read(), command.wait()) == ("", 141)


def test_the_version_is_the_packages():
    assert run("--version").stdout == f"mqtc {mqtc.__version__}\n"
