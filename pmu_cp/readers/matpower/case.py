"""MATPOWER cases, as `.m` text or as `.mat`. A file is read as data and never run."""

import math
import re
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import repeat
from pathlib import Path
from typing import Any

from pmu_cp.errors import InputError, listing
from pmu_cp.grid import Bus, Grid, GridBuilder
from pmu_cp.grid.transformers import idle_ratio, is_transformer
from pmu_cp.readers.matpower.expressions import Matrix, scalar
from pmu_cp.readers.matpower.script import Case
from pmu_cp.readers.text.decoding import blamed_on, decode, read_bytes

_SLACK, _ISOLATED = 3, 4
_COLUMNS = {
    "baseMVA": (1,),
    "bus": (1, 2, 3, 4, 10),
    "gen": (1, 2, 8),
    "branch": (1, 2, 4, 9, 11),
    "dcline": (1, 2, 3, 4, 5),
    # The last two are PowerModels' additions to the format.
    "switch": (1, 2, 5, 7),
    "storage": (1, 2, 17),
}
_OPTIONAL = {"bus": (7, 11), "gen": (7, 9), "branch": (10,)}
"""Area and zone, rating and most MW, and phase shift. They shape no network, so may be unknown."""
_BUS_COLUMNS = {"gen": 1, "storage": 1, "bus": 1, "branch": 2, "dcline": 2, "switch": 2}
_COLUMN_NAMES = (
    "PQ PV REF NONE",
    "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
    "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
)
_MATACDC_COLUMNS = 24
_EQUIPMENT = re.compile(
    r"^(conv_?dc|dc_?conv|bus_?dc|dc_?bus|vsc|hvdc|svc|statcom|facts|upfc|motor|wind|loads?)$", re.I
)
_HVDC = re.compile("dc|vsc", re.I)
_HARMLESS = frozenset(
    """version name description source_type areas gencost dclinecost gentype genfuel bus_name
    gen_name branch_name bus_coords bus_geo reserves if softlims time_elapsed A l u N H Cw fparm
    z0 zl zu et success iterations order f x mu var lin nle nli qdc nlc cost raw om
    internal""".split()  # noqa: SIM905
)


def read(path: Path) -> Grid:
    data = read_bytes(path)
    if data.startswith(b"MATLAB") and b"MAT-file" in data[:24]:
        return _read_binary(path, data)
    text = decode(data, path)
    del data
    constants = {
        name: scalar(number)
        for names in _COLUMN_NAMES
        for number, name in enumerate(names.split(), 1)
    }
    case = Case(path, _COLUMNS, constants, _OPTIONAL)
    case.read(text)
    builder = GridBuilder(path.name)
    if case.commands:
        builder.warn_unread(f"the MATLAB code {listing(case.commands, 5)}")
    others = {f: case.other_table(f) if _EQUIPMENT.search(f) else None for f in case.other_fields}
    return _grid(builder, case.tables(), case.names.get("bus_name", []), others)


def _read_binary(path: Path, data: bytes) -> Grid:
    from pmu_cp.readers.matpower.matfile import variables

    with blamed_on(path, "a MATLAB .mat file"):
        content = variables(data, path)
        cases = {key: v for key, v in content.items() if isinstance(v, dict) and "bus" in v}
        if len(cases) > 1 and "mpc" not in cases:
            raise InputError(f"{path}: holds several cases: {listing(cases)}. Save one alone.")
        case = cases.get("mpc") or next(iter(cases.values()), content)
    tables = {field: case[field] for field in _COLUMNS if field in case}
    if others := [field for field, table in tables.items() if not isinstance(table, Matrix)]:
        raise InputError(f"{path}: mpc.{others[0]} is not a table of numbers. Save the case again.")
    names = case.get("bus_name")
    names = [str(name).strip() for name in names] if isinstance(names, list) else []
    filled = {
        key: value if isinstance(value, Matrix) else None
        for key, value in case.items()
        if not isinstance(value, Matrix) or value.values
    }
    return _grid(GridBuilder(path.name), tables, names, filled)


