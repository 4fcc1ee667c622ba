"""The plan as GeoJSON (RFC 7946) and as KML 2.2."""

import json
import math
from collections.abc import Iterator, Sequence
from html import escape

from pmu_cp.reports.drawing import symbols
from pmu_cp.reports.files.features import (
    Feature,
    Position,
    bus_features,
    line_features,
    site_features,
)
from pmu_cp.reports.plan.model import Plan
from pmu_cp.reports.wording import captions
from pmu_cp.reports.wording.captions import printable


def geojson_text(plan: Plan) -> str:
    """One feature a line. `kind` tells the layers apart."""
    layers = {"pmu": site_features, "bus": bus_features, "line": line_features}
    features = (_feature(kind, each) for kind, make in layers.items() for each in make(plan))
    about = json.dumps({"type": "FeatureCollection", "description": _about(plan)})
    return about[:-1] + ', "features": [\n' + ",\n".join(map(json.dumps, features)) + "\n]}\n"


def _feature(kind: str, feature: Feature) -> dict[str, object]:
    name, points, properties = feature
    geometry: dict[str, object] | None = None
    if len(points) == 1:
        geometry = {"type": "Point", "coordinates": points[0]}
    elif points:
        geometry = _line(*points)
    given = {key: value for key, value in properties.items() if value is not None}
    return {
        "type": "Feature",
        "properties": {"kind": kind, "name": name, **given},
        "geometry": geometry,
    }


def _line(start: Position, end: Position) -> dict[str, object]:
    """The shorter way round the globe, cut in two at the antimeridian (RFC 7946, 3.1.9)."""
    (x, y), (far_x, far_y) = start, end
    edge = math.copysign(180, x)
    if abs(far_x - x) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    if x == edge:
        return {"type": "LineString", "coordinates": [(-edge, y), end]}
    if far_x == -edge:
        return {"type": "LineString", "coordinates": [start, (edge, far_y)]}
    crossing = round(y + (far_y - y) * (edge - x) / (far_x + 2 * edge - x), 10)
    parts = [[start, (edge, crossing)], [(-edge, crossing), end]]
    return {"type": "MultiLineString", "coordinates": parts}


def _about(plan: Plan) -> str:
    problem, result = plan.problem, plan.result
    parts = captions.title(problem, result), captions.verdict(problem, result)
    certain, margin = captions.standing(problem, result)
    return ". ".join(filter(None, [*parts, certain, margin[:-1]])) + "."


def kml_text(plan: Plan) -> str:
    """A folder for each layer, and for each stage."""
    problem = plan.problem
    sites, buses, lines = site_features(plan), bus_features(plan), line_features(plan)

    def having(features: Sequence[Feature], key: str, *values: object) -> list[Feature]:
        return [feature for feature in features if feature.properties[key] in values]

    new = having(sites, "status", "new")
    bought = [
        (f"Stage {stage.name}", _pin(mark.fill, 1.1), having(new, "stage", stage.name))
        for stage, mark in zip(problem.stages, symbols.stage_marks(len(problem.stages)))
    ]
    standing = having(sites, "status", "installed", "rewired")
    folders = [
        *(bought or [("New PMUs", _pin(symbols.PMU.fill, 1.1), new)]),
        ("Installed PMUs", _pin(symbols.INSTALLED.edge, 1.1), standing),
        ("Observed buses", _pin(symbols.DIRECT.fill, 0.5), having(buses, "status", "observed")),
        ("Dark buses", _pin(symbols.DARK.fill, 0.5), having(buses, "status", "dark")),
        ("Measured lines", _pen(symbols.MEASURED.colour, 3), having(lines, "status", "measured")),
        ("Other lines", _pen(symbols.MUTED, 2), having(lines, "status", "unmeasured")),
        (
            "Lines out of scope",
            _pen(symbols.LINE.colour, 1),
            having(lines, "status", "out of scope"),
        ),
    ]
    folders = [folder for folder in folders if folder[2]]
    parts = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>',
        f"<name>{_xml(problem.scenario.title or plan.grid.name)}</name>",
        # Viewers read a description as HTML.
        f"<description>{_xml(escape(_about(plan)))}</description>",
        *(f'<Style id="style{n}">{style}</Style>' for n, (_, style, _) in enumerate(folders)),
        *(_schema(n, features) for n, (_, _, features) in enumerate(folders)),
    ]
    for n, (name, _, features) in enumerate(folders):
        parts += [f"<Folder><name>{_xml(name)}</name>", *_placemarks(n, features), "</Folder>"]
    return "\n".join([*parts, "</Document></kml>\n"])


def _xml(value: object) -> str:
    return escape(printable(value), quote=False) if isinstance(value, str) else str(value)


def _colour(colour: str) -> str:
    return f"<color>ff{colour[5:7]}{colour[3:5]}{colour[1:3]}</color>".lower()


def _pin(colour: str, scale: float) -> str:
    """Small pins go without their names."""
    label = f"<LabelStyle><scale>{0.8 * (scale > 1):g}</scale></LabelStyle>"
    return f"<IconStyle>{_colour(colour)}<scale>{scale}</scale></IconStyle>{label}"


def _pen(colour: str, width: int) -> str:
    return f"<LineStyle>{_colour(colour)}<width>{width}</width></LineStyle>"


def _schema(number: int, features: Sequence[Feature]) -> str:
    fields = []
    for key in features[0].properties:
        values = {feature.properties[key] for feature in features} - {None}
        kind = "string"
        if all(isinstance(value, int) and abs(value) < 2**31 for value in values):
            kind = "int"
        elif key in ("kv", "cost", "error"):
            kind = "double"
        fields += [f'<SimpleField name="{key}" type="{kind}"/>'] * bool(values)
    return f'<Schema id="schema{number}" name="schema{number}">{"".join(fields)}</Schema>'


def _placemarks(number: int, features: Sequence[Feature]) -> Iterator[str]:
    for name, points, properties in features:
        data = "".join(
            f'<SimpleData name="{key}">{_xml(value)}</SimpleData>'
            for key, value in properties.items()
            if value is not None
        )
        shape = f"<coordinates>{' '.join(f'{x:.7f},{y:.7f}' for x, y in points)}</coordinates>"
        shapes = ["", f"<Point>{shape}</Point>"]
        shapes.append(f"<LineString><tessellate>1</tessellate>{shape}</LineString>")
        yield (
            f"<Placemark><name>{_xml(name)}</name><styleUrl>#style{number}</styleUrl><ExtendedData>"
            f'<SchemaData schemaUrl="#schema{number}">{data}</SchemaData></ExtendedData>'
            f"{shapes[len(points)]}</Placemark>"
        )
