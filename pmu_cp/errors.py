"""The errors that pmucp raises, and the wording that their messages share."""

import traceback
from collections.abc import Iterable
from difflib import get_close_matches
from importlib.util import find_spec
from pathlib import Path
from typing import Any


class InputError(ValueError):
    """The user's input cannot be used. The message names the file, the place and the fix."""


class InternalError(RuntimeError):
    """The search failed, or the checker disagrees with it. This is a bug in pmucp."""

    result: Any = None
    """A `Result` with the best placement that the checker accepts, and no bound; or None."""


def unexpected(failure: BaseException) -> str:
    """What to tell a user of an exception that pmucp does not raise on purpose."""
    *_, last = [None, *traceback.extract_tb(failure.__traceback__)]
    where = f" in {Path(last.filename).name}, line {last.lineno}" if last else ""
    return (
        f"{type(failure).__name__}{where}: {str(failure).rstrip('.')}. "
        "This is a bug in pmucp; please report it with the scenario."
    )


def listing(items: Iterable[object], most: int | None = 20) -> str:
    """Join items with commas, counting those beyond `most` instead of naming them."""
    names = [str(item) for item in items]
    if most is None or len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most:,} more"


def counted(number: int, noun: str) -> str:
    """'1 bus', '2 buses', '1,200 lines'."""
    plural = noun + ("es" if noun.endswith(("s", "ch")) else "s")
    return f"{number:,} {noun if number == 1 else plural}"


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest valid word, or all of them if none is near."""
    choices = list(choices)
    near = get_close_matches(word.lower(), choices, n=1, cutoff=0.6)
    return f"Did you mean '{near[0]}'?" if near else f"Choose from: {', '.join(choices)}."


def require_extra(module: str, extra: str, purpose: str) -> None:
    """Refuse, with the install command, what needs an optional package that is absent."""
    if find_spec(module) is None:
        raise InputError(
            f"{purpose} needs the '{extra}' extra. "
            f'In the pmucp folder, run: pip install ".[{extra}]"'
        )
