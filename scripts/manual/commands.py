"""The reference of commands, from their help."""

import inspect
import re
import textwrap

import typer

from pmu_cp import cli
from scripts.manual.markdown import anchor, page, prose, table

_INTRODUCTION = """\
`pmucp COMMAND --help` prints the same, and `pmucp --version` says whether the kernel is compiled.
[Commands and results](../results.md) has the exit statuses and what the commands write."""


def reference():
    commands = list(_walk("pmucp", typer.main.get_command(cli.app)))[1:]
    index = [
        (f"[`{name}`]({anchor(name)})", prose(command.help.split("\n\n")[0]))
        for name, command in commands
    ]
    parts = [_INTRODUCTION, table(["Command", "What it does"], index)]
    parts += [part for name, command in commands for part in _section(name, command)]
    return page("Commands", "the help in pmu_cp/commands", parts)


def _walk(name, command):
    yield name, command
    for word, inner in getattr(command, "commands", {}).items():
        if not inner.hidden:
            yield from _walk(f"{name} {word}", inner)


def _section(name, command):
    yield f"{'#' * len(name.split())} `{name}`"
    # Help marks its examples with \b, which keeps their lines from being wrapped.
    text, *examples = inspect.cleandoc(command.help).split("\b")
    yield prose(text.strip())
    if hasattr(command, "commands"):
        return
    parameters = [each for each in command.params if not getattr(each, "hidden", False)]
    required = [_spelling(each).split(", ")[-1] for each in parameters if each.required]
    yield f"```text\n{' '.join([name, *required])} [OPTIONS]\n```"
    yield table(["Argument or option", "Default", "Meaning"], map(_row, parameters))
    for example in examples:
        heading, _, lines = example.strip("\n").partition("\n")
        yield f"{heading}\n\n```sh\n{textwrap.dedent(lines).strip()}\n```"


def _spelling(parameter):
    if parameter.param_type_name == "argument":
        name = parameter.metavar or parameter.name.upper()
        return f"{name}..." if parameter.nargs == -1 else name
    flags = ", ".join([*sorted(parameter.opts, key=len), *parameter.secondary_opts])
    return flags if parameter.is_flag else f"{flags} {parameter.metavar or 'VALUE'}"


def _row(parameter):
    meaning, *stated = re.split(r"\s*\[default: (.*)\]", parameter.help or "")
    default = stated[0] if stated else parameter.default
    shown = "" if default is None or default is False else f"`{default}`"
    return f"`{_spelling(parameter)}`", "required" if parameter.required else shown, prose(meaning)
