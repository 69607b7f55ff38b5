"""Every public function explains its arguments and its answer, and its example runs."""

import dataclasses
import doctest
import inspect
import re
import shutil

import mqtc
import pytest
from helpers import ROOT


def public_functions():
    for name in [*mqtc.__all__, "QuartetClustering"]:
        value = getattr(mqtc, name)
        members = [own for own in dir(value) if own[0] != "_"] if inspect.isclass(value) else []
        for function in [value, *(getattr(value, member) for member in members)]:
            if inspect.isroutine(function) and getattr(function, "__module__", "")[:4] == "mqtc":
                yield function


@pytest.mark.parametrize("function", list(public_functions()), ids=lambda own: own.__qualname__)
def test_a_public_function_is_explained(function, tmp_path, monkeypatch):
    text = inspect.getdoc(function)
    headings = re.findall(r"^    ([\w, ]+):", text.partition("Args:")[2], re.MULTILINE)
    explained = {name for heading in headings for name in heading.split(", ")}
    assert set(inspect.signature(function).parameters) - {"self"} <= explained
    assert "\nReturns:\n" in text
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {"mqtc": mqtc}, "example", None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


def test_the_help_of_a_result_explains_its_fields():
    names = [field.name for field in dataclasses.fields(mqtc.Result) if field.name[0] != "_"]
    assert [name for name in names if f" {name}: " not in mqtc.Result.__doc__] == []
