"""A result's settings, to be read and not parsed. The result file has them exactly."""

from collections.abc import Iterator
from pathlib import PurePosixPath, PureWindowsPath
from typing import Any

from pmu_cp.reports.plan.model import Plan

_LONGEST_LIST = 1000
"""In characters. Of a longer one, a quarter as many are shown."""
_UNSET: tuple[Any, ...] = (None, [], {})


def settings(plan: Plan) -> Iterator[tuple[str, str]]:
    """All but the paths of files, which are nobody else's business."""
    for key, value in plan.result.scenario.items():
        if key == "cases":
            value = [PureWindowsPath(case.name).name for case in plan.problem.cases[1:]]
        if key not in ("grid", "version") and (text := setting_text(value)):
            yield key, text


def setting_text(value: Any) -> str:
    if value in _UNSET:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        texts = ((key, inner, setting_text(inner)) for key, inner in value.items())
        return _joined([f"{key} {_enclosed(inner, text)}" for key, inner, text in texts if text])
    if isinstance(value, list):
        if len(value) == 1:
            return setting_text(value[0])
        names = [item.get("name") if isinstance(item, dict) else None for item in value]
        items = [_enclosed(item, setting_text(item)) for item in value]
        is_long = sum(map(len, items)) > _LONGEST_LIST
        return _joined(list(map(str, names)) if is_long and None not in names else items)
    if isinstance(value, str):
        is_path = PurePosixPath(value).is_absolute() or PureWindowsPath(value).is_absolute()
        return PureWindowsPath(value).name if is_path else value
    return f"{value:,.15g}" if isinstance(value, float) else str(value)


def _enclosed(value: Any, text: str) -> str:
    """Brackets keep the parts of one entry together."""
    return f"({text})" if isinstance(value, dict | list) and ", " in text else text


def _joined(items: list[str]) -> str:
    """A long list is counted, and ends after a whole item."""
    if len(items) < 10 or sum(map(len, items)) <= _LONGEST_LIST:
        return ", ".join(items)
    shown, room = 0, _LONGEST_LIST // 4
    while room > 0:
        room -= len(items[shown]) + 2
        shown += 1
    more = f" and {len(items) - shown:,} more, which the result file lists"
    return ", ".join(items[:shown]) + (more if shown < len(items) else "")
