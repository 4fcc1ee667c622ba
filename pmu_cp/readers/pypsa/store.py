"""What a PyPSA network is read from: a folder of CSV files, or a netCDF file."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, Protocol

from pmu_cp.grid import BusId

Component = dict[str, Any]
"""The attributes that are set, with `name` and `active` always among them."""

BUS_COLUMN = re.compile(r"bus\d*")


class Store(Protocol):
    def tables_with_buses(self) -> Iterable[str]: ...
    def components(self, table: str, *required: str) -> Iterator[Component]: ...
    def series(self, table: str, attribute: str) -> dict[BusId, list[float]]:
        """For each component that has one, its value at every snapshot; NaN where it lacks one."""

    def setting(self, name: str) -> object: ...
    def title(self, table: str) -> str: ...
