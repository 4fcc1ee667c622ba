"""A table, before it is a sheet of the workbook or a part of the page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pmu_cp.reports.plan.model import Plan

Cell = str | int | float | None
Columns = dict[str, Sequence[Cell]]
NAMING = {"Substation", "Area", "Stage", "From stage", "Bus", "To bus", "Circuit", "Item", "Device"}
"""The columns whose numbers name something, and so take no separators."""
NEEDED_FOR = "Needed for"
"""The column with each site's reason, in words."""


@dataclass(frozen=True)
class Table:
    title: str
    note: str
    columns: Columns
    kind: str = ""
    """'bus', 'line' or 'pmu', where each row stands for one."""
    targets: Sequence[int] = ()
    """The position of each row's element."""
    total: Mapping[str, Cell] | None = None
    """A last row, by heading."""

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*self.columns.values()))

    @property
    def total_row(self) -> list[Cell]:
        return [(self.total or {}).get(heading) for heading in self.columns]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))


def filled(columns: Columns) -> Columns:
    """Without the columns that have nothing in them."""
    return {name: cells for name, cells in columns.items() if any(c is not None for c in cells)}


def priced(plan: Plan, heading: str) -> str:
    """'Cost (USD)'."""
    currency = plan.problem.scenario.currency
    return f"{heading} ({currency})" if currency else heading


def bus_columns(plan: Plan, buses: Sequence[int]) -> Columns:
    data = [plan.grid.buses[bus] for bus in buses]
    return {
        "Bus": [bus.id for bus in data],
        "Name": [bus.name or None for bus in data],
        "kV": [bus.kv or None for bus in data],
        "Substation": [plan.substation(bus) if plan.by_substation else None for bus in buses],
    }
