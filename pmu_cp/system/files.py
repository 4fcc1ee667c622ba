"""Atomic output: a file is either written whole or left as it was."""

import json
import os
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

from pmu_cp.errors import InputError

_IS_WINDOWS = os.name == "nt"
_CLOSE_IT = "Close any program that has it open, or choose another place."
_PAUSES = (0.05, 0.2, 0.5, 1.0)
"""Seconds between tries to replace a file that a virus scanner or an indexer holds for a moment."""


def output_kind(path: Path, kinds: Collection[str]) -> str:
    """The extension in lower case, which must be one of `kinds`."""
    if (kind := path.suffix.lower()) not in kinds:
        *others, last = kinds
        choices = f"{', '.join(others)} or {last}"
        raise InputError(f"{path}: unknown kind of output. End the name in {choices}.")
    return kind


def json_text(data: object) -> str:
    return json.dumps(data, indent=1) + "\n"


def can_write_in(folder: Path) -> bool:
    """Try it: `os.access` does not see Windows permissions, and `tempfile` relies on that."""
    probe = folder / f".{os.urandom(8).hex()}.tmp"
    try:
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


def require_writable(path: Path) -> None:
    """Refuse a hopeless output path now, before a long computation is spent on it."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Give a file name.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
    if not can_write_in(path.parent):
        raise InputError(f"{path}: the folder is read-only. Choose another one.")
    if _IS_WINDOWS and path.is_file():
        # Windows cannot replace a file that is read-only, or open in a program such as Excel.
        try:
            _patiently(lambda: path.open("r+b").close())
        except OSError as error:
            raise InputError(f"{path}: cannot be written ({error.strerror}). {_CLOSE_IT}") from None


def _patiently(action: Callable[[], object]) -> None:
    for pause in _PAUSES if _IS_WINDOWS else ():
        with suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write beside the target, then rename over it. Text is written as UTF-8."""
    require_writable(path)
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.urandom(4).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        _patiently(lambda: draft.replace(target))
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). {_CLOSE_IT}") from error
    finally:
        draft.unlink(missing_ok=True)
