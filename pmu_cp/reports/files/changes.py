"""Write the changes between two plans in the format that a file name asks for."""

import json
from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from pathlib import Path

from pmu_cp.api.diffing import Diff
from pmu_cp.api.result import Result
from pmu_cp.errors import require_extra
from pmu_cp.problem.model import Unit
from pmu_cp.reports.files.tables import csv_text
from pmu_cp.reports.plan.changes import change_rows, place_of_site
from pmu_cp.reports.plan.model import Plan, main_bus
from pmu_cp.reports.wording.captions import printable
from pmu_cp.reports.wording.changes import figures, setting_change
from pmu_cp.system.files import json_text, output_kind

_PICTURES = (".svg", ".png", ".pdf", ".html")
_KINDS = (*_PICTURES, ".geojson", ".csv", ".json")
_COLUMNS = ("change", "site", "old", "new", "details")


def require_diff_format(path: Path) -> None:
    if output_kind(path, _KINDS) in _PICTURES:
        require_extra("matplotlib", "plots", f"Writing {path}")


def needs_grid(path: Path) -> bool:
    return output_kind(path, _KINDS) not in (".csv", ".json")


@dataclass
class DiffFiles:
    found: Diff
    old: Result
    new: Result
    names: tuple[str, str]
    """Of the two results."""
    load_plan: Callable[[], Plan]
    """The new one, whose grid only a map needs."""

    @cached_property
    def plan(self) -> Plan:
        return self.load_plan()

    def content(self, path: Path) -> str | bytes:
        match kind := output_kind(path, _KINDS):
            case ".json":
                return json_text(self.found.to_dict())
            case ".csv":
                rows = (map(str, row) for row in change_rows(self.found))
                return csv_text(_COLUMNS, rows)
            case ".geojson":
                return self._geojson()
            case ".html":
                return self._page()
        text = " ".join(f"{label}: {text}." for label, text in self._figures())
        return self._figure(kind[1:], (self._title(), text))

    def _title(self) -> str:
        subject = self.new.scenario.get("title") or self.new.grid.name
        return f"{subject}: from {self.names[0]} to {self.names[1]}"

    def _figures(self) -> list[tuple[str, str]]:
        return list(figures(self.found, self.old, self.new))

    def _figure(self, kind: str, heading: tuple[str, str] | None) -> bytes:
        from pmu_cp.reports.drawing.scene import Scene
        from pmu_cp.reports.figures.changes import changes_figure

        return changes_figure(Scene.of(self.plan), self.found, kind, heading)

    def _page(self) -> str:
        from jinja2 import Environment, StrictUndefined

        environment = Environment(autoescape=True, undefined=StrictUndefined, finalize=printable)
        template = files("pmu_cp.reports.page").joinpath("assets", "diff.html")
        return environment.from_string(template.read_text(encoding="utf-8")).render(
            title=self._title(),
            warnings=self.found.warnings,
            figures=self._figures(),
            picture=b64encode(self._figure("svg", None)).decode(),
            rows=list(change_rows(self.found)),
            settings=[(key, setting_change(each)) for key, each in self.found.settings.items()],
        )

    def _geojson(self) -> str:
        """A point for each site that differs. One that the new grid lacks has no geometry."""
        problem, features = self.plan.problem, []
        for row in change_rows(self.found):
            place = place_of_site(problem, row.site)
            at = None if place is None else self.plan.location(main_bus(problem, Unit(place)))
            features.append(
                {
                    "type": "Feature",
                    "properties": {**row._asdict(), "site": str(row.site)},
                    "geometry": at and {"type": "Point", "coordinates": at},
                }
            )
        return json.dumps({"type": "FeatureCollection", "features": features}) + "\n"
