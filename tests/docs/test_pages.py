"""The manual's examples, and those in the commands' help, as a reader would type them."""

import re
import shutil

import pytest
import typer

from pmu_cp import cli
from tests.docs.examples import Block, require_shown, run_page, words
from tests.support.data import ROOT

GUIDES = ["tutorial", "changing", "python", "certificates", "accuracy", "heuristics", "information"]
PAGES = ["README.md", *(f"docs/{name}.md" for name in GUIDES)]


@pytest.mark.parametrize("page", PAGES)
def test_a_page_runs_and_prints_what_it_shows(page, tmp_path, monkeypatch):
    pytest.importorskip("bokeh", reason="needs the plots extra")
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    assert run_page(page) > 0
    if page == "docs/tutorial.md":
        assert {path.suffix for path in tmp_path.glob("plan.*")} >= {".xlsx", ".html", ".kml"}


@pytest.mark.parametrize("line", ["Result 28 PMUs", "9 PMUs", "Cost 187", "Cost 18", "Gap ..."])
def test_a_wrong_number_on_a_page_is_noticed(line):
    output = "Result  29 PMUs: proven optimal\nCost    187,000"
    assert require_shown(Block("page", "text", "Result 29 PMUs: ...", {}), output) == 1
    with pytest.raises(AssertionError, match="but the output is"):
        require_shown(Block("page", "text", line, {}), output)


def commands(group):
    for inner in group.commands.values():
        yield from commands(inner) if hasattr(inner, "commands") else [inner]


@pytest.mark.parametrize(
    "command", list(commands(typer.main.get_command(cli.app))), ids=lambda c: c.name
)
def test_each_command_has_an_example_that_it_can_parse(command):
    examples = re.findall(rf"pmucp (?:generate )?({command.name}\b[^>\n]*)", command.help)
    assert examples
    for example in examples:
        assert command.make_context(command.name, words(example)).args == []
