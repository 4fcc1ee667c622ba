"""docs/extending.md, applied to a copy of the source."""

import re
import shutil
import subprocess
import sys
import textwrap

from tests.docs.examples import blocks
from tests.support.data import ROOT

PAGE = "docs/extending.md"
# One process for all the page's commands, then the new key beside each kind of site.
PROGRAM = f"""
import pmu_cp, pathlib
from pmu_cp import Scenario, certify, check_certificate
from tests.docs.examples import run_page

assert pathlib.Path(pmu_cp.__file__).is_relative_to(pathlib.Path.cwd())
assert run_page({PAGE!r}, languages=("sh", "text")) == 4
path = [[bus, bus + 1] for bus in range(1, 6)]
buses = [{{"id": bus, "substation": name}} for bus, name in enumerate("AABCDD", 1)]
for placement in ("bus", "substation"):
    keys = dict(grid=dict(lines=path, buses=buses, zero_injection=[]), placement=placement)
    assert pmu_cp.solve(Scenario(**keys, spaced=True)).objective == 2
    scenario = Scenario(**keys, must_place=[3, 4], spaced=True)
    assert certify(scenario, "proof.json").status == "infeasible"
    assert check_certificate(scenario, "proof.json").passed
"""


def apply(block, folder):
    path, within = re.match(r"# ([\w/.]+)(?:, in (.*))?\n", block.text).groups()
    code = block.text.partition("\n")[2]
    if within:
        # After the line that opens the class or the table, and after a class's docstring.
        opening = rf'^{within}\b.*[:{{]\n(    """[\s\S]*?"""\n)?'
        source = (folder / path).read_text(encoding="utf-8")
        end = re.search(opening, source, re.M).end()
        code = source[:end] + textwrap.indent(code, "    ") + source[end:]
    (folder / path).write_text(code, encoding="utf-8")


def test_the_page_adds_a_requirement_and_an_encoding_that_work(tmp_path):
    shutil.copytree(ROOT / "pmu_cp", tmp_path / "pmu_cp")
    for block in blocks(PAGE):
        if block.language == "python":
            apply(block, tmp_path)
    program = f"import sys; sys.path.append({str(ROOT)!r})\n{PROGRAM}"
    run = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, timeout=250
    )
    assert run.returncode == 0, run.stderr
