"""The reference of scenario keys, from their JSON Schema."""

import json
import re

from pmu_cp import Scenario
from scripts.manual.markdown import anchor, either, page, prose, table

_INTRODUCTION = """\
Every key of a [scenario](../scenarios.md). Only `grid` is required. `pmucp schema` prints the same
as a JSON Schema, with which an editor can complete and check a scenario file. No amount or
count may be negative."""
_SELECTION = "a [selection](../planning.md#selections)"
_TITLES = {"PmuSpec": "PMU"}
_GUIDES = {
    "../scenarios.md#the-grid": "grid",
    "../scenarios.md#problems": "problem",
    "../rules.md": "placement rule zero_injection measurements",
    "../rules.md#contingencies": "pmu_loss line_outage",
    "../planning.md#substations-devices-and-costs": "devices site_cost",
    "../planning.md#mandates": "must_place must_measure limits",
    "../planning.md#events": "contingencies cases critical",
    "../planning.md#how-far-to-trust-inference": "inference_depth dark_group",
    "../planning.md#roll-out": "stages carry_over",
    "../formats.md#cost-and-weight-tables": "costs weights",
    "../information.md": "information",
}
"""The page that explains some top-level keys at length."""


def reference():
    schema = Scenario.model_json_schema()
    guides = {key: link for link, keys in _GUIDES.items() for key in keys.split()}
    parts = [_INTRODUCTION, "## Top level", _keys(schema, guides)]
    users = {}
    for name, holder, key in _mappings(schema, schema["$defs"], None, set()):
        where = f"`{key}`" + (f" of [{_title(holder)}]({anchor(_title(holder))})" if holder else "")
        users.setdefault(name, []).append(where)
    for name, places in users.items():
        model = schema["$defs"][name]
        where = _SELECTION if name == "Condition" else either(list(dict.fromkeys(places)))
        parts += [f"## {_title(name)}", f"{prose(model.get('description'))} Used in {where}."]
        parts.append(_keys(model, {}))
    return page("Scenario keys", "the descriptions in pmu_cp/scenario", parts)


def _title(name):
    return _TITLES.get(name) or re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).capitalize()


def _references(node):
    """The names of the mappings that a value can be or hold."""
    return list(dict.fromkeys(re.findall(r'"#/\$defs/(\w+)"', json.dumps(node))))


def _mappings(model, definitions, holder, seen):
    """(mapping, the mapping that holds it, under which key), in the order of the keys."""
    for key, node in model.get("properties", {}).items():
        for name in _references(node):
            yield name, holder, key
            if name not in seen:
                seen.add(name)
                yield from _mappings(definitions[name], definitions, name, seen)


def _keys(model, guides):
    rows = []
    for key, node in model.get("properties", {}).items():
        name = f"[`{key}`]({guides[key]})" if key in guides else f"`{key}`"
        default = "required" if key in model.get("required", ()) else _default(node)
        rows.append((name, either(_forms(node)), default, prose(node.get("description"))))
    return table(["Key", "Takes", "Default", "Meaning"], rows)


def _default(node):
    value = node.get("default")
    if value is None or value == [] or isinstance(value, dict):
        return ""
    return f"`{value if isinstance(value, str) else json.dumps(value)}`"


def _forms(node):
    """The ways in which a value can be written, in words."""
    if "$ref" in node:
        title = _title(node["$ref"].rpartition("/")[2])
        return [f"[{title}]({anchor(title)})"]
    if branches := node.get("anyOf") or node.get("oneOf") or node.get("allOf"):
        return list(dict.fromkeys(form for branch in branches for form in _forms(branch)))
    if "const" in node or "enum" in node:
        return [f"`{word}`" for word in node.get("enum") or [node["const"]]]
    kind = node.get("type")
    if kind == "array":
        return _list_forms(node)
    if kind in ("integer", "number"):
        return [_number(node)]
    if isinstance(kind, list):
        return ["an id or name"]
    if node.get("format") == "path":
        return ["a path"]
    words = {"null": [], "boolean": ["`true`", "`false`"], "string": ["text"]}
    return {**words, "object": ["a mapping"]}.get(kind, ["any value"])


def _list_forms(node):
    if "Condition" in (held := _references(node)):
        others = [form for name in held if name != "Condition" for form in _forms({"$ref": name})]
        return [_SELECTION, *(f"a list of {form}" for form in others)]
    if "prefixItems" in node:
        return ["a pair" if len(node["prefixItems"]) == 2 else "a list"]
    items = _forms(node.get("items", {}))
    if all(item.startswith("[") for item in items):
        return [f"a list of {either(items)}"]
    return ["a list"]


def _number(node):
    words = {
        "minimum": "at least",
        "exclusiveMinimum": "above",
        "maximum": "at most",
        "exclusiveMaximum": "below",
    }
    # Every amount is at least 0, and below what a C integer holds.
    limits = [f"{word} {node[key]:g}" for key, word in words.items() if 0 < node.get(key, 0) < 1e9]
    limits = ["above 0", *limits] if node.get("exclusiveMinimum") == 0 else limits
    kind = "a whole number" if node["type"] == "integer" else "a number"
    return f"{kind} ({', '.join(limits)})" if limits else kind
