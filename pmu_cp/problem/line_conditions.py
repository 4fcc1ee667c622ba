"""Which lines meet a condition such as {between: area, kv: {min: 230}}."""

from collections import Counter
from collections.abc import Collection

from pmu_cp.errors import listing
from pmu_cp.grid import BusId
from pmu_cp.problem.atlas import Atlas
from pmu_cp.problem.conditions import NoMatch, known_values
from pmu_cp.scenario.selections import Condition


def matching_lines(
    atlas: Atlas,
    condition: Condition,
    inside: Collection[int],
    touched: Collection[int] | None,
    spared: Collection[int],
) -> set[int]:
    """Both ends are among the buses `inside`, and one among the `touched`. No line is `spared`.

    A three-winding transformer's star point is inside if two of its buses are.
    """
    grid = atlas.grid
    stars = [bus for bus, data in enumerate(grid.buses) if data.hidden]
    ends = {*inside, *(s for s in stars if sum(far in inside for _, far in atlas.incident[s]) > 1)}
    near = ends if touched is None else ends.intersection(touched)
    lines = {line for bus in near for line, far in atlas.incident[bus] if far in ends}
    lines.difference_update(spared)
    if condition.transformer is not None:
        _require_transformers_known(atlas)
        lines = {line for line in lines if _is_transformer(atlas, line) == condition.transformer}
    if condition.between:
        lines = _ties(atlas, condition.between, lines, stars)
    if not lines:
        raise NoMatch(f"no line of {grid.name} meets this condition. {_hint(atlas, condition)}")
    return lines


def _require_transformers_known(atlas: Atlas) -> None:
    grid = atlas.grid
    if not (
        grid.knows_transformers or any(_is_transformer(atlas, n) for n in range(len(grid.lines)))
    ):
        raise NoMatch(
            f"{grid.name} does not say which lines are transformers. Give a line list with the "
            "column transformer, or name the lines as [[from, to], ...]."
        )


def _is_transformer(atlas: Atlas, line: int) -> bool:
    grid = atlas.grid
    return grid.lines[line].transformer or any(grid.buses[end].hidden for end in grid.ends[line])


def _ties(atlas: Atlas, attribute: str, lines: set[int], stars: list[int]) -> set[int]:
    """A star point is where most of its buses are, so that only a winding to elsewhere is a tie."""
    grid = atlas.grid
    values: dict[int, BusId | float] = dict(known_values(atlas, attribute))
    if attribute == "substation":  # A line to a junction has left its substation.
        values = dict(enumerate(atlas.substations.of_bus))
    ends = {end for line in lines for end in grid.ends[line]}
    around = {star: [far for _, far in atlas.incident[star]] for star in ends.intersection(stars)}
    if lacking := sorted(ends.union(*around.values()) - values.keys() - set(stars)):
        raise NoMatch(
            f"these buses have no {attribute}, so their lines may or may not be ties: "
            f"{listing(grid.ids(lacking), 10)}. Add it in a bus table, as in "
            "'grid: {path: FILE, buses: extra.csv}', or leave them out under 'except'."
        )
    for star, buses in around.items():
        values[star] = Counter(map(values.get, buses)).most_common(1)[0][0] or 0
    return {line for line in lines if len({values[end] for end in grid.ends[line]}) > 1}


def _hint(atlas: Atlas, condition: Condition) -> str:
    if kind := condition.between:
        found = set(known_values(atlas, kind).values())
        if len(found) == 1:
            return f"Its only {kind} is {found.pop()}. Give the {kind}s in a bus table."
    if condition.transformer and condition.kv is not None:
        return "kv holds for both ends. For one end, write touching: {kv: ...}."
    if condition.between and getattr(condition, condition.between) is not None:
        kind = condition.between
        return f"{kind} holds for both ends. For one end, write touching: {{{kind}: ...}}."
    return "Change the condition."
