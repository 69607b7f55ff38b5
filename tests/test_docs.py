"""The examples of the README and docs/ run, and their links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import mqtc
import pytest
from helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
INDEX, API, REFERENCES = (
    (ROOT / "docs" / name).read_text("utf-8") for name in ("index.rst", "api.md", "references.md")
)
GUIDES = re.findall(r"^   ([\w-]+)$", INDEX[INDEX.index("Guides") : INDEX.index("Reference")], re.M)


def examples(page):
    """Python programs, and shell lines that call mqtc. Installing is left to .ci/run."""
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if language == "python":
            yield language, code
        elif language == "sh":
            lines = (re.sub(r"^pip install \S+ && ", "", line) for line in code.splitlines())
            yield from ((language, line) for line in lines if line.startswith("mqtc "))


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    }
    for language, code in examples(page):
        (tmp_path / "example").write_text(code, "utf-8")
        command = [sys.executable] if language == "python" else ["bash", "-o", "pipefail"]
        ended = subprocess.run(
            [*command, "example"], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert ended.returncode == 0 and "warning" not in ended.stderr.lower(), code + ended.stderr


def test_links_lead_to_pages_and_headings():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / (name or page.name)
            assert target.exists(), (page, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
                assert anchor in [
                    re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
                ]


def test_the_manual_names_every_public_function():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert [name for name in mqtc.__all__ if name[0].islower() and f"`{name}" not in manual] == []


def test_the_reference_has_every_public_name():
    public = {*mqtc.__all__, "QuartetClustering"} - {"__version__"}
    assert set(re.findall(r":: mqtc\.(\w+)", API)) == public


@pytest.mark.parametrize("name", GUIDES)
def test_a_guide_opens_with_a_command_on_an_example(name):
    text = (ROOT / "docs" / f"{name}.md").read_text("utf-8")
    assert re.match(r"# .*\n\n```sh\nmqtc \w+ examples/", text)


def test_all_citations_are_listed_and_all_references_are_cited():
    listed = set(re.findall(r"^- \*\*(.+?)\.\*\*", REFERENCES, re.M))
    manual = " ".join(" ".join(page.read_text("utf-8").split()) for page in PAGES)
    assert set(re.findall(r"\[([^][]+ \d{4})\]\(references.md\)", manual)) == listed
    sources = [*(ROOT / "python").rglob("*.py"), *(ROOT / "rust").rglob("*.rs")]
    code = re.sub(r"\s+(//[/!]?\s+)?", " ", " ".join(own.read_text("utf-8") for own in sources))
    cited = re.findall(r"[A-Z][\w-]+ (?:and [A-Z]\w+ |et al\. )(?:19|20)\d\d", code)
    assert cited and set(cited) <= listed
