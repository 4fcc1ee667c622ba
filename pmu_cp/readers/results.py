"""Result files as plain data: `plan.json`, or `plan.zip`, which holds one with its grids."""

import zipfile
from pathlib import Path, PurePosixPath
from typing import Any

from pmu_cp.errors import InputError
from pmu_cp.readers.detection import is_result_text
from pmu_cp.readers.text.archives import checked_zip
from pmu_cp.readers.text.decoding import blamed_on, decode, preview, read_bytes, suffix
from pmu_cp.readers.text.versioned import parse_versioned

FORMAT = 1
MEMBER = "result.json"
"""The one file of an archive that is read, and only into memory."""
FIX = "Give a .json or .zip file written by 'pmucp solve -o'."

_HEAD = 2**16
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")


def is_result_file(path: Path) -> bool:
    if path.is_dir():
        return False
    head = read_bytes(path, _HEAD)
    if head.startswith(_ZIP):
        with blamed_on(path, "a zip archive"), checked_zip(read_bytes(path), path) as archive:
            return bool(_results_in(archive))
    return is_result_text(preview(head))


def read_result(path: Path) -> dict[str, Any]:
    data = read_bytes(path)
    if data.startswith(_ZIP) or suffix(path) == ".zip":
        with blamed_on(path, "a zip archive"), checked_zip(data, path) as archive:
            if len(members := _results_in(archive)) != 1:
                count = "more than one" if members else "no"
                raise InputError(f"{path}: this archive holds {count} {MEMBER}. {FIX}")
            data = archive.read(members[0])
    return parse_versioned(decode(data, path), path, "result", FORMAT, key="status", fix=FIX)


def _results_in(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """An archive that was unpacked and packed again may have gained a folder."""
    return [m for m in archive.infolist() if PurePosixPath(m.filename).name == MEMBER]
