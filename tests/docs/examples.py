"""Run a page's code blocks in order, as a reader would. CONTRIBUTING.md has the marks."""

import contextlib
import io
import os
import re
import shlex
import sys
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import yaml

from pmu_cp.cli import main
from tests.support.data import ROOT

_BLOCK = re.compile(r"^((?:<!-- test: [^\n]*-->\n+)*)```(\w*)\n(.*?)^```", re.S | re.M)
_MARKS = {"skip", "exit", "warns", "file", "same-as", "varies"}
# Plans of the same cost can differ in their number of PMUs.
_COUNT_BESIDE_A_COST = re.compile(r"[\d,]+ (?=(new )?PMUs? at a cost)")


class Block(NamedTuple):
    place: str
    language: str
    text: str
    marks: dict[str, str]


def blocks(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    for found in _BLOCK.finditer(text):
        line = text.count("\n", 0, found.start(2)) + 1
        marks = dict(re.findall(r"<!-- test: (\S+) *(.*?) *-->", found[1]))
        assert marks.keys() <= _MARKS, f"{page}:{line}: the marks are {sorted(_MARKS)}"
        if "skip" not in marks:
            yield Block(f"{page}:{line}", found[2], found[3], marks)


def words(line):
    """The arguments of a command line."""
    arguments = shlex.split(line, comments=True)
    assert "'" not in line.partition(" # ")[0], f"cmd.exe knows only double quotes: {line}"
    return arguments[1:]


def _pmucp(*arguments):
    """Gives (exit status, standard output, standard error)."""
    with (
        patch.object(sys, "argv", ["pmucp", *arguments]),
        patch.dict(os.environ, COLUMNS="200"),
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()) as err,
    ):
        try:
            main()
        except SystemExit as ending:
            return ending.code or 0, out.getvalue(), err.getvalue()


def run_page(page, languages=("sh", "python", "yaml", "text")):
    """In the current folder. Gives the number of lines of output that were compared."""
    output, compared, file, names = "", 0, None, {}
    for block in blocks(page):
        if block.language not in languages and "file" not in block.marks:
            continue
        if "same-as" in block.marks:
            _require_same_settings(block, Path(block.marks["same-as"]))
        elif "file" in block.marks or (block.language == "yaml" and file):
            file = Path(block.marks.get("file", file))
            with file.open("w" if "file" in block.marks else "a", encoding="utf-8") as stream:
                stream.write(block.text)
        elif block.language == "sh":
            output = _run_commands(block)
        elif block.language == "python":
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(compile(block.text, block.place, "exec"), names)
            output = printed.getvalue()
        elif block.language == "text":
            compared += require_shown(block, output)
    return compared


def _run_commands(block):
    output = ""
    for line in block.text.replace("\\\n", " ").splitlines():
        if line.startswith("pmucp "):
            status, out, err = _pmucp(*words(line))
            assert status == int(block.marks.get("exit", 0)), f"{block.place}: {line}\n{out}{err}"
            assert "warns" in block.marks or "Warning" not in err, f"{block.place}: {line}\n{err}"
            output += err + out
    return output


def require_shown(block, output):
    """Each line of the block is in the output, but for spacing. `...` stands for any text."""
    printed = " ".join(output.split())
    varying = tuple(label.strip() for label in block.marks.get("varies", "").split(",") if label)
    compared, label = 0, None
    for line in filter(str.strip, block.text.splitlines()):
        if not line.startswith(" "):
            label = next(filter(line.startswith, varying), None)
        wanted = _COUNT_BESIDE_A_COST.sub("...", " ".join((label or line).split()))
        pattern = ".*?".join(re.escape(part.strip()) for part in wanted.split("..."))
        ending = "" if wanted.endswith("...") else r"(?![.,]?\d|\w)"
        assert re.search(rf"(?<!\w){pattern}{ending}", printed), (
            f"{block.place} shows\n{line}\nbut the output is\n{output}"
        )
        compared += label is None
    return compared


def _require_same_settings(block, path):
    stored = yaml.safe_load(path.read_text(encoding="utf-8"))
    assert yaml.safe_load(block.text) == stored, f"{block.place} differs from {path}"
