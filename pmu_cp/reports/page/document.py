"""Assemble the page."""

import json
from base64 import b64encode
from collections.abc import Iterator
from importlib.resources import files
from importlib.util import find_spec
from typing import Any

from bokeh.embed import json_item
from bokeh.resources import Resources
from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from pmu_cp.api.result import Result
from pmu_cp.reports.drawing import symbols
from pmu_cp.reports.drawing.scene import Scene
from pmu_cp.reports.drawing.shading import Shading
from pmu_cp.reports.page.charts import gain_chart, grid_map
from pmu_cp.reports.page.elements import elements
from pmu_cp.reports.page.tables import tables
from pmu_cp.reports.plan import facts, purchases
from pmu_cp.reports.plan.accuracy import accuracy_facts
from pmu_cp.reports.plan.areas import areas
from pmu_cp.reports.plan.settings import settings
from pmu_cp.reports.wording import assurance, captions
from pmu_cp.reports.wording.assumptions import goal
from pmu_cp.reports.wording.information import information_facts
from pmu_cp.reports.wording.outcome import number, share_observed
from pmu_cp.version import __version__

_SCRIPTS = ("text.js", "map.js", "details.js", "search.js", "tables.js", "page.js")
_PRINT_DPI = 200
_MOST_STAGE_COLUMNS = 5


def page_html(scene: Scene) -> str:
    problem, result, verdict = scene.problem, scene.result, scene.verdict
    informative = result.information is not None
    shading = scene.uncertainty or scene.errors
    data = elements(scene)
    data["tables"] = tables(scene, data)
    data["map"] = json_item(grid_map(scene, data))
    data["gain"] = json_item(gain_chart(result)) if informative else None
    bokeh = Resources(mode="inline", components=["bokeh"], log_level="error")
    environment = Environment(autoescape=True, undefined=StrictUndefined, finalize=_shown)
    bill = None
    if problem.devices or problem.site_costs:
        bill = purchases.bill(scene, by_stage=len(problem.stages) <= _MOST_STAGE_COLUMNS)
    return environment.from_string(_asset("page.html")).render(
        title=captions.title(problem, result),
        heading=problem.scenario.title,
        verdict=captions.verdict(problem, result),
        standing=captions.standing(problem, result),
        least_cost=assurance.least_cost(problem, result),
        solved_on=assurance.solved_on(result),
        areas=areas(scene),
        result=result,
        goal=goal(problem),
        figures=list(_key_figures(scene)),
        marks=list(_legend(scene)),
        strokes=[s.stroke for s in scene.strokes()[::-1] if s.stroke is not symbols.LINE],
        informative=informative,
        scale=shading and _colour_scale(shading),
        by_error=scene.by_error,
        poor=scene.poor_marks(),
        critical=verdict and (len(verdict.critical_pmus), len(verdict.critical_lines)),
        symbols=symbols,
        layout_note=scene.layout_note,
        stages=purchases.stages(scene),
        bill=bill,
        pictures=_pictures(scene),
        number=number,
        assumptions=list(facts.premises(scene)),
        accuracy=_accuracy(result) if informative else list(accuracy_facts(scene)),
        proof=list(facts.proof(scene)),
        settings=list(settings(scene)),
        version=__version__,
        style=Markup(_asset("page.css")),
        # With no "<" left, users' text can neither close the script nor open a comment.
        data=Markup(json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")),
        scripts=[Markup(script) for script in (*bokeh.js_raw, *map(_asset, _SCRIPTS))],
    )


def _pictures(scene: Scene) -> dict[str, str]:
    """The stages, and for paper a geographic map that has room for its names, as data URLs."""
    images = {}
    if (scene.grid.geographic or scene.stage_outcomes) and find_spec("matplotlib"):
        from pmu_cp.reports.figures.sheet import figure_bytes, stages_png

        if scene.grid.geographic and scene.result.information is None:
            images["map"] = figure_bytes(scene, "png", dpi=_PRINT_DPI, title=False, stages=False)
        if scene.stage_outcomes:
            images["stages"] = stages_png(scene, _PRINT_DPI)
    return {key: f"data:image/png;base64,{b64encode(png).decode()}" for key, png in images.items()}


def _asset(name: str) -> str:
    return files("pmu_cp.reports.page").joinpath("assets", name).read_text(encoding="utf-8")


def _shown(value: Any) -> Any:
    return captions.printable(value) if type(value) is str else value


def _key_figures(scene: Scene) -> Iterator[tuple[str, str]]:
    problem, result = scene.problem, scene.result
    if scene.shows_observation:
        share, buses = share_observed(problem, result.unobserved)
        yield share, f"{buses} observed"
        if scene.has_measurements_before:
            dark = scene.grid.ids(scene.unobserved_before)
            yield share_observed(problem, dark)[0], "before the plan"
    if scene.placed:
        if problem.priced:
            yield number(result.cost), problem.scenario.currency or "cost"
        if scene.by_substation:
            visited = len({visit.substation for visit in scene.visits if not visit.installed})
            yield f"{visited:,}", f"substation{'s' * (visited != 1)} to equip"
        new = sum(not unit.installed for unit in scene.units)
        yield f"{new:,}", "new " * bool(problem.installed) + "PMU" + "s" * (new != 1)
        if problem.installed:
            rewired = sum(pmu.rewired for pmu in result.pmus)
            yield (
                f"{len(problem.installed):,}",
                "installed" + f", {rewired:,} rewired" * (rewired > 0),
            )
        if not scene.shows_observation:
            yield f"{result.objective:,.2f}", "nats of information"


def _legend(scene: Scene) -> Iterator[tuple[symbols.Mark, str]]:
    shaded = scene.result.information is not None
    for layer in scene.marks()[::-1]:
        if not (shaded and layer.mark is symbols.BUS):
            yield layer.mark, layer.caption
    if (zero := int(scene.outlined.sum())) and not shaded:
        yield symbols.ZERO_INJECTION, f"Zero injection ({zero:,})"
    yield from ((layer.mark, layer.caption) for layer in scene.badges())


def _colour_scale(shading: Shading) -> dict[str, Any]:
    ticks = [(text, round(100 * float(shading.share(at)), 1)) for at, text in shading.ticks.items()]
    return {"title": shading.title, "colours": ", ".join(symbols.SHADES), "ticks": ticks}


def _accuracy(result: Result) -> list[tuple[str, str]]:
    """The order of installation is left to the chart and the table."""
    return list(information_facts({**(result.information or {}), "steps": []}))
