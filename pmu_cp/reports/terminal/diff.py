"""What changed between two plans: the totals, the sites, and then the settings."""

from collections.abc import Iterator

from pmu_cp.api.diffing import Diff
from pmu_cp.api.result import Result
from pmu_cp.reports.terminal.console import show_facts
from pmu_cp.reports.terminal.purchase import brief
from pmu_cp.reports.wording.changes import figures, setting_change, site_change

_MOST_LINES = 25
_HINT = "--full lists them all"


def show_diff(found: Diff, old: Result, new: Result, *, full: bool) -> None:
    show_facts([*figures(found, old, new), *_sites(found, full), *_settings(found, full)])


def _sites(found: Diff, full: bool) -> Iterator[tuple[str, str]]:
    whole = None if full else 200
    for label, buses in (("Now seen", found.newly_observed), ("Now dark", found.newly_dark)):
        if buses:
            yield label, brief(buses, _HINT, whole)
    for kind in ("added", "removed", "changed"):
        if sites := getattr(found, kind):
            texts = list(map(site_change, sites))
            if set(texts) == {"1 PMU"}:
                yield kind.title(), brief(sites, _HINT, whole and 2 * whole)
            else:
                yield kind.title(), _lines([f"{s}: {text}" for s, text in zip(sites, texts)], full)
    if found.built:
        yield "Built", brief(found.built, _HINT, whole)


def _settings(found: Diff, full: bool) -> Iterator[tuple[str, str]]:
    lines = [f"{key}: {setting_change(change)}" for key, change in found.settings.items()]
    yield "Settings", _lines(lines, full) or "the same"


def _lines(lines: list[str], full: bool) -> str:
    if not full and len(lines) > _MOST_LINES + 1:
        lines[_MOST_LINES:] = [f"and {len(lines) - _MOST_LINES:,} more ({_HINT})"]
    return "\n".join(lines)
