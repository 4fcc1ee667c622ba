"""The tutorial and the examples in the commands' help, as a reader would type them."""

import re
import shlex
import shutil

import pytest
import typer

from pmu_cp import cli
from tests.support.data import ROOT

_WHATEVER_THE_PLAN = re.compile(
    r"(?:Observed|Objective|Voltages|Areas|Has|Coordinates) .*|failed:|cost of \S+ USD:|\d+ PMUs:"
)


def words(line):
    assert "'" not in line, "cmd.exe knows only double quotes"
    return shlex.split(line)[1:]


def test_the_tutorial_runs_and_prints_what_it_shows(pmucp, tmp_path, monkeypatch):
    pytest.importorskip("bokeh", reason="needs the plots extra")
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "tutorial.md").read_text()
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", page, re.S):
        if kind == "yaml":
            with open("plan.yaml", "a") as file:
                file.write(block)
        elif kind == "sh":
            status, out, err = pmucp(*words(block))
            assert (status, "Warning" in err) == (block.startswith("pmucp check"), False), err
        else:
            certain = _WHATEVER_THE_PLAN.findall(block)
            assert certain
            assert all(" ".join(text.split()) in " ".join(out.split()) for text in certain), out
    assert {path.suffix for path in tmp_path.glob("plan.*")} >= {".xlsx", ".html", ".kml"}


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
