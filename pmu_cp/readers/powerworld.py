"""PowerWorld auxiliary files (`.aux`), with the older or the concise field names."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pmu_cp.errors import InputError
from pmu_cp.grid import BusId, Grid, GridBuilder, bus_id
from pmu_cp.grid.builder import station_fields, station_labels
from pmu_cp.grid.transformers import changes_voltage
from pmu_cp.readers.text.decoding import read_text

_IGNORED = re.compile(r'("[^"\n]*")|//[^\n]*|<SUBDATA\b.*?</SUBDATA>', re.DOTALL | re.IGNORECASE)
_BLOCK = re.compile(r'\s*+([^{}]*+)\{((?:[^"{}]++|"[^"\n]*")*+)\}')
_HEADER = re.compile(
    r"DATA\s*\w*\s*\(\s*(\w+)\s*,\s*\[(.*)\].*\)|(\w+)\s*\((.*)\)", re.DOTALL | re.IGNORECASE
)
_VALUE = re.compile(r'"((?:[^"]|"")*)"|([^\s,]+)')
_NAME_KEY = re.compile(
    r"(bus)?(?:name_nomvolt|namenomkv)(:\d|from|to)?|busname_nomvolt(3w(?::\d)?)"
)
_DECIMAL = re.compile(r"[0-9]+\.?[0-9]*")
_BUS, _FROM, _TO = "busnum number", "busnum busnumfrom", "busnum:1 busnumto"
_CIRCUIT, _STATUS = "linecircuit circuit", "linestatus genstatus loadstatus ssstatus status"
_SAME_AS = {"transformer": "branch", "line": "branch"}
_KEYS = {
    "bus": (_BUS,),
    "substation": ("subnum number",),
    "branch": (_FROM, _TO, _CIRCUIT),
    "gen": ("busnum", "genid id"),
    "load": ("busnum", "loadid id"),
    "shunt": ("busnum", "shuntid id"),
}
_LOAD_PARTS = ("loadsmw smw", "loadimw imw", "loadzmw zmw")
_SWITCHES = ("breaker", "disconnect", "load break disconnect", "fuse", "ground disconnect")
_HVDC = ("dctransmissionline", "vscdcline", "mtdcconverter")
_COULD_MATTER = re.compile("facts|statcom|svc|motor|storage|converter|inverter|dcline|branch$")
_WINDINGS = ("busnum3w busnumpri", "busnum3w:1 busnumsec", "busnum3w:2 busnumter")
_WINDING_STATUSES = ("linestatus statuspri", "linestatus:1 statussec", "linestatus:2 statuster")


class _Object(NamedTuple):
    """Methods take the names that a field may have, separated by spaces."""

    place: str
    values: dict[str, str]

    def text(self, names: str, default: str = "") -> str:
        return next((self.values[n] for n in names.split() if self.values.get(n)), default)

    def number(self, names: str, default: float = 0.0) -> float:
        try:
            value = float(self.text(names) or default)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self._wrong(names, "a number")
        return value

    def size(self, names: str) -> float | None:
        return float(text) if _DECIMAL.fullmatch(text := self.text(names)) else None

    def bus(self, names: str) -> BusId:
        """A number, or the name and voltage of a bus that has none."""
        if not re.fullmatch(r"[0-9]{1,18}|.+_[0-9.]+", self.text(names)):
            raise self._wrong(names, "a bus number")
        return bus_id(self.text(names))

    def label(self, names: str) -> BusId | None:
        return bus_id(text) if (text := self.text(names)) else None

    def is_closed(self, names: str = _STATUS) -> bool:
        status = self.text(names, "closed").lower()
        if status not in ("closed", "open"):
            raise self._wrong(names, "Closed or Open")
        return status == "closed"

    def _wrong(self, names: str, wanted: str) -> InputError:
        name = next((name for name in names.split() if name in self.values), names.split()[0])
        return InputError(
            f"{self.place}: the field {name} must be {wanted}, not '{self.text(names)}'. "
            "Export the case again with its primary keys."
        )


def read(path: Path) -> Grid:
    builder = GridBuilder(path.name)
    objects = _objects(path, builder)
    for kind in ("bus", "branch"):
        if kind not in objects:
            raise InputError(f"{path}: there is no {kind.title()} data. Export the whole case.")
    options = {
        o.text("variablename option").lower(): o for o in objects["sim_solution_options_value"]
    }
    base = options["mvabase"].number("valuefield value") if "mvabase" in options else 0
    builder.base_mva = builder.default_rating = base or 100.0
    _add_network(builder, objects, builder.base_mva)
    _add_injections(builder, objects, builder.base_mva)
    for kind, found in objects.items():
        if kind not in (*_KEYS, *_HVDC) and _COULD_MATTER.search(kind):
            ends = [v for item in found for n, v in item.values.items() if n.startswith("bus")]
            if ends:
                builder.warn_unread(f"the {kind} objects", map(bus_id, ends))
    builder.require_equipment()
    return builder.build()


def _objects(path: Path, builder: GridBuilder) -> dict[str, list[_Object]]:
    """Each kind's objects. A later record with the same key adds to an earlier one."""
    text = _IGNORED.sub(lambda found: found[1] or "\n" * found[0].count("\n"), read_text(path))
    kinds: dict[str, dict[object, _Object]] = defaultdict(dict)
    named: dict[tuple[str, float], str] = {}
    at, line = 0, 1
    while block := _BLOCK.match(text, at):
        first = line + text.count("\n", at, block.start(2))
        line, at = first + block[2].count("\n"), block.end()
        if block[1].upper().startswith("SCRIPT"):
            builder.warn_unread(f"the SCRIPT at line {first}")
            continue
        if not (header := _HEADER.fullmatch(block[1].strip())):
            raise InputError(
                f"{path}, line {first}: no DATA header comes before this block. Add it."
            )
        kind = (header[1] or header[3]).lower()
        implied = {"branchdevicetype": kind} if kind == "transformer" else {}
        kind = _SAME_AS.get(kind, kind)
        fields = [
            f.strip().lower().removesuffix(":0") for f in (header[2] or header[4] or "").split(",")
        ]
        for item in _rows(path, first, block[2], fields):
            _key_by_number(item, kind, named)
            key = (
                tuple(item.text(names, "1") for names in _KEYS[kind])
                if kind in _KEYS
                else item.place
            )
            if kind == "branch" and (turned := (key[1], key[0], key[2])) in kinds[kind]:
                key = turned
            kinds[kind].setdefault(key, item).values.update(implied | item.values)
        kinds.setdefault(kind, {})
    if rest := text[at:].lstrip():
        line += text.count("\n", at, len(text) - len(rest))
        raise InputError(
            f"{path}, line {line}: a brace or a quotation mark is not closed in the block that "
            "starts here. Is the file cut short?"
        )
    return defaultdict(list, {kind: list(found.values()) for kind, found in kinds.items()})


