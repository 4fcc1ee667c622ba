"""Open the JSON files that pmucp itself writes, each of which states its `format`."""

import json
from pathlib import Path
from typing import Any

from pmu_cp.errors import InputError
from pmu_cp.readers.text.decoding import read_text


def read_versioned(path: Path, kind: str, format: int, *, key: str, fix: str) -> dict[str, Any]:
    """`key` is one that tells this `kind` of file from the others; `fix` ends a refusal."""
    return parse_versioned(read_text(path), path, kind, format, key=key, fix=fix)


def parse_versioned(
    text: str, path: Path, kind: str, format: int, *, key: str, fix: str
) -> dict[str, Any]:
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not JSON ({error.msg}). {fix}") from None
    except (RecursionError, ValueError):
        data = None
    if isinstance(data, dict) and type(data.get("format")) in (int, float):
        if data["format"] != format:
            raise InputError(f"{path}: {kind} format {data['format']} is not known. Upgrade pmucp.")
        if key in data:
            return data
    raise InputError(f"{path}: not a pmucp {kind}. {fix}")