def _grid(
    builder: GridBuilder,
    tables: Mapping[str, Matrix],
    names: Sequence[str],
    fields: Mapping[str, Matrix | None],
) -> Grid:
    for field in ("bus", "gen", "branch"):
        if field not in tables:
            raise InputError(
                f"{builder.name}: there is no table mpc.{field}. Is this a whole MATPOWER case?"
            )
    base = next(iter(tables.get("baseMVA", scalar(100)).values), 0)
    if not 0 < base < math.inf:
        raise InputError(f"{builder.name}: mpc.baseMVA must be a positive number, such as 100.")

    def rows(field: str) -> Iterator[tuple[Any, ...]]:
        return _rows(builder.name, field, tables.get(field, Matrix(0, array("d"))))

    def optional(field: str) -> list[Iterable[float]]:
        table = tables[field]
        return [table.column(n) if n <= table.width else repeat(math.nan) for n in _OPTIONAL[field]]

    builder.default_rating = base
    if len(names) != tables["bus"].height:
        names = [""] * tables["bus"].height
    kvs = {}
    buses = tables["bus"]
    areas, zones = (map(_label, column) for column in optional("bus"))
    for (bus, kind, p, q, kv), name, area, zone in zip(rows("bus"), names, areas, zones):
        if kind not in (1, 2, _SLACK, _ISOLATED):
            raise InputError(f"{builder.name}: bus {bus} has type {kind:g}. Write 1, 2, 3 or 4.")
        kvs[bus], loaded, slack = kv, bool(p or q), kind == _SLACK
        head = bus, not (loaded or slack), name or None, kv or None, 0 - p / base, slack
        data = Bus(
            *head,
            None,
            False,
            (),
            area,
            zone,
            None,
            None,
            False,
            loaded,
            False,
            p if loaded else None,
        )
        builder.add_bus(data, kind != _ISOLATED)
    plain = idle_ratio(tables["branch"].column(9))
    for (a, b, x, tap, status), shift in zip(rows("branch"), *optional("branch")):
        kv, far_kv = kvs.get(a), kvs.get(b)
        is_plain = tap == plain and kv == far_kv and not shift
        ratio = 0 if tap == plain else tap
        transformer = not is_plain and is_transformer(ratio, abs(shift) > 0, kv, far_kv, x)
        builder.add_line(a, b, None, x * (tap or 1), status != 0, transformer)
    for (bus, p, status), rating, most in zip(rows("gen"), *optional("gen")):
        builder.add_generator(bus, p / base, status > 0, rating=rating, most_mw=most)
    for a, b, status, sent, received in rows("dcline"):
        builder.add_device("HVDC link", [(a, -sent / base), (b, received / base)], status > 0)
    for bus, drawn, status in rows("storage"):
        builder.add_device("storage unit", [(bus, -drawn / base)], status > 0)
    for a, b, state, status in rows("switch"):
        builder.add_switch(a, b, state != 0 and status != 0)
    if unread := [field for field in fields if field not in _HARMLESS and field not in _COLUMNS]:
        equipment = {field: fields[field] for field in unread if _EQUIPMENT.search(field)}
        builder.warn_unread(listing(f"mpc.{field}" for field in unread), _ends(equipment))
        direct = {field: equipment[field] for field in equipment if _HVDC.search(field)}
        builder.hvdc_terminals.update(_ends(direct))
        if None in equipment.values():
            builder.forget_zero_injection("the buses of that equipment are not known")
    if not tables["gen"].values and any(kind == 2 for kind in buses.column(2)):
        builder.forget_zero_injection("it has generator buses but no generator", has_generator=None)
    return builder.build()


def _ends(tables: Mapping[str, Matrix | None]) -> Iterator[int]:
    """MATPOWER's extensions name an element's AC bus in one of its first two columns.

    The tables of a DC grid have it second: those of the converters in PowerModelsACDC, and those
    of the DC buses in MatACDC, whose converters have fewer columns.
    """
    found = {field.lower(): table for field, table in tables.items() if table}
    has_dc_buses = any("bus" in field for field in found)
    in_converters = not has_dc_buses or any(
        "conv" in field and table.width > _MATACDC_COLUMNS for field, table in found.items()
    )
    for field, table in found.items():
        is_dc = "conv" in field or "bus" in field
        if not is_dc or ("conv" in field) == in_converters:
            for number in range(1 + is_dc, min(table.width, 2) + 1):
                yield from (int(value) for value in table.column(number) if value.is_integer())


@lru_cache(maxsize=1024)
def _label(number: float) -> int | None:
    return int(number) if number.is_integer() else None


def _rows(source: str, field: str, table: Matrix) -> Iterator[tuple[Any, ...]]:
    """The columns that matter, with bus numbers as integers."""
    wanted = _COLUMNS[field]
    if table.values and table.width < wanted[-1]:
        raise InputError(
            f"{source}: mpc.{field} has {table.width} columns, and needs at least {wanted[-1]}. "
            "Add the missing ones."
        )
    columns: list[Sequence[float]] = []
    for number in wanted:
        column = table.column(number)
        is_bus = number <= _BUS_COLUMNS[field]
        valid = float.is_integer if is_bus else math.isfinite
        if not all(map(valid, column)):
            row = next(row for row, value in enumerate(column) if not valid(value))
            raise InputError(
                f"{source}: mpc.{field}, row {row + 1}, column {number}: {column[row]:g} is not "
                f"a {'bus' if is_bus else 'finite'} number. Correct it."
            )
        columns.append(list(map(int, column)) if is_bus else column)
    return zip(*columns)
