"""A line list without a header. What could be read in two ways is asked about."""

from collections import Counter

from pmu_cp.errors import InputError, listing
from pmu_cp.grid import BusId, GridBuilder, bus_id
from pmu_cp.readers.tables.columns import Table
from pmu_cp.readers.tables.numbers import is_number
from pmu_cp.readers.tables.sheets import Row, Sheet, is_comment

_ADD_A_HEADER = "Put a header above the rows, such as: from,to"
_OR_NEIGHBOURS = "If each row lists a bus and its neighbours, set grid.format to adjlist"


def without_header(builder: GridBuilder, sheet: Sheet) -> Table:
    rows = [row for row in sheet.rows if not is_comment(sheet, row)]
    start = next((n for n, row in enumerate(rows) if len(row.cells) > 1), len(rows))
    titles, rows = rows[:start], rows[start:]
    if not rows:
        raise InputError(
            f"{sheet.source}: not a grid format that pmucp reads, nor a list of lines with two "
            "buses in each row. If it is a grid file, state its format in grid.format."
        )
    first, below = rows[0], rows[1:]
    names = {bus_id(cell) for row in below for cell in row.cells[:2]}
    ends = [bus_id(cell) for cell in first.cells[:2]]
    worded = [not is_number(cell) for cell in first.cells]
    if below and names.isdisjoint(ends) and any(worded[:2]):
        raise sheet.fault(
            first,
            f"no column is known as 'from' or 'to' among '{listing(first.cells, 8)[:80]}'. "
            f"If this is a grid file, state its format in grid.format. {_ADD_A_HEADER}",
        )
    if len(first.cells) == 2 and _could_be_counts(ends, names, len(below)):
        raise sheet.fault(
            first,
            "this could be a line, or the numbers of buses and lines. If it is a line, put the "
            "header from,to above it. If it counts them, set grid.format to dimacs.",
        )
    _require_no_lost_count(sheet, titles, len(names | set(ends)), len(rows))
    heads = {bus_id(row.cells[0]) for row in rows}
    odd = next((row for row in rows if len(row.cells) != len(first.cells)), None)
    if odd and len(heads) == len(rows):
        raise sheet.fault(
            odd, f"the rows differ in length. {_OR_NEIGHBOURS}. If it is a line, give it two ends."
        )
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    table = Table(sheet, ["from", "to", *(f"column {n + 1}" for n in range(2, width))], rows)
    table.keys, table.has_header = [0, 1], False
    if width > 2 and any(row.cells[2:] != ["{}"] for row in rows):
        if ends[0] in (0, 1) and all(
            bus_id(row.cells[0]) == number for number, row in enumerate(rows, int(ends[0]))
        ):
            raise sheet.fault(
                first,
                f"the first column could be a bus or a row number. {_ADD_A_HEADER},... "
                f"{_OR_NEIGHBOURS}.",
            )
        builder.warn_unread("all columns but the first two, since the table has no header")
    return table


def _could_be_counts(first: list[BusId], names: set[BusId], rows: int) -> bool:
    """Whether the first row could count the buses, some of them without a line, and the lines."""
    a, b = first
    if not (isinstance(a, int) and isinstance(b, int)) or rows < 2:
        return False
    numbers = [name for name in names if isinstance(name, int)]
    # Ids that are numbered through show how many buses there are at least.
    least = max(numbers) if len(numbers) == len(names) else len(names)
    fits_buses = [count == len(names) or count >= least for count in (a, b)]
    return (fits_buses[0] and rows in (b, 2 * b)) or (fits_buses[1] and a == rows > 2)


def _require_no_lost_count(sheet: Sheet, titles: list[Row], buses: int, lines: int) -> None:
    """A lone number above the rows may count buses that no line names."""
    for row in titles:
        count = bus_id(row.cells[0])
        if isinstance(count, int) and count not in (buses, lines):
            raise sheet.fault(
                row,
                f"{count} could be a title or a count, and the rows below have {buses:,} buses and "
                f"{lines:,} lines. Remove it, and list any buses without a line in a bus table. "
                f"{_OR_NEIGHBOURS}.",
            )
