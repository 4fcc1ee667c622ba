"""The equipment that a CGMES model connects, to find what pypowsybl drops without a word."""

import re
from collections import defaultdict
from collections.abc import Collection
from typing import Any
from urllib.parse import unquote

from pmu_cp.errors import counted
from pmu_cp.readers.powsybl.network import STAND_IN, Stations

# An equivalent injection at a border point becomes part of its boundary line.
_PASSIVE = re.compile(
    r"DC\w*|BusbarSection|Junction|Connector|Ground\w*|\w*ShuntCompensator|EquivalentInjection"
    r"|\w*Switch|Breaker|\w*Disconnector|Jumper|Fuse"
)
_REFERENCE = re.compile(r"""(<(\w+):Terminal\.ConductingEquipment\s+rdf:resource=["'])([^"']*)""")


class Equipment:
    def __init__(self) -> None:
        self.connected: dict[str, list[str]] = defaultdict(list)
        """Each element's terminals."""
        self._kinds: dict[str, str] = {}
        self._nodes: dict[str, list[str]] = defaultdict(list)
        self._voltages: set[str] = set()
        self._names: dict[str, str] = {}
        self._homes: dict[str, str] = {}
        self._current = ""

    def start(self, tag: str, given: dict[str, str], _: int) -> None:
        if "rdf:ID" in given:
            self._current = _plain(given["rdf:ID"])
            self._kinds[self._current] = tag
        elif "rdf:about" in given:
            self._current = _plain(given["rdf:about"])
            self._kinds.setdefault(self._current, tag)
        elif tag == "Terminal.ConductingEquipment":
            self.connected[_plain(given.get("rdf:resource", ""))].append(self._current)
        elif tag in ("Terminal.ConnectivityNode", "Terminal.TopologicalNode"):
            self._nodes[self._current].append(_plain(given.get("rdf:resource", "")))
        elif tag.endswith(".BaseVoltage"):
            self._voltages.add(_plain(given.get("rdf:resource", "")))
        elif tag == "VoltageLevel.Substation":
            self._homes[self._current] = _plain(given.get("rdf:resource", ""))

    def end(self, tag: str, text: str) -> None:
        if tag == "IdentifiedObject.name" and self._kinds.get(self._current) == "Substation":
            self._names[self._current] = text.strip()

    def stations(self, network: Any) -> Stations:
        """Under the network's ids, where it has them."""
        ids = {_plain(key): key for key in network.get_substations().index}
        levels = {key: self._homes.get(_plain(key)) for key in network.get_voltage_levels().index}
        homes = {level: home for level, home in levels.items() if home}
        return Stations(
            {ids.get(home, home): self._names.get(home, "") for home in homes.values()},
            {level: ids.get(home, home) for level, home in homes.items()},
        )

    def missing_from(self, network: Any) -> dict[str, str]:
        """The kind of each element that could carry current, and that the network lacks."""
        properties = network.get_elements_properties()["value"]
        names = (*network.get_identifiables().index, *network.get_aliases()["alias"], *properties)
        absent = sorted(self.connected.keys() - {_plain(name) for name in names})
        kinds = {key: self._kinds.get(key, "undefined equipment") for key in absent}
        return {key: kind for key, kind in kinds.items() if not _PASSIVE.fullmatch(kind)}

    def off_the_model(self) -> set[str]:
        """The elements that touch no node which the files define."""
        return {
            key
            for key, terminals in self.connected.items()
            if not any(node in self._kinds for end in terminals for node in self._nodes[end])
        }

    def undefined(self) -> str | None:
        """A sentence on the nodes and base voltages that are used but not defined."""
        nodes = {node for found in self._nodes.values() for node in found}
        counts = {"node": nodes, "base voltage": self._voltages}
        parts = [
            counted(len(keys), noun)
            for noun, used in counts.items()
            if (keys := used - self._kinds.keys())
        ]
        if not parts:
            return None
        return (
            f"the boundary set is missing: the model uses {' and '.join(parts)} that none of its "
            "files defines. Put the boundary files (EQ_BD and TP_BD) with the other profiles."
        )


def with_stand_ins(text: str, dropped: Collection[str], made: dict[str, str]) -> str:
    """A profile in which a load stands at each terminal of the dropped elements.

    pypowsybl then shows the terminal's bus, and keeps a bus that would otherwise be too empty to
    count. `made` gains each stand-in's id, with that of its element.
    """
    loads = []

    def replaced(found: re.Match[str]) -> str:
        if (element := _plain(found[3])) not in dropped:
            return found[0]
        key, cim = f"{STAND_IN}{len(made)}", found[2]
        made[key] = element
        loads.append(
            f'<{cim}:EnergyConsumer rdf:ID="_{key}"><{cim}:IdentifiedObject.name>{key}'
            f"</{cim}:IdentifiedObject.name></{cim}:EnergyConsumer>"
        )
        return f"{found[1]}#_{key}"

    body, end, rest = _REFERENCE.sub(replaced, text).rpartition("</rdf:RDF")
    return body + "".join(loads) + end + rest


def _plain(identifier: str) -> str:
    return unquote(identifier).replace("+", " ").removeprefix("urn:uuid:").lstrip("#_")
