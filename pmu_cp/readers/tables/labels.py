"""A bus table's substations, areas, zones and owners: one label for each, however it is spelled."""

import re
from collections import Counter
from collections.abc import Iterable

from pmu_cp.errors import listing
from pmu_cp.grid import Bus, BusId
from pmu_cp.readers.tables.columns import Table
from pmu_cp.readers.tables.headings import BUS_FIELDS, PLACE_HEADINGS
from pmu_cp.readers.tables.spelling import folded

Labels = list[BusId | None]

_NO_SUBSTATION = ("0", "-1", "no", "false", "no substation", "no station", "other", "others")
_PUNCTUATION = re.compile(r"[\W_]+")
_DITTO = ('"', "\N{DITTO MARK}", "ditto", "same as above", "as above")


def labels(table: Table, field: str, buses: Iterable[Bus]) -> dict[str, Labels]:
    """Each row's label under `field`. A substation with both goes by its name, and keeps its
    number under 'substation_number'. Labels that `buses` have already keep their spelling.
    """
    known = dict.fromkeys(label for bus in buses if (label := getattr(bus, field)) is not None)
    columns = [n for n in table.matching(BUS_FIELDS[field]) if n not in table.keys]
    if field != "substation":
        return {field: _spelled_alike(table, columns[0], known)}
    numbered = [n for n in columns if n in table.matching(PLACE_HEADINGS["substation number"])]
    named = [n for n in columns if n not in numbered]
    names, *numbers = (
        _without_zero(table, n, _spelled_alike(table, n, known)) for n in named[:1] + numbered[:1]
    )
    _warn_of_doubts(table, (named + numbered)[0], names)
    if not numbers:
        return {field: names}
    name_of = _name_of_each(table, numbers[0], names)
    found = [name if n is None else name_of[n] for n, name in zip(numbers[0], names)]
    return {field: found, "substation_number": numbers[0]}


def _spelled_alike(table: Table, column: int, known: dict[BusId, None]) -> Labels:
    table.used.add(column)
    cells = table.cells(column)
    written = {cell: table.text(row, column) for cell, row in dict(zip(cells, table.rows)).items()}
    if ditto := next((cell for cell in written if str(cell).lower() in _DITTO), None):
        row = table.rows[cells.index(ditto)]
        raise table.sheet.fault(row, f"'{ditto}' is no name. Repeat the name of the row above.")
    first: dict[str, BusId] = {}
    for label in (*known, *written.values()):
        if label is not None:
            first.setdefault(folded(label), label)
    spelled = {
        cell: label if label is None or label in known else first[folded(label)]
        for cell, label in written.items()
    }
    if others := [
        f"'{label}' as '{spelled[c]}'" for c, label in written.items() if spelled[c] != label
    ]:
        table.remarks.append(f"Read {listing(others, 5)}.")
    found = (
        row.cells[column] for row, c in zip(table.rows, cells) if c == "" and row.cells[column:]
    )
    if empty := dict.fromkeys(f"'{cell}'" for cell in found if cell != ""):
        table.remarks.append(f"Under '{table.headings[column]}', read {listing(empty)} as empty.")
    return [spelled[cell] for cell in cells]


def _without_zero(table: Table, column: int, found: Labels) -> Labels:
    """Programs write 0 or -1 for no substation. It is one only where they are numbered from 0."""
    sizes = Counter(label for label in found if label is not None)
    none = {label for label in sizes if folded(label) in _NO_SUBSTATION}
    others = [size for label, size in sizes.items() if label not in none]
    if 1 in sizes and sizes[0] <= max(others) and all(isinstance(n, int) for n in sizes):
        none -= {0}
        table.remarks += ["Substation 0 is taken as one substation."] if sizes[0] > 1 else []
    if none:
        shown = listing(f"'{label}'" for label in sorted(none, key=str))
        table.remarks.append(f"Under '{table.headings[column]}', read {shown} as empty.")
    return [None if label in none else label for label in found]


def _warn_of_doubts(table: Table, column: int, names: Labels) -> None:
    sizes = Counter(names)
    spellings: dict[str, list[str]] = {}
    for name in sizes:
        if isinstance(name, str):
            spellings.setdefault(_PUNCTUATION.sub(" ", name).strip().lower(), []).append(
                f"'{name}'"
            )
    if alike := [" and ".join(each) for each in spellings.values() if len(each) > 1]:
        table.warn(
            f"read as different substations, though they are spelled nearly alike: "
            f"{listing(alike, 10)}. If they are one, spell it one way."
        )
    blanks = [row for row in table.rows if row.cells[column : column + 1] == [""]]
    is_outline = column < table.keys[0] and names[0] is not None and len(blanks) == sizes[None]
    if blanks and is_outline and len(sizes) - 1 == len(names) - len(blanks):
        table.warn(
            f"an empty '{table.headings[column]}' is none, not that of the row above: "
            f"{listing(map(table.sheet.place, blanks), 5)}. To group buses, repeat the name."
        )


def _name_of_each(table: Table, numbers: Labels, names: Labels) -> dict[BusId, BusId]:
    """A substation goes by its name where that tells it from the others, and else by its number."""
    given: dict[BusId, BusId] = {}
    for row, number, name in zip(table.rows, numbers, names):
        if number is not None and name is not None and given.setdefault(number, name) != name:
            raise table.sheet.fault(
                row, f"substation {number} is {name} here, and {given[number]} above. Correct one."
            )
    listed = {number for number in numbers if number is not None}
    uses = Counter([*given.values(), *listed])
    if shared := [name for name, count in Counter(given.values()).items() if count > 1]:
        table.remarks.append(f"Substations that share a name go by number: {listing(shared, 5)}.")
    return {n: given[n] if n in given and uses[given[n]] == 1 else n for n in listed}
