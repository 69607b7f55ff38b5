"""What shells and terminals do differently."""

import os

from helpers import LANGUAGES, run
from mqtc.cli import terminal


def test_wildcards_are_expanded_where_no_shell_has():
    assert run("cluster", LANGUAGES / "*.txt").stdout == run("cluster", LANGUAGES).stdout != ""
    assert "*.doc" in run("cluster", LANGUAGES / "*.doc").stderr


def test_a_name_that_exists_is_no_wildcard(file):
    file("(a,b,(c,d));\n" * 2, "g1.tre")
    assert "x" in run("solve", file("(x,b,(c,d));\n" * 2, "g[1].tre")).stdout


def test_a_terminal_without_a_size_is_written_to(monkeypatch, capsys):
    monkeypatch.setattr(terminal, "get_terminal_size", lambda: os.terminal_size((0, 0)))
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    terminal.say("a few words")
    assert capsys.readouterr().err == "a few words\n"
