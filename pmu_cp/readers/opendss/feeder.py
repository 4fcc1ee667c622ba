"""OpenDSS feeders. All phases of a bus are one bus, and each element is one circuit."""

import math
import operator
import re
from collections import defaultdict
from pathlib import Path

from pmu_cp.errors import InputError, counted, listing
from pmu_cp.grid import BusId, Grid, GridBuilder, bus_id, bus_key
from pmu_cp.grid.builder import star_reactances
from pmu_cp.readers.opendss.script import Element, Script
from pmu_cp.readers.opendss.syntax import script_text
from pmu_cp.readers.text.decoding import files_in

_BASE_KVA = 100_000.0
_TRANSFORMERS = ("transformer", "autotrans")
_BRANCHES = ("line", "reactor", "capacitor", *_TRANSFORMERS)
_SOURCES = ("vsource", "isource", "generator", "windgen", "pvsystem", "storage")
_DEVICES = {"indmach012": "motor", "vsconverter": "converter", "vccs": "converter"}
_DEVICES |= {"upfc": "FACTS device"}
_SHAPES = ("yearly", "daily", "duty")
_METRES = {"mi": 1609.344, "kft": 304.8, "km": 1000, "m": 1, "ft": 0.3048, "in": 0.0254, "cm": 0.01}
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def read(path: Path) -> Grid:
    path = _master(path) if path.is_dir() else path
    script = Script(path)
    if "vsource.source" not in script.elements:
        raise InputError(f"{path}: there is no 'New Circuit'. Give the feeder's master file.")
    return _Feeder(script, GridBuilder(path.name)).build()


def _master(folder: Path) -> Path:
    scripts = {name: path for name, path in files_in(folder).items() if name.endswith(".dss")}
    start = re.compile(
        r"""^[ \t]*new\s+(object\s*=\s*)?["']?circuit\.""", re.IGNORECASE | re.MULTILINE
    )
    masters = [path for path in scripts.values() if start.search(script_text(path))]
    masters = masters or list(scripts.values())
    if len(masters) != 1:
        raise InputError(f"{folder}: which is the master file? Give it instead of the folder.")
    return masters[0]


def _number(element: Element, name: str, default: float = math.nan) -> float:
    """A number, or a calculation in reverse Polish notation such as (8 1000 /); else NaN."""
    if name not in element.values:
        return default
    stack: list[float] = []
    try:
        for word in element.values[name].split():
            if word in _OPERATORS:
                stack[-2:] = [_OPERATORS[word](stack[-2], stack[-1])]
            else:
                stack.append(math.sqrt(stack.pop()) if word == "sqrt" else float(word))
        return stack[-1]
    except (ValueError, IndexError, ArithmeticError):
        return math.nan


def _sizes(source: Element) -> tuple[float, float]:
    """Its rating and its most MW. A voltage or current source stands for a grid, and is no unit."""
    if source.kind in ("vsource", "isource"):
        return 0.0, 0.0
    power = next((name for name in ("kwrated", "pmpp") if name in source.values), "kw")
    rating = _number(source, "mva", _number(source, "kva") / 1000)
    return rating, _number(source, power) / 1000


