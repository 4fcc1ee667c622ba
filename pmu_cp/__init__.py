"""Place phasor measurement units in power grids, and prove the placement optimal."""

from importlib import import_module
from typing import TYPE_CHECKING

from pmu_cp.api.checking import check
from pmu_cp.api.result import Result, load_result
from pmu_cp.api.solving import Progress, solve
from pmu_cp.checker.verdict import Verdict
from pmu_cp.errors import InputError, InternalError
from pmu_cp.grid import Bus, Grid, Line
from pmu_cp.readers import read_grid
from pmu_cp.scenario.loading import load_scenario
from pmu_cp.scenario.pmu import Pmu
from pmu_cp.scenario.spec import FullObserve, MaxInformation, MaxObserve, Scenario
from pmu_cp.version import __version__

if TYPE_CHECKING:
    from pmu_cp.api.certifying import Audit, certify, check_certificate
    from pmu_cp.api.comparing import Comparison, compare
    from pmu_cp.api.diffing import Diff, diff
    from pmu_cp.api.explaining import Explanation, explain
    from pmu_cp.api.exporting import Export, export
    from pmu_cp.reports.handover.pandapower import add_measurements
    from pmu_cp.reports.handover.rows import measurement_rows, pmu_rows
else:
    # Loaded on first use, so that a plain solve starts quickly.
    _MODULES = {
        **dict.fromkeys(("Audit", "certify", "check_certificate"), "api.certifying"),
        **dict.fromkeys(("Comparison", "compare"), "api.comparing"),
        **dict.fromkeys(("Diff", "diff"), "api.diffing"),
        **dict.fromkeys(("Explanation", "explain"), "api.explaining"),
        **dict.fromkeys(("Export", "export"), "api.exporting"),
        **dict.fromkeys(("measurement_rows", "pmu_rows"), "reports.handover.rows"),
        "add_measurements": "reports.handover.pandapower",
    }

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"pmu_cp.{_MODULES[name]}"), name)


def _result_html(self: Result) -> str:
    from pmu_cp.reports.notebook import result_html

    return result_html(self)


# Reports are built on results, so a result learns its notebook display here, above both.
Result._repr_html_ = _result_html  # type: ignore[attr-defined]

__all__ = [
    "Audit",
    "Bus",
    "Comparison",
    "Diff",
    "Explanation",
    "Export",
    "FullObserve",
    "Grid",
    "InputError",
    "InternalError",
    "Line",
    "MaxInformation",
    "MaxObserve",
    "Pmu",
    "Progress",
    "Result",
    "Scenario",
    "Verdict",
    "__version__",
    "add_measurements",
    "certify",
    "check",
    "check_certificate",
    "compare",
    "diff",
    "explain",
    "export",
    "load_result",
    "load_scenario",
    "measurement_rows",
    "pmu_rows",
    "read_grid",
    "solve",
]
