"""Inputs in the shapes that people report, from the reference data."""

import json
import shutil

import mqtc
import pytest
from helpers import run


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["table", "folder", "gene-trees", "alignment"])
@pytest.mark.parametrize("name", ["inputs", "more-inputs"])
def test_each_gives_its_tree_or_says_what_is_amiss(data, tmp_path, name, kind):
    folder = shutil.copytree(data / name, tmp_path / "inputs")
    cases = json.loads((folder / "manifest.json").read_text())
    for case in (own for own in cases if own["kind"] == kind):
        for link, target in case.get("links", {}).items():
            (folder / link).symlink_to(target, target_is_directory=True)
        ended = run(*case["command"], cwd=folder)
        is_told = case.get("refusal_ok") and any(
            word in ended.stderr.lower() for word in case["must_say"]
        )
        true = mqtc.Tree.from_newick(case["tree"])
        assert is_told or mqtc.Tree.from_newick(ended.stdout) == true, case["file"]
