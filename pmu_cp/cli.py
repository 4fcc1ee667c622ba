"""The `pmucp` command."""

import io
import os
import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

from pmu_cp import commands
from pmu_cp.commands.common import Exit
from pmu_cp.commands.usage import Command
from pmu_cp.errors import InputError, InternalError, unexpected
from pmu_cp.reports.terminal.console import complain
from pmu_cp.search.kernel import WHY_INTERPRETED
from pmu_cp.system.tasks import are_tasks_left
from pmu_cp.version import __version__

_FIRST_IN_HELP = ("solve", "check", "info")

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        kernel = f"interpreted kernel: {WHY_INTERPRETED}" if WHY_INTERPRETED else "compiled kernel"
        print(f"pmucp {__version__} ({kernel})")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Place phasor measurement units in a power grid, and prove the placement optimal."""


def _register_commands() -> None:
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in dict.fromkeys([*_FIRST_IN_HELP, *names]):
        command = getattr(import_module(f"{commands.__name__}.{name}"), "command", None)
        if isinstance(command, typer.Typer):
            for inner in command.registered_commands:
                inner.cls = Command
            app.add_typer(command, name=name)
        elif command is not None:
            app.command(name, cls=Command)(command)


_register_commands()


def main() -> None:
    try:
        _run()
    except SystemExit as ending:
        if are_tasks_left() and isinstance(ending.code, int):
            # A solver that would not stop is not waited for.
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(ending.code)
        raise


def _run() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="pmucp")
    except InputError as error:
        complain("Error", str(error))
        sys.exit(Exit.BAD_INPUT)
    except InternalError as error:
        complain("Internal error", str(error))
        sys.exit(Exit.INTERNAL_ERROR)
    except MemoryError:
        complain("Error", "There is not enough memory for this. Use a machine with more.")
        sys.exit(Exit.BAD_INPUT)
    except Exception as error:
        # Python's own status, 1, would say "infeasible".
        complain("Internal error", unexpected(error))
        sys.exit(Exit.INTERNAL_ERROR)
    except SystemExit as ending:
        # Typer turns a Ctrl-C that no search caught into status 130.
        sys.exit(Exit.NO_PLACEMENT if ending.code == 130 else ending.code)
