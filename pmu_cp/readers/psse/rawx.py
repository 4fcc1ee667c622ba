"""PSS/E RAWX files: JSON tables, which are laid out here as the records of revision 35."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pmu_cp.errors import InputError
from pmu_cp.grid import Grid
from pmu_cp.readers.psse.raw import grid_of
from pmu_cp.readers.psse.records import Record, Sections, Substation
from pmu_cp.readers.text.decoding import blamed_on
from pmu_cp.readers.text.jsontext import read_json

Row = dict[str, Any]

# For each table, its section and the fields of each record. A dash is a field that is not read.
_LAYOUTS = {
    "bus": ("bus", "ibus name baskv ide area zone owner"),
    "load": ("load", "ibus loadid stat - - pl ql ip iq yp yq - - - dgenp dgenq dgenm"),
    "generator": ("generator", f"ibus machid pg {'- ' * 6} mbase {'- ' * 5} stat - pt"),
    "acline": ("branch", f"ibus jbus ckt rpu xpu {'- ' * 18} stat"),
    "sysswd": ("switch", f"ibus jbus ckt {'- ' * 13} stat"),
    "transformer": (
        "transformer",
        "ibus jbus kbus ckt cw cz - - - - - stat",
        "r1_2 x1_2 sbase1_2 r2_3 x2_3 sbase2_3 r3_1 x3_1 sbase3_1",
        *(f"windv{n} nomv{n}" for n in (1, 2, 3)),
    ),
    "twotermdc": ("two-terminal DC", "name mdc - setvl vschd", "ipr", "ipi"),
    "vscdc": ("VSC", "name mdc", *(f"ibus{n} type{n} - dcset{n}" for n in (1, 2))),
    "ntermdc": ("multi-terminal DC", "name nconv - - mdc"),
    "facts": ("FACTS", "name ibus jbus mode"),
    "swshunt": ("switched shunt", "ibus shntid modsw - stat"),
    "gne": ("GNE", "name - nterm bus1 bus2"),
    "indmach": ("induction machine", f"ibus imid stat {'- ' * 10} pset"),
}
_OTHER_TABLES = ("fixshunt", "msline", "ntermdcconv", "subnode", "subterm")


def read(path: Path) -> Grid:
    with blamed_on(path, "a PSS/E RAWX file"):
        return grid_of(_Tables(path, read_json(path)["network"]), path.name)


class _Tables(Sections):
    def __init__(self, path: Path, network: dict[str, Any]) -> None:
        super().__init__(path, revision=35)
        self._network = {name.lower(): table for name, table in network.items()}
        if "bus" not in self._network:
            raise InputError(f"{path}: there is no table 'bus'. Export the whole case.")
        for _, row in self._rows("caseid"):
            self.base_mva = float(row.get("sbase") or 100)
        converters = self._grouped("ntermdcconv", "name", "ib")
        for table, (section, *layouts) in _LAYOUTS.items():
            for number, row in self._rows(table):
                if table == "ntermdc":
                    row["nconv"] = len(converters[row["name"]])
                records = [self._record(table, number, row, layout) for layout in layouts]
                if table == "transformer" and not row.get("kbus"):
                    records.pop()
                elif table == "ntermdc":
                    records += converters[row["name"]]
                self.sections[section].append(records)
        self._add_substations()
        for table in self._network.keys() - {*_LAYOUTS, *_OTHER_TABLES}:
            if any("ibus" in row for _, row in self._rows(table)):
                self.unread.append(f"the table '{table}'")

    def _add_substations(self) -> None:
        nodes = self._grouped("subnode", "isub", "inode name ibus stat")
        switches = self._grouped("subswd", "isub", "inode jnode swdid name type stat")
        terminals = defaultdict(list)
        for number, row in self._rows("subterm"):
            far = {"B": "jbus", "2": "jbus", "3": "jbus kbus"}.get(str(row["type"]).strip(), "")
            layout = f"ibus inode type {far} eqid"
            terminals[row["isub"]].append(self._record("subterm", number, row, layout))
        for number, row in self._rows("sub"):
            head, key = self._record("sub", number, row, "isub name lati long"), row["isub"]
            self.substations.append(Substation(head, nodes[key], switches[key], terminals[key]))

    def _grouped(self, table: str, key: str, layout: str) -> dict[object, list[Record]]:
        groups = defaultdict(list)
        for number, row in self._rows(table):
            groups[row[key]].append(self._record(table, number, row, layout))
        return groups

    def _rows(self, name: str) -> Iterator[tuple[int, Row]]:
        table = self._network.get(name, {})
        fields, data = [field.lower() for field in table.get("fields", ())], table.get("data", [])
        for number, row in enumerate([data] if data and not isinstance(data[0], list) else data, 1):
            if len(row) > len(fields):
                raise InputError(
                    f"{self.source}, table '{name}', row {number}: there are {len(row)} values "
                    f"for {len(fields)} fields. Correct the row."
                )
            yield number, dict(zip(fields, row))

    def _record(self, table: str, number: int, row: Row, layout: str) -> Record:
        names = layout.split()
        values = (row.get(name) for name in names)
        fields = ["" if v is None else f'"{v}"' if isinstance(v, str) else str(v) for v in values]
        return Record(f"{self.source}, table '{table}'", number, fields, names=names)
