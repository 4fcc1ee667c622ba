"""A result with its grids as they were read, in one file that needs no other."""

import io
import json
import zipfile

from pmu_cp.readers.results import MEMBER
from pmu_cp.reports.plan.model import Plan
from pmu_cp.scenario.grid_spec import inline_grid, load_grid

_README = f"""A PMU placement, made by pmucp.

{MEMBER} holds the result, and under "scenario" every setting, table and grid that it was made
from. Give this archive to any command as it is:

    pmucp report plan.zip -o plan.html
    pmucp check plan.zip
    pmucp explain plan.zip
"""


def archive_bytes(plan: Plan) -> bytes:
    """The tables are in a result's scenario already."""
    data = plan.result.to_dict()
    data["scenario"] = {
        **data["scenario"],
        "grid": inline_grid(plan.problem.source),
        "cases": [inline_grid(load_grid(case)) for case in plan.problem.scenario.cases],
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(MEMBER, json.dumps(data))
        archive.writestr("README.txt", _README)
    return packed.getvalue()