def _key_by_number(item: _Object, kind: str, named: dict[tuple[str, float], str]) -> None:
    """Secondary keys name a bus like 'Elm_138.00'. `named` holds the ids of the buses so far."""
    values = item.values
    for field in [field for field in values if _NAME_KEY.fullmatch(field)]:
        name, _, kv = values[field].rpartition("_")
        number = "busnum" + _NAME_KEY.sub(r"\2\3", field)
        if name and _DECIMAL.fullmatch(kv):
            if not item.text(_BUS if kind == "bus" else number):
                values[number] = named.get((name.lower(), float(kv)), f"{name}_{float(kv):g}")
            if kind == "bus":
                values.setdefault("busname", name)
                values.setdefault("busnomvolt", kv)
    name, kv = item.text("busname name"), item.text("busnomvolt nomkv")
    if kind == "bus" and name and _DECIMAL.fullmatch(kv):
        if not item.text(_BUS):
            values["busnum"] = named.get((name.lower(), float(kv)), f"{name}_{float(kv):g}")
        key = name.lower(), float(kv)
        # A name that two buses share names neither.
        named[key] = item.text(_BUS) if named.get(key, item.text(_BUS)) == item.text(_BUS) else name


def _rows(path: Path, first: int, body: str, fields: list[str]) -> Iterator[_Object]:
    """A record may run over several lines, and ends at the end of one."""
    values: list[str] = []
    start = first
    for number, line in enumerate(body.split("\n"), first):
        start = start if values else number
        values += [(quoted or bare).strip() for quoted, bare in _VALUE.findall(line)]
        if len(values) == len(fields):
            yield _Object(f"{path}, line {start}", dict(zip(fields, values)))
            values = []
        elif len(values) > len(fields):
            break
    if values:
        raise InputError(
            f"{path}, line {start}: this record does not have the {len(fields)} values that its "
            "header lists. Correct it."
        )


