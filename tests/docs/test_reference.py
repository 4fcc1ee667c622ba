"""The generated reference leaves out nothing that a user can type."""

import inspect
from importlib import import_module

from pmu_cp import Scenario
from scripts.manual import api, commands, keys
from tests.support import surface


def test_every_command_and_flag_is_in_its_section():
    sections = {part.split("`")[1]: part for part in commands.reference().split("\n##")[1:]}
    for line in set(surface.flags()) - {"command pmucp", "command pmucp --version"}:
        command, dash, flag = line.removeprefix("command ").partition(" -")
        assert f"{dash.strip()}{flag}" in sections[command]


def test_every_key_is_listed_and_described():
    schema, page = Scenario.model_json_schema(), keys.reference()
    for model in (schema, *schema["$defs"].values()):
        assert all(f"`{key}`" in page for key in model.get("properties", ()))
    assert [key for key, node in schema["properties"].items() if "description" not in node] == []


def test_every_public_name_is_listed_and_described():
    page = api.reference()
    assert api.MODULES == surface.MODULES
    for module in map(import_module, api.MODULES):
        for name in module.__all__:
            assert f"`{name}`" in page
            assert inspect.getdoc(getattr(module, name)), name