class _Feeder:
    def __init__(self, script: Script, builder: GridBuilder) -> None:
        self.script = script
        self.builder = builder
        self.spellings: dict[str, BusId] = {}
        self.kv: dict[BusId, float] = {}
        self.incomplete: list[str] = []

    def build(self) -> Grid:
        builder, script = self.builder, self.script
        live, others = [], []
        for element in script.elements.values():
            if element.kind in (*_BRANCHES, *_SOURCES, *_DEVICES, "load"):
                if ends := self._connected_ends(element):
                    live.append((element, ends))
                else:
                    builder.leave_out(element.kind)
            elif named := [v for name, v in element.values.items() if name.startswith("bus")]:
                is_later = _number(element, "ontime", 0) > 0  # A fault in a dynamic simulation.
                if element.is_yes("enabled", "yes") and not is_later:
                    others.append((element, named))
        self._spread_voltages(live)
        builder.add_coordinates(script.geographic)
        for bus in dict.fromkeys(bus for _, ends in live for bus in ends):
            position = script.positions.get(str(bus).lower())
            builder.add_passive_bus(bus, None, self.kv.get(bus), position)
        for element, ends in live:
            self._add(element, ends)
        self._mark_idle_equipment({id(element) for element, _ in live})
        self._mark_places()
        if others:
            names = listing((f"{element.kind}.{element.name}" for element, _ in others), 10)
            builder.warn_unread(names, (self._bus(bus) for _, named in others for bus in named))
        self._report([element for element, _ in live])
        return builder.build()

    def _report(self, live: list[Element]) -> None:
        builder, script = self.builder, self.script
        if switches := sum(e.kind == "line" and e.is_yes("switch", "no") for e in live):
            builder.notes.append(
                f"Read as lines, which they are in OpenDSS: {counted(switches, 'closed switch')}."
            )
        partly = (e for e in live if any(not e.is_open(terminal) for terminal, _ in e.opened))
        if names := listing(f"{element.kind}.{element.name}" for element in partly):
            builder.notes.append(f"In service, as only some of their phases are open: {names}.")
        if script.unread:
            builder.warn_unread(listing(script.unread, 10))
        if script.redefined:
            builder.warnings.append(
                f"{builder.name}: defined again, which changes the earlier element and adds none: "
                f"{listing(script.redefined, 10)}. Give each element its own name."
            )
        if self.incomplete:
            builder.warnings.append(
                f"{builder.name}: a terminal names no bus, and gets one of its own, as in OpenDSS: "
                f"{listing(self.incomplete, 10)}. Add the bus. Is the file cut short?"
            )

    def _mark_idle_equipment(self, live: set[int]) -> None:
        for element in self.script.elements.values():
            if id(element) not in live and element.kind in (*_SOURCES, *_DEVICES, "load"):
                bus = self._bus(element.values.get("bus1", ""))
                if element.kind == "load":
                    self.builder.add_load(bus, None)
                elif element.kind in _SOURCES:
                    self.builder.describe(bus, has_generator=True)
                    self.builder.add_unit(bus, *_sizes(element))
                else:
                    self.builder.describe(bus, has_device=True)

    def _mark_places(self) -> None:
        """The ends of a transformer or a switch stand together, whether it is open or not."""
        for element in self.script.elements.values():
            is_switch = element.kind == "line" and element.is_yes("switch", "no")
            if is_switch or element.kind in _TRANSFORMERS:
                key = "bus{}" if is_switch else "bus#{}"
                ends = (element.values.get(key.format(n + 1)) for n in range(element.terminals))
                self.builder.put_together(map(self._bus, filter(None, ends)))

    def _bus(self, terminal: str) -> BusId:
        name = terminal.partition(".")[0]
        return self.spellings.setdefault(bus_key(name).lower(), bus_id(name))

    def _connected_ends(self, element: Element) -> dict[BusId, int]:
        """The buses that an element is connected to, each with the number of its terminal."""
        is_transformer = element.kind in _TRANSFORMERS
        key = "bus#{}" if is_transformer else "bus{}"
        needed = element.terminals if is_transformer or element.kind == "line" else 1
        enabled = element.is_yes("enabled", "yes")
        ends: dict[BusId, int] = {}
        is_cut = False
        for number in range(1, element.terminals + 1):
            name, *nodes = element.values.get(key.format(number), "").split(".")
            if not name and number <= needed and enabled:
                name = f"{element.name}_{number}"
                self.incomplete.append(f"{element.kind}.{element.name} ({element.place})")
            if element.is_open(number):
                is_cut = True
            elif name and not (number > needed and set(nodes) == {"0"}):  # That one is the earth.
                ends.setdefault(self._bus(name), number)
        return ends if enabled and (not is_cut or (is_transformer and len(ends) > 1)) else {}

    def _spread_voltages(self, live: list[tuple[Element, dict[BusId, int]]]) -> None:
        """Voltage levels follow from the source and the transformers' ratios."""
        steps: dict[BusId, list[tuple[BusId, float]]] = defaultdict(list)
        for element, ends in live:
            if element.kind == "vsource":
                self.kv[next(iter(ends))] = _number(element, "basekv", 115.0)
            elif element.kind in _BRANCHES:
                rated = {bus: _number(element, f"kv#{n}", 12.47) for bus, n in ends.items()}
                for a in ends:
                    steps[a] += [(b, rated[b] / rated[a]) for b in ends if rated[a]]
        reached = list(self.kv)
        for bus in reached:
            for other, ratio in steps[bus]:
                if other not in self.kv:
                    self.kv[other] = float(f"{self.kv[bus] * ratio:.6g}")
                    reached.append(other)

    def _add(self, element: Element, ends: dict[BusId, int]) -> None:
        builder, kind, buses = self.builder, element.kind, list(ends)
        if kind == "load":
            sized = [_number(element, name, 0) for name in ("kvar", "kva", "xfkva", "kwh")]
            draws = _number(element, "kw", 10.0) or any(sized) or self._has_own_power(element)
            drawn = _number(element, "kw", 0) / _BASE_KVA if draws else None
            kw = _number(element, "kw", _number(element, "kva") * abs(_number(element, "pf", 0.88)))
            builder.add_load(buses[0], drawn, mw=kw / 1000)
        elif kind in _SOURCES:
            power = _number(element, "kw", _number(element, "pmpp", 0)) / _BASE_KVA
            rating, most = _sizes(element)
            for bus in buses:
                builder.add_generator(
                    bus, power, slack=kind == "vsource", rating=rating, most_mw=most
                )
        elif kind in _DEVICES:
            builder.add_device(_DEVICES[kind], [(bus, 0.0) for bus in buses])
        elif len(buses) > 2:
            star = star_reactances(*(self._leakage(element, x) for x in ("xhl", "xlt", "xht")))
            windings = [
                (bus, star[n - 1] if len(ends) == 3 >= n else None) for bus, n in ends.items()
            ]
            builder.add_three_winding(element.name, windings)
        elif len(buses) == 2:
            if kind in _TRANSFORMERS:
                x = self._leakage(element, "xhl")
            else:
                kv = self.kv.get(buses[0]) or math.nan
                x = self._ohms(element) * _BASE_KVA / 1000 / kv / kv
            builder.add_line(buses[0], buses[1], None, x, transformer=kind in _TRANSFORMERS)

    def _has_own_power(self, load: Element) -> bool:
        """Whether a shape gives the load's kilowatts, where others give a factor for them."""
        names = (load.values.get(kind, "none").lower() for kind in _SHAPES)
        shapes = (self.script.elements.get(f"loadshape.{n}") for n in names if n != "none")
        return any(shape is None or shape.is_yes("useactual", "no") for shape in shapes)

    def _leakage(self, element: Element, name: str) -> float:
        others = {"xhl": "x12 xhx", "xht": "x13", "xlt": "x23 xxt"}[name].split()
        percent = _number(element, next((n for n in (name, *others) if n in element.values), name))
        return percent / 100 * _BASE_KVA / (_number(element, "kva#1") or math.nan)

    def _ohms(self, element: Element) -> float:
        """The positive-sequence reactance, where the script gives it or a phase matrix."""
        if element.kind != "line":
            return _number(element, "x")
        if element.is_yes("switch", "no"):
            return _number(element, "x1", 1.0) * _number(element, "length", 0.001)
        code = self.script.elements.get(f"linecode.{element.values.get('linecode', '').lower()}")
        holder = code if code and not {"x1", "xmatrix"} & element.values.keys() else element
        x = _number(holder, "x1")
        if "xmatrix" in holder.values:
            try:
                rows = [
                    [float(cell) for cell in row.replace(",", " ").split()]
                    for row in holder.values["xmatrix"].split("|")
                ]
                mutual = [cell for n, row in enumerate(rows) for cell in row[:n]]
                x = sum(row[n] for n, row in enumerate(rows)) / len(rows)
                x -= sum(mutual) / len(mutual) if mutual else 0
            except (ValueError, IndexError):
                x = math.nan
        own, per = (_METRES.get(e.values.get("units", "").lower()) for e in (element, holder))
        return x * _number(element, "length", 1.0) * (own / per if own and per else 1)
