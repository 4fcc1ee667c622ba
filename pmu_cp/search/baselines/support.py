"""The settings that a heuristic may not support. All of them follow any rule, and any meters."""

from collections.abc import Callable
from typing import NamedTuple

from pmu_cp.problem.model import Problem


class Feature(NamedTuple):
    key: str
    """The scenario key that a refusal points at."""
    is_used: Callable[[Problem], bool]
    refusal: str
    """Follows the heuristic's name."""


BUDGET = Feature("problem", lambda p: p.maximises, "observes the whole grid and takes no budget")
LINES = Feature("placement", lambda p: p.on_lines or p.in_substations, "puts PMUs on buses only")
DEVICES = Feature("devices", lambda p: bool(p.devices), "knows one type of PMU")
VISITS = Feature("site_cost", lambda p: bool(p.site_costs), "prices each PMU by itself")
CHANNELS = Feature("channels", lambda p: p.channels is not None, "knows no channel limits")
COSTS = Feature(
    "costs",
    lambda p: len({c for at, c in enumerate(p.costs.whole) if at not in p.forbidden}) > 1,
    "counts PMUs and does not weigh their costs",
)
SUBSET = Feature(
    "must_observe",
    lambda p: not p.maximises and len(p.required) < p.grid.bus_count,
    "observes every bus",
)
INSTALLED = Feature("installed", lambda p: bool(p.installed), "starts from a grid with no PMUs")
FORBIDDEN = Feature(
    "forbidden", lambda p: bool(p.forbidden), "needs a site on every bus, star points included"
)
INJECTIONS = Feature(
    "zero_injection",
    lambda p: len(p.balanced) < p.bus_count,
    "is for 'problem: pds', where every bus is zero-injection",
)
