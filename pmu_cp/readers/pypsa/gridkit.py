"""A folder of buses, lines and transformers, as GridKit and PyPSA-Eur extract them from maps.

It has no loads, so it never shows that a bus has zero injection.
"""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pmu_cp.errors import InputError, counted, listing
from pmu_cp.grid import Bus, Grid, GridBuilder, bus_id
from pmu_cp.readers.pypsa.folder import columns_of, csv_table
from pmu_cp.readers.pypsa.network import is_junction, warn_of_direct_current
from pmu_cp.readers.tables import attributes
from pmu_cp.readers.text.decoding import files_in

_BASE_MVA = 100.0
_NUMBERS = ("voltage", "circuits", "x", "y", "capacity")
_FLAGS = ("under_construction", "dc")
_LABELS = {"station_id": "substation", "country": "zone"}


def read(path: Path) -> Grid:
    files = files_in(path) if path.is_dir() else {}
    if missing := [name for name in ("buses.csv", "lines.csv") if name not in files]:
        raise InputError(f"{path}: there is no {listing(missing)}. Give the whole GridKit folder.")
    builder = GridBuilder(path.resolve().name, knows_injections=False)
    builder.knows_transformers = True
    _add_buses(builder, files["buses.csv"])
    unbuilt = 0
    for name in ("lines.csv", "transformers.csv"):
        for row in _rows(files.get(name), "bus0", "bus1"):
            unbuilt += bool(row.get("under_construction"))
            _add_circuits(builder, row, transformer=name == "transformers.csv")
    if unbuilt:
        builder.notes.append(
            f"Under construction, and so out of service: {counted(unbuilt, 'line')}. To plan for "
            "the grid as it will be, remove the column under_construction."
        )
    for name, noun in (("links.csv", "HVDC link"), ("converters.csv", "converter")):
        for row in _rows(files.get(name), "bus0", "bus1"):
            ends = [(row[end], 0.0) for end in ("bus0", "bus1") if row[end] in builder.buses]
            builder.add_device(noun, ends, not row.get("under_construction"))
            builder.hvdc_terminals.update(bus for bus, _ in ends)
            builder.put_together(bus for bus, _ in ends if noun == "converter")
    for row in _rows(files.get("generators.csv")):
        if (bus := bus_id(row.get("bus_id", ""))) in builder.buses:
            capacity = row.get("capacity", -1)  # The mark of one that is not known.
            builder.add_generator(bus, 0.0, most_mw=capacity if capacity > 0 else None)
    none = {"unit_mva": 0.0, "generation_mva": 0.0} if "generators.csv" in files else {}
    for data in builder.buses.values():
        builder.describe(data.id, injection=None, **none)
    builder.warnings.append(
        f"{builder.name}: GridKit data has no loads, so no bus is taken as zero-injection."
    )
    return builder.build()


def _add_buses(builder: GridBuilder, path: Path) -> None:
    builder.add_coordinates(geographic=True)
    direct, unbuilt = [], 0
    rows = list(_rows(path, "bus_id"))
    sharing = Counter(row["station_id"] for row in rows if "station_id" in row)
    for row in rows:
        bus, position = row["bus_id"], (row["x"], row["y"]) if {"x", "y"} <= row.keys() else None
        labels: dict[str, Any] = {_LABELS[key]: bus_id(row[key]) for key in _LABELS if key in row}
        place, _, kv = str(bus).rpartition("-")
        is_joint = str(row.get("symbol")).lower() == "joint" and sharing[row.get("station_id")] < 2
        if is_joint or is_junction(bus):
            labels |= {"junction": True, "substation": None}
        elif place and kv == f"{row.get('voltage', 0):g}":  # As PyPSA-Eur names a voltage level.
            labels.setdefault("substation", bus_id(place))
        builder.add_bus(Bus(bus, kv=row.get("voltage") or None, position=position, **labels))
        direct += [bus] if row.get("dc") else []
        unbuilt += bool(row.get("under_construction"))
    warn_of_direct_current(builder, direct)
    if unbuilt:
        builder.warnings.append(
            f"{builder.name}: {counted(unbuilt, 'bus')} marked as under construction stay in the "
            "grid, as lines in service may end at them. To spare them, list the others in "
            "must_observe."
        )


def _add_circuits(builder: GridBuilder, row: dict[str, Any], transformer: bool) -> None:
    """`x` is in ohms, for all the circuits together."""
    count = row.get("circuits", 1)
    copies = min(max(int(count), 1), attributes.MOST_PARALLEL)
    known = row.get("x") and row.get("voltage") and not transformer
    x = row["x"] * copies * _BASE_MVA / row["voltage"] / row["voltage"] if known else None
    live = count > 0 and not row.get("under_construction")
    for _ in range(copies if live else 1):
        builder.add_line(row["bus0"], row["bus1"], None, x, live, transformer)


def _rows(path: Path | None, *ends: str) -> Iterator[dict[str, Any]]:
    """Each row without its empty cells."""
    if path is None:
        return
    table = csv_table(path)
    columns = columns_of(table, *ends)
    numbers = {h: table.numbers(columns[h], may_be_unknown=True) for h in _NUMBERS if h in columns}
    texts = [heading for heading in (*_LABELS, *_FLAGS, "bus_id", "symbol") if heading in columns]
    for position, row in enumerate(table.rows):
        cells: dict[str, Any] = {heading: table.cell(row, columns[heading]) for heading in texts}
        cells |= {heading: values[position] for heading, values in numbers.items()}
        item = {heading: cell for heading, cell in cells.items() if cell not in ("", None)}
        try:
            item |= {key: attributes.flag(key, item[key]) for key in _FLAGS if key in item}
        except attributes.BadValue as fault:
            raise table.sheet.fault(row, f"{fault}.") from None
        yield item | {end: table.name(row, columns[end]) for end in ends}
