"""What XIIDM and JIIDM share: their versions, and the elements that pypowsybl does not show."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pmu_cp.errors import InputError, listing
from pmu_cp.grid import Grid, GridBuilder
from pmu_cp.readers.powsybl import network as powsybl
from pmu_cp.readers.text.decoding import blamed_on


class Document:
    def __init__(self, path: Path, kind: str) -> None:
        self._path = path
        self._kind = kind
        self._level = ""
        self._converting: set[str] = set()
        self._unread: dict[str, set[str]] = {}
        """What is not read, with the ids of its buses or, failing that, their voltage levels."""

    def start(self, tag: str, given: Mapping[str, Any], _: int) -> None:
        if tag == "voltageLevel":
            self._level = given.get("id", "")
        elif tag == "lineCommutatedConverter":
            self._unread[f"the converter {given.get('id')}"] = {self._level}
            self._converting.add(self._level)
        elif any(str(given.get(f"fictitious{x}0", "")).strip("0.") for x in "PQ"):
            place = given.get("id", "") if tag == "bus" else self._level
            self._unread.setdefault("fictitious injections", set()).add(place)

    def grid(self, text: str, version: str) -> Grid:
        builder = GridBuilder(self._path.name)
        with blamed_on(self._path, self._kind):
            try:
                network = powsybl.load({f"grid.{self._kind.lower()}": text}, {})
            except Exception:
                self._require_known(version)
                raise
            elements = powsybl.Elements(builder, network, network)
            elements.add_all()
            if self._unread:
                places = {place for found in self._unread.values() for place in found}
                builder.warn_unread(listing(self._unread), elements.buses_at(places))
                builder.hvdc_terminals.update(elements.buses_at(self._converting))
        builder.require_equipment()
        return builder.build()

    def _require_known(self, version: str) -> None:
        options = powsybl.library().get_export_parameters("XIIDM")
        newest = options.loc["iidm.export.xml.version", "default"]
        if _numbers(version) > _numbers(newest):
            raise InputError(
                f"{self._path}: this is version {version} of IIDM, and the installed pypowsybl "
                f"reads up to {newest}. Run: pip install --upgrade pypowsybl"
            )


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"[0-9]{1,9}", version)]
