"""CGMES: a zip archive or a folder with the profiles of one model."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from pmu_cp.errors import InputError, listing
from pmu_cp.grid import BusId, Grid, GridBuilder
from pmu_cp.readers.powsybl import network as powsybl
from pmu_cp.readers.powsybl.equipment import Equipment, with_stand_ins
from pmu_cp.readers.text.archives import members
from pmu_cp.readers.text.decoding import blamed_on, decode, files_in, read_bytes
from pmu_cp.readers.text.limits import require_size
from pmu_cp.readers.text.xmltext import walk, without_declaration

_PROFILES = {
    "EQ_BD": "EquipmentBoundary",
    "TP_BD": "TopologyBoundary",
    "EQ": "Equipment|Operation|ShortCircuit",
    "SSH": "SteadyStateHypothesis",
    "TP": "Topology",
    "SV": "StateVariables",
    "GL": "GeographicalLocation",
    "DL": "DiagramLayout",
    "DY": "Dynamics",
}
_SOURCE = re.compile(r"\w*Machine|ExternalNetworkInjection|EnergySource|PowerElectronicsConnection")


def read(path: Path) -> Grid:
    profiles = {
        name: text for name, data in _files(path) if "rdf" in (text := decode(data, name))[:4096]
    }
    if not profiles:
        raise InputError(
            f"{path}: holds no CGMES profiles. If it holds a grid in another format, unpack it "
            "and give that file."
        )
    powsybl.require_pypowsybl(path, "CGMES")
    equipment = Equipment()
    for name, text in profiles.items():
        walk(text, name, equipment.start, equipment.end)
    if not equipment.connected:
        raise InputError(
            f"{path}: the equipment profile (EQ) is missing. Give a zip archive or a folder with "
            "all the profiles of the model."
        )
    builder = GridBuilder(path.resolve().name)
    has_state = any(_profile(text) == "SSH" for text in profiles.values())
    if not has_state:
        builder.warnings.append(
            f"{builder.name}: there is no SSH profile, so switches have their normal states and "
            "every load counts. Give a zip archive or a folder with all the profiles."
        )
    with blamed_on(path, "CGMES"):
        files = {
            f"grid_{number}_{_profile(text)}.xml": without_declaration(text)
            for number, text in enumerate(profiles.values())
        }
        try:
            network = located = powsybl.load(files, {})
        except Exception:
            if undefined := equipment.undefined():
                raise InputError(f"{path}: {undefined}") from None
            raise
        if any(name.endswith("_GL.xml") for name in files):
            # With this option pypowsybl can leave every load at 0, so it gives coordinates only.
            located = powsybl.load(files, {"iidm.import.cgmes.post-processors": "cgmesGLImport"})
        stand_ins: dict[str, str] = {}
        if dropped := equipment.missing_from(network):
            files = {name: with_stand_ins(text, dropped, stand_ins) for name, text in files.items()}
            network = powsybl.load(files, {})
        elements = powsybl.Elements(builder, network, located)
        elements.add_all(not has_state, equipment.stations(network))
        if dropped:
            places = [(stand_ins[key], bus) for key, bus in elements.stand_ins.items()]
            _add_dropped(builder, equipment, dropped, places)
    if dropped and (undefined := equipment.undefined()):
        builder.warnings.append(f"{builder.name}: {undefined}")
    builder.require_equipment()
    if not builder.buses:
        raise InputError(
            f"{path}: nothing is connected in this model. Give a zip archive or a folder with "
            "all its profiles: EQ, TP and SSH."
        )
    return builder.build()


def _profile(text: str) -> str:
    """The usual code for what a file holds, so that the user's file names play no part."""
    stated = " ".join(re.findall(r"Model\.profile>([^<]*)", text[:65536]))
    return next((code for code, words in _PROFILES.items() if re.search(words, stated)), "EQ")


def _files(path: Path) -> Iterator[tuple[str, bytes]]:
    named = files_in(path).items() if path.is_dir() else [(".xml", path)]
    total = 0
    for file in sorted(file for name, file in named if name.endswith((".xml", ".zip"))):
        data = read_bytes(file)
        if data.startswith(b"PK"):
            inside = (pair for pair in members(data, file) if pair[0].lower().endswith(".xml"))
            found = [(f"{file}, {name}", content) for name, content in inside]
        else:
            found = [(str(file), data)]
        total += sum(len(content) for _, content in found)
        require_size(path, total)
        yield from found


def _add_dropped(
    builder: GridBuilder,
    equipment: Equipment,
    dropped: dict[str, str],
    places: list[tuple[str, BusId | None]],
) -> None:
    """What pypowsybl drops is an injection at each of its terminals."""
    for key, bus in places:
        if bus is not None and _SOURCE.fullmatch(dropped[key]):
            builder.add_generator(bus, 0.0)
        if bus is not None and dropped[key] in ("CsConverter", "VsConverter"):
            builder.hvdc_terminals.add(bus)
    counts = Counter(dropped.values())
    kinds = listing(f"{count:,} {kind}" for kind, count in counts.items())
    buses = dict.fromkeys(bus for _, bus in places if bus is not None)
    for bus in buses:
        builder.add_injection(bus, has_device=True)
    names = listing(builder.buses[bus].name or bus for bus in buses)
    builder.warnings.append(
        f"{builder.name}: pypowsybl does not read {kinds}."
        + (f" Each is taken as an injection of unknown size, at {names}." if buses else "")
    )
    if dropped.keys() - {key for key, _ in places} - equipment.off_the_model():
        builder.forget_zero_injection("the buses of some of that equipment are not known")
