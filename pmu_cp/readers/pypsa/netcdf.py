"""The file that PyPSA's `export_to_netcdf` writes: HDF5, with a variable for each attribute."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pmu_cp.errors import InputError, require_extra
from pmu_cp.grid import BusId, bus_id
from pmu_cp.readers.pypsa.store import BUS_COLUMN, Component
from pmu_cp.readers.text.decoding import blamed_on, read_bytes
from pmu_cp.readers.text.limits import require_size

_FILTERS = (1, 2, 3)
"""Deflate, shuffle and checksum. For others, HDF5 would look for a plug-in to run."""


@contextmanager
def opened(path: Path) -> Iterator["_File"]:
    data = read_bytes(path)
    if not data.startswith(b"\x89HDF"):
        raise InputError(
            f"{path}: this is no netCDF-4 file. Give a PyPSA network as its folder of CSV files, "
            "or as export_to_netcdf writes it."
        )
    require_extra("h5py", "netcdf", f"{path}: reading netCDF")
    import h5py

    with blamed_on(path, "a PyPSA network"), h5py.File(io.BytesIO(data)) as file:
        # Other links would open other files.
        names = [n for n in file if isinstance(file.get(n, getlink=True), h5py.HardLink)]
        variables = {name: file[name] for name in names if isinstance(file[name], h5py.Dataset)}
        if "buses_i" not in variables:
            raise InputError(
                f"{path}: this holds no buses as PyPSA's export_to_netcdf writes them. "
                "In PyPSA, use that or export_to_csv_folder."
            )
        yield _File(path, variables, file.attrs)


class _File:
    def __init__(self, path: Path, variables: dict[str, Any], settings: Any) -> None:
        self._path = path
        self._variables = variables
        self._settings = settings

    def title(self, table: str) -> str:
        return f"the table '{table}'"

    def setting(self, name: str) -> object:
        value = self._settings.get(f"network_{name}")
        return value.item() if hasattr(value, "item") else value

    def tables_with_buses(self) -> Iterator[str]:
        tables = (name.removesuffix("_i") for name in self._variables if name.endswith("_i"))
        return (t for t in tables if any(map(BUS_COLUMN.fullmatch, self._attributes(t))))

    def components(self, table: str, *required: str) -> Iterator[Component]:
        if f"{table}_i" not in self._variables:
            return
        names = self._values(f"{table}_i")
        columns = {name: self._values(f"{table}_{name}") for name in self._attributes(table)}
        if any(len(c) != len(names) or (c and isinstance(c[0], list)) for c in columns.values()):
            raise InputError(
                f"{self._path}: the {table} have a value for each of several scenarios. "
                "Export one scenario alone."
            )
        for position, name in enumerate(names):
            cells = ((key, column[position]) for key, column in columns.items())
            item = {key: cell for key, cell in cells if cell != "" and cell == cell}
            item |= {
                key: bus_id(item[key]) for key in (*required, *item) if BUS_COLUMN.fullmatch(key)
            }
            yield item | {"name": bus_id(name), "active": bool(item.get("active", True))}

    def series(self, table: str, attribute: str) -> dict[BusId, list[float]]:
        """Only the first value and the greatest in size are kept: a year of them is large."""
        name = f"{table}_t_{attribute}"
        if name not in self._variables or not (values := self._array(name)).size:
            return {}
        pairs = zip(values[0].tolist(), abs(values).max(axis=0).tolist())
        return dict(zip(map(bus_id, self._values(f"{name}_i")), map(list, pairs), strict=True))

    def _attributes(self, table: str) -> list[str]:
        names = (n.removeprefix(f"{table}_") for n in self._variables if n.startswith(f"{table}_"))
        return [name for name in names if name != "i" and not name.startswith(("t_", "pw_"))]

    def _values(self, name: str) -> list[Any]:
        values = self._array(name)
        if values.dtype.kind == "S" and values.ndim == 2:  # Text, a character at a time.
            return [b"".join(row).decode() for row in values.tolist()]
        return [v.decode() if isinstance(v, bytes) else v for v in values.tolist()]

    def _array(self, name: str) -> Any:
        variable = self._variables[name]
        require_size(self._path, variable.nbytes)
        layout = variable.id.get_create_plist()
        filters = {layout.get_filter(n)[0] for n in range(layout.get_nfilters())}
        if variable.external or variable.is_virtual or not filters <= set(_FILTERS):
            raise InputError(
                f"{self._path}: {name} is stored in another file, or packed in a way that is not "
                "read. Export the network again, with zlib compression or none."
            )
        return variable[()]
