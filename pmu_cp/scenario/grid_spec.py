"""The `grid` key: a bundled name, a file, inline lines, or a live object."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from pydantic import Discriminator, Field, SkipValidation, Tag, WithJsonSchema

from pmu_cp.errors import InputError, listing
from pmu_cp.grid import BUNDLED, Bus, Grid, GridBuilder, Line, bundled_grid
from pmu_cp.readers import FORMATS, read_grid
from pmu_cp.readers.graphs.attributed import grid_from_object
from pmu_cp.scenario.fields import Name, Spec

_NO_DATA = Bus("")


class GridFile(Spec):
    """A grid file or bundled name, with a stated format or a bus table."""

    path: Path = Field(description="A file, a folder or a bundled name.")
    format: str | None = Field(default=None, description=f"One of {', '.join(FORMATS)}.")
    buses: Path | None = Field(
        default=None, description="A table that adds or replaces bus data, such as substations."
    )


class InlineBus(Spec):
    """A bus with its data."""

    id: Name = Field(description="A number or a text.")
    name: str | None = Field(default=None, description="Can stand for the id, if it is unique.")
    kv: float | None = Field(default=None, description="The nominal voltage.")
    injection: float | None = Field(default=None, description="Generation minus load, in per unit.")
    slack: bool = Field(default=False, description="The reference bus of its island.")
    position: tuple[float, float] | None = Field(
        default=None, description="[x, y], or longitude and latitude."
    )
    hidden: bool = Field(default=False, description="A three-winding transformer's star point.")
    aliases: tuple[Name, ...] = Field(
        default=(), description="Other ids, of buses that closed switches join to it."
    )
    area: Name | None = Field(default=None, description="For selections and limits.")
    zone: Name | None = Field(default=None, description="For selections and limits.")
    owner: Name | None = Field(default=None, description="For selections and limits.")
    substation: Name | None = Field(default=None, description="The substation that it belongs to.")
    has_generator: bool | None = Field(default=None, description="In service or not.")
    has_load: bool | None = Field(default=None, description="In service or not, of any size.")
    has_device: bool = Field(default=False, description="An HVDC terminal, an SVC or the like.")
    load_mw: float | None = Field(default=None, description="What its loads in service draw.")
    unit_mva: float | None = Field(default=None, ge=0, description="Its largest generating unit.")
    generation_mva: float | None = Field(default=None, ge=0, description="All its units together.")
    sized_in_mw: bool = Field(default=False, description="A unit's most MW stands for its rating.")
    has_hvdc: bool = Field(default=False, description="An HVDC terminal, in service or not.")
    junction: bool = Field(default=False, description="Lines meet here, outside any substation.")
    passive_parts: tuple[Name, ...] = Field(
        default=(), description="Those of its id and aliases at which nothing injects."
    )
    substation_number: Name | None = Field(
        default=None, description="The number or id of a substation that goes by its name."
    )


class InlineLine(Spec):
    """A line with its data."""

    line: tuple[Name, Name] = Field(description="Its two ends.")
    circuit: Name | None = Field(default=None, description="Tells parallel circuits apart.")
    reactance: float | None = Field(
        default=None, description="Reactance times tap ratio, in per unit."
    )
    transformer: bool | None = Field(default=None, description="Whether it is a transformer.")


def _form(value: object) -> str:
    return "<mapping>" if isinstance(value, Mapping | Spec) else "<plain>"


class InlineGrid(Spec):
    """A grid written in the scenario itself."""

    lines: list[
        Annotated[
            Annotated[tuple[Name, ...], Field(min_length=2, max_length=3), Tag("<plain>")]
            | Annotated[InlineLine, Tag("<mapping>")],
            Discriminator(_form),
        ]
    ] = Field(description="[from, to] or [from, to, circuit] for each line.")
    buses: list[
        Annotated[
            Annotated[Name, Tag("<plain>")] | Annotated[InlineBus, Tag("<mapping>")],
            Discriminator(_form),
        ]
    ] = Field(default=[], description="Needed only for buses with no line, or with data.")
    zero_injection: list[Name] | None = Field(
        default=None, description="The buses with no load or source."
    )
    name: str = Field(default="inline grid", description="For summaries.")
    knows_transformers: bool = Field(
        default=False,
        description="No line is a transformer unless it says so. Implied if one does.",
    )
    geographic: bool = Field(default=False, description="Positions are longitude and latitude.")
    same_place: list[tuple[Name, Name]] = Field(
        default=[],
        description="Pairs of buses in one substation, such as the ends of an open switch.",
    )


def _kind(value: object) -> str:
    if isinstance(value, str | Path):
        return "<name>"
    if isinstance(value, GridFile) or (type(value) is dict and {"path", "format"} & set(value)):
        return "<file>"
    return "<inline>" if isinstance(value, InlineGrid) or type(value) is dict else "<object>"


GridSource = Annotated[
    Annotated[str | Path, Tag("<name>")]
    | Annotated[GridFile, Tag("<file>")]
    | Annotated[InlineGrid, Tag("<inline>")]
    | Annotated[Any, SkipValidation, WithJsonSchema({"enum": list(BUNDLED)}), Tag("<object>")],
    Discriminator(_kind),
]


def is_bundled(source: object) -> bool:
    return isinstance(source, str) and source.lower() in BUNDLED


def load_grid(source: Any) -> Grid:
    if is_bundled(source):
        return bundled_grid(source.lower())
    if isinstance(source, str | Path):
        source = GridFile(path=Path(source))
    if isinstance(source, GridFile):
        if _names_bundled(source):
            return read_grid(str(source.path), source.format, buses=source.buses)
        if is_missing(source.path):
            raise InputError(missing_grid(source.path))
        return read_grid(source.path, source.format, buses=source.buses)
    if isinstance(source, InlineGrid):
        return _from_inline(source)
    return source if isinstance(source, Grid) else grid_from_object(source)


def _names_bundled(source: GridFile) -> bool:
    return is_bundled(str(source.path)) and is_missing(source.path)


def is_missing(path: Path) -> bool:
    """Unlike `Path.exists`, this also answers for a name that no file could have."""
    return not os.path.exists(path)


def missing_grid(path: Path) -> str:
    return f"{path}: there is no such file. Check the path, or use one of {listing(BUNDLED)}."


def stored_grid(source: Any, grid: Grid, known: dict[Bus | Line, Any] | None = None) -> Any:
    """The `grid` key as JSON data from which the same grid can be loaded again. Cases that are
    given the same `known` share the data of the buses and lines that they have in common.
    """
    if is_bundled(source):
        return source.lower()
    if isinstance(source, str | Path):
        return str(Path(source).resolve())
    # A bundled grid with a bus table is small, and is stored whole.
    if isinstance(source, GridFile) and not _names_bundled(source):
        return {
            key: str(value.resolve()) if isinstance(value, Path) else value
            for key, value in source.model_dump(exclude_none=True).items()
        }
    return inline_grid(grid, known)


def inline_grid(grid: Grid, known: dict[Bus | Line, Any] | None = None) -> dict[str, Any]:
    """A whole grid as the JSON data of an inline `grid` key."""

    def each(items: Sequence[Any], store: Callable[[Any], Any]) -> list[Any]:
        if known is not None:
            with suppress(TypeError):  # A caller's own bus may hold a list.
                return [known.get(item) or known.setdefault(item, store(item)) for item in items]
        return list(map(store, items))

    stored: dict[str, Any] = {
        "name": grid.name,
        "buses": each(grid.buses, _stored_bus),
        "lines": each(grid.lines, _stored_line),
    }
    stored |= {key: True for key in ("knows_transformers", "geographic") if getattr(grid, key)}
    if grid.same_place:
        stored["same_place"] = [list(pair) for pair in grid.same_place]
    if grid.knows_injections:
        stored["zero_injection"] = [bus.id for bus in grid.buses if bus.zero_injection]
    return stored


def _stored_line(line: Line) -> Any:
    a, b, circuit, reactance = line
    data: dict[str, Any] = {} if reactance is None else {"reactance": reactance}
    data |= {"transformer": True} if line.transformer else {}
    return {"line": [a, b], "circuit": circuit, **data} if data else [a, b, circuit]


def _stored_bus(bus: Bus) -> Any:
    if bus[2:] == _NO_DATA[2:]:
        return bus.id
    data: dict[str, Any] = {
        key: value for key, value, usual in zip(Bus._fields, bus, _NO_DATA) if value != usual
    }
    data.pop("zero_injection", None)
    for key in data.keys() & {"position", "aliases", "passive_parts"}:
        data[key] = list(data[key])
    return data


def _from_inline(spec: InlineGrid) -> Grid:
    builder = GridBuilder(spec.name, knows_injections=spec.zero_injection is not None)
    builder.knows_transformers, builder.geographic = spec.knows_transformers, spec.geographic
    for bus in spec.buses:
        builder.add_bus(Bus(**dict(bus)) if isinstance(bus, InlineBus) else Bus(bus))
    for line in spec.lines:
        if isinstance(line, InlineLine):
            builder.add_line(
                *line.line, line.circuit, line.reactance, transformer=bool(line.transformer)
            )
            builder.knows_transformers |= line.transformer is not None
        else:
            builder.add_line(line[0], line[1], line[2] if len(line) == 3 else None)
    builder.add_missing_buses()
    if unknown := [bus for bus in spec.zero_injection or () if bus not in builder.buses]:
        raise InputError(f"zero_injection names buses that no line has: {listing(unknown, None)}.")
    for pair in spec.same_place:
        builder.put_together(pair)
    for name in spec.zero_injection or ():
        builder.buses[name] = builder.buses[name]._replace(zero_injection=True)
    if unknown := [bus for pair in spec.same_place for bus in pair if bus not in builder.buses]:
        raise InputError(f"same_place names buses that no line has: {listing(unknown, None)}.")
    return builder.build()