def _add_network(builder: GridBuilder, objects: dict[str, list[_Object]], base: float) -> None:
    """PowerWorld lists a three-winding transformer's star point like any other bus."""
    branches: dict[BusId, dict[BusId, _Object]] = defaultdict(dict)
    for branch in objects["branch"] if objects["3wxformer"] else ():
        a, b = branch.bus(_FROM), branch.bus(_TO)
        branches[a][b] = branches[b][a] = branch
    fed = {item.bus("busnum") for kind in ("gen", "load") for item in objects[kind]}
    stars: set[BusId] = set()
    transformers = []
    for item in objects["3wxformer"]:
        ends = [item.bus(names) for names in _WINDINGS]
        around = (bus for bus in branches[ends[0]] if branches[bus].keys() == set(ends))
        stated = int(item.number("busnum3w:3 busnumstar"))
        star = stated or next((bus for bus in around if bus not in fed and bus not in stars), 0)
        stars.add(star)
        windings: list[tuple[BusId, float | None]] = []
        for end, status in zip(ends, _WINDING_STATUSES):
            winding = branches[end].get(star)
            if winding.is_closed() if winding else item.is_closed(status):
                windings.append((end, _reactance(winding, base) if winding else None))
        transformers.append((star or "/".join(map(str, ends)), windings, ends))
    stations = {item.text("subnum number"): item for item in objects["substation"]}
    labels = station_labels({key: item.text("subname name") for key, item in stations.items()})
    builder.add_coordinates(geographic=True)
    for item in objects["bus"]:
        if (bus := item.bus(_BUS)) not in stars:
            number = item.text("subnum subnumber")
            station = labels.get(number) or item.label("subnum subnumber subname")
            builder.add_passive_bus(
                bus,
                item.text("busname name"),
                item.number("busnomvolt nomkv"),
                _position(item) or _position(stations.get(number, item)),
                slack=item.text("busslack slack").lower() == "yes",
                in_service=item.text("busstatus status").lower() != "disconnected",
                area=item.label("areanum areanumber areaname"),
                zone=item.label("zonenum zonenumber zonename"),
                owner=item.label("ownernum ownernumber ownername"),
                **station_fields(station, number),
            )
    for label, windings, ends in transformers:
        builder.add_three_winding(label, windings, ends)
    for item in objects["branch"]:
        a, b = item.bus(_FROM), item.bus(_TO)
        if a in stars or b in stars:
            continue
        kind = item.text("branchdevicetype").lower()
        if kind in _SWITCHES:
            builder.add_switch(a, b, item.is_closed())
            continue
        transformer = kind.startswith("transformer") or item.text("linexfmr xfmr").lower() == "yes"
        circuit, x = item.text(_CIRCUIT) or None, _reactance(item, base)
        if not item.text("branchdevicetype linexfmr xfmr") and {a, b} <= builder.buses.keys():
            transformer = changes_voltage(builder.buses[a].kv, builder.buses[b].kv, x)
        add = builder.add_transformer if transformer else builder.add_line
        add(a, b, circuit, x, item.is_closed())


def _position(item: _Object) -> tuple[float, float] | None:
    position = item.number("longitude longitude:1"), item.number("latitude latitude:1")
    return position if any(position) else None


def _reactance(branch: _Object, base: float) -> float | None:
    tap = branch.number("linetap tap linexfratio linetap:1 tapxfbase") or 1
    if branch.text("linex x"):
        return branch.number("linex x") * tap
    # A transformer may be given on its own base.
    x = branch.number("linex:1 xxfbase") * tap
    return x * base / (branch.number("xfmvabase") or base) or None


def _add_injections(builder: GridBuilder, objects: dict[str, list[_Object]], base: float) -> None:
    for item in objects["gen"]:
        power = item.number("genmwsetpoint genmw mwsetpoint mw")
        rating, most = item.size("genmvabase mvabase"), item.size("genmwmax mwmax")
        bus, live = item.bus("busnum"), item.is_closed()
        builder.add_generator(bus, power / base, live, rating=rating, most_mw=most)
    for item in objects["load"]:
        p = sum(item.number(names) for names in _LOAD_PARTS)
        powers = [name for name in item.values if re.search(r"(mw|mvr|mvar)$", name)]
        draws = not powers or any(map(item.number, powers))
        drawn = (p or item.number("loadmw mw")) / base if draws else None
        mw = None if any(name.endswith("mw") for name in powers) else math.nan
        builder.add_load(item.bus("busnum"), drawn, item.is_closed(), mw=mw)
    for item in objects["shunt"]:
        if item.text("sscmode shuntmode").lower() in ("svc", "continuous"):
            builder.add_device("SVC", [(item.bus("busnum"), 0.0)], item.is_closed())
    for item in (item for kind in _HVDC for item in objects[kind]):
        fields = [n for n in item.values if re.fullmatch(r"busnum(:1|from|to|rect|inv)?", n)]
        ends = [(item.bus(name), 0.0) for name in fields or ["busnum"]]
        states = {v.lower() for n, v in item.values.items() if re.search("(mode|status)$", n)}
        builder.add_device("HVDC link", ends, states.isdisjoint(("blocked", "open")))
